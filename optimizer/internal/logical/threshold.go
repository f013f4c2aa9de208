package logical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// operator translates the node that the threshold rule has put in the bound tree, and binds its columns.
func (t *translator) operator(kind algebra.ThresholdNode, p *query.Plan, s *scope) relation {
	rel := t.threshold(kind, p)
	for i, col := range p.Columns {
		s.bind(&binding{id: col.ID, table: col.Schema.Source, name: col.Schema.Name, value: rel.outputs[i], isUnread: isUnread(col)})
	}
	return rel
}

func isUnread(col query.Column) bool {
	literal, isLiteral := col.Expr.(*expression.Literal)
	return isLiteral && literal.Value() == nil
}

// threshold returns the rows of a plan. The operator gives only what it has codes or counts for. The
// expressions over those, and the sorting of the rows that it finds, are left to the nodes above.
func (t *translator) threshold(kind algebra.ThresholdNode, p *query.Plan) (rel relation) {
	n := thresholdColumns{t, &algebra.Threshold{Plan: p}}
	for _, col := range p.Columns {
		rel.outputs = append(rel.outputs, n.value(col))
	}
	for _, key := range p.Order {
		rel.order = append(rel.order, sortKey{n.value(key.Column), key.Descending})
	}
	if p.Random != nil && !p.IsSampled() {
		random := n.column(query.Source{}, expression.NewGetField(0, types.Uint64, "RAND()", false), sqlexpr.TypeOf(types.Uint64))
		rel.order = []sortKey{{value: random}}
	}
	for _, child := range p.Children() {
		n.Arms = append(n.Arms, t.child(child))
	}
	// With no LIMIT above, the order may be that of a derived table, which the rules of the query around it do not apply to.
	if rel.node = kind.With(*n.Threshold); p.Limit == query.Uncapped {
		return t.sorted(rel)
	}
	return rel
}

func (t *translator) child(child query.Child) algebra.Arm {
	var rel relation
	switch atom, isAtom := child.(*query.Atom); {
	case !isAtom:
		p := child.(*query.Plan)
		if p.JoinsRecords() {
			rel = t.threshold(new(algebra.CJoin), p)
		} else {
			rel = t.threshold(new(algebra.ThresholdJoin), p)
		}
	case atom.IsStock:
		rel = t.foreign(atom.Subplan, atom.Subplan.Schema(t.ctx))
	default:
		rel = t.sorted(t.node(atom.Subplan, new(scope)))
	}
	ids := make([]algebra.ID, len(rel.outputs))
	for i, output := range rel.outputs {
		ids[i] = t.computed(&rel, output, true)
	}
	return algebra.Arm{Input: rel.node, Columns: ids}
}

// thresholdColumns adds those of one operator.
type thresholdColumns struct {
	*translator
	*algebra.Threshold
}

func (n thresholdColumns) value(col query.Column) sql.Expression {
	switch {
	case col.Answer != nil:
		return n.answer(col)
	case col.Term == nil:
		return n.overSlots(col.Expr, col.Tallies)
	}
	if field, ok := col.Expr.(*expression.GetField); ok {
		return n.column(query.Source{Term: col.Term}, field, sqlexpr.TypeOf(field.Type(n.ctx)))
	}
	typ, sqlType := abort.Must(sqlexpr.Translate(n.ctx, col.Expr)).Type, col.Expr.Type(n.ctx)
	if typ.Held = min(typ.Held, typ.Scale); !sqlexpr.AreAlike(sqlexpr.TypeOf(sqlType), typ) {
		sqlType = sqlexpr.SQLType(&typ)
	}
	return n.column(query.Source{Term: col.Term}, expression.NewGetField(0, sqlType, nameOf(col.Expr), true), typ)
}

func (n thresholdColumns) answer(col query.Column) sql.Expression {
	q, typ := col.Answer, sqlexpr.TypeOf(col.Schema.Type)
	if fold := q.Fold; fold != nil {
		typ = abort.Must(abort.Must(sqlexpr.NewAggregate(n.ctx, fold.Name, fold.Distinct, fold.Args.Expr.Children())).Typed()).Type
	}
	return n.column(query.Source{Answer: q}, expression.NewGetField(0, col.Schema.Type, q.Label, true), typ)
}

// overSlots replaces the fields of an expression, which are those of atoms and of some tallies. A part that is one of the plan's terms is read as that.
func (n thresholdColumns) overSlots(e sql.Expression, tallies []*query.Tally) sql.Expression {
	if at := slices.IndexFunc(n.Plan.Columns, func(col query.Column) bool { return col.Term != nil && algebra.AreSame(col.Expr, e) }); at >= 0 {
		return n.value(n.Plan.Columns[at])
	}
	if field, ok := e.(*expression.GetField); ok {
		source := query.Source{Field: field}
		if at := slices.IndexFunc(tallies, func(tally *query.Tally) bool { return tally.Slot == field.Index() }); at >= 0 {
			source = query.Source{Tally: tallies[at]}
		}
		return n.column(source, field, sqlexpr.TypeOf(field.Type(n.ctx)))
	}
	children := slices.Clone(e.Children())
	if len(children) == 0 {
		return e
	}
	for i, child := range children {
		children[i] = n.overSlots(child, tallies)
	}
	return abort.Must(e.WithChildren(n.ctx, children...))
}

// column returns the field that reads a source, and has the name and the SQL type of another.
func (n thresholdColumns) column(source query.Source, like *expression.GetField, typ expr.Type) sql.Expression {
	at := slices.IndexFunc(n.Sources, func(known query.Source) bool {
		return known == source || known.Field != nil && source.Field != nil && known.Field.Index() == source.Field.Index()
	})
	if typ.Nullable = true; at < 0 {
		at, n.Sources, n.Columns = len(n.Sources), append(n.Sources, source), append(n.Columns, n.query.Columns.Add(like, typ))
	}
	return n.field(n.Columns[at])
}

// foundRows translates a LIMIT whose SQL_CALC_FOUND_ROWS a second plan answers.
func (t *translator) foundRows(n *operators.FoundRows, s *scope) relation {
	rel := t.limit(n.Child.(*plan.Limit).WithCalcFoundRows(false), s, t.result)
	count := t.threshold(new(algebra.GroupPrune), n.Count())
	rel.node.(*algebra.Limit).Counter = &algebra.Arm{Input: count.node, Columns: []algebra.ID{algebra.IDOf(count.outputs[0])}}
	return rel
}
