package exec

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
)

// A lookup join searches the store's index for the keys of each batch, until that has cost what the cache would. It then goes on with
// the cache's postings of the first key. Where those cannot serve, or a batch finds more rows than memory holds, it becomes a hash join.

// lookup is what all the streams and executions of such a join share.
type lookup struct {
	source
	read *algebra.Read
	// allowance is how many more keys and rows may be read from the store.
	allowance atomic.Int64
	// lefts counts the left rows that have been searched for, and tested the postings that have needed a test.
	lefts, tested atomic.Int64
	isCacheable   bool
}

type (
	lookupKey   struct{ *algebra.Join }
	postingsKey struct{ *algebra.Join }
)

// perIndexedRow is about what a hash join spends on a row of its right side, in nanoseconds.
const readyShare, perIndexedRow = 32, 50

var errTooMany = errors.New("too many rows for look-ups")

func (x *env) lookupOf(n *algebra.Join) (*lookup, error) {
	return once(x.root, lookupKey{n}, func() (*lookup, error) {
		read := n.Right.(*algebra.Read)
		l := &lookup{source: x.sourceOf(read), read: read}
		cost, rows, err := x.cacheCost(l.source, !n.IsLate)
		if l.isCacheable = !math.IsInf(cost, 1); !n.IsPosted {
			cost += rows * perIndexedRow
		} else if cost <= rows {
			// Postings that are ready are only searched.
			cost /= readyShare
		}
		l.allowance.Store(int64(min(cost/column.SearchCost(false, 0, 1), math.MaxInt32)) + column.FewProbes)
		if !l.isCacheable {
			l.allowance.Store(math.MaxInt64)
		}
		if n.Probes == nil {
			l.allowance.Store(0)
		}
		return l, err
	})
}

func (x *env) lookupJoin(left operator, n *algebra.Join) operator {
	return x.whenRead(left, func(left operator) (operator, error) {
		l, err := x.lookupOf(n)
		if err != nil {
			return nil, err
		}
		f := &fetching{x: x, lookup: l, node: n, prober: x.newProber(n)}
		x.onClose(f.release)
		var stuck *batch
		j := x.newJoiner(n, n.Kind, left, func(b *batch) (*candidates, error) {
			found, err := f.find(b)
			stuck = b
			return found, err
		}, n.Needed)
		var rows operator = j
		return generator(func() (*batch, error) {
			b, err := rows.next()
			if rows == operator(j) && errors.Is(err, errTooMany) {
				if rows, err = x.hashJoin(startingWith(stuck, left), n); err == nil {
					return rows.next()
				}
			}
			return b, err
		}), nil
	})
}

// fetching finds the candidates of a lookup join, for one stream.
type fetching struct {
	x *env
	*lookup
	node   *algebra.Join
	prober *prober
	// tests has all the join's conditions, once firsts has needed them.
	tests *conjunction
	// batch owns the rows that were fetched for the latest batch.
	batch *env

	postings *postings
	found    candidates
}

func (f *fetching) release() {
	if f.batch != nil {
		f.batch.close()
	}
}

func (f *fetching) find(b *batch) (found *candidates, err error) {
	if f.release(); f.postings == nil && f.allowance.Add(-int64(b.size)) >= 0 {
		search := f.search
		if f.batch = f.x.child(); f.needsOnlyFirsts(b) {
			search = f.firsts
		}
		if found, err = search(b); !errors.Is(err, errTooMany) {
			return found, err
		}
	}
	if f.postings == nil {
		if err := f.usePostings(); err != nil {
			return nil, err
		}
	}
	return &f.found, f.post(b)
}

func (f *fetching) charge(read int) error {
	if f.allowance.Add(-int64(read)) < 0 {
		return errTooMany
	}
	return nil
}

// search reads the rows that have a batch's keys from the store, and indexes them.
func (f *fetching) search(b *batch) (*candidates, error) {
	x := f.batch
	t, account, reading := x.newTable(f.read.Needed), x.newAccount(), x.child()
	defer reading.close()
	rows, err := f.prober.rowsFor(reading, b, min(64, x.batchSize()), f.charge)
	if err == nil {
		err = drain(x.ctx, rows, func(b *batch) error {
			err := t.append(x.ctx, b)
			if spills, _ := account.hold(t.bytes + indexBytes*int64(t.size)); spills && err == nil {
				f.allowance.Store(-1)
				return errTooMany
			}
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	ix, err := x.newIndex(f.node, t)
	if err != nil {
		return nil, err
	}
	return x.newSearcher(f.node, ix).find(b)
}

// needsOnlyFirsts reports whether a batch is among the first few rows, each of which is decided by its first match. That match is tested twice.
func (f *fetching) needsOnlyFirsts(b *batch) bool {
	isRepeatable := true
	algebra.EachTraits(f.node, func(t *algebra.Traits) { isRepeatable = isRepeatable && !t.IsVolatile })
	return (f.node.Kind == algebra.Semi || f.node.Kind == algebra.Anti) && f.lefts.Add(int64(b.size)) <= algebra.FewWalks && isRepeatable
}

// firsts finds the first match of each row.
func (f *fetching) firsts(b *batch) (*candidates, error) {
	if f.tests == nil {
		conditions := f.node.Tests()
		// The condition of a key in an arm is the whole OR.
		for i := 0; f.node.Keys != nil && i < len(f.node.Keys[0]); i++ {
			conditions = append([]*algebra.Expr{f.node.Keys[0][i].Condition}, conditions...)
		}
		f.tests = f.x.newConjunction(conditions)
	}
	t, spans := f.batch.newTable(f.read.Needed), make([]span, b.size)
	for i := range spans {
		reading, first := f.batch.child(), (*batch)(nil)
		matches, err := f.prober.matchesOf(reading, b.slice(i, i+1), f.tests, f.charge)
		if err == nil {
			first, err = matches.next()
		}
		if first != nil {
			spans[i] = span{uint32(t.size), uint32(t.size + 1)}
			err = t.append(f.x.ctx, first.slice(0, 1))
		}
		if reading.close(); err != nil {
			return nil, err
		}
	}
	return &candidates{table: t, lists: []list{{spans: spans}}}, nil
}
