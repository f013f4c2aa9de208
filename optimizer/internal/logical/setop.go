package logical

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

func (t *translator) setOperation(n *plan.SetOp, s *scope) relation {
	// An arm's own ORDER BY counts only beside its LIMIT.
	left, right := t.node(n.Left(), &scope{parent: s}), t.node(n.Right(), &scope{parent: s})
	schema, columns := n.Schema(t.ctx), make([]algebra.ID, len(left.outputs))
	for i := range columns {
		columns[i] = t.commonColumn(schema[i].Name, schema[i].Type, t.commonType(left.outputs[i], right.outputs[i]))
	}
	union := &algebra.Union{Columns: columns, Arms: []algebra.Arm{t.arm(left, columns)}}
	rel := relation{node: union, outputs: t.fields(columns), isGrouped: true}
	if n.SetOpType == plan.UnionType {
		union.Arms = append(union.Arms, t.arm(right, columns))
	}
	if n.Distinct {
		rel.node = &algebra.Aggregate{Input: union, Keys: columns}
	}
	if n.SetOpType != plan.UnionType {
		rel.node = t.compareArms(n, algebra.Arm{Input: rel.node, Columns: columns}, t.arm(right, columns))
	}
	return t.page(n, rel, s)
}

// commonType keeps the type that two columns share, except that an ENUM or a SET becomes text.
func (t *translator) commonType(left, right sql.Expression) expr.Type {
	a, b := t.compiled(left).Typed.Type, t.compiled(right).Typed.Type
	if sqlexpr.AreAlike(a, b) && a.Kind != expr.Enum && a.Kind != expr.Set && a.Kind != expr.Text {
		a.Held = min(a.Held, a.Scale)
		return a
	}
	return abort.Must(sqlexpr.CommonOf(t.ctx, t.ranked(left), t.ranked(right))).Type()
}

// arm gives a relation's outputs the types of some columns.
func (t *translator) arm(rel relation, like []algebra.ID) algebra.Arm {
	ids := make([]algebra.ID, len(like))
	for i, output := range rel.outputs {
		ids[i] = t.computed(&rel, t.converted(output, sqlexpr.CommonAs(t.query.Columns.Of(like[i]).Type)), false)
	}
	return algebra.Arm{Input: rel.node, Columns: ids}
}

func (t *translator) converted(value sql.Expression, to sqlexpr.Common) sql.Expression {
	if sqlexpr.AreAlike(t.compiled(value).Typed.Type, to.Type()) {
		return value
	}
	return to.Convert(t.ctx, value)
}

// compareArms plans INTERSECT as a semi join, and EXCEPT as an anti join. With ALL, the nth copy of a row matches only the nth on the other side.
func (t *translator) compareArms(n *plan.SetOp, left, right algebra.Arm) algebra.Node {
	if !n.Distinct {
		left, right = t.numberCopies(left), t.numberCopies(right)
	}
	join := &algebra.Join{Kind: algebra.Semi, Left: left.Input, Right: right.Input}
	if n.SetOpType == plan.ExceptType {
		join.Kind = algebra.Anti
	}
	for i, id := range left.Columns {
		join.Conditions = append(join.Conditions, t.compiled(expression.NewNullSafeEquals(t.field(id), t.field(right.Columns[i]))))
	}
	return join
}

func (t *translator) numberCopies(arm algebra.Arm) algebra.Arm {
	call := algebra.WindowCall{Name: "row_number", Text: "ROW_NUMBER()", Column: t.query.Columns.AddNamed("copy", types.Int64, expr.BigintType)}
	window := &algebra.Window{Input: arm.Input, Partition: arm.Columns, Calls: []algebra.WindowCall{call}}
	return algebra.Arm{Input: window, Columns: append(slices.Clip(arm.Columns), call.Column)}
}

