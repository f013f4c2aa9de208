package exec

import (
	"hash/maphash"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// grouper aggregates one stream. Once memory is short it makes no more groups, and spills the rows of those that it lacks.
//
// It holds the key, the needed columns of the first row, and the states of each group.
type grouper struct {
	x    *env
	node *algebra.Aggregate
	keys []*algebra.Expr
	// coder is nil if there are no keys.
	coder  *coder
	first  *table
	states []*expr.Groups
	// distinct has the groups and arguments so far of each call with DISTINCT.
	distinct []*coder

	eval, weigher *evaluator
	account       *account
	picker        picker
	fresh         expr.Selection
	rest          expr.Selection
	// overflow is set once the groups are closed.
	overflow *partitions
}

// newGrouper returns one that also keeps its keys' columns if it is to be merged.
func (x *env) newGrouper(n *algebra.Aggregate, isMerged bool) (*grouper, error) {
	g := &grouper{x: x, node: n, keys: x.fieldsOf(n.Keys), eval: x.newEvaluator(), account: x.newAccount(), distinct: make([]*coder, len(n.Calls))}
	kept := n.Needed.Intersect(n.Input.Props().Needed)
	if isMerged {
		kept = kept.With(n.Keys...)
	}
	if g.first, g.picker.needed = x.newTable(kept), kept; len(n.Keys) > 0 {
		g.coder = x.newCoder(x.newKeyTable(len(n.Keys), x.roomFor(max(n.Rows, n.Input.Props().Rows/4), len(n.Clustered) > 0)), true)
	}
	for k, call := range n.Calls {
		typed, err := call.Typed()
		if err != nil {
			return nil, err
		}
		if g.states = append(g.states, typed.NewGroups()); typed.Distinct() != nil {
			g.distinct[k] = x.newCoder(x.newKeyTable(len(typed.Distinct())+min(len(n.Keys), 1), x.roomFor(n.Input.Props().Rows, false)), true)
		}
	}
	return g, nil
}

// roomFor returns how many keys a table may prepare for, if about so many are expected, unless it is one of many for a few keys each.
func (x *env) roomFor(expected float64, isBrief bool) float64 {
	if isBrief || x.tag != 0 {
		return min(expected, expr.BatchSize)
	}
	return min(expected, float64(x.budget.Limit)/512)
}

// groupsOf returns the group of each row that has one, and those rows. It makes the groups that are new, if it still may.
func (g *grouper) groupsOf(b *batch) (groups []uint32, selected expr.Selection, err error) {
	selected = expr.All(b.size)
	if g.coder == nil {
		g.fresh = append(g.fresh[:0], selected[:1-g.first.size]...)
	} else if groups, err = g.coder.numbered(b, selected, g.keys); err != nil {
		return nil, nil, err
	} else if g.overflow != nil {
		g.fresh, g.rest = g.fresh[:0], g.rest[:0]
		for _, i := range selected {
			if groups[i] == absent {
				g.rest = append(g.rest, i)
			} else {
				g.fresh = append(g.fresh, i)
			}
		}
		return groups, g.fresh, g.overflow.add(b, g.rest)
	} else if g.fresh = g.fresh[:0]; g.coder.count > g.first.size {
		g.fresh = firsts(g.fresh, groups, selected, g.first.size)
	}
	if len(g.fresh) > 0 {
		err = g.first.append(g.x.ctx, g.picker.keep(b, g.fresh))
		for _, states := range g.states {
			states.Resize(g.first.size)
		}
	}
	return groups, selected, err
}

func (g *grouper) add(b *batch) error {
	groups, selected, err := g.groupsOf(b)
	for k := 0; k < len(g.states) && err == nil && len(selected) > 0; k++ {
		var weights *expr.Vector
		if weights, err = g.weights(g.node.Calls[k].Weight, b, selected); err != nil {
			break
		}
		err = g.eval.AddEach(g.states[k], groups, g.eval.on(b), selected, weights, func(args []*expr.Vector, rows expr.Selection) (expr.Selection, error) {
			return g.unseen(k, groups, args, rows, b)
		})
	}
	if err != nil {
		return err
	}
	return g.settle()
}

// weights evaluates a call's weight, if it has one.
func (g *grouper) weights(weight *algebra.Expr, b *batch, selected expr.Selection) (*expr.Vector, error) {
	if weight == nil {
		return nil, nil
	} else if g.weigher == nil {
		g.weigher = g.x.newEvaluator()
	}
	return g.weigher.eval(weight.Typed, b, selected)
}

func (g *grouper) unseen(call int, groups []uint32, args []*expr.Vector, rows expr.Selection, b *batch) (expr.Selection, error) {
	c := g.distinct[call]
	typed, _ := g.node.Calls[call].Typed() // newGrouper has checked.
	c.begin(b.size)
	for k, arg := range typed.Distinct() {
		if leaf, ok := arg.Input().(*sqlexpr.Leaf); !ok || !c.encodeText(k, algebra.IDOf(leaf.Expression), &arg.Type, b, rows) {
			c.encodeVector(k, &arg.Type, args[k], rows)
		}
	}
	if groups != nil {
		c.setNumbers(len(args), groups, rows)
	}
	return c.missing(rows, true)
}

// settle accounts for the groups. If memory is short, it closes them and the sets of DISTINCT.
func (g *grouper) settle() error {
	bytes := g.first.bytes
	for k, states := range g.states {
		if bytes += states.Footprint(); g.distinct[k] != nil {
			bytes += g.distinct[k].bytes()
		}
		if err := g.x.mustFit(states.Kept() / int64(max(g.first.size, 1))); err != nil && g.node.IsScalar {
			return err
		}
	}
	if g.coder != nil {
		bytes += g.coder.bytes()
	}
	spills, err := g.account.hold(bytes)
	if !spills {
		return err
	}
	for _, set := range g.distinct {
		if set != nil {
			set.spill()
			g.x.note(g.node, "spilled")
		}
	}
	// A scalar aggregate has at most a batch of groups.
	if g.overflow == nil && g.coder != nil && !g.node.IsScalar {
		g.close()
	}
	return err
}

// keepsOrder reports whether the groups must come in the order of their first rows.
func keepsOrder(n *algebra.Aggregate) bool {
	return n.IsOrdered || len(n.Calls) == 0 && n.Input.Props().IsOrdered
}

func (g *grouper) close() {
	keys := g.keys
	if keepsOrder(g.node) {
		keys = nil
	}
	g.coder.adds, g.overflow = false, g.x.newPartitions(g.node.Input.Props().Needed.Intersect(algebra.Provides(g.node.Input)).List(), keys, maphash.MakeSeed())
}

// merge adds the groups of later streams, and gives the rows that any has spilled a second chance among all those.
func (g *grouper) merge(others []*grouper) error {
	var spilled []*spool
	for _, each := range append([]*grouper{g}, others...) {
		if each.overflow != nil {
			spilled = append(spilled, each.overflow.spools...)
		}
	}
	if g.overflow != nil {
		g.coder, g.overflow = g.x.newCoder(g.coder.keyTable, true), nil
	}
	for _, other := range others {
		first := 0
		err := drain(g.x.ctx, scanOf(other.first), func(b *batch) error {
			groups, _, err := g.groupsOf(b)
			if groups == nil {
				groups = firstRows[:1]
			}
			for k := 0; k < len(g.states) && err == nil; k++ {
				err = g.states[k].Merge(other.states[k], first, groups)
			}
			first += b.size
			return err
		})
		if other.account.release(); err != nil {
			return err
		}
	}
	if spilled != nil {
		g.close()
	}
	return drain(g.x.ctx, spooled(spilled), g.add)
}

// result returns a row for each group.
func (g *grouper) result() (*table, error) {
	if n := g.node; n.IsScalar {
		// The columns of a group without rows are NULL, except for those of its domain.
		empty := &batch{size: 1}
		if n.Domain != nil {
			empty = whole(g.x.domainOf(n.Domain))
		}
		empty.parts = append(empty.parts, g.x.nulls(g.first.ids, empty.size))
		if _, _, err := g.groupsOf(empty); err != nil {
			return nil, err
		}
	}
	for k, call := range g.node.Calls {
		v, err := g.eval.Results(g.states[k])
		if err != nil {
			return nil, err
		}
		g.first.addVector(call.Column, g.x.typeOf(call.Column), v)
	}
	return g.first, nil
}

// nulls returns a part of so many rows in which some columns are NULL.
func (x *env) nulls(ids []algebra.ID, size int) part {
	return part{table: x.tableOf(ids), rows: slices.Repeat([]uint32{expr.NoRow}, size), isPadded: true}
}

func (x *env) aggregate(n *algebra.Aggregate, most int) ([]operator, error) {
	cores := 1
	isStreamed := n.IsStreamed || len(n.Clustered) > 0 || len(n.Calls) == 0 && !n.IsScalar && (most == 1 || n.Input.Props().IsOrdered)
	if !isStreamed && !slices.ContainsFunc(n.Calls, func(call algebra.Call) bool { typed, err := call.Typed(); return err != nil || !typed.IsMergeable() }) {
		cores = x.coresFor(n.Input, n)
	}
	inputs, err := x.open(n.Input, cores)
	switch {
	case err != nil:
		return nil, err
	case !isStreamed:
		return x.grouped(n, inputs, most)
	case len(n.Calls) == 0:
		stream, err := x.distinct(n, inputs[0])
		return []operator{stream}, err
	}
	clusters := x.newCutter(inputs[0], n.Clustered)
	return []operator{x.inChildren(func(child *env) (operator, error) {
		if clusters.isDone {
			return nil, nil
		}
		return sole(child.grouped(n, []operator{clusters.cluster()}, 1))
	})}, nil
}

// inChildren has the rows of one stream after another, each of which is opened in an execution that ends with it.
func (x *env) inChildren(open func(*env) (operator, error)) operator {
	var child *env
	end := func() {
		if child != nil {
			child.close()
		}
	}
	x.onClose(end)
	return &chain{open: func() (operator, error) {
		end()
		child = x.child()
		return open(child)
	}}
}

// grouped reads some streams to their ends, and returns their groups.
func (x *env) grouped(n *algebra.Aggregate, inputs []operator, most int) (_ []operator, err error) {
	groupers := make([]*grouper, len(inputs))
	for i := 0; i < len(inputs) && err == nil; i++ {
		groupers[i], err = x.newGrouper(n, len(inputs) > 1)
	}
	if err == nil {
		err = x.drainEach(inputs, func(i int) func(*batch) error { return groupers[i].add })
	}
	if err == nil && len(groupers) > 1 {
		err = groupers[0].merge(groupers[1:])
	}
	if err != nil {
		return nil, err
	}
	g := groupers[0]
	groups, err := g.result()
	if err != nil {
		return nil, err
	} else if g.overflow == nil {
		return x.split(groups, nil, most), nil
	}
	return []operator{g.thenSpilled(x.split(groups, nil, 1)[0])}, nil
}

// sole returns the one stream that has been asked for.
func sole(streams []operator, err error) (operator, error) {
	if err != nil {
		return nil, err
	}
	return streams[0], nil
}

// thenSpilled follows a stream of the grouper's own groups with those of each partition that it has spilled.
func (g *grouper) thenSpilled(own operator) operator {
	next := 0
	return inTurn(own, g.x.inChildren(func(child *env) (operator, error) {
		g.account.release()
		if g.coder, g.first, g.states, g.distinct = nil, nil, nil, nil; g.overflow == nil {
			return nil, nil
		}
		for g.x.note(g.node, "spilled"); next < len(g.overflow.spools); {
			if next++; g.overflow.spools[next-1].size > 0 {
				return child.regrouped(g.node, g.overflow.spools[next-1])
			}
		}
		return nil, nil
	}))
}

// regrouped returns the groups of some spilled rows. If their order matters, they are made in any, and then sorted by their first rows.
func (x *env) regrouped(n *algebra.Aggregate, rows *spool) (operator, error) {
	if !keepsOrder(n) {
		return sole(x.grouped(n, []operator{rows.open()}, 1))
	}
	unordered, input := *n, &algebra.Values{Columns: append(slices.Clip(rows.ids), x.query.RowNumber)}
	input.Needed, input.Rows = algebra.SetOf(input.Columns...), float64(rows.size)
	unordered.Input, unordered.Needed, unordered.IsOrdered = input, n.Needed.With(x.query.RowNumber), false
	groups, err := sole(x.grouped(&unordered, []operator{x.numbered(rows.open())}, 1))
	if err != nil {
		return nil, err
	}
	return x.sortedBy(x.query.RowNumber, groups, n.Needed)
}

// distinct passes on the first row of each group as it comes.
func (x *env) distinct(n *algebra.Aggregate, input operator) (operator, error) {
	g, err := x.newGrouper(n, false)
	if err != nil {
		return nil, err
	}
	k := &picker{needed: n.Needed}
	g.first, g.picker.needed = new(table), nil
	own := x.transformed(input, func(b *batch) (*batch, error) {
		wasClosed := g.overflow != nil
		if _, _, err := g.groupsOf(b); err != nil || wasClosed {
			return nil, err
		}
		return k.keep(b, g.fresh), g.settle()
	})
	return g.thenSpilled(own), nil
}
