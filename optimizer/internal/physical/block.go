package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// block is a tree of joins and filters as a list: the product of its inner items, joined to each other item
// on that item's conditions, and then filtered by its own. Any order of joining gives the same rows, as long as
// an item comes after those whose columns it or its conditions read.
type block struct {
	*planner
	req        request
	items      []*item
	conditions []*algebra.Expr
	// classes numbers the sets of columns that the conditions make equal, by each equality.
	classes map[*algebra.Expr]int
	// implicit has the conditions that others imply, and that so say nothing more of the number of rows.
	implicit []*algebra.Expr
}

// item is a table of a block, or any plan that cannot be taken apart.
type item struct {
	node algebra.Node
	kind algebra.JoinKind
	on   []*algebra.Expr
	// count and cap are those of a counted join.
	count algebra.ID
	cap   uint64
	// columns has its own, and free those of other items that it reads.
	columns, free algebra.Set
	// filter has the conditions on it alone.
	filter []*algebra.Expr

	// These are set when the block is ordered. bit is the item's in a set of items, and after has the items that must come first.
	bit     algebra.ID
	after   algebra.Set
	needed  algebra.Set
	planned algebra.Node
	edges   []*edge
	// lookups and values keep what has been worked out for one order of the block, for the others.
	lookups []knownLookup
	values  map[algebra.ID]float64
}

func (p *planner) block(n algebra.Node, req request) algebra.Node {
	b := p.newBlock(n, req)
	b.useGeneratedColumns()
	if sole := b.items[0]; len(b.items) == 1 {
		req.filter = b.conditions
		if scan, ok := sole.node.(*algebra.Scan); ok {
			return p.filtered(req, only(req.filter, isCostly), func(req request) algebra.Node { return p.read(scan, req) })
		}
		return p.filtered(req, only(req.filter, func(e *algebra.Expr) bool { return e.IsVolatile }), func(req request) algebra.Node { return p.plan(sole.node, req) })
	}
	b.makeAntiJoins()
	b.dropUnusedJoins()
	b.driveFromSmallLists()
	b.addImpliedEqualities()
	b.assignFilters()
	return b.ordered()
}

func (p *planner) newBlock(n algebra.Node, req request) *block {
	b := &block{planner: p, req: req}
	b.flatten(n)
	b.require(req.filter)
	b.makeOuterJoinsInner()
	return b
}

func (b *block) flatten(n algebra.Node) {
	switch n := unshared(n).(type) {
	case *algebra.Filter:
		b.flatten(n.Input)
		b.require(n.Conditions)
	case *algebra.Join:
		if b.flatten(unsorted(n.Left)); n.Kind != algebra.Inner {
			added := b.addOptional(n.Kind, unsorted(n.Right), n.Conditions)
			added.count, added.cap = n.Count, n.Cap
			return
		}
		b.flatten(unsorted(n.Right))
		b.require(n.Conditions)
	default:
		b.items = append(b.items, &item{node: n, columns: algebra.Provides(n), free: algebra.Free(n)})
	}
}

// unsorted drops the ORDER BY of a derived table that is joined, as MySQL does.
func unsorted(n algebra.Node) algebra.Node {
	if sort, ok := n.(*algebra.Sort); ok {
		return sort.Input
	}
	return n
}

func (b *block) addOptional(kind algebra.JoinKind, n algebra.Node, on []*algebra.Expr) *item {
	n, lifted := hoisted(unshared(n))
	added := &item{kind: kind, on: b.factored(slices.Concat(on, lifted)), free: algebra.Free(n)}
	// Its own filters are kept apart, so that a table with some can still be looked up.
	for filter, ok := n.(*algebra.Filter); ok && added.free.IsEmpty() && !algebra.IsVolatile(n); filter, ok = n.(*algebra.Filter) {
		n, added.on = unshared(filter.Input), slices.Concat(b.factored(filter.Conditions), added.on)
	}
	// A filter within a shared table may read columns that the table does not show.
	added.node, added.columns, b.items = n, algebra.Provides(n), append(b.items, added)
	return added
}

// require adds conditions. One that tests a subquery for rows becomes a semi or an anti join, if it can.
func (b *block) require(conditions []*algebra.Expr) {
	for _, e := range b.factored(conditions) {
		if len(e.Subqueries) == 0 || e.IsVolatile || !b.addSemiJoin(e.Bound) {
			b.conditions = append(b.conditions, e)
		}
	}
}

