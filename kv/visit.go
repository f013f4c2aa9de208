package kv

import (
	"cmp"

	"github.com/tqdb/tqdb/internal/parallel"
)

// Visit gives every entry of a span to visit, in order, until that fails. Past the first few it
// does so on another goroutine, while the next are read, so visit must not use the transaction.
// A key and value are valid only during the call.
func (t *Txn) Visit(span Span, visit func(key, value []byte) error) (err error) {
	const atOnce = 1 << 10
	iter := t.Scan(span, Forward)
	for range atOnce {
		if err != nil || !iter.Next() {
			return cmp.Or(err, iter.Close())
		}
		err = visit(iter.Key(), iter.Value())
	}
	if err == nil {
		err = parallel.Pipe(func(p *parcel) bool { return p.fill(iter) }, func(p *parcel) error { return p.each(visit) })
	}
	return cmp.Or(err, iter.Close())
}

// parcel is a copy of some entries.
type parcel struct {
	data []byte
	// ends has that of each key and then its value.
	ends []int
}

// fill reports whether the iterator may have more.
func (p *parcel) fill(iter *Iterator) bool {
	const parcelBytes = 1 << 17
	for p.data, p.ends = p.data[:0], p.ends[:0]; len(p.data) < parcelBytes; {
		if !iter.Next() {
			return false
		}
		p.data = append(append(p.data, iter.Key()...), iter.Value()...)
		p.ends = append(p.ends, len(p.data)-len(iter.Value()), len(p.data))
	}
	return true
}

func (p *parcel) each(visit func(key, value []byte) error) (err error) {
	for i, start := 0, 0; i < len(p.ends) && err == nil; i, start = i+2, p.ends[i+1] {
		err = visit(p.data[start:p.ends[i]], p.data[p.ends[i]:p.ends[i+1]])
	}
	return err
}
