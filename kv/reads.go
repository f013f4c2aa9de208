package kv

import (
	"bytes"
	"slices"
)

// Reads is what some calls of [Txn.Get] have found.
type Reads struct {
	found []read
	// pins says that the reader has called [Txn.Pin].
	pins bool
}

type read struct{ key, value []byte }

// Record adds what Get finds to some reads, until stop is called.
func (t *Txn) Record(reads *Reads) (stop func()) {
	t.recorded = reads
	return func() { t.recorded = nil }
}

func (r *Reads) add(key, value []byte) {
	if r != nil && !slices.ContainsFunc(r.found, func(known read) bool { return bytes.Equal(known.key, key) }) {
		r.found = append(r.found, read{bytes.Clone(key), value})
	}
}

// Bytes returns the size of the values.
func (r *Reads) Bytes() (n int64) {
	for _, known := range r.found {
		n += int64(len(known.value))
	}
	return n
}

// Rereads makes the same calls, and reports whether they all find the same.
func (t *Txn) Rereads(reads Reads) bool {
	if reads.pins {
		t.Pin()
	}
	return !slices.ContainsFunc(reads.found, func(known read) bool {
		value, err := t.Get(known.key)
		return err != nil || !bytes.Equal(value, known.value)
	})
}
