package exec

import (
	"errors"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/operators/internal/threshold"
)

func (x *env) limit(n *algebra.Limit) (operator, error) {
	if n.Counter != nil {
		err := x.readArm(*n.Counter, func(rows threshold.Rows) error {
			x.foundRows = new(rows.Vectors[0].Int(0))
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if n.Count == 0 && !n.CountsAll {
		return inTurn(), nil
	}
	if n.IsOneByOne {
		return x.limitOneByOne(n), nil
	}
	input, err := x.one(n.Input)
	if err != nil {
		return nil, err
	} else if n.Domain != nil {
		return x.limitEach(n, input), nil
	}
	return x.limited(n, input), nil
}

func (x *env) limited(n *algebra.Limit, input operator) operator {
	seen, end := uint64(0), n.Offset+n.Count
	return generator(func() (*batch, error) {
		for seen < end || n.CountsAll {
			b, err := input.next()
			if b == nil {
				if n.CountsAll {
					x.foundRows = new(int64(seen))
				}
				return nil, err
			}
			first := seen
			seen += uint64(b.size)
			if from, to := max(first, n.Offset), min(seen, end); from < to {
				return b.slice(int(from-first), int(to-first)), nil
			} else if err := x.ctx.Err(); err != nil {
				return nil, err
			}
		}
		return nil, nil
	})
}

// limitOneByOne runs its input on a domain of one row, for each row in turn.
func (x *env) limitOneByOne(n *algebra.Limit) operator {
	domain := x.domainOf(n.Domain)
	rows := singly(scanOf(domain))
	return x.inChildren(func(child *env) (operator, error) {
		row, err := rows.next()
		if row == nil {
			return nil, err
		}
		child.tag, child.domain = n.Domain.Tag, x.tableOf(domain.ids)
		if err := child.domain.append(x.ctx, row); err != nil {
			return nil, err
		}
		input, err := child.one(n.Input)
		return child.limited(n, input), err
	})
}

// limitEach counts the rows of each tag, and ends once all have enough.
func (x *env) limitEach(n *algebra.Limit, input operator) operator {
	counts, reader, k := make([]uint64, x.domainOf(n.Domain).size), &tagReader{tag: n.Domain.Tag}, &picker{needed: n.Needed}
	open := len(counts)
	var kept expr.Selection
	return x.transformed(generator(func() (*batch, error) {
		if open == 0 {
			return nil, nil
		}
		return input.next()
	}), func(b *batch) (*batch, error) {
		kept = kept[:0]
		for i, tag := range reader.read(b) {
			count := &counts[tag]
			if *count++; *count > n.Offset && *count-n.Offset <= n.Count {
				if kept = append(kept, int32(i)); *count-n.Offset == n.Count {
					open--
				}
			}
		}
		return k.keep(b, kept), nil
	})
}

var errBetLost = errors.New("the plan has spent its stake")

// spend charges some work, in nanoseconds, to the bet that the execution is part of, if any.
func (x *env) spend(cost float64) error {
	if x.stake != nil && x.stake.Add(-int64(cost)) < 0 {
		return errBetLost
	}
	return nil
}

// charged spends so much for each row of a stream.
func (x *env) charged(input operator, perRow float64) operator {
	if x.stake == nil {
		return input
	}
	return x.transformed(input, func(b *batch) (*batch, error) { return b, x.spend(perRow * float64(b.size)) })
}

// bet holds back the rows of the eager plan until that has ended.
func (x *env) bet(n *algebra.Bet) (operator, error) {
	// The other plan may first have to load its tables, which its cost leaves out.
	const leastStake = 200_000
	eager := x.child()
	eager.stake = new(atomic.Int64)
	eager.stake.Store(int64(min(n.Patient.Props().Cost+leastStake, 1e18)))
	x.onClose(eager.close)
	rows, err := eager.collect(n.Eager, n.Needed.List())
	if !errors.Is(err, errBetLost) {
		return rows.streams(1)[0], err
	}
	eager.close()
	x.note(n, "the first plan was given up")
	return x.one(n.Patient)
}
