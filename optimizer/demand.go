package optimizer

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
)

// demand is what the nodes above need of a node's result.
type demand struct {
	// keepsList says that the select list must stay, since a sort above its DISTINCT goes by the columns of the tables.
	keepsList bool
	// keepsSort says that a sort must stay, since a DISTINCT above it checks its keys.
	keepsSort bool
	// all says that every column is shown, whatever uses says.
	all  bool
	uses []use

	// rows, if not zero, is how many of the first rows are needed.
	rows uint64
	// distinct says that a LIMIT above sees no repeats.
	distinct bool
	// joined says that the node is joined or filtered by a stock node, which cannot plan around ours.
	joined bool
	// mayWantFew says that a limit, a join or a filter above may need only a few of the rows.
	mayWantFew bool
	// written says that the rows are those of an UPDATE or DELETE.
	written bool
	// aside is why the rule left the highest node above that it tried, or nil.
	aside error
}

// use is what is needed of a column, should it be a count.
type use struct {
	id   sql.ColumnId
	name string

	read, compared bool
	// decidedAt is the count from which no difference can be seen.
	decidedAt uint64
	// Rows with a count less than min, or no less than a limit that is not zero, are rejected.
	min, limit uint64
}

var shown = use{read: true, decidedAt: query.Uncapped}

func (u *use) add(other use) {
	u.read, u.compared = u.read || other.read, u.compared || other.compared
	u.decidedAt, u.min = max(u.decidedAt, other.decidedAt), max(u.min, other.min)
	if u.limit == 0 || (other.limit > 0 && other.limit < u.limit) {
		u.limit = other.limit
	}
}

// of sums up the uses of a column.
func (d demand) of(id sql.ColumnId, col *sql.Column) (total use) {
	if d.all || id == 0 {
		total = shown
	}
	name := strings.TrimPrefix(col.Source+"."+col.Name, ".")
	for _, u := range d.uses {
		if u.id == id {
			total.add(u)
		} else if strings.EqualFold(u.name, name) {
			// go-mysql-server falls back on names where ids do not match.
			total.add(shown)
		}
	}
	return total
}

func (d *demand) add(field *expression.GetField, u use) {
	u.id, u.name = field.Id(), field.String()
	d.uses = append(d.uses, u)
}

func (d *demand) evaluate(ctx *sql.Context, exprs ...sql.Expression) {
	for _, e := range exprs {
		d.all = d.all || contains(e, func(e sql.Expression) bool {
			subquery, ok := e.(*plan.Subquery)
			return ok && !subquery.Correlated().Empty()
		})
		visitUses(ctx, e, func(field *expression.GetField, decidedAt uint64, _ *expression.GetField) {
			d.add(field, use{read: true, compared: decidedAt < query.Uncapped, decidedAt: decidedAt})
		})
	}
}

func (d *demand) require(ctx *sql.Context, condition sql.Expression) {
	for _, part := range conjuncts(condition) {
		d.evaluate(ctx, part)
		subject, within, ok := comparison(ctx, part)
		if field, isField := unwrap(subject).(*expression.GetField); ok && isField && within.isRange {
			d.add(field, use{min: within.min, limit: (within.max + 1) % (query.Uncapped + 1)})
		}
	}
}

// unbound is for a node whose result depends on rows that are rejected later.
func (d *demand) unbound() {
	for i := range d.uses {
		d.uses[i].min, d.uses[i].limit = 0, 0
	}
}

// demandBelow returns what a node needs of its children, unless the rule does not look beneath it.
func (r *rule) demandBelow(n sql.Node, d demand) (below demand, ok bool) {
	below = demand{all: d.all, uses: slices.Clone(d.uses), written: d.written, aside: d.aside}
	switch n := n.(type) {
	case *plan.Limit:
		if below.unbound(); !n.CalcFoundRows {
			below.rows = r.rowCount(n.Limit)
		}
	case *plan.Offset:
		skipped, isKnown := r.knownRowCount(n.Offset)
		if below.unbound(); d.rows > 0 && isKnown {
			below.rows = min(d.rows+skipped, query.Uncapped)
		}
	case *plan.Project:
		below = r.demandOfProject(n, d)
	case *plan.Distinct:
		below.all, below.distinct, below.keepsList, below.keepsSort = true, d.rows > 0 || d.distinct, d.keepsList, true
	case *plan.Sort:
		below.evaluate(r.ctx, n.Expressions()...)
		below.keepsList = is.A[*plan.Distinct](n.Child)
	case *plan.Having:
		below.require(r.ctx, n.Cond)
	case *plan.Filter:
		below.require(r.ctx, n.Expression)
		below.joined = true
	case *plan.JoinNode:
		below.require(r.ctx, n.Filter)
		if below.joined = true; !isInner(n) {
			below.unbound()
		}
		below.all = below.all || n.Op.IsLateral()
	case *plan.SubqueryAlias:
		below = r.demandOfDerived(n, d)
	case *plan.GroupBy:
		below = demand{}
		below.evaluate(r.ctx, n.Expressions()...)
	case *plan.Window, *plan.SetOp, *plan.Into:
		below = demand{all: true}
	case *plan.Update, *plan.UpdateSource, *plan.DeleteFrom:
		below = demand{all: true, written: true}
	default:
		return below, false
	}
	switch n.(type) {
	case *plan.Limit, *plan.Filter, *plan.JoinNode:
		below.mayWantFew = true
	case *plan.Offset, *plan.Project, *plan.Distinct, *plan.Sort, *plan.Having, *plan.SubqueryAlias:
		below.mayWantFew = d.mayWantFew
	}
	return below, logical.PruningOf(n) == nil
}

func (r *rule) demandOfProject(n *plan.Project, d demand) demand {
	below, repeatable := demand{rows: d.rows, written: d.written, aside: d.aside, keepsSort: d.keepsSort}, true
	for i, col := range n.Schema(r.ctx) {
		e := n.Projections[i]
		if field, passed := unwrap(e).(*expression.GetField); !passed {
			below.evaluate(r.ctx, e)
			repeatable = repeatable && isRepeatable(e)
		} else if u := d.of(idOf(e), col); u.read {
			below.add(field, u)
		}
	}
	if below.distinct = d.distinct && repeatable; !repeatable {
		below.unbound()
	}
	return below
}

func (r *rule) demandOfDerived(n *plan.SubqueryAlias, d demand) demand {
	outer, inner := columnIDs(n), outputsOf(n.Child)
	if d.all || len(outer) != len(inner) {
		return demand{all: true, aside: d.aside}
	}
	below := demand{aside: d.aside}
	for i, col := range n.Schema(r.ctx) {
		if u := d.of(outer[i], col); u.read {
			u.id, u.name = idOf(inner[i]), ""
			below.uses = append(below.uses, u)
		}
	}
	return below
}

// outputsOf returns the select list of a query, if it has only one.
func outputsOf(n sql.Node) []sql.Expression {
	switch n := n.(type) {
	case sql.Projector:
		return n.ProjectedExprs()
	case *plan.Limit, *plan.Offset, *plan.Sort, *plan.Distinct, *plan.Having, *plan.Filter:
		return outputsOf(n.Children()[0])
	}
	return nil
}
