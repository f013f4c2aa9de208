package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// unrounded is arithmetic with a quotient in it, with the digits that MySQL keeps beyond those
// that it shows. The stock operators drop them before SUM or ROUND sees them, so that three thirds are 0.9999.
type unrounded struct {
	retyped
}

// keepDigits returns any other expression as it is.
func keepDigits(ctx *sql.Context, e sql.Expression) sql.Expression {
	if !hasQuotient(e) || !types.IsDecimal(e.Type(ctx)) {
		return e
	}
	typ := e.Type(ctx)
	own, _ := e.WithChildren(ctx, e.Children()...) // It fails only on a wrong number of them.
	// An operator rounds only if it counts as the outermost.
	own.(expression.ArithmeticOp).SetOpCount(0)
	return unrounded{retyped{own, typ}}
}

func hasQuotient(e sql.Expression) bool {
	sum, ok := e.(*expression.Arithmetic)
	return is[*expression.Div](e) || ok && (hasQuotient(sum.LeftChild) || hasQuotient(sum.RightChild))
}

func (unrounded) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return keepDigits(ctx, children[0]), nil
}
