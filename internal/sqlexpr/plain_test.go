package sqlexpr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/require"
)

func TestThePlainShortcutAgreesWithTheConversion(t *testing.T) {
	ctx, rng := sql.NewEmptyContext(), rand.New(rand.NewPCG(1, 1))
	var literals []*expression.Literal
	text := func(s string) { literals = append(literals, expression.NewLiteral(s, types.LongText)) }
	for _, s := range []string{"", "-", ".", "1.", ".5", "-0", "-0.00", "1.2.3", "007", "a ", "é", "ééé", "\xff", "1e3", " 1", "1 ", "0000-00-00", "2024-01-01T10:00:00"} {
		text(s)
	}
	for _, year := range []int{0, 999, 1000, 1969, 2024, 9999, 10000} {
		for _, clock := range []time.Duration{0, time.Millisecond, 24*time.Hour - time.Second} {
			literals = append(literals, expression.NewLiteral(time.Date(year, 12, 31, 0, 0, 0, 0, time.UTC).Add(clock), types.DatetimeMaxPrecision))
		}
	}
	literals = append(literals, expression.NewLiteral(int64(math.MinInt64), types.Int64), expression.NewLiteral(int64(math.MaxInt64), types.Int64))
	for range 3000 {
		n := (int64(1)<<rng.IntN(63) - rng.Int64N(3)) * (1 - 2*rng.Int64N(2))
		if rng.IntN(2) == 0 {
			n = rng.Int64N(max(n, -n)+1) * (1 - 2*rng.Int64N(2))
		}
		d := apd.New(n, -rng.Int32N(5))
		literals = append(literals, expression.NewLiteral(n, types.Int64), expression.NewLiteral(d, types.InternalDecimalType))
		text(d.Text('f'))
		date := fmt.Sprintf("%04d-%02d-%02d", rng.IntN(3000), rng.IntN(14), rng.IntN(33))
		text(date)
		text(fmt.Sprintf("%s %02d:%02d:%02d", date, rng.IntN(26), rng.IntN(62), rng.IntN(62)))
	}
	for _, name := range []string{
		"tinyint", "tinyint unsigned", "mediumint", "mediumint unsigned", "int", "int unsigned", "bigint", "bigint unsigned", "year", "bit(8)",
		"decimal(15,2)", "decimal(4,4)", "decimal(5,0)", "decimal(18,3)", "decimal(40,17)", "decimal(65,30)", "double",
		"char(3) charset utf8mb4", "varchar(10) charset utf8mb4", "tinytext charset utf8mb4", "varchar(9) charset latin1", "binary(3)", "json", "enum('1','2')",
		"date", "datetime", "datetime(3)", "timestamp", "time",
	} {
		typ, err := planbuilder.ParseColumnTypeString(ctx, name)
		require.NoError(t, err)
		target, taken := NewTarget(&sql.Column{Name: "c", Type: typ}, true), 0
		for _, literal := range literals {
			if plain := target.Plain(literal.Val); plain != nil {
				taken++
				want, err := target.convert(ctx, literal)
				require.NoError(t, err, "%s from %v", name, literal)
				require.Equal(t, fmt.Sprintf("%T %[1]v", want), fmt.Sprintf("%T %[1]v", plain), "%s from %v", name, literal)
				require.Zero(t, ctx.WarningCount(), "%s from %v", name, literal)
			}
		}
		if name == "int" || name == "decimal(15,2)" || name == "date" || name == "char(3) charset utf8mb4" {
			require.Positive(t, taken, name)
		}
	}
}
