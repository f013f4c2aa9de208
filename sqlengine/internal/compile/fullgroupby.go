package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// acceptDependentColumns overrules ONLY_FULL_GROUP_BY where each group has one value of all that is
// selected and sorted on. The stock check goes by names, and so rejects aliases in ORDER BY,
// subqueries, and what unique keys or derived tables decide.
func acceptDependentColumns(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, same, err := stock(ctx, root)
		if err != nil && isFullyGrouped(ctx, root, nil) {
			return root, transform.SameTree, nil
		}
		return n, same, err
	}
}

// isFullyGrouped takes a node and those above it in the same SELECT, from the top down.
func isFullyGrouped(ctx *sql.Context, n sql.Node, above []sql.Node) bool {
	switch n := n.(type) {
	case *plan.Project, *plan.Sort, *plan.Having, *plan.Distinct:
		return isFullyGrouped(ctx, n.Children()[0], append(above, n))
	case *plan.GroupBy:
		if !newGrouping(ctx, n).allows(above) {
			return false
		}
	}
	return !slices.ContainsFunc(n.Children(), func(child sql.Node) bool { return !isFullyGrouped(ctx, child, nil) })
}

// grouping knows what has one value in each group of a GROUP BY.
type grouping struct {
	ctx *sql.Context
	// grouped is the text of the grouping expressions.
	grouped map[string]bool
	// free is the columns that may differ within a group.
	free         sql.ColSet
	dependencies []dependency
}

// dependency says that rows which agree on some expressions agree on some columns.
type dependency struct {
	from []sql.Expression
	to   sql.ColSet
}

func newGrouping(ctx *sql.Context, n *plan.GroupBy) *grouping {
	g := &grouping{ctx: ctx, grouped: map[string]bool{}}
	g.collect(n.Child)
	// What stands in for a table under WHERE FALSE knows its columns only by name, and has lost its keys.
	if empty, ok := n.Child.(*plan.EmptyTable); ok && len(n.GroupByExprs) == 0 {
		for _, e := range n.SelectDeps {
			if field, ok := e.(*expression.GetField); ok && empty.Schema(ctx).Contains(field.Name(), field.Table()) {
				g.free.Add(field.Id())
			}
		}
	}
	for _, e := range n.GroupByExprs {
		g.grouped[strings.ToLower(Unaliased(e).String())] = true
		if field, ok := Unaliased(e).(*expression.GetField); ok {
			g.free.Remove(field.Id())
		}
	}
	for before := -1; before != g.free.Len() && len(n.GroupByExprs) > 0; {
		before = g.free.Len()
		for _, d := range g.dependencies {
			if !slices.ContainsFunc(d.from, g.varies) {
				g.free = g.free.Difference(d.to)
			}
		}
	}
	return g
}

// allows checks the select list, which is the highest projection, and the sort keys.
func (g *grouping) allows(above []sql.Node) bool {
	var selected, keys []sql.Expression
	for _, n := range slices.Backward(above) {
		switch n := n.(type) {
		case *plan.Project:
			selected = n.Projections
			for _, e := range selected {
				if alias, ok := e.(*expression.Alias); ok && alias.Id() != 0 && g.varies(alias.Child) {
					return false
				}
			}
		case *plan.Sort:
			keys = n.Expressions()
		}
	}
	return len(selected) > 0 && !slices.ContainsFunc(slices.Concat(selected, keys), g.varies)
}

func (g *grouping) varies(e sql.Expression) bool {
	switch e := e.(type) {
	case *expression.GetField:
		return g.free.Contains(e.Id())
	case *plan.Subquery:
		return !g.grouped[strings.ToLower(e.String())] && e.Correlated().Intersects(g.free)
	case sql.Aggregation:
		return false
	}
	return !g.grouped[strings.ToLower(e.String())] && slices.ContainsFunc(e.Children(), g.varies)
}

func (g *grouping) depend(to sql.ColSet, from ...sql.Expression) {
	g.dependencies = append(g.dependencies, dependency{from, to})
}

