package logical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/query"
)

// Pruning is a mark among the keys of a GROUP BY, by which the threshold rule offers a GroupPrune for it. The planner then chooses.
type Pruning struct {
	expression.Literal
	// Plan has a column for each that the GROUP BY has, by its id, and so replaces it. But if there are Keys, it has only some
	// counts, and the other aggregates are computed for the groups that it finds.
	Plan *query.Plan
	// Keys has, for each key of the GROUP BY, the position of the plan's column for it, or -1 if the others decide it.
	Keys []int
}

// WithPruning returns a GROUP BY that has that mark.
func WithPruning(n *plan.GroupBy, p *query.Plan, keys []int) *plan.GroupBy {
	marked := *n
	marked.GroupByExprs = append(slices.Clip(n.GroupByExprs), &Pruning{*expression.NewLiteral(nil, types.Null), p, keys})
	return &marked
}

// PruningOf returns a node's mark, or nil.
func PruningOf(n sql.Node) *Pruning {
	if groupBy, ok := n.(*plan.GroupBy); ok && len(groupBy.GroupByExprs) > 0 {
		mark, _ := groupBy.GroupByExprs[len(groupBy.GroupByExprs)-1].(*Pruning)
		return mark
	}
	return nil
}

// replacement returns the plan of an operator that has all the columns of some groups. It adds to their input any that is an expression.
func (t *translator) replacement(p *query.Plan, input *relation, s *scope) algebra.Node {
	found := t.threshold(new(algebra.GroupPrune), p)
	var outputs []sql.Expression
	var columns []algebra.ID
	for i, col := range p.Columns {
		b := s.byID[col.ID]
		if b == nil || isUnread(col) {
			continue
		} else if algebra.IDOf(b.value) == 0 {
			b.value, b.isStored = t.field(t.computed(input, b.value, true)), false
		}
		if id := algebra.IDOf(b.value); !slices.Contains(columns, id) {
			outputs, columns = append(outputs, found.outputs[i]), append(columns, id)
		}
	}
	found.outputs = outputs
	return &algebra.Union{Columns: columns, Arms: []algebra.Arm{t.arm(found, columns)}}
}

// survivors returns an aggregate of just those rows whose groups an operator finds. The rows are given without the keys' columns.
func (t *translator) survivors(mark *Pruning, n algebra.Aggregate, rows algebra.Node, keys []sql.Expression, s *scope) algebra.Node {
	found, join := t.threshold(new(algebra.GroupPrune), mark.Plan), &algebra.Join{Right: rows}
	var outputs []sql.Expression
	var columns []algebra.ID
	for i, col := range mark.Plan.Columns {
		if col.Answer != nil {
			id := algebra.IDOf(s.byID[col.ID].value)
			outputs, columns = append(outputs, found.outputs[i]), append(columns, id)
			n.Calls = slices.DeleteFunc(slices.Clone(n.Calls), func(call algebra.Call) bool { return call.Column == id })
		}
	}
	computed, own := &algebra.Compute{Input: join}, algebra.Provides(rows)
	for k, key := range keys {
		e := t.compiled(key)
		if !own.Has(n.Keys[k]) {
			computed.Columns, computed.Exprs = append(computed.Columns, n.Keys[k]), append(computed.Exprs, e)
		}
		if mark.Keys[k] < 0 {
			continue
		}
		id := t.newColumn(e, nameOf(key), false)
		equality := sql.Expression(expression.NewEquals(t.field(id), key))
		if e.Typed.Type.Nullable {
			equality = expression.NewNullSafeEquals(t.field(id), key)
		}
		outputs, columns, join.Conditions = append(outputs, found.outputs[mark.Keys[k]]), append(columns, id), append(join.Conditions, t.compiled(equality))
	}
	found.outputs = outputs
	if join.Left, n.Input = (&algebra.Union{Columns: columns, Arms: []algebra.Arm{t.arm(found, columns)}}), join; computed.Columns != nil {
		n.Input = computed
	}
	return &n
}
