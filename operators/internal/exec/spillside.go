package exec

import (
	"hash/maphash"
	"slices"
	"sort"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// spilledSide is the right side of a join on disk, or a partition of one. It has either rows or parts. The parts are by the hash of
// one arm's keys, or by ranges of the band where keys do not tell the rows apart. Each is divided again until it fits in memory.
type spilledSide struct {
	join *algebra.Join
	arm  int
	rows *spool

	parts []*spilledSide
	seed  maphash.Seed
	// limits, if set, has the greatest value of the band in each part but the last.
	limits *expr.Vector
}

// spillSides returns a copy of a right side for each arm.
func (x *env) spillSides(n *algebra.Join, holds []*hold) (sides []*spilledSide, err error) {
	size := 0
	for _, h := range holds {
		size += h.size()
		h.account.release()
	}
	open := func() operator {
		var streams []operator
		for _, h := range holds {
			streams = append(streams, h.streams(1)[0])
		}
		return inTurn(streams...)
	}
	x.note(n, "spilled")
	for arm := 0; arm < max(len(n.Keys), 1) && err == nil; arm++ {
		sides = append(sides, &spilledSide{join: n, arm: arm})
		err = sides[arm].divide(x, open, holds[0].memory.ids, size, n.Keys == nil && n.Band != nil)
	}
	return sides, err
}

// divide makes the parts, of so many rows in all.
func (s *spilledSide) divide(x *env, open func() operator, ids []algebra.ID, size int, isByBand bool) (err error) {
	if s.rows, s.seed = nil, maphash.MakeSeed(); isByBand {
		if s.limits, err = x.quantiles(open(), size, s.join.Band.Right); err != nil {
			return err
		}
	}
	spools, err := s.shareOut(x, open(), ids, false)
	for i := 0; i < len(spools) && err == nil; i++ {
		rows := spools[i]
		part, isSmaller := &spilledSide{join: s.join, arm: s.arm, rows: rows}, rows.size < size
		isLarge := rows.size > expr.BatchSize && int64(len(rows.blocks))*blockBytes+int64(rows.size)*indexBytes > x.budget.Limit
		// Rows that have all stayed together have one key.
		if s.parts = append(s.parts, part); isLarge && (isSmaller || !isByBand && s.join.Band != nil) {
			err = part.divide(x, rows.open, ids, rows.size, isByBand || !isSmaller)
		}
	}
	return err
}

// quantiles returns some values of an expression, in ascending order, that divide so many rows about evenly.
func (x *env) quantiles(rows operator, size int, e *algebra.Expr) (*expr.Vector, error) {
	const samples = 16 * fanOut
	typ, eval, next := &e.Typed.Type, x.newEvaluator(), 0
	sample, limits := newVector(typ), newVector(typ)
	err := drain(x.ctx, rows, func(b *batch) error {
		var selected expr.Selection
		for ; next < b.size; next += size/samples + 1 {
			selected = append(selected, int32(next))
		}
		next -= b.size
		v, err := eval.eval(e.Typed, b, selected)
		for j := 0; j < len(selected) && err == nil; j++ {
			if !v.IsNull(selected[j]) {
				sample.Append(v, firstRows[selected[j]:][:1], false)
			}
		}
		return err
	})
	order, compare := numbers(nil, 0, sample.Len()), expr.OrderOf(typ, typ)
	slices.SortFunc(order, func(a, b uint32) int { return compare(sample, int32(a), sample, int32(b)) })
	for k := 1; k < fanOut && len(order) > 0; k++ {
		limits.Append(sample, order[k*len(order)/fanOut:][:1], false)
	}
	return limits, err
}

// shareOut returns a spool for each part, with those of one side's rows that belong to it. Each row belongs to at least one.
func (s *spilledSide) shareOut(x *env, rows operator, ids []algebra.ID, isLeft bool) (spools []*spool, err error) {
	side, band := rightOf, s.join.Band
	if isLeft {
		side = leftOf
	}
	switch {
	case s.limits == nil:
		var keys []*algebra.Expr
		for k := 0; s.join.Keys != nil && k < len(s.join.Keys[s.arm]); k++ {
			keys = append(keys, side(&s.join.Keys[s.arm][k]))
		}
		p := x.newPartitions(ids, keys, s.seed)
		spools, err = p.spools, drain(x.ctx, rows, func(b *batch) error { return p.add(b, expr.All(b.size)) })
	case isLeft:
		spools, err = s.byRange(x, rows, ids, band.Low, band.High)
	default:
		spools, err = s.byRange(x, rows, ids, band.Right, band.Right)
	}
	for i := 0; i < len(spools) && err == nil; i++ {
		err = spools[i].finish()
	}
	return spools, err
}

// byRange gives each row to the parts from that of one bound to that of another. Either may be nil.
func (s *spilledSide) byRange(x *env, rows operator, ids []algebra.ID, low, high *algebra.Expr) ([]*spool, error) {
	spools, eval := make([]*spool, s.limits.Len()+1), x.newEvaluator()
	for k := range spools {
		spools[k] = x.newSpool(ids)
	}
	partsOf := func(b *batch, bound *algebra.Expr, unbounded int) ([]int, error) {
		parts := slices.Repeat([]int{unbounded}, b.size)
		if bound == nil {
			return parts, nil
		}
		v, err := eval.eval(bound.Typed, b, expr.All(b.size))
		compare := expr.OrderOf(&s.join.Band.Right.Typed.Type, &bound.Typed.Type)
		for i := int32(0); int(i) < b.size && err == nil; i++ {
			// A row with a NULL matches nothing, and goes to just one part.
			if parts[i] = len(spools) - 1 - unbounded; !v.IsNull(i) {
				parts[i] = sort.Search(s.limits.Len(), func(k int) bool { return compare(s.limits, int32(k), v, i) >= 0 })
			}
		}
		return parts, err
	}
	selections := make([]expr.Selection, len(spools))
	return spools, drain(x.ctx, rows, func(b *batch) error {
		first, err := partsOf(b, low, 0)
		last := first
		if high != low && err == nil {
			last, err = partsOf(b, high, len(spools)-1)
		}
		for i := 0; i < b.size && err == nil; i++ {
			for k := first[i]; k <= max(first[i], last[i]); k++ {
				selections[k] = append(selections[k], int32(i))
			}
		}
		for k := 0; k < len(spools) && err == nil; k++ {
			err, selections[k] = scatter(spools[k:k+1], b, selections[k], nil), selections[k][:0]
		}
		return err
	})
}
