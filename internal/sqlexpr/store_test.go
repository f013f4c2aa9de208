package sqlexpr

import (
	"math"
	"testing"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/stretchr/testify/require"
)

func TestValuesThatSkipTheConversionAreUnchangedByIt(t *testing.T) {
	columns := []sql.Type{
		types.Int8, types.Int64, types.Uint64, types.Year, types.MustCreateBitType(64), types.Float64, types.JSON,
		types.Date, types.Datetime, types.DatetimeMaxPrecision, types.Timestamp, types.Time, types.TinyText, types.Blob,
		types.MustCreateStringWithDefaults(sqltypes.VarChar, 3), types.MustCreateStringWithDefaults(sqltypes.Char, 3),
		types.MustCreateString(sqltypes.VarChar, 3, sql.Collation_latin1_swedish_ci),
	}
	values := []any{int64(0), int64(69), int64(math.MinInt64), int64(math.MaxInt64), "", "a ", "abc", "abcd", "é", "日", "\xff"}
	for _, year := range []int{0, 999, 1000, 1969, 2024, 9999, 10000} {
		for _, clock := range []time.Duration{0, time.Millisecond, 24*time.Hour - time.Second} {
			values = append(values, time.Date(year, 12, 31, 0, 0, 0, 0, time.UTC).Add(clock))
		}
	}
	skipped := 0
	for _, typ := range columns {
		for _, value := range values {
			target, ctx := NewTarget(&sql.Column{Type: typ}, true), sql.NewEmptyContext()
			if !target.holdsAsItIs(value) {
				continue
			}
			skipped++
			stored, err := target.Store(ctx, expression.NewLiteral(value, types.ApproximateTypeFromValue(value)))
			require.NoError(t, err, "%v in %s", value, typ)
			require.Equal(t, value, stored, typ)
			require.Empty(t, ctx.Warnings(), "%v in %s", value, typ)
		}
	}
	require.Positive(t, skipped)
}
