package column

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// These are the layouts of the files. Each method both writes and reads, so it is given a copy of what is to be written.

// transfer takes a function that writes the codes of the column or of its Exact.
func (c *Column) transfer(a *archive, codes func(*archive, *Column)) {
	hasSpellings := c.Exact != c
	a.flag(&hasSpellings)
	a.flag(&c.hasNull)
	if c.transferOwn(a, codes); !hasSpellings {
		return
	} else if a.in != nil {
		c.Exact = newColumn(c.codec, nil)
		c.Exact.hasNull = c.hasNull
	}
	c.Exact.transferOwn(a, codes)
}

func (c *Column) transferOwn(a *archive, codes func(*archive, *Column)) {
	if codes(a, c); a.in != nil {
		c.family.file = a.in
	}
	number(a, &c.interned)
	number(a, &c.ints.dense)
	number(a, &c.ints.shift)
	array(a, &c.ints.values, true)
	transferSlots(a, &c.ints.slots, c.Domain())
	for _, d := range []*stringDictionary{&c.payloads, &c.keys} {
		array(a, &d.data, true)
		array(a, &d.offsets, true)
		transferSlots(a, &d.slots, c.Domain())
	}
}

func ownCodes(a *archive, c *Column) { array(a, &c.Codes, true) }

// transferSlots leaves out the codes that later versions have put in a hash table, and may still be putting there.
func transferSlots(a *archive, slots *[]uint32, domain int) {
	if a.in != nil {
		array(a, slots, false)
		return
	}
	start, own := a.at, make([]uint32, min(len(*slots), 1<<16))
	for part := range slices.Chunk(*slots, 1<<16) {
		for i := range part {
			if own[i] = atomic.LoadUint32(&part[i]); int(own[i]) >= domain {
				own[i] = Null
			}
		}
		a.write(bytesOf(own[:len(part)]))
	}
	a.endArray(start, false)
}

func readColumn(ctx context.Context, path string, c codec.Codec) (*Column, error) {
	col := newColumn(c, nil)
	err := readFile(path, func(a *archive) { col.transfer(a, ownCodes) })
	for code := 1; err == nil && types.IsJSON(c.Type()) && code < col.Domain(); code++ {
		err = col.addUnkeyed(ctx, col.payloads.bytesOf(uint32(code)))
	}
	return col, err
}

// transfer takes a function that writes the keys, or nil for those that it has.
func (l *Locators) transfer(a *archive, keys func()) {
	number(a, &l.rows)
	number(a, &l.stride)
	if l.file = a.in; keys == nil {
		array(a, &l.data, true)
		return
	}
	start := a.at
	keys()
	a.endArray(start, true)
}

func (s *savedTrie) transfer(a *archive) {
	if levels := a.count(len(s.terms)); a.in != nil {
		s.Trie, s.terms = &Trie{Levels: make([]Level, levels), file: a.in}, make([]savedTerm, levels)
	}
	number(a, &s.domain)
	array(a, &s.shifts, false)
	for i := range s.terms {
		term := &s.terms[i]
		number(a, &term.ordinal)
		a.flag(&term.isExact)
		a.flag(&term.keepsNull)
		number(a, &term.domain)
		number(a, &term.digest)
		array(a, &s.Levels[i].Values, false)
		array(a, &s.Levels[i].Start, false)
	}
}
