package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
)

// hashNestedLoops gives a hash table to each nested loop with an equality among its conditions. The stock
// planner uses one only if all of them are equalities, and otherwise reads the inner side for each row.
func hashNestedLoops(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, hashNestedLoop)
}

func hashNestedLoop(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	join, ok := n.(*plan.JoinNode)
	if !ok || !slices.Contains([]plan.JoinType{plan.JoinTypeInner, plan.JoinTypeLeftOuter, plan.JoinTypeSemi, plan.JoinTypeAntiIncludeNulls}, join.Op) || HasNode(join.Right(), dependsOnJoinedRow) {
		return n, transform.SameTree, nil
	}
	within := func(e sql.Expression, side sql.Node) bool {
		read := columnsRead(ctx, e)
		return !read.Empty() && read.SubsetOf(columnsOfTables(side)) && !is.A[expression.Tuple](e)
	}
	var probe, entry expression.Tuple
	for _, e := range expression.SplitConjunction(ctx, join.Filter) {
		if !is.A[*expression.Equals](e) || isVolatile(e) {
			continue
		}
		sides := slices.Clone(e.Children())
		for i, side := range sides {
			if row, ok := side.(expression.Tuple); ok && len(row) == 1 {
				sides[i] = row[0]
			}
		}
		if !within(sides[0], join.Left()) {
			slices.Reverse(sides)
		}
		if within(sides[0], join.Left()) && within(sides[1], join.Right()) && !HasSubquery(ctx, sides[1]) {
			probe, entry = append(probe, sides[0]), append(entry, sides[1])
		}
	}
	if len(probe) == 0 {
		return n, transform.SameTree, nil
	}
	n, err := join.WithChildren(ctx, join.Left(), plan.NewHashLookup(ctx, join.Right(), entry, probe, join.Op))
	return n, transform.NewTree, err
}

// dependsOnJoinedRow reports whether a node's rows can depend on the row that it is joined to.
func dependsOnJoinedRow(n sql.Node) bool {
	switch n := n.(type) {
	case *plan.SubqueryAlias:
		return n.IsLateral || n.Volatile
	case *plan.JSONTable, *plan.RecursiveTable, sql.TableFunction:
		return true
	}
	return false
}
