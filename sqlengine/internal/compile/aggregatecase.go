package compile

import (
	"encoding/hex"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder knows an aggregate by its text in lower case, and so takes
// MAX(DATE_FORMAT(d, '%M')) for an earlier MAX(DATE_FORMAT(d, '%m')).

// spellings has the first spelling of each string in a statement's aggregates, by its lower case.
type spellings map[string]string

// tellApart annotates an aggregate with those of its strings that are spelled otherwise.
func (first spellings) tellApart(node ast.SQLNode) {
	if !isAggregateCall(node) {
		return
	}
	var note []byte
	parse.Visit(node, func(node ast.SQLNode) {
		if text, ok := node.(*ast.SQLVal); ok && text.Type == ast.StrVal && first.differs(string(text.Val)) {
			note = hex.AppendEncode(note, text.Val)
		}
	})
	var args ast.SelectExprs
	if call, ok := node.(*ast.FuncExpr); ok {
		args = call.Exprs
	} else {
		args = node.(*ast.GroupConcatExpr).Exprs
	}
	if len(note) > 0 && len(args) > 0 {
		annotate(args[0], string(note))
	}
}

// annotate gives an aggregate's argument a text of its own, unless it has one.
func annotate(item ast.SelectExpr, note string) {
	if arg, ok := item.(*ast.AliasedExpr); ok {
		if call, ok := arg.Expr.(*ast.FuncExpr); !ok || !call.Name.EqualString(annotation) {
			arg.Expr, arg.InputExpression = callOf(annotation, arg.Expr, keyword(note)), ""
		}
	}
}

func (first spellings) differs(text string) bool {
	lower := strings.ToLower(text)
	if _, found := first[lower]; !found {
		first[lower] = text
	}
	return first[lower] != text
}
