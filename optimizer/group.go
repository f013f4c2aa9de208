package optimizer

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/metamorphic"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
)

func hasAggregate(n *plan.GroupBy) bool {
	return slices.ContainsFunc(n.SelectDeps, func(e sql.Expression) bool { return is.A[sql.Aggregation](e) })
}

// groupQuery is a GROUP BY with aggregates, or aggregates alone, once it has been flattened.
type groupQuery struct {
	flattener
	request
	node *plan.GroupBy
	rel  *relation
	// uses has what is needed of each column, and most is a limit on every count.
	uses []use
	most uint64
	// uncounted says why some aggregate that is read has no question, or is nil.
	uncounted    error
	isWorthwhile bool
}

// replaceGroups returns an operator for a GROUP BY with aggregates, or for aggregates alone. Where the operator
// may be only a part of the best plan, or no part of it, it returns the GROUP BY with a mark that offers the operator.
func (r *rule) replaceGroups(groupBy *plan.GroupBy, d demand) (sql.Node, error) {
	g, err := r.flattenGroupQuery(groupBy, d)
	if err != nil {
		return nil, err
	}
	canOffer := !g.total && batchAt(r.analyzer, "planning") >= 0
	if canOffer {
		if offered, err := g.pruneFirst(); offered != nil || err != nil {
			return offered, err
		}
	}
	if g.uncounted != nil {
		return nil, g.uncounted
	} else if !g.isWorthwhile {
		return nil, standAside(hasThreshold, "no count is compared with a constant, and nothing is joined")
	}
	isOffered := canOffer && d.mayWantFew && g.isLarge()
	p, err := g.finished(isOffered)
	switch {
	case err != nil:
		return nil, err
	case isOffered:
		return logical.WithPruning(groupBy, p, nil), nil
	}
	return operators.NewGroupPrune(p, planAlone), nil
}

func (r *rule) flattenGroupQuery(groupBy *plan.GroupBy, d demand) (g *groupQuery, err error) {
	g = &groupQuery{flattener: r.newFlattener(groupBy), node: groupBy}
	source, most := r.limitedSource(groupBy)
	if g.rel, err = g.flatten(source); err != nil {
		return nil, err
	}
	g.block, g.total, g.most, g.isWorthwhile = g.rel.block, len(groupBy.GroupByExprs) == 0, most, g.isJoin(g.rel)
	if g.groups.values, err = g.substituteAll(groupBy.GroupByExprs, g.rel); err != nil {
		return nil, err
	}
	for i, schema := range groupBy.Schema(r.ctx) {
		e := groupBy.SelectDeps[i]
		col := query.Column{Schema: schema, ID: idOf(e), Expr: expression.NewLiteral(nil, schema.Type)}
		// go-mysql-server also lists the columns that HAVING only counts.
		if g.uses = append(g.uses, d.of(col.ID, schema)); g.uses[i].read {
			err = g.fill(&col, e, g.uses[i])
		}
		if isAside(err) {
			g.uncounted, err = cmp.Or(g.uncounted, err), nil
		} else if err != nil {
			return nil, err
		}
		g.columns = append(g.columns, col)
	}
	return g, nil
}

// fill gives a column its question, or the expression that any row of its group has.
func (g *groupQuery) fill(col *query.Column, e sql.Expression, u use) error {
	if is.A[*aggregation.AnyValue](e) {
		e = e.Children()[0]
	}
	if !is.A[sql.Aggregation](e) {
		if g.total {
			return standAside(hasKnownAggregates, "%s is neither grouped by nor counted", e)
		}
		value, err := g.substitute(e, g.rel)
		if err == nil {
			col.Expr = unwrap(value)
		}
		return err
	}
	c, err := g.aggregate(e, g.rel)
	if err != nil {
		return err
	}
	isStored := g.rel.atoms[0].Table != nil || g.rel.atoms[0].Closure != nil
	g.isWorthwhile = g.isWorthwhile || (c.isCount && (u.compared || (isStored && (c.distinct || len(g.rel.identity.rows) == 0))))
	c.settle(u, g.most)
	g.counts, col.Answer, col.Expr = append(g.counts, c), c.Question, nil
	return nil
}

func (g *groupQuery) finished(isOffered bool) (*query.Plan, error) {
	p, err := g.plan(g.request)
	if err != nil {
		return nil, err
	}
	return p, g.finish(p, g.node, isOffered)
}

// isLarge reports whether the tables are large enough for a second plan to be worth making.
func (g *groupQuery) isLarge() bool {
	rows := 0
	for _, atom := range g.allAtoms() {
		rows += atom.Rows
	}
	if g.isJoin(g.rel) && slices.ContainsFunc(g.counts, isFold) {
		rows *= foldPenalty
	}
	return rows > leastWeighedRows || metamorphic.ForcesRewrites(g.ctx)
}

