package kv

import (
	"bytes"
	"errors"
)

// loadPartBytes keeps the commits that wait behind a part from waiting long.
const loadPartBytes = 512 << 10

// tikvBulk writes in ordinary commits, each of which checks the lease.
type tikvBulk struct {
	store *Store
	part  []write
	bytes int
}

func (e *tikvEngine) load() bulk { return &tikvBulk{store: e.store} }

func (*tikvEngine) spill(func([]byte) int) (*spill, error) { return nil, errors.ErrUnsupported }

func (b *tikvBulk) add(key, value []byte) error {
	b.part = append(b.part, write{bytes.Clone(key), bytes.Clone(value)})
	if b.bytes += len(key) + len(value); b.bytes >= loadPartBytes {
		return b.finish()
	}
	return nil
}

func (b *tikvBulk) finish() error {
	part := b.part
	b.part, b.bytes = nil, 0
	return b.store.commit(&commitRequest{writes: part})
}

func (*tikvBulk) abort() {}

// discard deletes key by key. Clearing the range would check no lease, and the next
// writer may have put the span to use.
func (e *tikvEngine) discard(span Span) (err error) {
	txn, deletions := e.store.Begin(), e.load()
	defer txn.Rollback()
	iter := txn.Scan(span, Forward)
	for err == nil && iter.Next() {
		err = deletions.add(iter.Key(), nil)
	}
	if err == nil {
		err = iter.Close()
	}
	if err != nil {
		return err
	}
	return deletions.finish()
}
