package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// showOperatorsInSubqueries changes the texts of a plan's subqueries in place, for EXPLAIN.
// The binder has printed them from the syntax tree, in which each operator is a call.
func showOperatorsInSubqueries(ctx *sql.Context, stmt ast.Statement, root sql.Node) {
	texts := map[string]string{}
	parse.Visit(stmt, func(node ast.SQLNode) {
		if subquery, ok := node.(*ast.Subquery); ok {
			texts[ast.String(subquery.Select)] = textWithOperators(subquery.Select)
		}
	})
	var show func(*sql.Context, sql.Node) bool
	show = func(ctx *sql.Context, n sql.Node) bool {
		if insert, ok := n.(*plan.InsertInto); ok {
			transform.InspectWithOpaque(ctx, insert.Source, show)
		}
		if holder, ok := n.(sql.Expressioner); ok {
			eachSubquery(holder.Expressions(), func(subquery *plan.Subquery) {
				if text, ok := texts[subquery.QueryString]; ok {
					subquery.QueryString = text
				}
				transform.InspectWithOpaque(ctx, subquery.Query, show)
			})
		}
		return true
	}
	transform.InspectWithOpaque(ctx, root, show)
}

func textWithOperators(root ast.SQLNode) string {
	text := ast.NewTrackedBuffer(func(text *ast.TrackedBuffer, node ast.SQLNode) {
		name, operands := Operator(node)
		if name == "" {
			node.Format(text)
			return
		}
		args := make([]sql.Expression, len(operands))
		for i, operand := range operands {
			args[i] = printedAs(operand)
		}
		text.WriteString(sqlexpr.CallText(name, args))
	})
	text.Myprintf("%v", root)
	return text.String()
}

// printedAs returns an expression that has only the text of an operand. A keyword stays a literal.
func printedAs(operand ast.Expr) sql.Expression {
	if value, ok := operand.(*ast.SQLVal); ok && value.Type == ast.StrVal {
		return expression.NewLiteral(string(value.Val), types.LongText)
	}
	return expression.NewUnresolvedColumn(textWithOperators(operand))
}
