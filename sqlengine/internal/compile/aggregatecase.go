package compile

import (
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder knows an aggregate by its text in lower case, and so takes
// MAX(DATE_FORMAT(d, '%M')) for an earlier MAX(DATE_FORMAT(d, '%m')).

// spellings has the first spelling of each string in a statement's aggregates, by its lower case.
type spellings map[string]string

// tellApart marks the strings of an aggregate that are spelled otherwise.
func (first spellings) tellApart(node ast.SQLNode, changes substitutes) {
	if !isAggregateCall(node) {
		return
	}
	parse.Walk(node, func(node ast.SQLNode) bool {
		if text, ok := node.(*ast.SQLVal); ok && text.Type == ast.StrVal && first.differs(string(text.Val)) {
			changes[text] = callOf(casedLiteral, text)
		}
		call, isCall := node.(*ast.FuncExpr)
		return !isCall || timeLiteralText(call) == nil
	})
	// A separator is no expression, so an empty string that bears its mark joins the arguments.
	if call, ok := node.(*ast.GroupConcatExpr); ok && first.differs(call.Separator.SeparatorString) {
		mark := callOf("left", ast.NewStrVal(fmt.Appendf(nil, "%x", call.Separator.SeparatorString)), ast.NewIntVal([]byte("0")))
		call.Exprs = append(call.Exprs, &ast.AliasedExpr{Expr: mark})
	}
}

func (first spellings) differs(text string) bool {
	lower := strings.ToLower(text)
	if _, found := first[lower]; !found {
		first[lower] = text
	}
	return first[lower] != text
}

// showCase gives a string a text that is its own even in lower case.
func showCase(ctx *sql.Context, literal *expression.Literal) (sql.Expression, error) {
	return annotated(ctx, literal, fmt.Sprintf("%x", literal.Value())), nil
}
