package exec

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// span is some consecutive positions.
type span struct{ start, end uint32 }

// candidates is the right rows that may match each row of a batch.
type candidates struct {
	// The rows are those of a table, or else of a hold.
	table *table
	held  *cursor
	// lists has one for each arm of an OR, and otherwise just one.
	lists []list
	// extra, if set, has conditions that the finder has not made true, beside the join's own.
	extra *conjunction
}

// list has the candidates of left row i at the positions spans[i] of rows, or at those positions of the table if rows is nil.
type list struct {
	rows  []uint32
	spans []span
	// With several lists, these have the number of each right and each left row's key, by which a row that is in two is taken once.
	rightKeys, leftKeys []uint32
}

func (l *list) row(position uint32) uint32 {
	if l.rows == nil {
		return position
	}
	return l.rows[position]
}

// finder returns the candidates for a batch. They are valid until its next call.
type finder func(*batch) (*candidates, error)

// joiner tests the candidates of each left row, in the order of those rows. It holds a batch of pairs.
type joiner struct {
	x     *env
	node  *algebra.Join
	kind  algebra.JoinKind
	input operator
	find  finder
	tests *conjunction

	left  *batch
	found *candidates
	// at is the left row whose pairs are being made, and isMatched says that one of them has passed.
	at        int
	isMatched bool
	// size is the most pairs in the next batch.
	size int

	lefts        expr.Selection
	rights       []uint32
	real, kept   expr.Selection
	pairs, final picker
	out          batch
	// counts has the matches of each left row, for a join that lists no pairs, and counted is the column of them.
	counts  []uint64
	counted *table
}

func (x *env) newJoiner(n *algebra.Join, kind algebra.JoinKind, input operator, find finder, needed algebra.Set) *joiner {
	j := &joiner{x: x, node: n, kind: kind, input: input, find: find, tests: x.newConjunction(n.Conditions), size: min(64, x.batchSize())}
	j.final.needed, j.pairs.needed = needed, needed.Union(algebra.ReadsOf(n.Tests()))
	for _, key := range slices.Concat(n.Keys...) {
		if n.Method == algebra.Lookup {
			j.pairs.needed = j.pairs.needed.Union(key.Left.Reads)
		}
	}
	return j
}

func (j *joiner) next() (b *batch, err error) {
	for b == nil || b.size == 0 {
		if j.left == nil || j.at == j.left.size {
			if j.left, err = j.input.next(); j.left == nil {
				return nil, err
			}
			if j.found, err = j.find(j.left); err != nil {
				return nil, err
			}
			j.at, j.size = 0, max(j.size, j.left.size)
		}
		if j.kind.ListsPairs() {
			b, err = j.nextPairs()
		} else {
			b, err = j.nextCounted()
		}
		if err == nil {
			err = j.x.ctx.Err()
		}
		if err != nil {
			return nil, err
		}
	}
	return b, nil
}

// take makes pairs of up to so many of a left row's candidates, from either end, and reports whether those were its last.
func (j *joiner) take(i, most int, fromEnd bool) (isLast bool) {
	lists := j.found.lists
	for arm := range lists {
		l := &lists[arm]
		s := &l.spans[i]
		n, first := uint32(min(int(s.end-s.start), most)), s.start
		if fromEnd {
			s.end -= n
			first = s.end
		} else {
			s.start += n
		}
		for position := first; position < first+n; position++ {
			if row := l.row(position); !isListed(lists[:arm], i, row) {
				j.lefts, j.rights = append(j.lefts, int32(i)), append(j.rights, row)
			}
		}
		if most -= int(n); s.start < s.end {
			return false
		}
	}
	return true
}

// isListed reports whether any of some arms has a right row among the candidates of a left one.
func isListed(arms []list, left int, right uint32) bool {
	for k := range arms {
		if key := arms[k].leftKeys[left]; key != absent && key == arms[k].rightKeys[right] {
			return true
		}
	}
	return false
}

// takeInner makes the next pairs of an inner join with one list, which is the commonest case.
func (j *joiner) takeInner() {
	l, size := &j.found.lists[0], j.size
	lefts, rights, n := resized(j.lefts, size), resized(j.rights, size), 0
	for ; j.at < j.left.size; j.at++ {
		s := &l.spans[j.at]
		position := s.start
		for ; position < s.end && n < size; position, n = position+1, n+1 {
			lefts[n], rights[n] = int32(j.at), position
		}
		if position < s.end {
			s.start = position
			break
		}
	}
	for k := 0; l.rows != nil && k < n; k++ {
		rights[k] = l.rows[rights[k]]
	}
	j.lefts, j.rights = lefts[:n], rights[:n]
}

