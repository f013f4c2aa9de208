package exec

import (
	"math"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// A join that lists no pairs counts the matches of each left row, up to a cap. That of a semi or an anti join is 1.
// If every candidate is a match, as in a key's run or within a band of a sorted run, the count is the difference of two positions.

// nextCounted returns those of the left batch's rows that the join keeps.
func (j *joiner) nextCounted() (*batch, error) {
	most := j.node.Cap
	if j.node.Count == 0 {
		most = 1
	} else if most == 0 {
		most = math.MaxInt64
	}
	j.counts = resized(j.counts, j.left.size)
	clear(j.counts)
	if j.found.extra == nil && len(j.tests.tests) == 0 {
		j.countCandidates(most)
	} else if err := j.countPassing(most); err != nil {
		return nil, err
	}
	j.at, j.kept = j.left.size, j.kept[:0]
	for i, count := range j.counts {
		if count == 0 && j.kind.KeepsUnmatched() || count > 0 && j.kind != algebra.Anti {
			j.kept = append(j.kept, int32(i))
		}
	}
	return j.final.keep(j.withCounts(), j.kept), nil
}

// withCounts returns the left batch with the join's column of counts, if it has one.
func (j *joiner) withCounts() *batch {
	if j.node.Count == 0 {
		return j.left
	} else if j.counted == nil {
		j.counted = new(table)
		j.counted.addVector(j.node.Count, j.x.typeOf(j.node.Count), new(expr.Vector))
	}
	col := j.counted.columns[0]
	col.plain.Reset(col.typ, j.left.size)
	for i, count := range j.counts {
		if col.plain.Ints()[i] = int64(count); count == 0 {
			col.plain.SetNull(int32(i))
		}
	}
	return j.left.with(part{table: j.counted, rows: firstRows[:j.left.size]}, &j.out)
}

func (j *joiner) countCandidates(most uint64) {
	lists := j.found.lists
	for i, s := range lists[0].spans[:len(j.counts)] {
		j.counts[i] = uint64(s.end - s.start)
	}
	for arm := 1; arm < len(lists); arm++ {
		for i := 0; i < len(j.counts) && (i%16 != 0 || j.x.ctx.Err() == nil); i++ {
			for s := lists[arm].spans[i]; s.start < s.end && j.counts[i] < most; s.start++ {
				if !isListed(lists[:arm], i, lists[arm].row(s.start)) {
					j.counts[i]++
				}
			}
		}
	}
}

// countPassing tests a few candidates of every undecided row at a time, and twice as many in each round. The rounds take them
// from each end by turns. Rows are often stored in the order of time, so a later or an earlier row is found at one end or the other.
func (j *joiner) countPassing(most uint64) (err error) {
	j.real = append(j.real[:0], expr.All(j.left.size)...)
	open := j.real
	j.lefts, j.rights = j.lefts[:0], j.rights[:0]
	for share, fromEnd := int(min(most, math.MaxInt32)), false; len(open) > 0 && err == nil; share, fromEnd = min(2*share, math.MaxInt32), !fromEnd {
		undecided := open[:0]
		for _, i := range open {
			isLast := false
			for rest := share; rest > 0 && !isLast && j.counts[i] < most && err == nil; {
				some := min(rest, expr.BatchSize-len(j.lefts))
				if isLast, rest = j.take(int(i), some, fromEnd), rest-some; len(j.lefts) == expr.BatchSize {
					err = j.countPairs()
				}
			}
			if !isLast && j.counts[i] < most {
				undecided = append(undecided, i)
			}
		}
		if open = undecided; err == nil && len(j.lefts) > 0 {
			err = j.countPairs()
		}
	}
	j.real = open
	return err
}

// countPairs tests the pairs that have been made, and forgets them.
func (j *joiner) countPairs() error {
	_, passed, err := j.tested(expr.All(len(j.lefts)))
	if err != nil {
		return err
	}
	for _, k := range passed {
		j.counts[j.lefts[k]]++
	}
	j.lefts, j.rights = j.lefts[:0], j.rights[:0]
	return j.x.ctx.Err()
}
