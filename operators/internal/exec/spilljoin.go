package exec

import (
	"hash/maphash"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// A join whose right side does not fit in memory shares out both sides among partitions by their keys, and any partition that is
// still too large likewise. It then indexes as much of a partition's right side as fits, goes over its left side, and repeats that
// until the right side has all been seen. So it also ends if one key has too many rows, or there is no key.

// spilledSide is such a right side, or a partition of one. It has either rows or parts.
type spilledSide struct {
	rows  *spool
	parts []*spilledSide
	seed  maphash.Seed
}

// partitionKeys returns the keys of one side by which rows that match come to the same partition.
func partitionKeys(n *algebra.Join, side func(*algebra.Key) *algebra.Expr) (keys []*algebra.Expr) {
	for k := 0; len(n.Keys) == 1 && k < len(n.Keys[0]); k++ {
		keys = append(keys, side(&n.Keys[0][k]))
	}
	return keys
}

func (x *env) spillSide(n *algebra.Join, holds []*hold) (*spilledSide, error) {
	var streams []operator
	for _, h := range holds {
		streams = append(streams, h.streams(1)[0])
		h.account.release()
	}
	x.note(n, "spilled")
	return x.sharedOut(n, holds[0].memory.ids, inTurn(streams...))
}

func (x *env) sharedOut(n *algebra.Join, ids []algebra.ID, rows operator) (*spilledSide, error) {
	side := &spilledSide{seed: maphash.MakeSeed()}
	spools, err := x.partitioned(rows, ids, partitionKeys(n, rightOf), side.seed)
	total := 0
	for _, s := range spools {
		total += s.size
	}
	for i := 0; i < len(spools) && err == nil; i++ {
		s, part := spools[i], &spilledSide{rows: spools[i]}
		// Rows that have all stayed together have one key.
		if s.size < total && s.size > expr.BatchSize && int64(len(s.blocks))*blockBytes+int64(s.size)*indexBytes > x.budget.Limit {
			part, err = x.sharedOut(n, ids, s.open())
		}
		side.parts = append(side.parts, part)
	}
	return side, err
}

// partitioned shares out all of a stream's rows.
func (x *env) partitioned(rows operator, ids []algebra.ID, keys []*algebra.Expr, seed maphash.Seed) ([]*spool, error) {
	p := x.newPartitions(ids, keys, seed)
	err := drain(x.ctx, rows, func(b *batch) error { return p.add(b, expr.All(b.size)) })
	for i := 0; i < len(p.spools) && err == nil; i++ {
		err = p.spools[i].finish()
	}
	return p.spools, err
}

// spilledJoin joins one stream to a spilled side. It holds a bit for each left row.
type spilledJoin struct {
	node *algebra.Join
	// needed has the join's columns and the number of the left row.
	needed algebra.Set
	// left and right have the two sides of each partition that is still to be joined.
	left, right []*spool
	// rest is what is left of the first partition's right side, or nil before that is begun.
	rest      operator
	isIndexed bool
	// matches counts that partition's left rows that have a match.
	matches   int
	isMatched []uint64
}

func (x *env) joinSpilled(left operator, n *algebra.Join, right *spilledSide) (operator, error) {
	number := x.query.RowNumber
	ids := append(n.Left.Props().Needed.Intersect(algebra.Provides(n.Left)).Minus(algebra.SetOf(number)).List(), number)
	j := &spilledJoin{node: n, needed: n.Needed.With(number)}
	if err := j.shareOut(x, x.numbered(left), ids, right); err != nil {
		return nil, err
	}
	count := 0
	for _, s := range j.left {
		count += s.size
	}
	j.isMatched = make([]uint64, count/64+1)
	rows := x.inChildren(j.nextPass)
	if !n.IsOrdered {
		return rows, nil
	}
	return x.sortedBy(number, rows, n.Needed)
}

// shareOut divides some left rows as a right side is divided.
func (j *spilledJoin) shareOut(x *env, rows operator, ids []algebra.ID, right *spilledSide) error {
	spools, err := x.partitioned(rows, ids, partitionKeys(j.node, leftOf), right.seed)
	for i := 0; i < len(spools) && err == nil; i++ {
		switch part := right.parts[i]; {
		case spools[i].size == 0:
		case part.rows == nil:
			err = j.shareOut(x, spools[i].open(), ids, part)
		default:
			j.left, j.right = append(j.left, spools[i]), append(j.right, part.rows)
		}
	}
	return err
}

// nextPass returns the rows of the next pass over a partition's left side, or nil if there is none.
func (j *spilledJoin) nextPass(x *env) (operator, error) {
	if len(j.left) == 0 {
		return nil, nil
	}
	n, left, kind := j.node, j.left[0], algebra.Inner
	if n.Kind == algebra.Semi || n.Kind == algebra.Anti {
		kind = algebra.Semi
	}
	if j.rest == nil {
		j.rest, j.isIndexed, j.matches = j.right[0].open(), false, 0
	} else if j.isIndexed || kind == algebra.Semi && j.matches == left.size {
		j.left, j.right, j.rest = j.left[1:], j.right[1:], nil
		return j.unmatched(x, left), nil
	}
	t, account := x.tableOf(j.right[0].ids), x.newAccount()
	for isFull := false; !isFull; {
		b, err := j.rest.next()
		if b == nil && err == nil {
			j.isIndexed = true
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
			if *word&bit == 0 {
				*word, j.matches = *word|bit, j.matches+1
			}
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
