package compile

import (
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// An expression's text is what a table stores of a default, a generated column, a CHECK or
// an index, and what tells aggregates apart. These stock ones have a text that is not theirs.

var misprintedBinders = map[string]binder{
	"atan, atan2, json_length, json_search, log, log2, log10, ln, minute, yearweek": asCalled,
}

// asCalled gives a call the text with which it was made.
func asCalled(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	e, err := stock.NewInstance(ctx, slices.Clone(args))
	return called{e, stock, args}, err
}

type called struct {
	sql.Expression
	function sql.Function
	args     []sql.Expression
}

func (c called) String() string             { return callText(c.Operator(), c.args) }
func (c called) Operator() string           { return c.function.FunctionName() }
func (c called) Children() []sql.Expression { return c.args }

func (c called) WithChildren(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	return asCalled(ctx, c.function, args)
}

// described gives an expression another text.
func described(ctx *sql.Context, e sql.Expression, describe func(sql.Expression) string) sql.Expression {
	return &computed{func(args []sql.Expression) string { return describe(args[0]) }, []sql.Expression{e}, e.Type(ctx),
		func(_ *sql.Context, values []any) (any, error) { return values[0], nil }}
}

func showUnit(ctx *sql.Context, extract *function.Extract) (sql.Expression, error) {
	unit := extract.LeftChild
	describe := func(args []sql.Expression) string {
		return fmt.Sprintf("extract(%s from %s)", unit.(*expression.Literal).Value(), args[0])
	}
	typ := extract.RightChild.Type(ctx)
	return &computed{describe, []sql.Expression{extract.RightChild}, extract.Type(ctx), func(ctx *sql.Context, values []any) (any, error) {
		return function.NewExtract(ctx, unit, expression.NewLiteral(values[0], typ)).Eval(ctx, nil)
	}}, nil
}

func showParentheses(ctx *sql.Context, e sql.Expression) (sql.Expression, error) {
	return described(ctx, e, func(e sql.Expression) string { return "(" + e.String() + ")" }), nil
}

// keepParentheses is for the operands whose text has none of its own, as in (a IS NULL) <> (b IS NULL).
func keepParentheses(node ast.SQLNode) {
	var operands []*ast.Expr
	switch node := node.(type) {
	case *ast.BinaryExpr:
		operands = []*ast.Expr{&node.Left, &node.Right}
	case *ast.ComparisonExpr:
		operands = []*ast.Expr{&node.Left, &node.Right}
	case *ast.UnaryExpr:
		operands = []*ast.Expr{&node.Expr}
	}
	for _, operand := range operands {
		if enclosed, ok := (*operand).(*ast.ParenExpr); ok {
			call, _ := enclosed.Expr.(*ast.FuncExpr)
			negated := is[*ast.UnaryExpr](node) && is[*ast.UnaryExpr](enclosed.Expr)
			if negated || is[*ast.IsExpr](enclosed.Expr) || call != nil && call.Name.EqualString(limit.MatchFunction) {
				*operand = callOf(parenthesized, enclosed.Expr)
			}
		}
	}
}
