package codec

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/expr"
)

var spaced = []any{"", " ", "\t", " \t", " a", "a", "A ", "a  ", "a\t", "a \t", "a  \t", "a\t ", "a b", "a  b", "a b ", "a b\t", "ab", "é "}

var samples = map[string][]any{
	"bigint":          {math.MinInt64, -257, -256, -255, -1, 0, 1, 255, 256, math.MaxInt64},
	"tinyint":         {-128, -1, 0, 127},
	"bigint unsigned": {0, 1, uint64(math.MaxInt64) + 1, uint64(math.MaxUint64)},
	"double":          {-math.MaxFloat64, -1.5, math.Copysign(0, -1), 0.0, 1e-300, 2.0},
	"float":           {-1.25, 0.1, 3e38},
	"decimal(30,5)":   {"-100", "-99.5", "-1.25", "-1.2", "-0.001", "0", "0.001", "1.2", "1.25", "10", "1234567890123456789012345.12345"},
	"datetime(6)":     {"1000-01-01", "1969-12-31 23:59:59.999999", "1970-01-01", "9999-12-31 23:59:59.5"},
	"time(6)":         {"-838:59:59", "00:00:00", "12:00:00.000001"},
	"year":            {1901, 2155},
	"bit(64)":         {0, 5, uint64(math.MaxUint64)},
	"enum('z','a')":   {"z", "a"},
	"set('z','a')":    {"", "z", "a", "z,a"},
	"varbinary(9)":    {"", "\x00", "\x00\x00", "\x00\x01", "\x01", "a", "a\x00", "\xff"},
	"varchar(300) collate utf8mb4_0900_ai_ci": {"", " ", "a", "A", "á", "a ", "ab", "B", "😀", strings.Repeat("z", 200)},
	"varchar(9) collate utf8mb4_0900_bin":     {"", "\x00", "A", "a", "á"},
	"varchar(9) collate utf8mb4_bin":          spaced,
	"varchar(9) collate utf8mb4_unicode_ci":   append([]any{"a\u00a0", "a\u00a0 b", "a \u00a0\t"}, spaced...),
	"varchar(9) collate latin1_swedish_ci":    spaced,
}

func parse(t *testing.T, name string) (Codec, sql.Row) {
	typ, err := planbuilder.ParseColumnTypeString(t.Context(), name)
	require.NoError(t, err)
	c, ok := For(typ)
	require.True(t, ok)
	var values sql.Row
	for _, sample := range samples[name] {
		value, _, err := typ.Convert(t.Context(), sample)
		require.NoError(t, err)
		values = append(values, value)
	}
	return c, values
}

func key(t *testing.T, c Codec, value any) []byte {
	key, err := c.AppendKey(t.Context(), nil, value)
	require.NoError(t, err)
	return key
}

func TestKeysSortAsValuesDo(t *testing.T) {
	for name := range samples {
		c, values := parse(t, name)
		typ, _ := Padded(c.typ)
		for _, a := range values {
			require.Negative(t, bytes.Compare(key(t, c, nil), key(t, c, a)))
			for _, b := range values {
				want, err := typ.Compare(t.Context(), a, b)
				require.NoError(t, err)
				require.Equal(t, want, bytes.Compare(key(t, c, a), key(t, c, b)), "%s: %v against %v", name, a, b)
				require.Equal(t, want == 0, bytes.HasPrefix(key(t, c, a), key(t, c, b)), "%s: %v against %v", name, a, b)
			}
		}
	}
}

func TestRowsRoundTrip(t *testing.T) {
	for name := range samples {
		c, values := parse(t, name)
		for _, value := range values {
			row, err := AppendRow(t.Context(), nil, []Codec{c, c, c}, sql.Row{value, nil, value})
			require.NoError(t, err)
			payloads := make([][]byte, 3)
			require.NoError(t, SplitRow(row, payloads))
			require.Nil(t, payloads[1])
			require.NotNil(t, payloads[2])
			got, err := c.Decode(t.Context(), payloads[2])
			require.NoError(t, err)
			require.Equal(t, fmt.Sprintf("%T %[1]v", value), fmt.Sprintf("%T %[1]v", got), name)
			require.ErrorIs(t, SplitRow(row[:len(row)-1], payloads), ErrCorrupt)
		}
	}
}

// Weights are on disk in every index on text. If an upgrade of go-mysql-server
// changes them, those indexes need a migration.
func TestCollationWeightsAreUnchanged(t *testing.T) {
	sum := crc32.NewIEEE()
	collations := sql.NewCollationsIterator()
	for collation, ok := collations.Next(); ok; collation, ok = collations.Next() {
		if collation.Sorter == nil {
			continue
		}
		step := rune(101)
		if collation.ID == sql.Collation_utf8mb4_0900_ai_ci {
			step = 1
		}
		var buf []byte
		for r := rune(0); r < 0x20000; r += step {
			buf = appendInt(buf, int64(collation.Sorter(r)))
		}
		_, _ = sum.Write(buf)
	}
	require.Equal(t, uint32(0x725159ef), sum.Sum32())
}

func TestDatesThatTheCalendarLacksSortAmongTheRealOnes(t *testing.T) {
	c, _ := For(types.DatetimeMaxPrecision)
	lenient, _ := Lenient(c.typ)
	date := func(year, month, day, micros int64) time.Time {
		return expr.Timestamp(year<<46 | month<<42 | day<<37 | micros).Time()
	}
	const lastMicro = 86400e6 - 1
	dates := []time.Time{
		date(0, 0, 0, 0), date(0, 0, 0, 1), date(0, 1, 1, 0), date(2023, 12, 31, lastMicro), date(2024, 0, 0, 0), date(2024, 0, 31, lastMicro),
		date(2024, 1, 0, 0), date(2024, 1, 1, 0), date(2024, 2, 29, lastMicro), date(2024, 2, 30, 0), date(2024, 3, 0, 0), date(2024, 3, 1, 0),
	}
	for i, later := range dates[1:] {
		// Each key is followed by that of another column.
		require.Negative(t, bytes.Compare(append(key(t, c, dates[i]), NotNullKey), append(key(t, c, later), NullKey)), "%d", i)
		order, err := lenient.Compare(t.Context(), dates[i], later)
		require.NoError(t, err)
		require.Negative(t, order, "%d", i)
		payload, err := c.AppendPayload(t.Context(), nil, later)
		require.NoError(t, err)
		n, err := c.DecodeInt(payload)
		require.NoError(t, err)
		require.Equal(t, later, c.Box(n))
	}
}
