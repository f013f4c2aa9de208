package kv

import (
	"cmp"
	"iter"
	"slices"
)

// remoteSnapshot is one for which a round trip costs far more than a key.
type remoteSnapshot interface {
	getMany(keys [][]byte) ([][]byte, error)
}

// remoteCursor is such a snapshot's.
type remoteCursor interface {
	// fetched returns the values that the next calls will, without a round trip.
	fetched() (n int, values iter.Seq[[]byte])
}

// batchSize is how many entries to ask for at once. It starts small, for a reader that
// stops early, and grows to about a mebibyte.
type batchSize int

func (b batchSize) next() int { return cmp.Or(int(b), 32) }

func (b *batchSize) observe(entries, bytes int) {
	*b = batchSize(max(2, min(16*b.next(), 4096, (entries+1)<<20/(bytes+1))))
}

// expectations are the keys that a statement has said it will get.
type expectations struct {
	places map[string]place
	size   batchSize
	// bytes counts all that has been kept.
	bytes int
}

type place struct {
	list *expectedList
	at   int
}

// expectedList has fetched the values of its keys from start on, as far as there are values.
type expectedList struct {
	keys   [][]byte
	start  int
	values [][]byte
}

// Expect says that the running statement is likely to get these keys, in this order. An engine
// across a network then fetches them in batches. Any other does not even run the sequence.
func (t *Txn) Expect(keys iter.Seq[[]byte]) {
	const keptBytes = 32 << 20
	if _, remote := t.view().snapshot.(remoteSnapshot); !remote {
		return
	}
	e, list := &t.expected, &expectedList{keys: slices.Collect(keys)}
	if e.places == nil || e.bytes > keptBytes {
		e.places, e.bytes = map[string]place{}, 0
	}
	for i, key := range slices.Backward(list.keys) {
		e.places[string(key)], e.bytes = place{list, i}, e.bytes+2*len(key)+64
	}
}

// GetCost returns how many expected keys can be got for the cost of one that is not.
func (t *Txn) GetCost() int {
	if _, remote := t.view().snapshot.(remoteSnapshot); remote {
		return 128
	}
	return 1
}

// get returns the value of a key that is expected at a place.
func (e *expectations) get(from remoteSnapshot, p place) ([]byte, error) {
	list := p.list
	if p.at < list.start || p.at >= list.start+len(list.values) {
		values, err := from.getMany(list.keys[p.at:min(p.at+e.size.next(), len(list.keys))])
		if err != nil {
			return nil, err
		}
		bytes := 0
		for _, value := range values {
			bytes += len(value)
		}
		e.size.observe(len(values), bytes)
		list.start, list.values, e.bytes = p.at, values, e.bytes+bytes
	}
	return list.values[p.at-list.start], nil
}

// Follow is like [Txn.Expect], for the keys to which the iterator's values lead.
func (it *Iterator) Follow(keyOf func(value []byte) []byte) {
	if _, remote := it.stored.(remoteCursor); remote {
		it.follow = keyOf
	}
}

// expectFollowed is called for each stored entry, and acts on the first of each batch.
func (it *Iterator) expectFollowed() {
	if it.followed--; it.followed >= 0 || it.storedKey == nil {
		return
	}
	var values iter.Seq[[]byte]
	it.followed, values = it.stored.(remoteCursor).fetched()
	it.txn.Expect(func(yield func([]byte) bool) {
		if yield(it.follow(it.storedValue)) {
			values(func(value []byte) bool { return yield(it.follow(value)) })
		}
	})
}
