package column

import (
	"context"
	"slices"
)

// maxForebears is how many times a dictionary may grow before tries that use it are built afresh.
const maxForebears = 64

// extends reports whether the column's dictionary is another with at most some codes added.
func (c *Column) extends(dictionary uint64) bool {
	return c.dictionary == dictionary || slices.Contains(c.forebears, dictionary)
}

// ownDictionary comes before a successor adds to the dictionary that it shares.
func (c *Column) ownDictionary() {
	if c.dictionary == c.id {
		return
	}
	c.forebears = append(slices.Clip(c.forebears[max(len(c.forebears)-maxForebears, 0):]), c.dictionary)
	c.dictionary, c.ints.slots, c.decoded = c.id, slices.Clone(c.ints.slots), new(decoded)
	hasRoom := c.dictionaryRoom.take()
	c.payloads.fork(hasRoom)
	if c.keys.fork(hasRoom); !hasRoom {
		c.ints.values, c.docs = slices.Clip(c.ints.values), slices.Clip(c.docs)
	}
}

// intern returns a payload's code in a successor, and in its Exact. It fails at the
// column's first value with two spellings.
func (c *Column) intern(ctx context.Context, payload []byte) (code, spelling uint32, ok bool, err error) {
	if payload == nil {
		c.hasNull, c.Exact.hasNull = true, true
		return Null, Null, true, nil
	}
	if c.codec.IsInt() {
		n, err := c.codec.DecodeInt(payload)
		if code = c.ints.find(n); code == Null && err == nil {
			c.ownDictionary()
			code, c.bytes = c.ints.add(n), c.bytes+24
		}
		return code, code, err == nil, err
	}
	if !c.codec.HasKey() {
		c.ownDictionary()
		code, c.bytes = c.payloads.append(payload), c.bytes+perEntry+int64(len(payload))
		err = c.addUnkeyed(ctx, payload)
		return code, code, err == nil, err
	}
	key, err := c.keyOf(ctx, nil, payload)
	if err != nil {
		return Null, Null, false, err
	}
	if code = c.keys.find(key); code == Null {
		c.ownDictionary()
		code, c.bytes = c.keys.addRecent(key), c.bytes+2*perEntry+int64(2*len(key)+len(payload))
		c.payloads.append(payload)
	}
	exact := c.Exact
	if exact == c {
		return code, code, c.payloads.at(code) == string(payload), nil
	}
	if spelling = exact.payloads.find(payload); spelling == Null {
		exact.ownDictionary()
		spelling, exact.bytes = exact.payloads.addRecent(payload), exact.bytes+perEntry+2*int64(len(payload))
	}
	return code, spelling, true, nil
}

// perEntry is about the memory of a string that is added to a dictionary, beside its bytes.
const perEntry = 48
