package logical

import (
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// positional is an expression that stands for the output of the query beneath at some position.
type positional interface {
	Position() int
}

// project translates a select list. If its items may be read again, those that are volatile are evaluated here, once.
func (t *translator) project(n *plan.Project, s *scope, mayRepeat bool) relation {
	rel := t.node(n.Child, s)
	below := rel.outputs
	rel.outputs = make([]sql.Expression, len(n.Projections))
	for i, e := range n.Projections {
		value := t.byPosition(e, below)
		if value == nil {
			value = t.expression(e, s)
		}
		if mayRepeat && algebra.TraitsOf(value).IsVolatile {
			value = t.field(t.stored(&rel, value, false))
		}
		if rel.outputs[i] = value; isAlias(e) {
			alias := e.(*expression.Alias)
			s.bind(&binding{id: alias.Id(), name: alias.Name(), value: value})
		}
	}
	return rel
}

func isAlias(e sql.Expression) bool { _, ok := e.(*expression.Alias); return ok }

// byPosition translates an arm's output, which may be converted to its UNION's type. It returns nil for any other expression.
func (t *translator) byPosition(e sql.Expression, outputs []sql.Expression) sql.Expression {
	if at, ok := e.(positional); ok {
		return outputs[at.Position()]
	} else if alias, ok := e.(*expression.Alias); ok {
		return t.byPosition(alias.Child, outputs)
	} else if operand := sqlexpr.Unconverted(e); operand != nil {
		// The set operation converts its arms itself.
		return t.byPosition(operand, outputs)
	}
	return nil
}

func (t *translator) sort(n *plan.Sort, s *scope) relation {
	distinct, isLifted := n.Child.(*plan.Distinct)
	if isLifted {
		// The binder has lifted the sort, and left its keys in terms of the tables.
		rel := t.node(distinct.Child, s)
		rel.order = t.sortKeys(n.SortConditions, s)
		return t.distinct(rel)
	}
	rel := t.node(n.Child, s)
	rel.order = t.sortKeys(n.SortConditions, s)
	return rel
}

func (t *translator) sortKeys(conditions sql.SortConditions, s *scope) []sortKey {
	keys := make([]sortKey, len(conditions))
	for i, condition := range conditions {
		keys[i] = sortKey{t.expression(condition.Expr, s), condition.Order == sql.Descending}
	}
	return keys
}

// sortColumns adds the columns that a relation is to be sorted by. It leaves out constants.
func (t *translator) sortColumns(rel *relation, keys []sortKey) (columns []algebra.SortKey) {
	for _, key := range keys {
		if _, isConstant := key.value.(*expression.Literal); !isConstant {
			columns = append(columns, algebra.SortKey{Column: t.computed(rel, key.value, false), Descending: key.descending})
		}
	}
	return columns
}

// sorted puts a relation in its order.
func (t *translator) sorted(rel relation) relation {
	if keys := t.sortColumns(&rel, rel.order); keys != nil {
		rel.node = &algebra.Sort{Input: rel.node, Keys: keys}
	}
	rel.order, rel.windowOrder = nil, nil
	return rel
}

func (t *translator) distinct(rel relation) relation {
	t.checkDistinctOrder(rel)
	selected, decided := rel.outputs, t.decidedBy(rel.outputs)
	rel.outputs = slices.Clone(selected)
	var keys []algebra.ID
	for i, output := range selected {
		// A subquery that tells no rows apart is left for the rows that are returned.
		if traits := algebra.TraitsOf(output); len(traits.Subqueries) == 0 || traits.IsVolatile || traits.Reads.IsEmpty() || !traits.Reads.Within(decided) {
			keys = append(keys, t.computed(&rel, output, false))
			rel.outputs[i] = t.field(keys[len(keys)-1])
		}
	}
	rel.node, rel.isGrouped = &algebra.Aggregate{Input: rel.node, Keys: keys}, true
	rel.order, rel.windowOrder = slices.Clone(rel.order), nil
	for i, key := range rel.order {
		if at := indexOf(selected, key.value); at >= 0 {
			rel.order[i].value = rel.outputs[at]
		}
	}
	return rel
}

// decidedBy returns the columns that have one value, in one spelling, among rows which are equal in some outputs.
func (t *translator) decidedBy(outputs []sql.Expression) (decided algebra.Set) {
	var selected algebra.Set
	for _, output := range outputs {
		if id := algebra.IDOf(output); id != 0 {
			if selected = selected.With(id); !t.query.Columns.Of(id).HasSpellings() {
				decided = decided.With(id)
			}
		}
	}
	for _, scan := range t.query.Scans {
		if key := scan.PrimaryKey(); key != nil && key.Within(selected) {
			decided = decided.With(scan.Columns...)
		}
	}
	return decided
}

// indexOf finds an expression among others.
func indexOf(exprs []sql.Expression, e sql.Expression) int {
	return slices.IndexFunc(exprs, func(other sql.Expression) bool { return algebra.AreSame(e, other) })
}

// checkDistinctOrder refuses, under ONLY_FULL_GROUP_BY, to sort distinct rows by a column that they do not have.
func (t *translator) checkDistinctOrder(rel relation) {
	const erFieldInOrderNotSelect = 3065
	if len(rel.order) == 0 || rel.isGrouped || !sql.LoadSqlMode(t.ctx).ModeEnabled(sql.OnlyFullGroupBy) {
		return
	}
	own := algebra.Provides(rel.node)
	var unselected func(e sql.Expression) sql.Expression
	unselected = func(e sql.Expression) sql.Expression {
		if _, isSubquery := e.(*algebra.SubqueryValue); isSubquery || indexOf(rel.outputs, e) >= 0 {
			return nil
		} else if field, ok := e.(*expression.GetField); ok && field.Table() != "" && own.Has(algebra.IDOf(e)) {
			return e
		}
		for _, child := range e.Children() {
			if found := unselected(child); found != nil {
				return found
			}
		}
		return nil
	}
	for i, key := range rel.order {
		if field := unselected(key.value); field != nil {
			abort.Check(mysql.NewSQLError(erFieldInOrderNotSelect, mysql.SSUnknownSQLState,
				"Expression #%d of ORDER BY clause is not in SELECT list, references column '%s' which is not in SELECT list; this is incompatible with DISTINCT", i+1, field))
		}
	}
}

// limit translates a LIMIT, an OFFSET, or the one above the other.
func (t *translator) limit(n sql.Node, s *scope, translate func(sql.Node, *scope) relation) relation {
	var count, offset sql.Expression
	countsAll := false
	if limit, ok := n.(*plan.Limit); ok {
		n, count, countsAll = limit.Child, limit.Limit, limit.CalcFoundRows
	}
	if skip, ok := n.(*plan.Offset); ok {
		n, offset = skip.Child, skip.Offset
	}
	rel := t.limited(translate(n, s), count, offset)
	rel.node.(*algebra.Limit).CountsAll = countsAll
	return rel
}

func (t *translator) limited(rel relation, count, offset sql.Expression) relation {
	if rel.order == nil {
		rel.order = rel.windowOrder
	}
	rel = t.sorted(rel)
	rel.node, rel.isGrouped = &algebra.Limit{Input: rel.node, Count: t.rowCount(count, math.MaxInt64), Offset: t.rowCount(offset, 0)}, true
	return rel
}

func (t *translator) rowCount(e sql.Expression, absent uint64) uint64 {
	if e == nil {
		return absent
	}
	n, ok := codec.Integer(abort.Must(e.Eval(t.ctx, nil)))
	if !ok || n < 0 {
		abort.Check(unsupported(e))
	}
	return uint64(n)
}
