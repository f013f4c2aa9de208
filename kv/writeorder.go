package kv

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// eagerWrites is how many of a transaction's writes go straight into its tree.
const eagerWrites = 256

// familyWrites is the writes in memory to the keys of one family. A large statement seldom reads what it has
// written, so they enter the tree only when a read falls among them.
type familyWrites struct {
	prefix []byte
	// entries is in order of age. Those from indexed on are not in the tree, and lie between least and greatest.
	entries         []*entry
	indexed         int
	least, greatest []byte
}

// familyOf returns nil for a key that has no family, or if the family has no writes and adds is not set.
func (w *writeSet) familyOf(key []byte, adds bool) *familyWrites {
	n := w.family(key)
	f := w.families[string(key[:n])]
	if f == nil && adds && n > 0 {
		f = &familyWrites{prefix: key[:n]}
		w.families[string(f.prefix)] = f
	}
	return f
}

func (f *familyWrites) add(e *entry) {
	switch {
	case f.indexed == len(f.entries):
		f.least, f.greatest = e.key, e.key
	case bytes.Compare(e.key, f.greatest) > 0:
		f.greatest = e.key
	case bytes.Compare(e.key, f.least) < 0:
		f.least = e.key
	}
	f.entries = append(f.entries, e)
}

// index puts a family's writes in the tree, if one from before n may be between two keys.
func (w *writeSet) index(f *familyWrites, first, last []byte, n int) {
	if f == nil || f.indexed == len(f.entries) || f.entries[f.indexed].seq >= n || bytes.Compare(first, f.greatest) > 0 || bytes.Compare(last, f.least) < 0 {
		return
	}
	for _, e := range f.entries[f.indexed:] {
		w.tree.Set(e)
	}
	f.indexed = len(f.entries)
}

// indexSpan does the same for every family that a span may have.
func (w *writeSet) indexSpan(span Span, n int) {
	if w.families == nil {
		return
	}
	if length := w.family(span.Start); length > 0 && bytes.Compare(span.End, Prefix(span.Start[:length]).End) <= 0 {
		w.index(w.familyOf(span.Start, false), span.Start, span.End, n)
		return
	}
	for _, f := range w.families {
		w.index(f, span.Start, span.End, n)
	}
}

// startFamilies follows the last of the eager writes.
func (w *writeSet) startFamilies() {
	w.families = map[string]*familyWrites{}
	for _, e := range w.log {
		if f := w.familyOf(e.key, true); f != nil {
			f.entries, f.indexed = append(f.entries, e), f.indexed+1
		}
	}
}

// parts divides the writes in memory into parts that do not overlap, in order. The entries of each are in no order.
func (w *writeSet) parts() (parts []*familyWrites) {
	var other *familyWrites
	w.tree.Scan(func(e *entry) bool {
		if w.families == nil || w.family(e.key) == 0 {
			if other == nil || w.families != nil && !bytes.Equal(other.least, e.key) {
				other = &familyWrites{least: e.key}
				parts = append(parts, other)
			}
			other.entries, other.greatest = append(other.entries, e), e.key
		}
		return true
	})
	for _, f := range w.families {
		if len(f.entries) == 0 {
			continue
		}
		all := &familyWrites{prefix: f.prefix}
		if f.indexed == 0 {
			*all = *f
		}
		for _, e := range f.entries[len(all.entries):] {
			all.add(e)
		}
		parts = append(parts, all)
	}
	slices.SortFunc(parts, func(a, b *familyWrites) int { return bytes.Compare(a.least, b.least) })
	return parts
}

// sorted returns the entries in order of key and then of age.
func (f *familyWrites) sorted() []*entry {
	if slices.IsSortedFunc(f.entries, func(a, b *entry) int { return bytes.Compare(a.key, b.key) }) {
		return f.entries
	}
	// The start of a key settles most comparisons without a look at it.
	type headed struct {
		head [2]uint64
		*entry
	}
	all := make([]headed, len(f.entries))
	for i, e := range f.entries {
		var head [16]byte
		copy(head[:], e.key[len(f.prefix):])
		all[i] = headed{[2]uint64{binary.BigEndian.Uint64(head[:]), binary.BigEndian.Uint64(head[8:])}, e}
	}
	slices.SortFunc(all, func(a, b headed) int {
		if a.head[0] != b.head[0] {
			return cmp.Compare(a.head[0], b.head[0])
		} else if a.head[1] != b.head[1] {
			return cmp.Compare(a.head[1], b.head[1])
		}
		return cmp.Or(bytes.Compare(a.key, b.key), a.seq-b.seq)
	})
	entries := make([]*entry, len(all))
	for i := range all {
		entries[i] = all[i].entry
	}
	return entries
}
