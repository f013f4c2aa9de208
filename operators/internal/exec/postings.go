package exec

import (
	"errors"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// postings is a table's cached columns, with its rows listed by the first key of each arm.
type postings struct {
	*cached
	arms []column.Postings
	keys []*column.Column
}

func (x *env) postingsOf(n *algebra.Join, l *lookup) (*postings, error) {
	return once(x.root, postingsKey{n}, func() (_ *postings, err error) {
		p := &postings{arms: make([]column.Postings, len(n.Keys))}
		if l.isCacheable && n.IsPosted {
			p.cached, err = x.cachedOf(l.read, l.source)
		}
		if err == nil && p.cached == nil {
			return nil, errTooMany
		}
		for arm := 0; arm < len(n.Keys) && err == nil; arm++ {
			p.keys = append(p.keys, p.image.Column(n.Keys[arm][0].Ordinal))
			if p.arms[arm], err = p.image.Postings(x.ctx, p.keys[arm], cacheBudget()); errors.As(err, new(column.BudgetError)) {
				return nil, errTooMany
			}
		}
		return p, err
	})
}

// usePostings turns from the store to the cache.
func (f *fetching) usePostings() (err error) {
	if f.postings, err = f.x.postingsOf(f.node, f.lookup); err != nil {
		return err
	}
	tests := slices.Clone(f.read.Filter)
	if f.node.Band != nil {
		tests = append(tests, f.node.Band.Conditions...)
	}
	for _, key := range f.node.Keys[0][1:] {
		tests = append([]*algebra.Expr{key.Condition}, tests...)
	}
	if f.found = (candidates{table: f.postings.table}); len(tests) > 0 {
		f.found.extra = f.x.newConjunction(tests)
	}
	for arm, listed := range f.postings.arms {
		f.found.lists = append(f.found.lists, list{rows: listed.Rows, rightKeys: f.postings.keys[arm].Codes})
	}
	f.x.note(f.read, "from the cache")
	return nil
}

// post finds the postings of a batch's first keys. It gives up once testing them has cost more than a hash join, which tests each row once.
func (f *fetching) post(b *batch) error {
	const testsPerRow = 8
	found := 0
	for arm := range f.found.lists {
		if err := f.postArm(b, arm); err != nil {
			return err
		}
		for _, within := range f.found.lists[arm].spans {
			found += int(within.end - within.start)
		}
	}
	// A semi join seldom tests many of them.
	if f.found.extra != nil && (f.node.Kind.ListsPairs() || f.node.Count != 0) && f.tested.Add(int64(found)) > testsPerRow*int64(f.postings.size) {
		return errTooMany
	} else if f.x.Report != nil {
		f.x.Report.update(f.read, func(w *Work) { w.Rows += found })
	}
	return f.x.spend(perPair * float64(b.size))
}

func (f *fetching) postArm(b *batch, arm int) error {
	key, col, runs, l := &f.node.Keys[arm][0], f.postings.keys[arm], f.postings.arms[arm].Runs, &f.found.lists[arm]
	v, err := f.prober.eval.eval(key.Left.Typed, b, expr.All(b.size))
	if err != nil {
		return err
	}
	typ := key.Left.Typed.Type
	// A negative number and a huge unsigned one have the same bits.
	isMixed, isInt := typ.Unsigned != key.Right.Typed.Type.Unsigned && typ.Kind == expr.Int, col.IsInt()
	hasCodes := false
	if id := key.Left.Column(); id != 0 && !isInt {
		if from, p := b.column(id); from.coded != nil && from.coded.SharesDictionary(col) {
			hasCodes, l.leftKeys = true, from.codesOf(p, expr.All(b.size), l.leftKeys)
		}
	}
	l.spans, l.leftKeys = resized(l.spans, b.size), resized(l.leftKeys, b.size)
	for i := range int32(b.size) {
		code := uint32(column.Null)
		switch {
		case v.IsNull(i):
		case hasCodes:
			code = l.leftKeys[i]
		case !isInt:
			if code, err = col.Lookup(f.x.ctx, keyValue(typ, v, i)); err != nil {
				return err
			}
		case !isMixed || v.Int(i) >= 0:
			code = col.FindInt(v.Int(i))
		}
		if l.spans[i], l.leftKeys[i] = (span{}), absent; code != column.Null || key.MatchesNull && v.IsNull(i) {
			l.spans[i].start, l.spans[i].end = runs.Of(code)
			l.leftKeys[i] = code
		}
	}
	return nil
}
