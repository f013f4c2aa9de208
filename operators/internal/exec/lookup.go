package exec

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// A lookup join searches the store's index for the keys of each batch, until that has cost what the cache would. It then goes on with
// the cache's postings of the first key. Where those cannot serve, or a batch finds more rows than memory holds, it becomes a hash join.

// lookup is what all the streams and executions of such a join share.
type lookup struct {
	source
	read *algebra.Read
	// allowance is how many more keys and rows may be read from the store.
	allowance atomic.Int64
	// lefts counts the left rows that have been searched for.
	lefts       atomic.Int64
	isCacheable bool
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
		if f.postings, err = f.x.postingsOf(f.node, f.lookup); err != nil {
			return nil, err
		}
		keys := f.node.Keys[0]
		tests := slices.Clone(f.read.Filter)
		if f.node.Band != nil {
			tests = append(tests, f.node.Band.Conditions...)
		}
		for _, key := range keys[1:] {
			tests = append([]*algebra.Expr{key.Condition}, tests...)
		}
		if f.found = (candidates{table: f.postings.table, lists: []list{{rows: f.postings.Rows}}}); len(tests) > 0 {
			f.found.extra = f.x.newConjunction(tests)
		}
		f.x.note(f.read, "from the cache")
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
		for i := 0; len(f.node.Keys) == 1 && i < len(f.node.Keys[0]); i++ {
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

// postings is a table's cached columns, with its rows listed by the first key.
type postings struct {
	*cached
	column.Postings
	key *column.Column
}

func (x *env) postingsOf(n *algebra.Join, l *lookup) (*postings, error) {
	return once(x.root, postingsKey{n}, func() (_ *postings, err error) {
		p := new(postings)
		if l.isCacheable && n.IsPosted {
			p.cached, err = x.cachedOf(l.read, l.source)
		}
		if err != nil {
			return nil, err
		} else if p.cached == nil {
			return nil, errTooMany
		}
		p.key = p.image.Column(n.Keys[0][0].Ordinal)
		if p.Postings, err = p.image.Postings(x.ctx, p.key, cacheBudget()); errors.As(err, new(column.BudgetError)) {
			return nil, errTooMany
		}
		return p, err
	})
}

// post finds the postings of a batch's first keys.
func (f *fetching) post(b *batch) error {
	key, col, starts, l := &f.node.Keys[0][0], f.postings.key, f.postings.Start, &f.found.lists[0]
	v, err := f.prober.eval.eval(key.Left.Typed, b, expr.All(b.size))
	if err != nil {
		return err
	}
	typ := key.Left.Typed.Type
	// A negative number and a huge unsigned one have the same bits.
	isMixed, isInt := typ.Unsigned != key.Right.Typed.Type.Unsigned && typ.Kind == expr.Int, col.IsInt()
	l.spans = resized(l.spans, b.size)
	for i := range int32(b.size) {
		code := uint32(column.Null)
		switch {
		case v.IsNull(i):
		case !isInt:
			if code, err = col.Lookup(f.x.ctx, keyValue(typ, v, i)); err != nil {
				return err
			}
		case !isMixed || v.Int(i) >= 0:
			code = col.FindInt(v.Int(i))
		}
		if l.spans[i] = (span{}); code != column.Null || key.MatchesNull && v.IsNull(i) {
			l.spans[i] = span{starts[code], starts[code+1]}
		}
	}
	if f.x.Report != nil {
		f.x.Report.update(f.read, func(w *Work) {
			for _, found := range l.spans {
				w.Rows += int(found.end - found.start)
			}
		})
	}
	return f.x.spend(perPair * float64(b.size))
}
