package compile

import (
	"fmt"
	"math"
	"math/big"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// exactPower gives the nearest DOUBLE to a whole power. Go's math.Pow rounds at each
// step, so that the stock POW(10, 100) is 1.0000000000000002e100.
func exactPower(_ *sql.Context, e sql.Expression) sql.Expression {
	args := []sql.Expression{converted(e.Children()[0], types.Float64), converted(e.Children()[1], types.Float64)}
	describe := func(args []sql.Expression) string { return fmt.Sprintf("power(%s, %s)", args[0], args[1]) }
	return &computed{describe, args, types.Float64, func(ctx *sql.Context, values []any) (any, error) {
		const most = 1 << 16
		x, y := values[0].(float64), values[1].(float64)
		if rough := math.Pow(x, y); y == math.Trunc(y) && math.Abs(y) <= most && rough != 0 && !math.IsInf(rough, 0) && !math.IsNaN(rough) {
			return wholePower(x, int(y)), nil
		}
		return function.NewPower(ctx, expression.NewLiteral(x, types.Float64), expression.NewLiteral(y, types.Float64)).Eval(ctx, nil)
	}}
}

func wholePower(x float64, y int) float64 {
	const bits = 128
	result, square := big.NewFloat(1).SetPrec(bits), big.NewFloat(x).SetPrec(bits)
	for n := max(y, -y); n > 0; n /= 2 {
		if n%2 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	if y < 0 {
		result.Quo(big.NewFloat(1), result)
	}
	nearest, _ := result.Float64()
	return nearest
}