// page applies a set operation's own ORDER BY and LIMIT. Its keys go by the names of its first arm.
func (t *translator) page(n *plan.SetOp, rel relation, s *scope) relation {
	own := &scope{parent: s}
	for i, col := range n.Schema(t.ctx) {
		own.bind(&binding{name: col.Name, value: rel.outputs[i]})
	}
	for i := 0; i < len(n.SortConditions); i++ {
		key := sortKey{descending: n.SortConditions[i].Order == sql.Descending}
		if marker, ok := n.SortConditions[i].Expr.(positional); ok && marker.Position() < len(rel.outputs) {
			// What the binder made of the position comes next.
			key.value, i = rel.outputs[marker.Position()], i+1
		} else {
			key.value = t.expression(t.byName(n.SortConditions[i].Expr, own), own)
		}
		rel.order = append(rel.order, key)
	}
	if n.Limit != nil || n.Offset != nil {
		return t.limited(rel, n.Limit, n.Offset)
	}
	return rel
}

// byName takes the ids and the tables from those fields of an expression that name a scope's own columns.
func (t *translator) byName(e sql.Expression, s *scope) sql.Expression {
	name := e.String()
	if named, ok := e.(sql.Nameable); ok {
		name = named.Name()
	}
	if slices.ContainsFunc(s.bindings, func(b *binding) bool { return strings.EqualFold(b.name, name) }) && !isLiteral(e) {
		return expression.NewGetField(0, e.Type(t.ctx), name, true)
	} else if len(e.Children()) == 0 {
		return e
	}
	children := slices.Clone(e.Children())
	for i, child := range children {
		children[i] = t.byName(child, s)
	}
	return abort.Must(e.WithChildren(t.ctx, children...))
}

func isLiteral(e sql.Expression) bool { _, ok := e.(*expression.Literal); return ok }

func (t *translator) recursion(n *plan.RecursiveCte, s *scope) relation {
	anchor := t.node(n.Left(), &scope{parent: s})
	node := &algebra.Recursion{Name: n.Name(), IsDistinct: n.Union().Distinct}
	node.Previous = &algebra.Previous{Name: n.Name(), Round: new(int)}
	for i, col := range n.Schema(t.ctx) {
		typ := roomier(t.compiled(t.ranked(anchor.outputs[i])).Typed.Type, sqlexpr.TypeOf(col.Type))
		node.Columns = append(node.Columns, t.commonColumn(col.Name, col.Type, typ))
		node.Previous.Columns = append(node.Previous.Columns, t.commonColumn(col.Name, col.Type, typ))
	}
	node.Anchor = t.arm(anchor, node.Columns)
	t.recursions = append(t.recursions, node.Previous)
	node.Step = t.arm(t.node(n.Right(), &scope{parent: s}), node.Columns)
	t.recursions = t.recursions[:len(t.recursions)-1]
	rel := relation{node: node, outputs: t.fields(node.Columns), isGrouped: true}
	if union := n.Union(); union.Limit != nil || len(union.SortConditions) > 0 {
		return t.page(union, rel, s)
	}
	return rel
}

// roomier returns the type of a recursive column, which is its anchor's with room for longer values.
func roomier(anchor, bound expr.Type) expr.Type {
	switch {
	case anchor.Kind == expr.Null, anchor.Kind == expr.Int && anchor.Variant <= expr.Boolean && bound.Kind == expr.Int:
		return bound
	case anchor.Kind == expr.Decimal:
		return expr.DecimalType(expr.MaxPrecision, anchor.Scale)
	case anchor.IsString():
		return expr.TextType(expr.LongLength, anchor.Collation, anchor.Coercibility)
	}
	return anchor
}

func (t *translator) previous(n *plan.RecursiveTable) relation {
	for _, previous := range slices.Backward(t.recursions) {
		if strings.EqualFold(previous.Name, n.Name()) {
			// Each reference has columns of its own.
			own := &algebra.Previous{Name: previous.Name, Round: previous.Round}
			for _, id := range previous.Columns {
				col := t.query.Columns.Of(id)
				own.Columns = append(own.Columns, t.query.Columns.Add(col.Field, col.Type))
			}
			return relation{node: own, outputs: t.fields(own.Columns)}
		}
	}
	abort.Check(unsupported(n))
	return relation{}
}
