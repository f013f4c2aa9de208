package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// joinConcatArguments keeps GROUP_CONCAT from ignoring all its arguments but the first, and
// from giving a date a time of day.
func joinConcatArguments(call *ast.GroupConcatExpr) {
	if len(call.Exprs) > 1 {
		call.Exprs = ast.SelectExprs{&ast.AliasedExpr{Expr: &ast.FuncExpr{Name: ast.NewColIdent("concat"), Exprs: call.Exprs}}}
	} else if arg, ok := call.Exprs[0].(*ast.AliasedExpr); ok {
		spellOut(&arg.Expr)
	}
}

// correctDistinctConcat makes GROUP_CONCAT(DISTINCT) respect collations.
func correctDistinctConcat(_ *sql.Context, e sql.Expression) sql.Expression {
	if stock, ok := e.(*aggregation.GroupConcat); ok && strings.HasPrefix(stock.String(), "group_concat(distinct ") {
		return distinctConcat{stock}
	}
	return nil
}

type distinctConcat struct {
	*aggregation.GroupConcat
}

func (d distinctConcat) NewBuffer(ctx *sql.Context) (sql.AggregationBuffer, error) {
	stock, err := d.GroupConcat.NewBuffer(ctx)
	arg := d.Children()[len(d.Children())-1:]
	return &firstOfEach{stock, arg[0], rowkey.NewSet(ctx, arg)}, err
}

// firstOfEach passes on the first row with each value of an argument.
type firstOfEach struct {
	sql.AggregationBuffer
	arg  sql.Expression
	seen rowkey.Set
}

func (f *firstOfEach) Update(ctx *sql.Context, row sql.Row) error {
	value, err := f.arg.Eval(ctx, row)
	if err != nil || !f.seen.Add(ctx, sql.Row{value}) {
		return err
	}
	return f.AggregationBuffer.Update(ctx, row)
}