// tested returns the batch of the pairs that have been made, and those of some of them that pass.
func (j *joiner) tested(selected expr.Selection) (b *batch, passed expr.Selection, err error) {
	right := part{table: j.found.table, rows: j.rights, isPadded: len(selected) < len(j.lefts)}
	if right.table == nil {
		if right, err = j.found.held.pick(right.rows, right.isPadded); err != nil {
			return nil, nil, err
		}
	}
	b = j.pairs.pick(j.left, j.lefts).with(right, &j.out)
	if passed, err = selected, j.x.spend(perPair*float64(b.size)); j.found.extra != nil && err == nil {
		passed, err = j.found.extra.passing(b, passed)
	}
	if err == nil {
		passed, err = j.tests.passing(b, passed)
	}
	return b, passed, err
}

// perPair is what a bet is charged for a pair, in nanoseconds.
const perPair = 10

func (j *joiner) nextPairs() (*batch, error) {
	defer func() { j.size = min(2*j.size, j.x.batchSize()) }()
	if j.kind == algebra.Inner && len(j.found.lists) == 1 {
		j.takeInner()
	} else {
		j.lefts, j.rights, j.real = j.lefts[:0], j.rights[:0], j.real[:0]
		for j.at < j.left.size && len(j.lefts) < j.size {
			before := len(j.lefts)
			isLast := j.take(j.at, j.size-before, false)
			if j.real = append(j.real, expr.All(len(j.lefts))[before:]...); !isLast {
				break
			} else if len(j.lefts) == before && j.kind == algebra.Left {
				j.lefts, j.rights = append(j.lefts, int32(j.at)), append(j.rights, expr.NoRow)
			}
			j.at++
		}
	}
	if j.kind == algebra.Inner {
		b, passed, err := j.tested(expr.All(len(j.lefts)))
		if err != nil {
			return nil, err
		}
		return j.final.keep(b, passed), nil
	}
	b, passed, err := j.tested(j.real)
	if err != nil {
		return nil, err
	}
	return j.final.keep(b, j.padded(b, passed)), nil
}

// padded adds to the pairs that passed the last pair of each left row that is finished without a match, and makes its right side NULL.
func (j *joiner) padded(b *batch, passed expr.Selection) expr.Selection {
	j.kept = j.kept[:0]
	for k, i := range j.lefts {
		if len(passed) > 0 && int(passed[0]) == k {
			j.kept, j.isMatched, passed = append(j.kept, int32(k)), true, passed[1:]
		}
		if int(i) == j.at || k+1 < len(j.lefts) && j.lefts[k+1] == i {
			continue
		}
		if right := &b.parts[len(b.parts)-1]; !j.isMatched {
			j.kept, right.rows[k], right.isPadded = append(j.kept, int32(k)), expr.NoRow, true
		}
		j.isMatched = false
	}
	return j.kept
}

// join returns one stream of a join. The right side is not read until the left has a row.
func (x *env) join(left operator, n *algebra.Join) operator {
	switch n.Method {
	case algebra.Lookup:
		return x.lookupJoin(left, n)
	case algebra.Walk:
		return x.walk(left, n)
	case algebra.Apply:
		return x.newJoiner(n, n.Kind, left, x.applying(n), n.Needed)
	}
	return x.whenRead(left, func(left operator) (operator, error) { return x.hashJoin(left, n) })
}

// whenRead opens a stream that consumes another once that is known to have a row.
func (x *env) whenRead(input operator, open func(operator) (operator, error)) operator {
	isOpen := false
	return &chain{open: func() (operator, error) {
		if isOpen {
			return nil, nil
		}
		first, err := input.next()
		if isOpen = true; first == nil {
			return nil, err
		}
		return open(startingWith(first, input))
	}}
}

// startingWith returns a stream with a batch that has been taken from it put back.
func startingWith(first *batch, rest operator) operator {
	return generator(func() (b *batch, _ error) {
		if b, first = first, nil; b != nil {
			return b, nil
		}
		return rest.next()
	})
}
