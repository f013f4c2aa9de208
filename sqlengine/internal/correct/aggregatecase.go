package correct

import (
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The binder knows an aggregate by its text in lower case, and so takes
// MAX(DATE_FORMAT(d, '%M')) for an earlier MAX(DATE_FORMAT(d, '%m')).

// spellings has the first spelling of each string in a statement's aggregates, by its lower case.
type spellings map[string]string

// tellApart marks the strings of an aggregate or window function that are spelled otherwise.
func (first spellings) tellApart(node ast.SQLNode, changes substitutes) {
	if !isAggregateCall(node) && !isWindowCall(node) {
		return
	}
	walk(node, func(node ast.SQLNode) {
		if text, ok := node.(*ast.SQLVal); ok && text.Type == ast.StrVal {
			lower := strings.ToLower(string(text.Val))
			if spelling, found := first[lower]; !found {
				first[lower] = string(text.Val)
			} else if spelling != string(text.Val) {
				changes[text] = callOf(casedLiteral, text)
			}
		}
	})
}

// showCase gives a string a text that is its own even in lower case.
func showCase(ctx *sql.Context, literal *expression.Literal) (sql.Expression, error) {
	return annotated(ctx, literal, fmt.Sprintf("%x", literal.Value())), nil
}
