package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The analyzer evaluates once whatever has no column in a condition, RAND() included.
// We rename such calls there, and bind them to something that it takes for a parameter.

const volatilePrefix = "volatile "

var volatileFunctions = []string{"rand", "random_bytes", "sleep", "uuid", "uuid_short"}

func markVolatile(condition ast.SQLNode) {
	parse.Walk(condition, func(node ast.SQLNode) bool {
		if call, ok := node.(*ast.FuncExpr); ok && slices.Contains(volatileFunctions, call.Name.Lowered()) {
			call.Name = ast.NewColIdent(volatilePrefix + call.Name.Lowered())
		}
		_, isSubquery := node.(*ast.Subquery)
		return !isSubquery
	})
}

type volatile struct {
	sql.Expression
}

func (volatile) IsNonDeterministic() bool { return true }

// Volatile returns the call itself.
func (v volatile) Volatile() sql.Expression { return v.Expression }

// Children shows the call's arguments, since the call itself would still be folded.
func (v volatile) Children() []sql.Expression {
	return append(slices.Clone(v.Expression.Children()), expression.NewBindVar(volatilePrefix))
}

func (v volatile) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	call, err := v.Expression.WithChildren(ctx, children[:len(children)-1]...)
	return volatile{call}, err
}
