package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// unixTimestamp lends a context to the stock UNIX_TIMESTAMP, which evaluates text without one to find its places.
func unixTimestamp(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 1 && !types.IsTime(args[0].Type(ctx)) && !is[*expression.Literal](args[0]) {
		args[0] = withContext{args[0], ctx}
	}
	return stock.NewInstance(ctx, args)
}

type withContext struct {
	sql.Expression
	bound *sql.Context
}

func (w withContext) Children() []sql.Expression { return []sql.Expression{w.Expression} }

func (withContext) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return withContext{children[0], ctx}, nil
}

func (w withContext) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	if ctx != nil {
		return w.Expression.Eval(ctx, row)
	}
	// A subquery cannot run before it is planned.
	if HasSubquery(w.bound, w.Expression) {
		return nil, nil
	}
	return w.Expression.Eval(w.bound, row)
}
