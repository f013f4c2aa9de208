package kv

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"slices"
)

// loadMarks starts a key for each span that is being loaded: the span's start
// follows, and its end is the value. The transaction that adopts the span deletes
// the mark, so a mark that outlives its transaction names garbage.
var loadMarks = []byte{reserved, reserved, 'l'}

// deadMarks does the same for the spans that an engine has yet to clear.
var deadMarks = []byte{reserved, reserved, 'd'}

var (
	errLoadEnded = errors.New("kv: the load has ended")
	errOccupied  = errors.New("kv: cannot load a span that already has keys")
)

// Loader fills a span in constant memory, outside the bound on a transaction's size, and before its commit.
// Add may run on any one goroutine, beside its transaction and other loaders.
type Loader struct {
	txn  *Txn
	span Span
	mark []byte
	// bulk is nil once the loader has finished.
	bulk bulk
	last []byte
	// err is why no more keys are taken.
	err error
}

// Load starts to fill a span that is fresh: it is empty, and no other transaction will
// read it until this one commits. If the transaction is rolled back to before the call,
// or the process ends first, the span is cleared.
func (t *Txn) Load(span Span) (*Loader, error) {
	if err := t.store.requireEmpty(span); err != nil {
		return nil, err
	}
	l := &Loader{txn: t, span: span, mark: slices.Concat(loadMarks, span.Start)}
	if err := t.store.commit(&commitRequest{writes: []write{{l.mark, span.End}}}); err != nil {
		return nil, err
	}
	t.loaders = append(t.loaders, l)
	l.bulk = t.store.engine.load()
	return l, t.Delete(l.mark)
}

// Add stores a key, which must follow the last. The value must not be empty.
// Neither slice is kept.
func (l *Loader) Add(key, value []byte) error {
	switch {
	case l.err != nil:
		return l.err
	case len(value) == 0:
		return errEmptyValue
	case !l.span.contains(key):
		return fmt.Errorf("kv: key %x is outside the span being loaded", key)
	case l.last != nil && bytes.Compare(key, l.last) <= 0:
		return fmt.Errorf("kv: key %x is out of order", key)
	}
	l.last = append(l.last[:0], key...)
	if l.err = l.txn.store.limits.check(key, value); l.err == nil {
		l.err = l.bulk.add(key, value)
	}
	return l.err
}

// Finish makes the keys durable, and calls [Txn.Refresh] so that the running writing
// statement sees them. A pinned snapshot does not. It must succeed before the commit.
func (l *Loader) Finish() error {
	if l.err == nil {
		l.err = l.bulk.finish()
	}
	if l.err != nil {
		return l.err
	}
	l.bulk, l.err = nil, errLoadEnded
	defer l.txn.Refresh()
	return l.txn.store.commit(&commitRequest{loaded: []Span{l.span}})
}

// loading reports whether committing would adopt a span that is not yet whole.
func (t *Txn) loading() bool {
	return slices.ContainsFunc(t.loaders, func(l *Loader) bool {
		return l.bulk != nil && t.writes.get(l.mark, t.writes.end()) != nil
	})
}

// endLoads clears the spans that the ended transaction has not adopted.
func (t *Txn) endLoads() {
	for _, l := range t.loaders {
		if l.bulk != nil {
			l.bulk.abort()
			l.bulk, l.err = nil, errLoadEnded
		}
		if err := t.store.clearMarked(only(l.mark)); err != nil {
			slog.Error("an abandoned load stays in the store until the next start", "error", err)
		}
	}
	t.loaders = nil
}

func (t *Txn) markedSpans(marks Span) (spans []Span, err error) {
	iter := t.Scan(marks, Forward)
	for iter.Next() {
		spans = append(spans, Span{bytes.Clone(iter.Key()[len(loadMarks):]), bytes.Clone(iter.Value())})
	}
	return spans, iter.Close()
}

// clearMarked clears the spans that the given marks name.
func (s *Store) clearMarked(marks Span) error {
	txn := s.Begin()
	defer txn.Rollback()
	spans, err := txn.markedSpans(marks)
	if err != nil {
		return err
	}
	for _, span := range spans {
		if err := s.engine.discard(span); err != nil {
			return err
		}
		if err := s.commit(&commitRequest{writes: []write{{key: slices.Concat(loadMarks, span.Start)}}, loaded: []Span{span}}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) requireEmpty(span Span) error {
	txn := s.Begin()
	defer txn.Rollback()
	iter := txn.Scan(span, Forward)
	if iter.Next() {
		return errOccupied
	}
	return iter.Close()
}
