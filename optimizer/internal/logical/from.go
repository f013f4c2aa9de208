package logical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// table translates an item of FROM that is no join, and binds its columns.
func (t *translator) table(n sql.Node, s *scope) (rel relation) {
	source := n
	if alias, ok := n.(*plan.TableAlias); ok {
		source = alias.Child
	}
	schema, isStored := n.Schema(t.ctx), false
	switch source := source.(type) {
	case *plan.ResolvedTable:
		if plan.IsDualTable(source.Table) {
			// The binder gives it a column, which nothing reads.
			s.bind(&binding{table: "dual", value: expression.NewLiteral(nil, schema[0].Type)})
			return relation{node: &algebra.Values{Tuples: make([][]*algebra.Expr, 1)}, isGrouped: true}
		}
		rel, isStored = t.storedTable(source, n.(sql.Nameable).Name(), schema), true
	case *plan.SubqueryAlias:
		rel = t.derived(source, s)
	case *plan.RecursiveTable:
		rel = t.previous(source)
	case *plan.ValueDerivedTable:
		rel = t.values(source, s)
	case *plan.JSONTable:
		rel = t.foreign(source, schema)
		document := t.compiled(t.expression(source.DataExpr, s))
		rel.node.(*algebra.Foreign).Argument = document
	case sql.TableFunction:
		rel = t.foreign(source, schema)
	case *operators.ThresholdJoin:
		return t.operator(new(algebra.ThresholdJoin), source.Plan(), s)
	case *operators.GroupPrune:
		return t.operator(new(algebra.GroupPrune), source.Plan(), s)
	case *operators.CJoin:
		return t.operator(new(algebra.CJoin), source.Plan(), s)
	default:
		abort.Check(unsupported(n))
	}
	var ids []sql.ColumnId
	if identified, ok := n.(plan.TableIdNode); ok && !isRecursiveTable(source) {
		identified.Columns().ForEach(func(id sql.ColumnId) { ids = append(ids, id) })
	}
	if len(ids) != len(rel.outputs) {
		ids = make([]sql.ColumnId, len(rel.outputs))
	}
	for i, output := range rel.outputs {
		s.bind(&binding{id: ids[i], table: n.(sql.Nameable).Name(), name: schema[i].Name, value: output, isStored: isStored})
	}
	return rel
}

func isRecursiveTable(n sql.Node) bool { _, ok := n.(*plan.RecursiveTable); return ok }

func (t *translator) columnsOf(schema sql.Schema, table string) []algebra.ID {
	ids := make([]algebra.ID, len(schema))
	for i, col := range schema {
		typ := sqlexpr.TypeOf(col.Type)
		typ.Nullable = col.Nullable
		ids[i] = t.query.Columns.Add(expression.NewGetFieldWithTable(0, 0, col.Type, col.DatabaseSource, table, col.Name, col.Nullable), typ)
	}
	return ids
}

func (t *translator) foreign(n sql.Node, schema sql.Schema) relation {
	ids := t.columnsOf(schema, "")
	for _, id := range ids {
		t.query.Columns.Of(id).Type.Nullable = true
	}
	return relation{node: &algebra.Foreign{Source: n, Columns: ids}, outputs: t.fields(ids)}
}

func (t *translator) storedTable(n *plan.ResolvedTable, alias string, schema sql.Schema) relation {
	table, isStored := sql.GetUnderlyingTable(n.Table).(column.Stored)
	virtual, hasVirtual := plan.FindVirtualColumnTable(n.Table)
	if !isStored || !table.HoldsVirtual() {
		for i := 0; hasVirtual && i < len(virtual.Projections); i++ {
			virtual.Projections[i] = t.overTable(virtual.Projections[i], func(field *expression.GetField) sql.Expression {
				return field.WithIndex(schema.IndexOfColName(field.Name()))
			})
		}
		return t.foreign(n, schema)
	}
	scan := &algebra.Scan{Table: table, Name: n.Name(), Alias: alias, Columns: t.columnsOf(schema, alias)}
	t.query.Scans = append(t.query.Scans, scan)
	if hasVirtual {
		scan.Generated = map[int]sql.Expression{}
		for ordinal, e := range virtual.Projections {
			if generated, ok := e.(*sql.ColumnDefaultValue); ok && generated != nil {
				scan.Generated[ordinal] = t.overTable(generated.Expr, func(field *expression.GetField) sql.Expression {
					return t.field(scan.Columns[max(schema.IndexOfColName(field.Name()), 0)])
				})
			}
		}
	}
	return relation{node: scan, outputs: t.fields(scan.Columns)}
}