func (b *block) addSemiJoin(condition sql.Expression) bool {
	kind := algebra.Semi
	if not, ok := condition.(*expression.Not); ok {
		kind, condition = algebra.Anti, not.Child
	}
	value, ok := condition.(*algebra.SubqueryValue)
	if !ok || value.Use == algebra.Scalar || value.Use == algebra.Exists && len(value.Parameters) == 0 {
		return false
	}
	input := value.Input
	if value.Use == algebra.Exists {
		input = someRow(input)
	} else if distinct, ok := input.(*algebra.Aggregate); ok && len(distinct.Calls) == 0 && slices.Equal(distinct.Keys, value.Outputs) && b.seeksAsIs(value) {
		input = distinct.Input
	}
	input, lifted := hoisted(input)
	if !algebra.Free(input).IsEmpty() {
		return false
	}
	var on []*algebra.Expr
	for i, sought := range value.Sought {
		output := b.query.Columns.Of(value.Outputs[i])
		if id := algebra.IDOf(sought); kind == algebra.Anti && (output.Type.Nullable || id == 0 || b.query.Columns.Of(id).Type.Nullable) {
			// A NULL on either side makes NOT IN unknown.
			return false
		}
		on = append(on, b.compiled(sqlexpr.Expose(b.ctx, abort.Must(sqlexpr.Bind(b.ctx, "=", sought, output.Field)))))
	}
	for _, e := range lifted {
		on = append(on, b.compiled(abort.Must(algebra.Substitute(b.ctx, e.Bound, func(id algebra.ID) sql.Expression {
			if at := slices.Index(value.Parameters, id); at >= 0 {
				return value.Arguments[at]
			}
			return nil
		}))))
	}
	// The same subquery may be in the block twice, through an alias.
	if own := algebra.Provides(input); slices.ContainsFunc(b.items, func(it *item) bool { return it.columns.Meets(own) }) {
		return false
	}
	b.addOptional(kind, input, on)
	return true
}

// seeksAsIs reports whether IN compares its operands as DISTINCT would.
func (b *block) seeksAsIs(value *algebra.SubqueryValue) bool {
	for i, sought := range value.Sought {
		if id := algebra.IDOf(sought); id == 0 || !b.haveOneKey(id, value.Outputs[i]) {
			return false
		}
	}
	return true
}

// makeOuterJoinsInner does so where a condition rejects the rows of NULLs.
func (b *block) makeOuterJoinsInner() {
	for {
		at := slices.IndexFunc(b.items, func(it *item) bool {
			return it.kind == algebra.Left && slices.ContainsFunc(b.conditions, func(e *algebra.Expr) bool {
				return e.Reads.Meets(it.columns) && sqlexpr.RejectsNulls(e.Bound, func(field *expression.GetField) bool { return it.columns.Has(algebra.IDOf(field)) })
			})
		})
		if at < 0 {
			return
		}
		it := b.items[at]
		b.items = slices.Delete(b.items, at, at+1)
		b.flatten(it.node)
		b.require(it.on)
	}
}

func (b *block) useGeneratedColumns() {
	for _, it := range b.items {
		scan, ok := it.node.(*algebra.Scan)
		if !ok || scan.Generated == nil {
			continue
		}
		replace := func(conditions []*algebra.Expr) {
			for i, e := range conditions {
				conditions[i] = b.withGenerated(e, scan)
			}
		}
		// Above an outer join, an expression of a row of NULLs need not be NULL.
		if replace(it.on); it.kind == algebra.Inner {
			replace(b.conditions)
			for _, other := range b.items {
				replace(other.on)
			}
		}
	}
}

// reads returns the columns that the block needs of its items, but for what one item's own conditions read.
func (b *block) reads(except *item) algebra.Set {
	reads := b.req.needed.Union(algebra.ReadsOf(b.conditions))
	for _, it := range b.items {
		if it != except {
			reads = reads.Union(it.free).Union(algebra.ReadsOf(it.on))
		}
	}
	return reads
}

