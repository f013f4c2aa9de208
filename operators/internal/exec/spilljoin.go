package exec

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// spilledJoin joins one stream to a right side that does not fit in memory. It shares out the left rows as a [spilledSide] is divided.
// It then indexes as much of a partition's right side as fits, goes over its left side, and repeats that until the right side has all
// been seen. So it also ends if one key has too many rows, or there is no key. The left rows without a match come last.
//
// It holds a bit for each left row.
type spilledJoin struct {
	node *algebra.Join
	// kind is that of each pass. needed has the join's columns and the number of the left row, and ids the columns of a left row.
	kind   algebra.JoinKind
	needed algebra.Set
	ids    []algebra.ID
	// pending is a stack of the partitions that are still to be joined.
	pending   []*pairing
	isMatched []uint64
}

// pairing is the two sides of a partition.
type pairing struct {
	left  *spool
	right *spilledSide
	// rest is the right rows that have not been indexed, once that has begun.
	rest operator
}

func (x *env) joinSpilled(left operator, n *algebra.Join, sides []*spilledSide) (operator, error) {
	number, count := x.query.RowNumber, 0
	j := &spilledJoin{node: n, kind: algebra.Inner, needed: n.Needed.With(number)}
	j.ids = append(n.Left.Props().Needed.Intersect(algebra.Provides(n.Left)).Minus(algebra.SetOf(number)).List(), number)
	right := n.Right.Props().Needed.List()
	if n.Count != 0 {
		j.kind, right = algebra.Counted, []algebra.ID{n.Count}
	} else if !n.Kind.ListsPairs() {
		j.kind = algebra.Semi
	}
	left = x.transformed(x.numbered(left), func(b *batch) (*batch, error) { count += b.size; return b, nil })
	// Each left row is in at least one of these spools.
	all, err := j.shareOut(x, left, sides[0])
	j.isMatched = make([]uint64, count/64+1)
	for arm := 1; arm < len(sides) && err == nil; arm++ {
		_, err = j.shareOut(x, spooled(all), sides[arm])
	}
	if err != nil {
		return nil, err
	}
	rows := x.inChildren(j.nextPass)
	if n.Kind.KeepsUnmatched() {
		out := new(batch)
		rows = inTurn(rows, x.transformed(j.marked(x, spooled(all), true), func(b *batch) (*batch, error) { return b.with(x.nulls(right, b.size), out), nil }))
	}
	if !n.IsOrdered {
		return rows, nil
	}
	return x.sortedBy(number, rows, n.Needed)
}

// shareOut divides some left rows as a right side is divided, and leaves each partition to be joined.
func (j *spilledJoin) shareOut(x *env, rows operator, right *spilledSide) ([]*spool, error) {
	spools, err := right.shareOut(x, rows, j.ids, true)
	for i, left := range slices.Backward(spools) {
		if left.size > 0 {
			j.pending = append(j.pending, &pairing{left: left, right: right.parts[i]})
		}
	}
	return spools, err
}

// nextPass returns the rows of the next pass over a partition's left side, or nil if there is none.
func (j *spilledJoin) nextPass(x *env) (operator, error) {
	if len(j.pending) == 0 {
		return nil, nil
	}
	p := j.pending[len(j.pending)-1]
	left := p.left.open()
	if j.pending = j.pending[:len(j.pending)-1]; j.kind == algebra.Semi {
		// One match settles a row.
		left = j.selected(x, left, algebra.SetOf(j.ids...), func(word *uint64, bit uint64) bool { return *word&bit == 0 })
	}
	if p.right.rows == nil {
		_, err := j.shareOut(x, left, p.right)
		return inTurn(), err
	}
	return x.whenRead(left, func(left operator) (operator, error) {
		if p.rest == nil {
			p.rest = p.right.rows.open()
		}
		t, isFull, err := x.someOf(p.rest, p.right.rows.ids)
		if err != nil {
			return nil, err
		} else if isFull {
			j.pending = append(j.pending, p)
		}
		ix, err := x.newIndex(j.node, t)
		if err != nil {
			return nil, err
		}
		s := x.newSearcher(j.node, ix)
		return j.marked(x, x.newJoiner(j.node, j.kind, left, func(b *batch) (*candidates, error) {
			found, err := s.find(b)
			for arm := 0; err == nil && arm < len(found.lists); arm++ {
				// The pairs of the other arms are found in their own partitions.
				if arm != p.right.arm {
					clear(found.lists[arm].spans)
				}
			}
			return found, err
		}, j.needed), false), nil
	}), nil
}

// someOf reads a stream until it ends, or memory is full of its rows and their index.
func (x *env) someOf(rows operator, ids []algebra.ID) (t *table, isFull bool, err error) {
	t, account := x.tableOf(ids), x.newAccount()
	for !isFull && err == nil {
		var b *batch
		if b, err = rows.next(); b == nil {
			break
		} else if err = t.append(x.ctx, b); err == nil {
			isFull, err = account.hold(t.bytes + indexBytes*int64(t.size))
		}
	}
	return t, isFull, err
}

// marked records that the left row of each of a stream's rows is accounted for. It keeps those that are to be rows of the join:
// the rows of a pass, or with isLast set those left rows that have had no match.
func (j *spilledJoin) marked(x *env, rows operator, isLast bool) operator {
	return j.selected(x, rows, j.needed, func(word *uint64, bit uint64) bool {
		isFirst := *word&bit == 0
		if *word |= bit; isLast {
			return isFirst
		}
		return j.node.Kind != algebra.Anti
	})
}

// selected keeps those of a stream's rows that pass a test of their left row's bit.
func (j *spilledJoin) selected(x *env, rows operator, needed algebra.Set, keeps func(word *uint64, bit uint64) bool) operator {
	k := &picker{needed: needed}
	var kept expr.Selection
	return x.transformed(rows, func(b *batch) (*batch, error) {
		numbers, p := b.column(x.query.RowNumber)
		kept = kept[:0]
		for i, row := range p.rows {
			if number := numbers.plain.Int(int32(row)); keeps(&j.isMatched[number/64], 1<<(number%64)) {
				kept = append(kept, int32(i))
			}
		}
		return k.keep(b, kept), nil
	})
}
