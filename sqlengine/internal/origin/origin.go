// Package origin traces the columns of a query's result to the columns of tables. It reads the
// plan as the binder leaves it, so what a client is told does not depend on how the query is run.
package origin

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// Column says where a column of a result comes from. It is zero for most computed ones.
type Column struct {
	// Table is the name by which the query knows the table, and OriginalTable is its own.
	Database, Table, OriginalTable, OriginalName string
	// Definition is the stored column whose type the values have, if there is one.
	Definition *sql.Column
	// Direct says that the values are that column's, and not its MAX, a UNION or the like.
	Direct bool
	// Materialized says that they have passed through a window, or a derived table that MySQL
	// would fill first. Neither has keys.
	Materialized bool
	// Padded says that an outer join or an empty group may put a NULL here.
	Padded bool
	// Literal says that the column is a constant or a parameter.
	Literal bool
	// Rounds says that the column is a computed DOUBLE that shows exactly so many Places.
	Rounds bool
	Places int
	// IsFormatted says that each value is text already.
	IsFormatted bool
	// Primary, Unique, Leading and Indexed are the column's roles in its table's keys.
	Primary, Unique, Leading, Indexed bool
	// united says that the column is that of a UNION or the like.
	united bool
}

// keyedTable is what the catalog's tables offer for that.
type keyedTable interface {
	KeyRoles(column int) (primary, unique, leading, indexed bool)
}

// Statement tells what the plan does not show of the query's derived tables.
type Statement interface {
	// View returns the view that the query knows by some name. Its results are empty if there is none.
	View(alias string) (database, name string)
	// IsAdded reports whether a derived table's column is one that the server has put in, and the client did not write.
	IsAdded(table, column string) bool
}

type tracer struct {
	ctx       *sql.Context
	statement Statement
	// derived remembers the derived tables. A chain of them that each read a column twice would take exponential time.
	derived map[*plan.SubqueryAlias]*derivedTable
}

type derivedTable struct {
	schema  sql.Schema
	columns map[int]Column
}

// Trace returns the origin of each column of a bound query.
func Trace(ctx *sql.Context, query sql.Node, statement Statement) []Column {
	t, columns := &tracer{ctx: ctx, statement: statement}, make([]Column, width(ctx, query))
	var schema sql.Schema
	for i := range columns {
		if columns[i] = t.output(query, i); columns[i].united {
			if schema == nil {
				schema = query.Schema(ctx)
			}
			columns[i].OriginalName = schema[i].Name
		}
	}
	return columns
}

// width counts a query's columns. It avoids a projection's schema, which searches the plan for each column's default.
func width(ctx *sql.Context, query sql.Node) int {
	switch n := query.(type) {
	case *plan.Project:
		return len(n.Projections)
	case *plan.Limit, *plan.Offset, *plan.Sort, *plan.Distinct:
		return width(ctx, n.Children()[0])
	}
	return len(query.Schema(ctx))
}

// output traces a query's column at some position.
func (t *tracer) output(query sql.Node, at int) Column {
	switch n := query.(type) {
	case *plan.Project:
		if at < len(n.Projections) {
			return t.value(n.Projections[at], n.Child)
		}
	case *plan.Limit, *plan.Offset, *plan.Sort, *plan.Distinct, *plan.Having, *plan.Filter:
		return t.output(n.Children()[0], at)
	case *plan.SetOp:
		left := t.output(n.Left(), at).Definition
		if left != nil && !sameType(left, t.output(n.Right(), at).Definition) {
			left = nil
		}
		return Column{Definition: left, united: true}
	case *plan.ResolvedTable, *plan.TableAlias, *plan.SubqueryAlias:
		if schema := t.schemaOf(n); at < len(schema) {
			return t.ofTable(n, schema[at].Name, at)
		}
	}
	return Column{}
}

func (t *tracer) schemaOf(table sql.Node) sql.Schema {
	query, ok := table.(*plan.SubqueryAlias)
	if !ok {
		return table.Schema(t.ctx)
	}
	if t.derived == nil {
		t.derived = map[*plan.SubqueryAlias]*derivedTable{}
	}
	if t.derived[query] == nil {
		t.derived[query] = &derivedTable{query.Schema(t.ctx), map[int]Column{}}
	}
	return t.derived[query].schema
}

// value traces an expression over the rows of a node.
func (t *tracer) value(e sql.Expression, input sql.Node) Column {
	switch e := e.(type) {
	case *expression.Alias:
		return t.value(e.Child, input)
	case *expression.GetField:
		col, _ := t.field(e, input)
		return col
	case *expression.Literal:
		return Column{Literal: true}
	case *sqlexpr.Call:
		if typed, err := sqlexpr.Translate(t.ctx, e); err == nil && typed.Type.Kind == expr.Double && typed.Type.Scale != expr.Unscaled {
			return Column{Rounds: true, Places: typed.Type.Scale}
		}
	case *sqlexpr.Aggregate:
		if name := e.FunctionName(); name == "min" || name == "max" {
			return t.value(e.Children()[0], input).oneOf()
		} else if typ := e.HiddenType(); typ != nil && typ.Kind == expr.Double {
			return Column{Rounds: true, Places: typ.Scale}
		}
	case *plan.Subquery:
		return t.output(e.Query, 0).oneOf()
	}
	return Column{}
}

