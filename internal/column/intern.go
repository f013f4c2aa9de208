package column

import (
	"bytes"
	"context"
	"maps"
	"slices"
)

// keyIndex finds codes by key. A later version copies only the recent ones.
type keyIndex struct {
	settled, recent map[string]uint32
}

// find returns a key's code, or Null.
func (x keyIndex) find(key string) uint32 {
	if code := x.settled[key]; code != Null {
		return code
	}
	return x.recent[key]
}

// fork returns an index whose recent keys can be added to.
func (x keyIndex) fork() keyIndex {
	into := map[string]uint32{}
	if len(x.recent) <= len(x.settled)/256+64 {
		maps.Copy(into, x.recent)
		return keyIndex{x.settled, into}
	}
	settled := make(map[string]uint32, len(x.settled)+len(x.recent))
	maps.Copy(settled, x.settled)
	maps.Copy(settled, x.recent)
	return keyIndex{settled, into}
}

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
	c.dictionary, c.ints.slots, c.codes, c.scaled = c.id, slices.Clone(c.ints.slots), c.codes.fork(), new(scaled)
	if !c.dictionaryRoom.take() {
		c.ints.values, c.values = slices.Clip(c.ints.values), slices.Clip(c.values)
		c.keys, c.firstSpellings = slices.Clip(c.keys), slices.Clip(c.firstSpellings)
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
	value, err := c.codec.Decode(ctx, payload)
	if err != nil {
		return Null, Null, false, err
	}
	if !c.codec.HasKey() {
		code, c.bytes = c.addSpelling(value), c.bytes+int64(len(payload))
		return code, code, true, nil
	}
	key, err := c.codec.AppendKey(ctx, nil, value)
	if err != nil {
		return Null, Null, false, err
	}
	if code = c.codes.find(string(key)); code == Null {
		code, spelling = c.addValue(value, string(key))
		return code, spelling, true, nil
	}
	first, err := c.codec.AppendPayload(ctx, nil, c.values[code])
	switch isFirst, exact := bytes.Equal(first, payload), c.Exact; {
	case err != nil || exact == c:
		return code, code, err == nil && isFirst, err
	case isFirst:
		return code, c.firstSpellings[code], true, nil
	default:
		if spelling = exact.codes.find(string(payload)); spelling == Null {
			spelling = exact.addSpelling(value)
			exact.codes.recent[string(payload)] = spelling
		}
		return code, spelling, true, nil
	}
}

func (c *Column) addValue(value any, key string) (code, spelling uint32) {
	code = c.addSpelling(value)
	c.keys, c.codes.recent[key], c.bytes = append(c.keys, key), code, c.bytes+2*int64(len(key))
	if c.Exact == c {
		return code, code
	}
	spelling = c.Exact.addSpelling(value)
	c.firstSpellings = append(c.firstSpellings, spelling)
	return code, spelling
}

func (c *Column) addSpelling(value any) uint32 {
	c.ownDictionary()
	c.values, c.bytes = append(c.values, value), c.bytes+96
	return uint32(len(c.values) - 1)
}