// equate records that a side which is a column is decided by the other.
func (g *grouping) equate(left, right sql.Expression) {
	for _, pair := range [][2]sql.Expression{{left, right}, {right, left}} {
		if field, ok := pair[0].(*expression.GetField); ok {
			g.depend(sql.NewColSet(field.Id()), pair[1])
		}
	}
}

// collect finds the columns beneath a GROUP BY, and the dependencies among them.
func (g *grouping) collect(n sql.Node) {
	switch n := n.(type) {
	case *plan.Filter:
		g.collectEqualities(n.Expression, columnsOfTables(n))
	case *plan.JoinNode:
		if isOuterJoin(n) {
			g.collectEqualities(n.Filter, columnsOfTables(n.Right()))
		} else {
			g.collectEqualities(n.Filter, columnsOfTables(n))
		}
	case *plan.GroupBy:
		var results sql.ColSet
		for _, e := range n.SelectDeps {
			if result, ok := e.(sql.IdExpression); ok {
				results.Add(result.Id())
			}
		}
		g.free.UnionWith(results)
		g.depend(results, n.GroupByExprs...)
	case *plan.SubqueryAlias:
		g.collectDerived(n)
	case *plan.SetOp, *plan.RecursiveCte, *plan.Window:
		g.free.UnionWith(columnsOfTables(n))
		return
	case plan.TableIdNode:
		g.collectKeys(n)
		return
	}
	for _, child := range n.Children() {
		g.collect(child)
	}
}

func (g *grouping) collectEqualities(condition sql.Expression, decided sql.ColSet) {
	for _, e := range expression.SplitConjunction(g.ctx, condition) {
		if equals, ok := e.(*expression.Equals); ok {
			for i, side := range equals.Children() {
				if field, ok := side.(*expression.GetField); ok && decided.Contains(field.Id()) {
					g.depend(sql.NewColSet(field.Id()), equals.Children()[1-i])
				}
			}
		}
	}
}

func (g *grouping) collectDerived(n *plan.SubqueryAlias) {
	g.free.UnionWith(n.Columns())
	outer, inner := expression.SchemaToGetFields(n.Schema(g.ctx), n.Columns()), OutputsOf(g.ctx, n.Child)
	isOpaque := func(n sql.Node) bool {
		switch n.(type) {
		case *plan.SetOp, *plan.RecursiveCte, *plan.Window:
			return true
		}
		return false
	}
	if len(outer) == len(inner) && HasNode(n, func(n sql.Node) bool { _, ok := n.(*plan.Project); return ok }) && !HasNode(n, isOpaque) {
		for i := range outer {
			g.equate(outer[i], Unaliased(inner[i]))
		}
	}
}

// collectKeys records that a primary key, or a unique one without NULL, decides its table's columns.
func (g *grouping) collectKeys(n plan.TableIdNode) {
	g.free.UnionWith(n.Columns())
	var stored sql.Node = n
	if alias, ok := n.(*plan.TableAlias); ok {
		stored = alias.Child
	}
	table, ok := stored.(sql.TableNode)
	if !ok {
		return
	}
	indexed, ok := sql.GetUnderlyingTable(table.UnderlyingTable()).(sql.IndexAddressable)
	schema := n.Schema(g.ctx)
	if !ok || len(schema) != n.Columns().Len() {
		return
	}
	// Without its keys, the stock check's verdict stands.
	indexes, _ := indexed.GetIndexes(g.ctx)
	fields := expression.SchemaToGetFields(schema, n.Columns())
	for _, index := range indexes {
		var key []sql.Expression
		for _, name := range index.Expressions() {
			if at := schema.IndexOfColName(strings.TrimPrefix(name, index.Table()+".")); at >= 0 && !schema[at].Nullable {
				key = append(key, fields[at])
			}
		}
		if index.IsUnique() && len(key) == len(index.Expressions()) {
			g.depend(n.Columns(), key...)
		}
	}
}