// oneOf returns the origin of a value that is picked from a column's, or is NULL.
func (c Column) oneOf() Column {
	return Column{Definition: c.Definition, Padded: true, Rounds: c.Rounds, Places: c.Places}
}

// field finds what a name refers to, in the clauses and tables of one query block.
func (t *tracer) field(field *expression.GetField, n sql.Node) (col Column, found bool) {
	var computed []sql.Expression
	switch n := n.(type) {
	case *plan.ResolvedTable, *plan.TableAlias, *plan.SubqueryAlias:
		if !isTableOf(field, n) {
			return Column{}, false
		}
		first, _ := n.(plan.TableIdNode).Columns().Next(0)
		return t.ofTable(n, field.Name(), int(field.Id())-int(first)), true
	case *plan.JoinNode:
		if col, found = t.field(field, n.Left()); found {
			col.Padded = col.Padded || n.Op.IsRightOuter() || n.Op.IsFullOuter()
			return col, true
		}
		col, found = t.field(field, n.Right())
		col.Padded = col.Padded || n.Op.IsLeftOuter() || n.Op.IsFullOuter() || n.Op == plan.JoinTypeLateralLeft
		return col, found
	case *plan.Project:
		computed = n.Projections
	case *plan.Window:
		computed = n.SelectExprs
		defer func() { col.Materialized = true }()
	case *plan.GroupBy:
		if computed = n.SelectDeps; len(n.GroupByExprs) == 0 {
			defer func() { col.Padded = col.Padded || col.Direct }()
		}
	}
	children := n.Children()
	if len(children) != 1 {
		return Column{}, false
	}
	for i := 0; i < len(computed) && field.Table() == ""; i++ {
		if e, ok := computed[i].(sql.IdExpression); ok && e.Id() == field.Id() {
			return t.value(e, children[0]), true
		}
	}
	return t.field(field, children[0])
}

func isTableOf(field *expression.GetField, table sql.Node) bool {
	if stored, ok := table.(*plan.ResolvedTable); ok && field.Database() != "" && stored.Database() != nil && !strings.EqualFold(field.Database(), stored.Database().Name()) {
		return false
	}
	return field.Table() != "" && strings.EqualFold(field.Table(), table.(sql.Nameable).Name())
}

// ofTable traces a named column of a table in FROM. likely is where to look first.
func (t *tracer) ofTable(table sql.Node, name string, likely int) Column {
	if alias, ok := table.(*plan.TableAlias); ok {
		col := t.ofTable(alias.Child, name, likely)
		col.Table = alias.Name()
		return col
	}
	schema, at := t.schemaOf(table), likely
	if at < 0 || at >= len(schema) || !strings.EqualFold(schema[at].Name, name) {
		if at = slices.IndexFunc(schema, func(col *sql.Column) bool { return strings.EqualFold(col.Name, name) }); at < 0 {
			return Column{}
		}
	}
	col := Column{OriginalName: schema[at].Name}
	switch table := table.(type) {
	case *plan.ResolvedTable:
		col.Table, col.OriginalTable, col.Definition, col.Direct = table.Name(), table.Name(), schema[at], true
		if table.Database() != nil {
			col.Database = table.Database().Name()
		}
		if keyed, ok := table.UnderlyingTable().(keyedTable); ok {
			col.Primary, col.Unique, col.Leading, col.Indexed = keyed.KeyRoles(at)
		}
	case *plan.SubqueryAlias:
		known, ok := t.derived[table].columns[at]
		if !ok {
			known = t.ofDerived(table, schema[at].Name, at)
			t.derived[table].columns[at] = known
		}
		return known
	}
	return col
}

// ofDerived traces a column of a derived table, a common table expression or a view.
func (t *tracer) ofDerived(table *plan.SubqueryAlias, name string, at int) Column {
	col, merges := t.output(table.Child, at), isMergeable(table.Child)
	if t.statement.IsAdded(table.Name(), name) {
		return col
	}
	col.Table, col.OriginalName, col.Materialized = table.Name(), name, col.Materialized || !merges
	if database, view := t.statement.View(table.Name()); view != "" {
		if col.Direct || !merges {
			col.Database = database
		}
		if merges || col.OriginalTable == "" {
			col.OriginalTable = view
		}
	}
	return col
}

// isMergeable reports whether MySQL merges a derived table into the query that reads it.
func isMergeable(query sql.Node) bool {
	switch n := query.(type) {
	case *plan.Project, *plan.Filter, *plan.Sort:
		return isMergeable(n.Children()[0])
	case *plan.JoinNode, *plan.ResolvedTable, *plan.TableAlias, *plan.SubqueryAlias:
		return true
	}
	return false
}

func sameType(a, b *sql.Column) bool {
	if b == nil {
		return false
	}
	first, _ := declared.Cut(a.Comment)
	second, _ := declared.Cut(b.Comment)
	return first == second && a.Type.Equals(b.Type)
}
