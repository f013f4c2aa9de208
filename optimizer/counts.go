package optimizer

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/query"
)

// count is a COUNT, and what the query does with it.
type count struct {
	*query.Question
	of identity
	// notNull must all be other than NULL for a row to count.
	notNull []sql.Expression

	// compared says that the count is compared with a constant, and shown that it is used in any other way.
	compared, shown bool
}

func newCount(of identity) *count {
	return &count{Question: &query.Question{Cap: 1, Max: query.Uncapped}, of: of}
}

// settleCap raises Cap to where no use of the count can tell it from the true one.
func (c *count) settleCap() {
	switch {
	case c.Max < query.Uncapped:
		// Every count that is let through is below the cap, and so exact.
		c.Cap = c.Max + 1
	case c.shown:
		c.Cap = query.Uncapped
	default:
		c.Cap = max(c.Cap, c.Min)
	}
}

// counts tracks the uses of a query's counts, by the ids of the columns that hold them.
type counts struct {
	ctx  *sql.Context
	byID map[sql.ColumnId]*count
}

func (cs counts) of(e sql.Expression) *count {
	if field, ok := unwrap(e).(*expression.GetField); ok {
		return cs.byID[field.Id()]
	}
	return nil
}

// follow adds the aliases that the projections give to counts.
func (cs counts) follow(projects []sql.Node) {
	for _, e := range expressionsOf(projects...) {
		if c := cs.of(e); c != nil && idOf(e) != 0 {
			cs.byID[idOf(e)] = c
		}
	}
}

// noteUses records what an expression needs to know of each count in it.
func (cs counts) noteUses(e sql.Expression) {
	if subject, within, ok := comparison(cs.ctx, e); ok && cs.of(subject) != nil {
		c := cs.of(subject)
		c.compared, c.Cap = true, max(c.Cap, within.decidedAt)
		return
	}
	if c := cs.of(e); c != nil {
		c.shown = true
	}
	if subquery, ok := e.(*plan.Subquery); ok {
		for _, c := range cs.byID {
			c.shown = c.shown || !subquery.Correlated().Empty()
		}
	}
	for _, child := range e.Children() {
		cs.noteUses(child)
	}
}

// absorb makes a condition into bounds on a count, if that is all that it is.
func (cs counts) absorb(condition sql.Expression) bool {
	subject, within, ok := comparison(cs.ctx, condition)
	if !ok || !within.isRange || cs.of(subject) == nil {
		return false
	}
	c := cs.of(subject)
	c.compared, c.Min, c.Max = true, max(c.Min, within.min), min(c.Max, within.max)
	return true
}