// limitedSource returns what a GROUP BY reads. For COUNT(*) FROM (... LIMIT n), that
// is the query without its limit, and the count stops at n.
func (r *rule) limitedSource(groupBy *plan.GroupBy) (source sql.Node, most uint64) {
	derived, isDerived := groupBy.Child.(*plan.SubqueryAlias)
	if isDerived && len(groupBy.GroupByExprs) == 0 && len(groupBy.SelectDeps) == 1 && countsRows(r.ctx, groupBy.SelectDeps[0]) {
		if limit, ok := derived.Child.(*plan.Limit); ok && r.rowCount(limit.Limit) > 0 && !is.A[*plan.Offset](limit.Child) {
			if unlimited, err := derived.WithChildren(r.ctx, limit.Child); err == nil && r.flattens(limit.Child) {
				return unlimited, r.rowCount(limit.Limit)
			}
		}
	}
	return groupBy.Child, query.Uncapped
}

func (r *rule) flattens(n sql.Node) bool {
	rel, err := r.newFlattener(nil).flatten(n)
	return err == nil && rel.allUsable() == nil
}

// flattenGroups treats a GROUP BY as the DISTINCT of its keys. In a subquery, each of
// its counts is one more subquery, over the rows that have the same keys.
func (f flattener) flattenGroups(n *plan.GroupBy) (*relation, error) {
	if hasAggregate(n) && (len(f.outer) == 0 || f.optional || len(n.GroupByExprs) > f.mostKeys) {
		return nil, standAside(hasThreshold, "an aggregate needs every row of its group")
	}
	rel := &relation{}
	var err error
	if len(n.GroupByExprs) > 0 {
		if rel, err = f.flatten(n.Child); err != nil {
			return nil, err
		}
	}
	keys, err := f.substituteAll(n.GroupByExprs, rel)
	if err != nil {
		return nil, err
	}
	grouped := &relation{block: rel.block, grouping: &grouping{rel, keys}}
	if f.asked == firstValue && len(keys) > 0 && hasAggregate(n) && f.isPinned(keys, rel) {
		// There is one group, or none.
		grouped, rel, keys = &relation{block: block{conditions: []sql.Expression{f.exists(rel.block)}}}, &relation{}, nil
	}
	for _, e := range n.SelectDeps {
		var col sql.Expression
		if is.A[sql.Aggregation](e) {
			col, err = f.countGroup(n, e, keys)
		} else if col, err = f.substitute(e, rel); err == nil && n != f.root && !f.isDecidedBy(unwrap(col), keys) {
			// It would have to come from the same row in every use of the group.
			err = standAside(hasKeys, "%s is not grouped by", col)
		}
		if err := grouped.addColumn(idOf(e), col, err); err != nil {
			return nil, err
		}
	}
	return grouped, f.identifyBy(grouped, keys)
}

// grouping is the rows that are grouped, and by what.
type grouping struct {
	rows *relation
	keys []sql.Expression
}

// asGroupKey rewrites an expression that is grouped by, although its columns are not. It returns nil for any other.
func (f flattener) asGroupKey(e sql.Expression, g *grouping) sql.Expression {
	if contains(e, is.A[*plan.Subquery]) {
		return nil
	}
	if key, err := f.substitute(e, g.rows); err == nil && f.isDecidedBy(key, g.keys) {
		return key
	}
	return nil
}

// isDecidedBy reports whether an expression is a key, or is of a table whose primary key is among them.
func (b *builder) isDecidedBy(e sql.Expression, keys []sql.Expression) bool {
	return isAmong(e, keys) || b.isPickedBy(e, keys)
}

// isPickedBy reports whether an expression is of a table whose primary key is among some keys.
func (b *builder) isPickedBy(e sql.Expression, keys []sql.Expression) bool {
	atom := b.soleAtom(e)
	return atom != nil && b.hasKey(atom, func(field *expression.GetField) bool { return isAmong(field, keys) })
}

func (f flattener) countGroup(n *plan.GroupBy, aggregate sql.Expression, keys []sql.Expression) (sql.Expression, error) {
	f.known = map[sql.Expression]sql.Expression{}
	rel, err := f.flatten(n.Child)
	if err != nil {
		return nil, err
	}
	own, err := f.substituteAll(n.GroupByExprs, rel)
	if err != nil {
		return nil, err
	}
	for i, key := range keys {
		if f.soleAtom(key) != nil {
			rel.conditions = append(rel.conditions, sameValue(own[i], key))
		}
	}
	c, err := f.aggregate(aggregate, rel)
	if err != nil {
		return nil, err
	}
	if c.Fold != nil || len(rel.atoms) == 0 {
		return nil, standAside(hasKnownAggregates, "%s in a subquery is not a count of rows or of one table's values", aggregate)
	}
	f.hasThreshold = true
	return f.addSubquery(rel.block, c), nil
}
