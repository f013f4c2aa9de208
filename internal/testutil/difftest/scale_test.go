package difftest

import (
	"fmt"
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
			{"VARCHAR(8) COLLATE utf8mb4_bin", exactText, texts(exactText, "a", "A", "b", "", "ab"), false},
			{"DATE", dates, texts(dates, "2020-01-01", "1969-12-31", "2020-02-29"), false},
		},
		draw: func(rng *rand.Rand, values []value) value {
			return values[rng.IntN(min(len(values), 2+rng.IntN(len(values))))]
		},
		sizes:     []int{0, 1, 5, 6, 6, 7, 7, 8, 8, 8, 9, 9, 10, 10, 10, 11, 12, 12, 13, 14},
		keyWidths: []int{0, 0, 1, 2},
		links:     []int{0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2},
		limits:    []int{1, 2, 3, 5, 10, 5000, 1 << 50},
		indexed:   0.2, selective: 0.03, written: 0.25,
	}

	mediumInt = columnType{"INT", numbers, series(3000, number[int]), true}
	medium    = &scale{
		types: []columnType{
			mediumInt, mediumInt, mediumInt, mediumInt,
			{"BIGINT", numbers, series(1000, func(i int) value { return number(i - 5) }), true},
			{"DECIMAL(6,1)", numbers, series(2000, func(i int) value { return number(float64(i) / 2) }), false},
			{"VARCHAR(8)", foldedText, series(3000, word(foldedText, "a", "A", "e", "é")), false},
			{"VARCHAR(8) COLLATE utf8mb4_bin", exactText, series(2000, word(exactText, "a", "A", "b")), false},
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

func word(k kind, prefixes ...string) func(int) value {
	return func(i int) value {
		return value{kind: k, text: fmt.Sprint(prefixes[i%len(prefixes)], i/len(prefixes))}
	}
}
