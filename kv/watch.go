package kv

import (
	"bytes"
	"cmp"
	"context"
	"slices"
)

// watchedBytes bounds the keys that a watch keeps between two calls of Advance.
const watchedBytes = 64 << 20

// Watch follows the commits to a span, for a long task that works from a snapshot and must then catch up.
type Watch struct {
	txn  *Txn
	span Span
	seen *version
	// pending is guarded by the store's mutex.
	pending writtenKeys
}

// writtenKeys is those of some commits, unless they are lost.
type writtenKeys struct {
	keys  [][]byte
	bytes int
	lost  bool
}

func (w *writtenKeys) add(commit journalEntry, span Span) {
	if w.lost || w.bytes > watchedBytes || commit.bytes > journalBytes || commit.hides(span) {
		*w = writtenKeys{lost: true}
		return
	}
	for _, key := range commit.within(span) {
		w.keys, w.bytes = append(w.keys, key), w.bytes+cap(key)+sliceHeader
	}
}

// Watch moves a writing statement to the latest committed state, and follows the later commits to a span. It must be closed.
func (t *Txn) Watch(span Span) *Watch {
	t.Refresh()
	s := t.store
	s.mu.Lock()
	defer s.mu.Unlock()
	w := &Watch{txn: t, span: span, seen: s.latest.retain()}
	t.current, s.watches = s.latest.retain(), append(s.watches, w)
	return w
}

// Advance gives visit, in order, each key whose committed value has changed since the watch began or last advanced.
// A value is nil where the key is absent. If the keys were too many to keep, it compares the whole span.
func (w *Watch) Advance(ctx context.Context, visit func(key, before, after []byte) error) error {
	s, earlier := w.txn.store, w.seen
	defer earlier.release()
	s.mu.Lock()
	written := w.pending
	w.seen, w.pending = s.latest.retain(), writtenKeys{}
	s.mu.Unlock()
	if written.lost {
		return w.compare(ctx, earlier, visit)
	}
	slices.SortFunc(written.keys, bytes.Compare)
	for _, key := range slices.CompactFunc(written.keys, bytes.Equal) {
		before, beforeErr := earlier.get(key)
		after, afterErr := w.seen.get(key)
		err := cmp.Or(beforeErr, afterErr, context.Cause(ctx))
		if err == nil && !bytes.Equal(before, after) {
			err = visit(key, before, after)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Watch) compare(ctx context.Context, earlier *version, visit func(key, before, after []byte) error) (err error) {
	old, now := w.txn.scan(earlier, Forward, 0, w.span), w.txn.scan(w.seen, Forward, 0, w.span)
	for hasOld, hasNow := old.Next(), now.Next(); (hasOld || hasNow) && err == nil; err = cmp.Or(err, context.Cause(ctx)) {
		switch order := bytes.Compare(old.Key(), now.Key()); {
		case !hasNow || hasOld && order < 0:
			err, hasOld = visit(old.Key(), old.Value(), nil), old.Next()
		case !hasOld || order > 0:
			err, hasNow = visit(now.Key(), nil, now.Value()), now.Next()
		default:
			if !bytes.Equal(old.Value(), now.Value()) {
				err = visit(now.Key(), old.Value(), now.Value())
			}
			hasOld, hasNow = old.Next(), now.Next()
		}
	}
	return cmp.Or(old.Close(), now.Close(), err)
}

// Close ends the watch.
func (w *Watch) Close() {
	s := w.txn.store
	s.mu.Lock()
	s.watches = without(s.watches, w)
	s.mu.Unlock()
	w.seen.release()
}