// makeAntiJoins does so for a left join of which only the rows without a match are kept, if none of its columns is read.
func (b *block) makeAntiJoins() {
	for _, it := range b.items {
		isUnmatched := func(e *algebra.Expr) bool {
			test, ok := e.Bound.(*expression.IsNull)
			if !ok || !it.columns.Has(algebra.IDOf(test.Child)) {
				return false
			}
			id := algebra.IDOf(test.Child)
			return is.A[*algebra.Scan](it.node) && !b.query.Columns.Of(id).Field.IsNullable(b.ctx) || slices.ContainsFunc(it.on, func(on *algebra.Expr) bool {
				return sqlexpr.RejectsNulls(on.Bound, func(field *expression.GetField) bool { return algebra.IDOf(field) == id })
			})
		}
		if all := b.conditions; it.kind == algebra.Left && slices.ContainsFunc(all, isUnmatched) {
			if b.conditions = without(all, only(all, isUnmatched)); b.reads(it).Meets(it.columns) {
				b.conditions = all
			} else {
				it.kind = algebra.Anti
			}
		}
	}
}

// dropUnusedJoins drops each left join that finds at most one row, none of whose columns is read.
func (b *block) dropUnusedJoins() {
	for _, it := range slices.Backward(slices.Clone(b.items)) {
		scan, isScan := it.node.(*algebra.Scan)
		if !isScan || it.kind != algebra.Left || b.locks || b.reads(it).Meets(it.columns) || slices.ContainsFunc(it.on, isCostly) {
			continue
		}
		var keyed algebra.Set
		for _, e := range it.on {
			if x, y, ok := b.equated(e); ok && it.columns.Has(x) != it.columns.Has(y) {
				keyed = keyed.With(x, y)
			}
		}
		if b.tables[scan].isUnique(func(ordinal int) bool { return keyed.Has(scan.Columns[ordinal]) }) {
			b.items = slices.DeleteFunc(b.items, func(other *item) bool { return other == it })
		}
	}
}

// driveFromSmallLists makes an inner join of a semi join whose subquery has far fewer rows than the table that it filters,
// so that it can come first. That needs its distinct keys.
func (b *block) driveFromSmallLists() {
	for _, it := range b.items {
		if it.kind != algebra.Semi || !it.free.IsEmpty() {
			continue
		}
		own := only(it.on, func(e *algebra.Expr) bool { return e.Reads.Within(it.columns) })
		var keys []algebra.ID
		filtered, isIndexed := 0.0, false
		for _, e := range without(it.on, own) {
			x, y, ok := b.equated(e)
			if it.columns.Has(y) {
				x, y = y, x
			}
			o, isStored := b.origins[y]
			if !ok || !it.columns.Has(x) || !isStored || !b.isInner(y) {
				keys = nil
				break
			}
			keys, filtered, isIndexed = append(keys, x), max(filtered, o.size()), isIndexed || o.isIndexed()
		}
		if keys == nil || filtered < leastSampled && (!b.locks || !isIndexed) {
			continue
		}
		distinct := &algebra.Aggregate{Input: &algebra.Filter{Input: it.node, Conditions: own}, Keys: keys}
		if b.plan(distinct, request{needed: algebra.SetOf(keys...)}).Props().Rows*4 < filtered || b.locks && isIndexed {
			b.conditions = append(b.conditions, without(it.on, own)...)
			it.node, it.kind, it.on = distinct, algebra.Inner, nil
		}
	}
}

func (b *block) isInner(id algebra.ID) bool {
	return slices.ContainsFunc(b.items, func(it *item) bool { return it.kind == algebra.Inner && it.columns.Has(id) })
}

// assignFilters gives each item the conditions that can be applied before it is joined.
func (b *block) assignFilters() {
	for _, it := range b.items {
		isLocal := func(e *algebra.Expr) bool { return !e.Reads.IsEmpty() && e.Reads.Within(it.columns) && !isCostly(e) }
		from := &b.conditions
		if it.kind != algebra.Inner {
			from = &it.on
		}
		it.filter = only(*from, isLocal)
		*from = without(*from, it.filter)
		for _, e := range *from {
			if e.Reads.Meets(it.columns) {
				if implied := b.implied(e, it.columns); implied != nil {
					it.filter, b.implicit = append(it.filter, implied), append(b.implicit, e)
				}
			}
		}
	}
}

// constantBox returns the restrictions that all of a table's rows meet which pass some conditions.
func (t *table) constantBox(conditions []*algebra.Expr) (b box) {
	for _, e := range conditions {
		if found := t.termOf(e, e.Bound); found != nil && (found.Test != column.In || len(found.Values) <= fewRows) {
			b = append(b, found)
		}
	}
	return b
}
