package exec

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/expr"
)

// index is the right side of a join, in memory, with its rows listed by their keys.
type index struct {
	table *table
	arms  []armIndex
	// band has the value of the expression that a band bounds, for each position of the arm's rows. Those of a key are in its order.
	band *expr.Vector
}

// armIndex lists the rows with the key that has some number at rows[starts[number]:starts[number+1]].
type armIndex struct {
	// keys is nil if the join has none. All rows then have the number 0.
	keys         *keyTable
	starts, rows []uint32
	numbers      []uint32
}

// indexBytes is about what an index takes for a row, beside its columns.
const indexBytes = 48

// keyNumbers returns the number of each row's key on one side of a join. A NULL in it makes that absent, unless it matches NULL.
func keyNumbers(c *coder, b *batch, keys []algebra.Key, side func(*algebra.Key) *algebra.Expr) ([]uint32, error) {
	search := func(selected expr.Selection) error {
		c.begin(b.size)
		for k := range keys {
			if err := c.encode(k, side(&keys[k]), b, selected); err != nil {
				return err
			} else if !keys[k].MatchesNull {
				selected = c.withoutNull(k, selected)
			}
		}
		c.finish(selected)
		return nil
	}
	var err error
	if len(keys) == 1 {
		err = c.byCode(b, expr.All(b.size), side(&keys[0]), search)
	} else {
		err = search(expr.All(b.size))
	}
	return c.numbers, err
}

func leftOf(key *algebra.Key) *algebra.Expr  { return key.Left }
func rightOf(key *algebra.Key) *algebra.Expr { return key.Right }

func (x *env) newIndex(n *algebra.Join, t *table) (*index, error) {
	x = x.child()
	defer x.close()
	ix := &index{table: t, arms: make([]armIndex, max(len(n.Keys), 1))}
	order, err := x.orderByBand(n.Band, ix)
	for arm := 0; arm < len(ix.arms) && err == nil; arm++ {
		a := &ix.arms[arm]
		if n.Keys == nil {
			if a.rows, a.starts = order, []uint32{0, uint32(len(order))}; n.Band == nil {
				a.starts[1] = uint32(t.size)
			}
			break
		}
		a.keys, a.numbers = x.newKeyTable(len(n.Keys[arm]), float64(t.size)), make([]uint32, 0, t.size)
		c := x.newCoder(a.keys, true)
		err = drain(x.ctx, scanOf(t), func(b *batch) error {
			numbers, err := keyNumbers(c, b, n.Keys[arm], rightOf)
			a.numbers = append(a.numbers, numbers...)
			return err
		})
		if err == nil {
			a.starts, a.rows, err = listed(x.ctx, a.numbers, a.keys.count, order)
		}
	}
	if n.Band != nil && err == nil {
		byRow := ix.band
		ix.band = newVector(&n.Band.Right.Typed.Type)
		for rows := range slices.Chunk(ix.arms[0].rows, expr.BatchSize) {
			ix.band.Append(byRow, rows, false)
		}
	}
	return ix, err
}

