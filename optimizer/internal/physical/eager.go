package physical

import (
	"cmp"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// Eager aggregation (Yan and Larson, "Eager Aggregation and Lazy Aggregation") takes a join apart from its leaves, as Yannakakis's
// algorithm does. Each leaf is reduced to one row for each value of the columns that the rest reads, before it is joined. That row
// has the number of rows that it stands for, which is its weight, and the leaf's share of each aggregate.
//
// For SUM(c.x) over a, b and c, where b and c each join a, c becomes a SUM(x) for each key and b a count. The result
// is the sum of their products. An acyclic join then takes time in proportion to its tables, whatever its size.

// reduction is an aggregate over a join that is being reduced.
type reduction struct {
	*block
	node  *algebra.Aggregate
	parts []*part
	// grouped has the columns that tell the groups apart, and carried those that are only shown, from any row of a group.
	// exact has those that are read in a way that may tell equal values apart.
	grouped, carried, exact algebra.Set
	// computed has the columns that have been added to the parts.
	computed algebra.Set
	calls    []*partial
	// finished has the calls that one part has computed alone.
	finished algebra.Compute
	// cap, unless it is 0, is the count beyond which the nodes above see no difference.
	cap       uint64
	isChanged bool
}

// part is an item, with the leaves that have been joined to it.
type part struct {
	item
	// Each row stands for the product of these.
	weights []sql.Expression
}

// reduced returns an aggregate with as much of its work as can be done before its joins. It returns nil if there is no such work.
func (p *planner) reduced(n *algebra.Aggregate, req request) algebra.Node {
	r := &reduction{node: n, grouped: algebra.SetOf(p.withoutDetermined(n.Keys)...)}
	input, computed := n.Input, (*algebra.Compute)(nil)
	if compute, ok := input.(*algebra.Compute); ok {
		input, computed = compute.Input, compute
	}
	if computed == nil && !is.A[*algebra.Join](input) && !is.A[*algebra.Filter](input) || algebra.IsVolatile(n) {
		return nil
	}
	needed := req.needed.Union(algebra.ReadsOf(req.filter))
	r.block, r.carried = p.newBlock(input, request{}), needed.With(n.Keys...)
	if slices.ContainsFunc(r.items, func(it *item) bool { return !it.free.IsEmpty() || it.count != 0 }) || !r.addCalls(needed) {
		return nil
	}
	if r.cap = r.capOf(req); computed != nil {
		r.exact = algebra.ReadsOf(computed.Exprs)
	}
	r.findAntiJoins()
	for _, it := range r.items {
		r.parts = append(r.parts, &part{item: *it})
	}
	if computed != nil {
		computed = r.computeEarly(computed)
		r.exact = algebra.ReadsOf(computed.Exprs)
		r.grouped = r.grouped.Union(r.exact)
	}
	for leaf, parent := r.nextLeaf(); leaf != nil; leaf, parent = r.nextLeaf() {
		r.absorb(leaf, parent)
	}
	if root := r.parts[0]; len(r.parts) == 1 && computed != nil && !algebra.IsTied(root.node) {
		// The expressions are then evaluated once for each value of their columns.
		const leastGain = 8
		r.filter(root, nil)
		r.group(root, nil, nil, leastGain)
	}
	if !r.isChanged {
		return nil
	}
	return r.result(computed)
}

// findAntiJoins lets the block see which columns are read above it.
func (r *reduction) findAntiJoins() {
	r.req.needed = r.carried.Union(r.exact)
	for _, call := range r.calls {
		r.req.needed = r.req.needed.Union(call.reads())
	}
	r.makeAntiJoins()
}

// computeEarly has each part compute those numbers within some keys that depend on it alone, since they may have fewer values than their columns.
func (r *reduction) computeEarly(n *algebra.Compute) *algebra.Compute {
	var replace func(e sql.Expression) sql.Expression
	replace = func(e sql.Expression) sql.Expression {
		typed, err := algebra.NewExpr(r.ctx, e)
		if err != nil || typed.Reads.IsEmpty() || typed.IsForeign || isCostly(typed) || typed.Column() != 0 {
			return e
		}
		at := slices.IndexFunc(r.parts, func(p *part) bool { return p.kind == algebra.Inner && typed.Reads.Within(p.columns) })
		if typ := typed.Typed.Type; at >= 0 && typ.Kind == expr.Int && typ.Variant == expr.Plain && !slices.ContainsFunc(typed.Reads.List(), r.isText) {
			p, id := r.parts[at], r.query.Columns.AddNamed(e.String(), sqlexpr.SQLType(&typ), typ)
			p.node, p.columns, r.computed = &algebra.Compute{Input: p.node, Columns: []algebra.ID{id}, Exprs: []*algebra.Expr{typed}}, p.columns.With(id), r.computed.With(id)
			return r.field(id)
		}
		// Any other function may evaluate only some of its operands.
		if name, _ := sqlexpr.Operation(e); !slices.Contains([]string{"+", "-", "*", "concat", "least", "greatest"}, name) {
			return e
		}
		children := slices.Clone(e.Children())
		for i, child := range children {
			children[i] = replace(child)
		}
		return abort.Must(e.WithChildren(r.ctx, children...))
	}
	early := &algebra.Compute{Columns: n.Columns, Exprs: slices.Clone(n.Exprs)}
	for i := 0; i < len(early.Exprs) && len(r.parts) > 1; i++ {
		early.Exprs[i] = r.compiled(replace(early.Exprs[i].Bound))
	}
	return early
}

// capOf returns the count from which a HAVING cannot tell counts apart, if nothing else reads them, and otherwise 0.
func (r *reduction) capOf(req request) (most uint64) {
	for _, call := range r.calls {
		if call.isInsensitive() {
			continue
		} else if call.name != "count" || req.needed.Has(call.Column) {
			return 0
		}
		for _, e := range only(req.filter, func(e *algebra.Expr) bool { return e.Reads.Has(call.Column) }) {
			_, greatest, ok := comparedWith(e, call.Column)
			if !ok {
				return 0
			}
			most = max(most, greatest+1)
		}
	}
	return most
}

// linksOf returns the conditions that read a part and something else.
func (r *reduction) linksOf(p *part) []*algebra.Expr {
	return only(slices.Concat(r.conditions, p.on), func(e *algebra.Expr) bool {
		return (e.Reads.Meets(p.columns) || slices.Contains(p.on, e)) && !e.Reads.Within(p.columns)
	})
}

// parentOf returns the one part that a leaf is joined to, if the two can be joined before the rest. It returns nil if there is none.
func (r *reduction) parentOf(leaf *part) (parent *part) {
	outside := algebra.ReadsOf(r.linksOf(leaf)).Minus(leaf.columns)
	for _, p := range r.parts {
		if p != leaf && algebra.ReadsOf(p.on).Meets(leaf.columns) {
			return nil
		} else if p != leaf && !outside.IsEmpty() && outside.Within(p.columns) {
			parent = p
		}
	}
	switch {
	case parent == nil || algebra.IsTied(leaf.node) || leaf.kind != algebra.Inner && algebra.ReadsOf(r.conditions).Meets(leaf.columns):
		return nil
	case parent.kind == algebra.Inner:
		return parent
	case parent.kind == algebra.Left && leaf.kind == algebra.Left && slices.ContainsFunc(leaf.on, func(e *algebra.Expr) bool { return sqlexpr.RejectsNulls(e.Bound, parent.has) }):
		return parent
	}
	return nil
}

func (p *part) has(field *expression.GetField) bool { return p.columns.Has(algebra.IDOf(field)) }

// nextLeaf returns the leaf of which the rest needs least, or nil. The part that has the keys is then the last.
func (r *reduction) nextLeaf() (leaf, parent *part) {
	need := func(p *part) (rank int) {
		if p.columns.Meets(r.grouped) {
			rank += 2
		}
		if slices.ContainsFunc(r.calls, func(call *partial) bool { return call.reads().Meets(p.columns) }) {
			rank++
		}
		return rank
	}
	for _, p := range slices.Backward(r.parts) {
		if own := r.parentOf(p); own != nil && (leaf == nil || need(p) < need(leaf)) {
			leaf, parent = p, own
		}
	}
	return leaf, parent
}

// absorb reduces a leaf, if that leaves fewer rows, and joins it to its parent.
func (r *reduction) absorb(leaf, parent *part) {
	links := r.linksOf(leaf)
	r.filter(leaf, links)
	join := &algebra.Join{Kind: leaf.kind, Conditions: links}
	if leaf.kind.ListsPairs() && !r.count(leaf, join) {
		r.group(leaf, parent, links, leastRepeats)
		if len(r.parts) == 2 && leaf.columns.Meets(r.grouped) && !algebra.IsTied(parent.node) {
			// The leaf still has several rows for a key.
			r.filter(parent, nil)
			r.group(parent, nil, links, leastRepeats)
		}
	}
	r.parts = slices.DeleteFunc(r.parts, func(p *part) bool { return p == leaf })
	if join.Left, join.Right = parent.node, leaf.node; leaf.node != nil {
		parent.node, parent.columns, parent.weights = join, algebra.Provides(join), slices.Concat(parent.weights, leaf.weights)
	}
}

// filter applies to a part the conditions on it alone. It takes those, and some others, from the join's.
func (r *reduction) filter(p *part, others []*algebra.Expr) {
	own := only(slices.Concat(r.conditions, p.on), func(e *algebra.Expr) bool {
		return e.Reads.Within(p.columns) && (!e.Reads.IsEmpty() || slices.Contains(p.on, e))
	})
	if r.conditions = without(r.conditions, slices.Concat(others, own)); len(own) > 0 {
		p.node = &algebra.Filter{Input: p.node, Conditions: own}
	}
}

// isWeighted reports whether any call depends on how often a row is repeated.
func (r *reduction) isWeighted() bool {
	return slices.ContainsFunc(r.calls, func(call *partial) bool { return !call.isInsensitive() })
}

// count has a join only count a leaf's matches or test for one, if nothing more is needed of it. It reports whether it did.
func (r *reduction) count(leaf *part, join *algebra.Join) bool {
	if leaf.weights != nil || leaf.columns.Meets(r.grouped.Union(r.carried)) || slices.ContainsFunc(r.calls, func(call *partial) bool { return call.reads().Meets(leaf.columns) }) {
		return false
	}
	keys, areEqualities := r.keysOf(leaf, join.Conditions)
	switch isWeighted := r.isWeighted(); {
	case !isWeighted && leaf.kind == algebra.Left:
		leaf.node = nil
	case areEqualities && !r.repeats(leaf, keys, leastRepeats):
		return false
	case !isWeighted:
		join.Kind = algebra.Semi
	case areEqualities && !is.A[*algebra.Scan](leaf.node):
		// Its groups may be few, and unlike the right side of a counted join they can come first.
		return false
	default:
		join.Count, join.Cap, join.Kind = r.newCall("count", expression.NewTrue(), nil).Column, r.cap, algebra.Counted
		if leaf.weights = []sql.Expression{r.weightOf(leaf, join.Count)}; leaf.kind == algebra.Left {
			join.Kind = algebra.LeftCounted
		}
	}
	r.isChanged = true
	return true
}

// weightOf returns the number of rows that a row of a leaf stands for, given its count. The padding of an outer join is one row.
func (r *reduction) weightOf(leaf *part, count algebra.ID) sql.Expression {
	if leaf.kind == algebra.Left {
		return r.call("coalesce", r.field(count), integer(1))
	}
	return r.field(count)
}

// keysOf returns the columns of a leaf that its links read, and whether those are all equalities of columns.
func (r *reduction) keysOf(leaf *part, links []*algebra.Expr) (keys algebra.Set, areEqualities bool) {
	return algebra.ReadsOf(links).Intersect(leaf.columns), !slices.ContainsFunc(links, func(e *algebra.Expr) bool {
		name, _ := sqlexpr.Operation(e.Bound)
		return e.Reads.Meets(leaf.columns) && (name != "=" && name != "<=>" || !r.goesByEquality(e.Bound))
	})
}

// leastRepeats is the number of rows for a key from which a leaf is worth reducing.
const leastRepeats = 1.5

// repeats reports whether a row of a leaf is likely to be one of so many that have its value of some keys.
func (r *reduction) repeats(leaf *part, keys algebra.Set, least float64) bool {
	const computedValues = 16
	stored := keys.Minus(r.computed)
	rows, skew := r.plan(leaf.node, request{needed: keys}).Props().Rows, 0.0
	for id := range stored.All() {
		// A filter may leave just the rows of the commonest values.
		if o, isStored := r.origins[id]; isStored && !algebra.Has(leaf.node, is.A[*algebra.Aggregate]) {
			rows, skew = max(rows, o.size()), max(skew, o.skew()/r.distinct(stored.Minus(algebra.SetOf(id)), o.size()))
		}
	}
	share := max(1/r.distinct(stored, rows), skew/2) / math.Pow(computedValues, float64(len(keys.Intersect(r.computed).List())))
	return rows*share >= least || r.forcesRewrites
}

// group makes a part's rows into groups, if it has so many repeats and nothing tells apart the rows of a group. parent is nil unless it is a leaf.
func (r *reduction) group(leaf, parent *part, links []*algebra.Expr, repeats float64) {
	keys, areEqualities := r.keysOf(leaf, links)
	exact := r.exact
	if !areEqualities {
		exact = exact.Union(keys)
	}
	// If each group of the result meets just one group of the leaf, that can compute any call that ignores repeats.
	isWhole := parent != nil && areEqualities && !r.node.IsScalar && !leaf.columns.Meets(r.grouped) &&
		algebra.ReadsOf(links).Intersect(parent.columns).Within(r.determined(algebra.SetOf(r.node.Keys...)))
	keys = keys.Union(r.grouped.Intersect(leaf.columns))
	var inside []*partial
	for _, call := range r.calls {
		if call.isWithin(leaf) && (call.name != "" || isWhole) || r.termOf(call, leaf, nil) != nil {
			inside = append(inside, call)
		} else {
			keys, exact = keys.Union(call.reads().Intersect(leaf.columns)), exact.Union(call.exactReads())
		}
	}
	if slices.ContainsFunc(keys.Intersect(exact).List(), func(id algebra.ID) bool { return r.query.Columns.Of(id).HasSpellings() }) || !r.repeats(leaf, keys, repeats) {
		return
	}
	groups := &algebra.Aggregate{Input: leaf.node, Keys: keys.List(), IsReduced: true}
	var weight []sql.Expression
	if r.isWeighted() {
		rows := r.newCall("count", expression.NewTrue(), r.product(leaf.weights))
		groups.Calls, weight = []algebra.Call{rows}, []sql.Expression{r.weightOf(leaf, rows.Column)}
	}
	for _, call := range inside {
		groups.Calls = append(groups.Calls, r.split(call, leaf, weight)...)
	}
	leaf.node, leaf.weights, r.isChanged = groups, weight, true
}

// result joins the parts that are left, and groups them.
func (r *reduction) result(computed *algebra.Compute) algebra.Node {
	var input algebra.Node
	var weights []sql.Expression
	// The inner parts come first, so that each of the others has all that its conditions read.
	slices.SortStableFunc(r.parts, func(a, b *part) int { return cmp.Compare(min(a.kind, algebra.Left), min(b.kind, algebra.Left)) })
	for _, p := range r.parts {
		if weights = append(weights, p.weights...); input == nil {
			input = p.node
		} else {
			input = &algebra.Join{Kind: p.kind, Left: input, Right: p.node, Conditions: p.on}
		}
	}
	if input = (&algebra.Filter{Input: input, Conditions: r.conditions}); computed != nil {
		input = &algebra.Compute{Input: input, Columns: computed.Columns, Exprs: computed.Exprs}
	}
	groups := &algebra.Aggregate{Input: input, Keys: r.node.Keys, IsScalar: r.node.IsScalar, Domain: r.node.Domain, IsReduced: true}
	for _, call := range r.calls {
		final := r.weighted(call, call.name, weights)
		final.Column = call.Column
		groups.Calls = append(groups.Calls, final)
	}
	if r.finished.Input = groups; r.finished.Columns != nil {
		return &r.finished
	}
	return groups
}
