package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// checkFullGroupBy enforces ONLY_FULL_GROUP_BY: each group must have one value of all that is selected and sorted on.
// The stock check goes by names. It rejects aliases in ORDER BY, subqueries, and what unique keys or derived
// tables decide, and lets the primary key of one table in a join decide the columns of another.
func checkFullGroupBy(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return root, transform.SameTree, checkGroupings(ctx, root, nil)
}

// checkGroupings takes a node and those above it in the same SELECT, from the top down.
func checkGroupings(ctx *sql.Context, n sql.Node, above []sql.Node) error {
	switch n := n.(type) {
	case *plan.Project, *plan.Sort, *plan.Having, *plan.Distinct:
		return checkGroupings(ctx, n.Children()[0], append(above, n))
	case *plan.GroupBy:
		if isAggregation(n) && sql.LoadSqlMode(ctx).ModeEnabled(sql.OnlyFullGroupBy) {
			if err := newGrouping(ctx, n).check(above); err != nil {
				return err
			}
		}
	}
	for _, child := range n.Children() {
		if err := checkGroupings(ctx, child, nil); err != nil {
			return err
		}
	}
	return nil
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
	for before := -1; before != g.free.Len(); {
		before = g.free.Len()
		for _, d := range g.dependencies {
			if !slices.ContainsFunc(d.from, g.varies) {
				g.free = g.free.Difference(d.to)
			}
		}
	}
	return g
}

// check looks at the select list, which is the highest projection, and at the sort keys.
func (g *grouping) check(above []sql.Node) error {
	var selected, keys []sql.Expression
	for _, n := range slices.Backward(above) {
		switch n := n.(type) {
		case *plan.Project:
			if selected == nil || !isConversion(n) {
				selected = n.Projections
			}
			for i, e := range n.Projections {
				if alias, ok := e.(*expression.Alias); ok && alias.Id() != 0 && g.varies(alias.Child) {
					return g.refuse(g.placeOf(alias, above, i), "SELECT list", alias.Child)
				}
			}
		case *plan.Sort:
			keys = n.Expressions()
		}
	}
	if at := slices.IndexFunc(selected, g.varies); at >= 0 {
		return g.refuse(at, "SELECT list", selected[at])
	}
	// One group needs no sorting.
	if at := slices.IndexFunc(keys, g.varies); at >= 0 && len(g.grouped) > 0 {
		return g.refuse(at, "ORDER BY clause", keys[at])
	}
	return nil
}

// placeOf returns where the select list has an alias, which a lower projection has at some place.
func (g *grouping) placeOf(alias *expression.Alias, above []sql.Node, lower int) int {
	for _, n := range above {
		if project, ok := n.(*plan.Project); ok {
			if at := slices.IndexFunc(project.Projections, func(e sql.Expression) bool {
				other, ok := e.(sql.IdExpression)
				return ok && other.Id() == alias.Id()
			}); at >= 0 {
				return at
			}
		}
	}
	return lower
}

func (g *grouping) refuse(at int, clause string, e sql.Expression) error {
	for child := 0; child >= 0; {
		if child = slices.IndexFunc(e.Children(), g.varies); child >= 0 {
			e = e.Children()[child]
		}
	}
	name := e.String()
	if field, ok := e.(*expression.GetField); ok && field.Database() != "" {
		name = field.Database() + "." + name
	}
	const mode = "this is incompatible with sql_mode=only_full_group_by"
	if len(g.grouped) == 0 {
		return mysql.NewSQLError(mysql.ERMixOfGroupFuncAndFields, "42000",
			"In aggregated query without GROUP BY, expression #%d of %s contains nonaggregated column '%s'; %s", at+1, clause, name, mode)
	}
	return mysql.NewSQLError(mysql.ERWrongFieldWithGroup, "42000",
		"Expression #%d of %s is not in GROUP BY clause and contains nonaggregated column '%s' which is not functionally dependent on columns in GROUP BY clause; %s", at+1, clause, name, mode)
}

func (g *grouping) varies(e sql.Expression) bool {
	switch e := e.(type) {
	case *expression.GetField:
		return g.free.Contains(e.Id())
	case *plan.Subquery:
		return !g.grouped[strings.ToLower(e.String())] && e.Correlated().Intersects(g.free) && fieldsOf(e).Intersects(g.free)
	case *plan.ExistsSubquery:
		return !g.grouped[strings.ToLower(e.String())] && g.varies(e.Query)
	case sql.Aggregation, sqlexpr.Grouping:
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
			// A column of an enclosing query has one value here.
			if result, ok := e.(sql.IdExpression); ok && (!is.A[*expression.GetField](e) || columnsOfTables(n.Child).Contains(result.Id())) {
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
	case *plan.ValueDerivedTable:
		g.free.UnionWith(n.Columns())
		if len(n.ExpressionTuples) == 1 {
			// MySQL lets any column of one row decide the others.
			for _, field := range expression.SchemaToGetFields(n.Schema(g.ctx), n.Columns()) {
				g.depend(n.Columns(), field)
			}
		}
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

// collectKeys records that a primary key, or a unique one without NULL, decides its table's columns,
// and that the columns from which another is generated decide that one.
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
	for i, col := range schema {
		if names, ok := basesOf(col); ok && !slices.ContainsFunc(names, func(name string) bool { return schema.IndexOfColName(name) < 0 }) {
			var bases []sql.Expression
			for _, name := range names {
				bases = append(bases, fields[schema.IndexOfColName(name)])
			}
			g.depend(fieldsOf(fields[i]), bases...)
		}
	}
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

// basesOf returns the names of the columns that a generated column reads. The binder resolves its expression only in some tables.
func basesOf(col *sql.Column) (names []string, ok bool) {
	if col.Generated == nil {
		return nil, false
	}
	stored, isStored := col.Generated.Expr.(*sql.UnresolvedColumnDefault)
	if !isStored {
		eachField([]sql.Expression{col.Generated.Expr}, func(field *expression.GetField) { names = append(names, field.Name()) })
		return names, len(names) > 0
	}
	query, err := newParser().ParseSimple("SELECT " + stored.ExprString)
	if err != nil {
		return nil, false
	}
	parse.Visit(query, func(node ast.SQLNode) {
		if column, ok := node.(*ast.ColName); ok {
			names = append(names, column.Name.String())
		}
	})
	return names, len(names) > 0
}