// listed sorts rows by their numbers, and leaves out those that are absent. If order is set, it takes only those rows, and keeps that order.
func listed(ctx context.Context, numbers []uint32, count int, order []uint32) (starts, rows []uint32, err error) {
	if order == nil {
		order = make([]uint32, len(numbers))
		for row := range order {
			order[row] = uint32(row)
		}
	}
	starts = make([]uint32, count+2)
	for some := range untilStopped(ctx, order) {
		for _, row := range some {
			if number := numbers[row]; number != absent {
				starts[number+2]++
			}
		}
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	rows = make([]uint32, starts[count+1])
	for some := range untilStopped(ctx, order) {
		for _, row := range some {
			if number := numbers[row]; number != absent {
				rows[starts[number+1]] = row
				starts[number+1]++
			}
		}
	}
	return starts[:count+1], rows, ctx.Err()
}

// orderByBand evaluates what a band bounds, if there is one, and returns the rows for which that is not NULL in its order.
func (x *env) orderByBand(band *algebra.Band, ix *index) ([]uint32, error) {
	if band == nil {
		return nil, nil
	}
	typ, eval := &band.Right.Typed.Type, x.newEvaluator()
	ix.band = newVector(typ)
	err := drain(x.ctx, scanOf(ix.table), func(b *batch) error {
		v, err := eval.eval(band.Right.Typed, b, expr.All(b.size))
		if err == nil {
			ix.band.Append(v, firstRows[:b.size], false)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	values := &table{size: ix.table.size}
	values.addVector(keyColumn, typ, ix.band)
	order, err := x.orderOf(values, []algebra.SortKey{{Column: keyColumn}})
	return slices.DeleteFunc(order, func(row uint32) bool { return ix.band.IsNull(int32(row)) }), err
}

// searcher finds the candidates in an index, for one stream.
type searcher struct {
	*index
	node   *algebra.Join
	coders []*coder
	eval   *evaluator
	found  candidates

	selected expr.Selection
}

func (x *env) newSearcher(n *algebra.Join, ix *index) *searcher {
	s := &searcher{index: ix, node: n, found: candidates{table: ix.table, lists: make([]list, len(ix.arms))}}
	for arm := range n.Keys {
		s.coders = append(s.coders, x.newCoder(ix.arms[arm].keys, false))
	}
	if n.Band != nil {
		s.eval = x.newEvaluator()
	}
	return s
}

func (s *searcher) find(b *batch) (_ *candidates, err error) {
	for arm := range s.arms {
		a, l := &s.arms[arm], &s.found.lists[arm]
		l.rows, l.rightKeys, l.spans = a.rows, a.numbers, resized(l.spans, b.size)
		if a.keys == nil {
			for i := range l.spans {
				l.spans[i] = span{0, a.starts[1]}
			}
			continue
		}
		if l.leftKeys, err = keyNumbers(s.coders[arm], b, s.node.Keys[arm], leftOf); err != nil {
			return nil, err
		}
		for i, number := range l.leftKeys {
			if l.spans[i] = (span{}); number != absent {
				l.spans[i] = span{a.starts[number], a.starts[number+1]}
			}
		}
	}
	if band := s.node.Band; band != nil {
		if err = s.narrow(b, band.Low, true, band.ExcludesLow); err == nil {
			err = s.narrow(b, band.High, false, !band.ExcludesHigh)
		}
	}
	return &s.found, err
}

// narrow leaves out the candidates that lie beyond one bound of the band. The edge comes after those that equal the bound if isPast is set.
func (s *searcher) narrow(b *batch, bound *algebra.Expr, isLow, isPast bool) error {
	if bound == nil {
		return nil
	}
	l := &s.found.lists[0]
	s.selected = s.selected[:0]
	for i, within := range l.spans {
		if within.start < within.end {
			s.selected = append(s.selected, int32(i))
		}
	}
	v, err := s.eval.eval(bound.Typed, b, s.selected)
	if err != nil {
		return err
	}
	own, other := &s.node.Band.Right.Typed.Type, &bound.Typed.Type
	order, least := expr.OrderOf(own, other), bit.Of(isPast)
	areInts := own.IsOrderedAsInt64() && other.IsOrderedAsInt64() && own.Kind == other.Kind && own.Held == other.Held && v.IsFlat() && s.band.IsFlat()
	for _, i := range s.selected {
		within, edge := &l.spans[i], uint32(0)
		switch {
		case v.IsNull(i):
			*within = span{}
			continue
		case areInts:
			edge = countBefore(s.band.Ints()[within.start:within.end], v.Int(i), isPast)
		default:
			edge = uint32(sort.Search(int(within.end-within.start), func(k int) bool { return order(s.band, int32(within.start)+int32(k), v, i) >= least }))
		}
		if isLow {
			within.start += edge
		} else {
			within.end = within.start + edge
		}
	}
	return nil
}

// countBefore returns how many of some ascending numbers are less than a bound, or with isPast set no greater.
func countBefore(sorted []int64, bound int64, isPast bool) uint32 {
	if !isPast {
		if bound == math.MinInt64 {
			return 0
		}
		bound--
	}
	first, size := 0, len(sorted)
	for size > 1 {
		half := size / 2
		first += half & -bit.Of(sorted[first+half-1] <= bound)
		size -= half
	}
	return uint32(first + bit.Of(size == 1 && sorted[first] <= bound))
}

// built is the right side of a hash join: an index, or its partitions if memory had no room for that.
type built struct {
	index   *index
	spilled []*spilledSide
}

type buildKey struct{ *algebra.Join }

func (x *env) hashJoin(left operator, n *algebra.Join) (operator, error) {
	home := x.home(n.Right)
	right, err := once(home, buildKey{n}, func() (built, error) { return home.build(n) })
	switch {
	case err != nil:
		return nil, err
	case right.spilled != nil:
		return x.joinSpilled(left, n, right.spilled)
	case right.index.table.size == 0 && !n.Kind.KeepsUnmatched() && !x.Locks && !x.query.Acts:
		return inTurn(), nil
	}
	return x.newJoiner(n, n.Kind, left, x.newSearcher(n, right.index).find, n.Needed), nil
}

func (x *env) build(n *algebra.Join) (built, error) {
	reading := x.child()
	defer reading.close()
	streams, err := reading.open(n.Right, x.coresFor(n.Right, nil))
	if err != nil {
		return built{}, err
	}
	ids, holds := n.Right.Props().Needed.List(), make([]*hold, len(streams))
	for i := range holds {
		holds[i] = x.newHold(ids)
		holds[i].perRow = indexBytes
	}
	if err := x.drainEach(streams, func(i int) func(*batch) error { return holds[i].add }); err != nil {
		return built{}, err
	}
	if slices.ContainsFunc(holds, func(h *hold) bool { return h.rest != nil }) {
		spilled, err := x.spillSides(n, holds)
		return built{spilled: spilled}, err
	}
	for _, h := range holds[1:] {
		if err := holds[0].memory.appendAll(x.ctx, h.memory); err != nil {
			return built{}, err
		}
	}
	ix, err := x.newIndex(n, holds[0].memory)
	return built{index: ix}, err
}
