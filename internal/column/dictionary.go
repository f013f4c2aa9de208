package column

import (
	"context"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// dictionary gives codes their values.
type dictionary struct {
	// Either, if the codec's values are integers:
	ints intDictionary
	// or the payload of each value's first spelling, and its key if the type has keys. An Exact has
	// no keys, and its payloads can be searched instead.
	payloads, keys stringDictionary
	// docs has each value of a JSON column, parsed.
	docs []*expr.Doc
	// interned counts the entries that patches have added.
	interned int

	family *family
}

// family is the versions of one dictionary. All add to the latest, so each is a prefix of it and shares its memory.
type family struct {
	id      uint64
	codec   codec.Codec
	decoded decoded
	// file is set if the column was read from one.
	file *mapping

	mu sync.Mutex
	// latest is nil before the first patch, unless the dictionary is the home of a kept trie.
	latest   *dictionary
	digested struct {
		domain int
		digest uint64
	}
}

// column returns one with no rows and the latest dictionary, or nil for a nil family.
func (f *family) column() *Column {
	if f == nil {
		return nil
	}
	col := newColumn(f.codec, nil)
	col.family = f
	return col.withLatest()
}

// asHome returns the column's family, which can then give its dictionary.
func (c *Column) asHome() weak.Pointer[family] {
	c.family.mu.Lock()
	defer c.family.mu.Unlock()
	if c.family.latest == nil {
		c.family.latest = new(c.dictionary)
	}
	return weak.Make(c.family)
}

// Domain returns one more than the largest code.
func (d *dictionary) Domain() int { return max(len(d.ints.values), d.payloads.len()) }

func (d *dictionary) size() int64 {
	const perDoc = 48
	file := d.family.file
	bytes := heapBytes(file, d.ints.values) + heapBytes(file, d.ints.slots) + d.payloads.size(file) + d.keys.size(file)
	if d.docs != nil {
		bytes += int64(perDoc*len(d.docs) + len(d.payloads.data))
	}
	return bytes
}

// withLatest returns the column with the latest version of its dictionary.
func (c *Column) withLatest() *Column {
	c.family.mu.Lock()
	defer c.family.mu.Unlock()
	next := c.successor()
	next.catchUp()
	return next
}

// catchUp gives a successor the latest dictionary. The caller holds the family's mutex.
func (c *Column) catchUp() {
	if latest := c.family.latest; latest != nil {
		c.dictionary = *latest
	}
}

// extend lets a successor add to its dictionary, until done is called.
func (c *Column) extend() (done func()) {
	c.family.mu.Lock()
	c.catchUp()
	c.ints.isShared, c.payloads.isShared, c.keys.isShared = true, true, true
	domain := c.Domain()
	return func() {
		c.interned += c.Domain() - domain
		latest := c.dictionary
		c.family.latest = &latest
		c.family.mu.Unlock()
	}
}

// intern returns a payload's code in a column that is being extended, and in its Exact. It fails at the
// column's first value with two spellings.
func (c *Column) intern(ctx context.Context, payload []byte) (code, spelling uint32, ok bool, err error) {
	if payload == nil {
		c.hasNull, c.Exact.hasNull = true, true
		return Null, Null, true, nil
	}
	if c.codec.IsInt() {
		n, err := c.codec.DecodeInt(payload)
		if err == nil {
			code = c.ints.add(n)
		}
		return code, code, err == nil, err
	}
	if !c.codec.HasKey() {
		if err = c.addUnkeyed(ctx, payload); err == nil {
			code = c.payloads.append(payload)
		}
		return code, code, err == nil, err
	}
	key, err := c.keyOf(ctx, nil, payload)
	if err != nil {
		return Null, Null, false, err
	}
	code, isNew := c.keys.add(key)
	if isNew {
		c.payloads.append(payload)
	}
	if c.Exact == c {
		return code, code, c.payloads.at(code) == string(payload), nil
	}
	spelling, _ = c.Exact.payloads.add(payload)
	return code, spelling, true, nil
}

// fill puts a code in an empty slot of a hash table. Earlier versions may be searching a shared
// one. To them a later code ends the search as an empty slot does, since all theirs came before it.
func fill(slot *uint32, code uint32, isShared bool) {
	if isShared {
		atomic.StoreUint32(slot, code)
	} else {
		*slot = code
	}
}
