package difftest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"
)

// scale says how large the tables are, and what queries suit them.
type scale struct {
	// types starts with INT.
	types []columnType
	// draw favours the first values, so that joins match.
	draw func(rng *rand.Rand, values []value) value
	// One is picked from each of these. links is how many equalities join a source to the others.
	sizes, keyWidths, links, limits []int
	// constants is how many of a type's first values, at least, filters compare with.
	constants int
	// The chances that a table has each index, that a join is narrowed to a key or
	// two, and that a write comes before a query.
	indexed, selective, written float64
}

var (
	smallInt = columnType{"INT", numbers, numbersOf(1, 2, 0, 3, -1, 4, 5), true}
	small    = &scale{
		types: []columnType{
			smallInt, smallInt, smallInt, smallInt,
			{"BIGINT", numbers, numbersOf(2, 1, 3, 0, 4, 1<<40), true},
			{"TINYINT UNSIGNED", numbers, numbersOf(1, 0, 2, 3, 255), false},
			{"DECIMAL(4,1)", numbers, numbersOf(1, 2, 1.5, 0, -1), false},
			{"DOUBLE", numbers, numbersOf(2, 1, 1.5, 0), false},
			{"VARCHAR(8)", foldedText, texts(foldedText, "a", "A", "e", "é", "b", "E", "", "ab", "a,"), false},
			{"VARCHAR(12)", foldedText, texts(foldedText, "A", "b", "e", "Ab", ",b"), false},
			{"VARCHAR(8) COLLATE utf8mb4_bin", exactText, texts(exactText, "a", "A", "a ", "b", "", "ab", " ", "a b"), false},
			{"DATE", dates, texts(dates, "2020-01-01", "1969-12-31", "2020-02-29"), false},
		},
		draw: func(rng *rand.Rand, values []value) value {
			return values[rng.IntN(min(len(values), 2+rng.IntN(len(values))))]
		},
		sizes:     []int{0, 1, 5, 6, 6, 7, 7, 8, 8, 8, 9, 9, 10, 10, 10, 11, 12, 12, 13, 14},
		keyWidths: []int{0, 0, 1, 2},
		links:     []int{0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2},
		limits:    []int{1, 2, 3, 5, 10, 5000, 1 << 50},
		constants: 3,
		indexed:   0.2, selective: 0.03, written: 0.25,
	}

	// boundary is like small, with values at which a conversion through another type would show.
	// Neighbours that such a conversion confuses come first, and so are the most frequent.
	boundary = &scale{
		types: []columnType{
			smallInt,
			{"BIGINT", wideNumbers, texts(wideNumbers, "9007199254740993", "9007199254740992", "9223372036854775807", "9223372036854775806",
				"-1", "-9223372036854775808", "-9007199254740993", "0"), false},
			{"BIGINT UNSIGNED", wideNumbers, texts(wideNumbers, "9223372036854775808", "9223372036854775807", "9007199254740993",
				"18446744073709551615", "18446744073709551614", "9007199254740992", "0"), false},
			{"BIGINT UNSIGNED", wideNumbers, texts(wideNumbers, "9007199254740992", "9007199254740993", "9223372036854775809", "9223372036854775808"), false},
			{"INT UNSIGNED", wideNumbers, texts(wideNumbers, "0", "4294967295", "2147483648", "1"), false},
			{"DECIMAL(30,6)", wideNumbers, texts(wideNumbers, "9007199254740993", "9007199254740992.999999", "9223372036854775808", "0",
				"0.000001", "-1", "18446744073709551616", "-999999999999999999999999.999999"), false},
			{"DATE", dates, texts(dates, "2024-02-29", "9999-12-31", "0999-06-15", "1000-01-01", "1969-12-31"), false},
			{"DATETIME", moments, texts(moments, "2024-03-10 02:30:00", "2024-11-03 01:30:00", "1969-12-31 23:59:59", "9999-12-31 23:59:59"), false},
			{"DATETIME(3)", moments, texts(moments, "2024-03-10 02:30:00", "2024-03-10 02:30:00.001", "1969-12-31 23:59:59.5", "2024-11-03 01:30:00"), false},
			{"DATETIME(6)", moments, texts(moments, "2024-03-10 02:30:00.000001", "2024-03-10 02:30:00", "2024-03-10 02:30:00.001",
				"1969-12-31 23:59:59.5", "9999-12-31 23:59:59.999999", "1000-01-01 00:00:00"), false},
			{"TIME", durations, texts(durations, "10:00:00", "100:00:00", "00:00:00", "-838:59:59", "24:00:00"), false},
			{"TIME(6)", durations, texts(durations, "10:00:00", "10:00:00.000001", "-00:00:00.5", "100:00:00", "00:00:00"), false},
			{"VARCHAR(8)", foldedText, texts(foldedText, "a", "", "a ", "A", "1", "01", "1abc", " ", "é"), false},
			// The members are in the order of their text, so sorting by either gives one answer.
			{"ENUM('', '1', 'a', 'e')", foldedText, texts(foldedText, "a", "", "1", "e"), false},
			{"VARBINARY(8)", byteStrings, texts(byteStrings, "a", "A", "a\x00", "", "a ", "\xff", "\x00"), false},
			{"BINARY(2)", byteStrings, texts(byteStrings, "a\x00", "a ", "A\x00", "\xff\xfe"), false},
		},
		draw: small.draw, sizes: small.sizes, keyWidths: small.keyWidths, links: small.links, limits: small.limits,
		constants: 8,
		indexed:   0.4, selective: 0.03, written: 0.25,
	}

	mediumInt = columnType{"INT", numbers, series(3000, number[int]), true}
	medium    = &scale{
		types: []columnType{
			mediumInt, mediumInt, mediumInt, mediumInt,
			{"BIGINT", numbers, series(1000, func(i int) value { return number(i - 5) }), true},
			{"DECIMAL(6,1)", numbers, series(2000, func(i int) value { return number(float64(i) / 2) }), false},
			{"VARCHAR(8)", foldedText, series(3000, word(foldedText, "a", "A", "e", "é")), false},
			{"VARCHAR(8) COLLATE utf8mb4_bin", exactText, series(2000, word(exactText, "a", "A", "b")), false},
			{"BIGINT", wideNumbers, series(1500, countingFrom(math.MaxInt64-1500)), false},
			{"BIGINT UNSIGNED", wideNumbers, series(2000, countingFrom(math.MaxInt64-1500)), false},
			{"DATETIME(6)", moments, series(2000, func(i int) value {
				return parse(time.Date(1969, 12, 31, 23, 59, 59, 999_900_000+1000*i, time.UTC).Format("2006-01-02 15:04:05.000000"), moments)
			}), false},
			{"DATE", dates, series(1500, func(i int) value {
				return value{kind: dates, text: time.Date(1969, 12, i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)}
			}), false},
		},
		draw: func(rng *rand.Rand, values []value) value {
			return values[int(rng.Float64()*rng.Float64()*float64(len(values)))]
		},
		sizes:     []int{300, 2000, 3000, 4000, 6000},
		keyWidths: []int{0, 1, 1, 2, 2},
		links:     []int{1},
		limits:    []int{1, 3, 10, 10, 20, 50, 200},
		constants: 3,
		indexed:   0.7, selective: 0.25, written: 0.7,
	}
)

func series(n int, at func(int) value) []value {
	values := make([]value, n)
	for i := range values {
		values[i] = at(i)
	}
	return values
}

// countingFrom gives consecutive integers, which as doubles would be equal in runs of a thousand.
func countingFrom(first uint64) func(int) value {
	return func(i int) value { return parse(fmt.Sprint(first+uint64(i)), wideNumbers) }
}

func word(k kind, prefixes ...string) func(int) value {
	return func(i int) value {
		return value{kind: k, text: fmt.Sprint(prefixes[i%len(prefixes)], i/len(prefixes))}
	}
}
