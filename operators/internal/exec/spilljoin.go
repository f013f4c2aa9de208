package exec

import (
	"hash/maphash"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// A join whose right side does not fit in memory shares out both sides among partitions by their keys. It then indexes as much of
// a partition's right side as fits, goes over its left side, and repeats that until the right side has all been seen.
// So it also ends if one key has too many rows, or there is no key.

// spilledSide is such a right side.
type spilledSide struct {
	spools []*spool
	seed   maphash.Seed
}

// partitionKeys returns the keys of one side by which rows that match come to the same partition.
func partitionKeys(n *algebra.Join, side func(*algebra.Key) *algebra.Expr) (keys []*algebra.Expr) {
	for k := 0; len(n.Keys) == 1 && k < len(n.Keys[0]); k++ {
		keys = append(keys, side(&n.Keys[0][k]))
	}
	return keys
}

func (x *env) spillSide(n *algebra.Join, holds []*hold) (*spilledSide, error) {
	p := x.newPartitions(holds[0].memory.ids, partitionKeys(n, rightOf), maphash.MakeSeed())
	x.note(n, "spilled")
	for _, h := range holds {
		if err := drain(x.ctx, h.streams(1)[0], func(b *batch) error { return p.add(b, expr.All(b.size)) }); err != nil {
			return nil, err
		}
		h.account.release()
	}
	return &spilledSide{p.spools, p.seed}, nil
}

// spilledJoin joins one stream to a spilled side. It holds a bit for each left row.
type spilledJoin struct {
	node *algebra.Join
	// needed has the join's columns and the number of the left row.
	needed      algebra.Set
	left, right []*spool
	// rest is what is left of the first partition's right side, or nil once that has all been indexed.
	rest      operator
	isMatched []uint64
}

func (x *env) joinSpilled(left operator, n *algebra.Join, right *spilledSide) (operator, error) {
	number := x.query.RowNumber
	ids := append(n.Left.Props().Needed.Intersect(algebra.Provides(n.Left)).Minus(algebra.SetOf(number)).List(), number)
	p, numbered, out, count := x.newPartitions(ids, partitionKeys(n, leftOf), right.seed), x.tableOf([]algebra.ID{number}), new(batch), int64(0)
	err := drain(x.ctx, left, func(b *batch) error {
		v := newVector(x.typeOf(number))
		for range b.size {
			v.Grow(1)
			v.Ints()[v.Len()-1], count = count, count+1
		}
		numbered.columns[0].plain = v
		out.size, out.parts = b.size, append(append(out.parts[:0], part{table: numbered, rows: firstRows[:b.size]}), b.parts...)
		return p.add(out, expr.All(b.size))
	})
	if err != nil {
		return nil, err
	}
	j := &spilledJoin{node: n, needed: n.Needed.With(number), left: p.spools, right: right.spools, rest: right.spools[0].open(), isMatched: make([]uint64, count/64+1)}
	rows := x.inChildren(j.nextPass)
	if !n.IsOrdered {
		return rows, nil
	}
	sort := &algebra.Sort{Keys: []algebra.SortKey{{Column: number}}}
	sort.Needed = n.Needed
	streams, err := x.sorted(sort, []operator{rows}, 1)
	if err != nil {
		return nil, err
	}
	return streams[0], nil
}

// nextPass returns the rows of the next pass over a partition's left side, or nil if there is none.
func (j *spilledJoin) nextPass(x *env) (operator, error) {
	if len(j.left) == 0 {
		return nil, nil
	}
	n, left := j.node, j.left[0]
	if j.rest == nil {
		if j.left, j.right = j.left[1:], j.right[1:]; len(j.right) > 0 {
			j.rest = j.right[0].open()
		}
		return j.unmatched(x, left), nil
	}
	t, account := x.tableOf(j.right[0].ids), x.newAccount()
	for isFull := false; !isFull; {
		b, err := j.rest.next()
		if b == nil && err == nil {
			j.rest = nil
			break
		} else if err == nil {
			err = t.append(x.ctx, b)
		}
		if err == nil {
			isFull, err = account.hold(t.bytes + indexBytes*int64(t.size))
		}
		if err != nil {
			return nil, err
		}
	}
	ix, err := x.newIndex(n, t)
	if err != nil {
		return nil, err
	}
	kind := algebra.Inner
	if n.Kind == algebra.Semi || n.Kind == algebra.Anti {
		kind = algebra.Semi
	}
	return j.selected(x, x.newJoiner(n, kind, left.open(), x.newSearcher(n, ix).find, j.needed), func(wasMatched bool) bool {
		return kind == algebra.Inner || n.Kind == algebra.Semi && !wasMatched
	}), nil
}

// selected marks the left row of each of a stream's rows as matched, and keeps those that pass a test of how it was before.
func (j *spilledJoin) selected(x *env, rows operator, keeps func(wasMatched bool) bool) operator {
	k := &picker{needed: j.needed}
	var kept expr.Selection
	return x.transformed(rows, func(b *batch) (*batch, error) {
		numbers, p := b.column(x.query.RowNumber)
		kept = kept[:0]
		for i, row := range p.rows {
			number := numbers.plain.Int(int32(row))
			word, bit := &j.isMatched[number/64], uint64(1)<<(number%64)
			if keeps(*word&bit != 0) {
				kept = append(kept, int32(i))
			}
			*word |= bit
		}
		return k.keep(b, kept), nil
	})
}

// unmatched returns what the join makes of a partition's left rows that nothing has matched.
func (j *spilledJoin) unmatched(x *env, left *spool) operator {
	if j.node.Kind == algebra.Inner || j.node.Kind == algebra.Semi {
		return inTurn()
	}
	right, out := slices.Clone(j.node.Right.Props().Needed.List()), new(batch)
	return x.transformed(j.selected(x, left.open(), func(wasMatched bool) bool { return !wasMatched }), func(b *batch) (*batch, error) {
		return b.with(x.nulls(right, b.size), out), nil
	})
}
