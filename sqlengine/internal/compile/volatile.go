package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The analyzer evaluates once whatever has no column in a condition, RAND() included.
// We rename such calls there, and bind them to something that it takes for a parameter.

const volatilePrefix = "volatile "

var volatileFunctions = []string{"rand", "random_bytes", "sleep", "uuid", "uuid_short"}

func markVolatile(condition ast.SQLNode) {
	_ = ast.Walk(func(node ast.SQLNode) (bool, error) { // Only the visitor could fail.
		if call, ok := node.(*ast.FuncExpr); ok && slices.Contains(volatileFunctions, call.Name.Lowered()) {
			call.Name = ast.NewColIdent(volatilePrefix + call.Name.Lowered())
		}
		_, isSubquery := node.(*ast.Subquery)
		return !isSubquery, nil
	}, condition)
}

type volatile struct {
	sql.Expression
}

func keepVolatile(_ *sql.Context, e sql.Expression) sql.Expression { return volatile{e} }

func (volatile) IsNonDeterministic() bool { return true }

// Children shows the call's arguments, since the call itself would still be folded.
func (v volatile) Children() []sql.Expression {
	return append(slices.Clone(v.Expression.Children()), expression.NewBindVar(volatilePrefix))
}

func (v volatile) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	call, err := v.Expression.WithChildren(ctx, children[:len(children)-1]...)
	return volatile{call}, err
}
