package compile

import (
	"slices"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// balanceUnion makes a shallow tree of a long run of UNIONs of one kind, with its arms in the same order.
// The analyzer goes over all the arms beneath each UNION several times, so a thousand would take a minute.
// It is not for a recursive CTE, whose arms the binder tells apart by their places.
func balanceUnion(top *ast.SetOp) {
	const longRun = 16
	if !slices.Contains([]string{ast.UnionStr, ast.UnionAllStr, ast.UnionDistinctStr}, top.Type) {
		return
	}
	arms, rest := []ast.SelectStatement{top.Right}, top.Left
	for {
		inner, ok := rest.(*ast.SetOp)
		if !ok || inner.Type != top.Type || inner.With != nil || inner.Limit != nil || len(inner.OrderBy) > 0 {
			break
		}
		arms, rest = append(arms, inner.Right), inner.Left
	}
	if arms = append(arms, rest); len(arms) >= longRun {
		slices.Reverse(arms)
		top.Left, top.Right = unionOf(top.Type, arms[:len(arms)/2]), unionOf(top.Type, arms[len(arms)/2:])
	}
}

func unionOf(kind string, arms []ast.SelectStatement) ast.SelectStatement {
	if len(arms) == 1 {
		return arms[0]
	}
	return &ast.SetOp{Type: kind, Left: unionOf(kind, arms[:len(arms)/2]), Right: unionOf(kind, arms[len(arms)/2:])}
}
