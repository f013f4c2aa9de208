package compile

import (
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder lets a LATERAL table or a JSON_TABLE read only the left side of its own join. In MySQL it may
// also read the tables before a comma. So those become the first tables of that join.
//
//	FROM t, u JOIN LATERAL (SELECT t.a) l   becomes   FROM t JOIN u JOIN LATERAL (SELECT t.a) l

func joinEarlierTables(s *ast.Select) {
	for i := 1; i < len(s.From); i++ {
		first := firstJoin(s.From[i])
		if first == nil || !isLateral(first.LeftExpr) && !readsLaterally(s.From[i], tableNames(s.From[:i])) {
			continue
		}
		earlier := &ast.ParenTableExpr{Exprs: append(slices.Clone(s.From[:i]), first.LeftExpr)}
		joinTableList(earlier)
		first.LeftExpr, s.From, i = earlier.Exprs[0], s.From[i:], 0
	}
}

// firstJoin returns the join of an item's first table, or nil if there is none or that table is optional.
func firstJoin(item ast.TableExpr) (first *ast.JoinTableExpr) {
	for join, ok := item.(*ast.JoinTableExpr); ok; join, ok = join.LeftExpr.(*ast.JoinTableExpr) {
		if first = join; join.Join == ast.RightJoinStr || strings.HasPrefix(join.Join, "natural") {
			return nil
		}
	}
	return first
}

func isLateral(node ast.SQLNode) bool {
	derived, isDerived := node.(*ast.AliasedTableExpr)
	return isDerived && derived.Lateral || isSyntax[*ast.JSONTableExpr](node)
}

// readsLaterally reports whether a lateral table in a join names one of some tables.
func readsLaterally(join ast.TableExpr, tables []string) bool {
	return hasSyntax(func(node ast.SQLNode) (found bool) {
		if isLateral(node) {
			parse.Visit(node, func(part ast.SQLNode) {
				name, ok := part.(*ast.ColName)
				found = found || ok && !name.Qualifier.IsEmpty() && slices.Contains(tables, strings.ToLower(name.Qualifier.Name.String()))
			})
		}
		return found
	}, join)
}
