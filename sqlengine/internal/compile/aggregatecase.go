package compile

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder knows an aggregate by its text in lower case, and so takes
// MAX(DATE_FORMAT(d, '%M')) for an earlier MAX(DATE_FORMAT(d, '%m')).
// It also keeps only one of two aggregates whose IN subqueries are written differently, if their plans print alike.

// spellings has the first spelling of each string in a statement's aggregates, by its lower case.
type spellings map[string]string

// tellApart annotates an aggregate with those of its strings that are spelled otherwise, and with a digest of its text if it has an IN subquery.
func (first spellings) tellApart(node ast.SQLNode) {
	if !isAggregateCall(node) {
		return
	}
	var note []byte
	hasSet := false
	parse.Visit(node, func(node ast.SQLNode) {
		if text, ok := node.(*ast.SQLVal); ok && text.Type == ast.StrVal && first.differs(string(text.Val)) {
			note = hex.AppendEncode(note, text.Val)
		} else if e, ok := node.(ast.Expr); ok {
			hasSet = hasSet || isInSubquery(e) || isQuantified(e)
		}
	})
	if hasSet {
		digest := sha256.Sum256([]byte(ast.String(node)))
		note = hex.AppendEncode(nil, digest[:8])
	}
	var args ast.SelectExprs
	if call, ok := node.(*ast.FuncExpr); ok {
		args = call.Exprs
	} else {
		args = node.(*ast.GroupConcatExpr).Exprs
	}
	if len(note) > 0 && len(args) > 0 {
		annotate(args[0], "text", string(note))
	}
}

// annotate gives an aggregate's argument a text of its own, unless it has one for the same reason.
func annotate(item ast.SelectExpr, reason, note string) {
	arg, ok := item.(*ast.AliasedExpr)
	for inner := arg; ok; {
		call, isCall := inner.Expr.(*ast.FuncExpr)
		if !isCall || !call.Name.EqualString(annotation) {
			arg.Expr, arg.InputExpression = callOf(annotation, arg.Expr, keyword(reason+" "+note)), ""
			return
		} else if len(call.Exprs) != 2 || strings.HasPrefix(ast.String(call.Exprs[1]), "'"+reason) {
			return
		}
		inner, ok = call.Exprs[0].(*ast.AliasedExpr)
	}
}

func (first spellings) differs(text string) bool {
	lower := strings.ToLower(text)
	if _, found := first[lower]; !found {
		first[lower] = text
	}
	return first[lower] != text
}