// overTable replaces the fields of a stored expression, which go by name.
func (t *translator) overTable(e sql.Expression, replace func(*expression.GetField) sql.Expression) sql.Expression {
	replaced, _, err := transform.Expr(t.ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		if field, ok := e.(*expression.GetField); ok {
			return replace(field), transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	})
	return abort.Must(replaced, err)
}

func (t *translator) values(n *plan.ValueDerivedTable, s *scope) relation {
	rows := make([][]sql.Expression, len(n.ExpressionTuples))
	values := &algebra.Values{Tuples: make([][]*algebra.Expr, len(rows))}
	for i, tuple := range n.ExpressionTuples {
		rows[i] = t.expressions(tuple, s)
	}
	for k, col := range n.Schema(t.ctx) {
		down := make([]sql.Expression, len(rows))
		for i, row := range rows {
			down[i] = row[k]
		}
		common := abort.Must(sqlexpr.CommonOf(t.ctx, down...))
		for i, value := range down {
			values.Tuples[i] = append(values.Tuples[i], t.compiled(common.Convert(t.ctx, value)))
		}
		values.Columns = append(values.Columns, t.commonColumn(col.Name, col.Type, common.Type()))
	}
	return relation{node: values, outputs: t.fields(values.Columns), isGrouped: true}
}

// commonColumn returns a column for the values of several expressions. It keeps the binder's SQL type if that is right.
func (t *translator) commonColumn(name string, bound sql.Type, typ expr.Type) algebra.ID {
	if typ.Nullable = true; !sqlexpr.AreAlike(sqlexpr.TypeOf(bound), typ) {
		bound = sqlexpr.SQLType(&typ)
	}
	return t.query.Columns.AddNamed(name, bound, typ)
}

func (t *translator) join(n *plan.JoinNode, s *scope) relation {
	first := len(s.bindings)
	left := t.node(n.Left(), s)
	if n.Op.IsFullOuter() {
		t.pad(&left, s.bindings[first:])
	}
	first = len(s.bindings)
	right := t.node(n.Right(), s)
	join := &algebra.Join{Kind: algebra.Inner}
	switch n.Op {
	case plan.JoinTypeLeftOuter, plan.JoinTypeLateralLeft, plan.JoinTypeFullOuter:
		join.Kind = algebra.Left
		t.pad(&right, s.bindings[first:])
	case plan.JoinTypeInner, plan.JoinTypeCross, plan.JoinTypeLateralInner, plan.JoinTypeLateralCross:
	default:
		abort.Check(unsupported(n.Op))
	}
	join.Left, join.Right, join.Conditions = left.node, right.node, t.conditions(n.Filter, s)
	rel := relation{node: join, outputs: slices.Concat(left.outputs, right.outputs)}
	if n.Op.IsFullOuter() {
		rel.node = t.fullJoin(join)
	}
	return rel
}

// pad readies a side of a join for rows of NULLs. An expression that those would not make NULL is evaluated before the join.
func (t *translator) pad(rel *relation, bindings []*binding) {
	own := algebra.Provides(rel.node)
	guard := func(value sql.Expression) sql.Expression {
		if sqlexpr.FollowsNulls(value, func(field *expression.GetField) bool { return own.Has(algebra.IDOf(field)) }) {
			return value
		}
		return t.field(t.stored(rel, value, true))
	}
	for id := range own.All() {
		t.query.Columns.Of(id).Type.Nullable = true
	}
	for _, b := range bindings {
		at := indexOf(rel.outputs, b.value)
		if b.value = guard(b.value); at >= 0 {
			rel.outputs[at] = b.value
		}
	}
}

// fullJoin adds to a left join the rows of its right side that match none. MySQL has no FULL JOIN.
func (t *translator) fullJoin(join *algebra.Join) algebra.Node {
	padding := &algebra.Compute{Input: &algebra.Join{Kind: algebra.Anti, Left: join.Right, Right: join.Left, Conditions: join.Conditions}}
	for id := range algebra.Provides(join.Left).All() {
		padding.Columns, padding.Exprs = append(padding.Columns, id), append(padding.Exprs, t.null())
	}
	all := algebra.Provides(join).List()
	return &algebra.Union{Columns: all, Arms: []algebra.Arm{{Input: join, Columns: all}, {Input: padding, Columns: all}}}
}
