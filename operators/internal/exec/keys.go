package exec

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// A value in a key is one word. Most numbers and times stand for themselves. The 2^32 words from nullWord on are kept for NULL, for a
// value that a table has never had, and for the values that it has interned: text, JSON, and the numbers that do not fit.
const (
	nullWord      uint64 = 0xA5C3_96E1_0000_0000
	unknownWord          = nullWord + 1
	firstInterned        = nullWord + 2
)

// absent is the number of a key that is not in a table.
const absent = ^uint32(0)

// keyTable numbers distinct keys from 0, in the order of their coming. Any goroutine may search it once nothing more is added.
type keyTable struct {
	ctx          context.Context
	width, count int
	// words has the key of each number.
	words []uint64
	// A slot is the high half of a key's hash and one more than its number, or 0. They are at most half full.
	slots  []uint64
	hashed int
	// direct has one more than the number of each key of one word that is less than directLimit.
	direct      []uint32
	directLimit uint64

	interned interner
	// overflow, if set, has the keys that came after the table was closed. They have no numbers.
	overflow *diskSet
}

// newKeyTable returns one for about so many keys of some width.
func (r *run) newKeyTable(width int, expected float64) *keyTable {
	const sparseness, leastDirect, mostDirect = 8, 256, 1 << 24
	t := &keyTable{ctx: r.ctx, width: width}
	if width == 1 {
		t.directLimit = uint64(min(sparseness*expected+leastDirect, mostDirect))
	}
	return t
}

func (t *keyTable) bytes() int64 {
	bytes := 8*int64(cap(t.words)+len(t.slots)) + 4*int64(len(t.direct)) + t.interned.bytes()
	if t.overflow != nil {
		bytes += t.overflow.bytes()
	}
	return bytes
}

func (t *keyTable) key(number uint32) []uint64 { return t.words[int(number)*t.width:][:t.width] }

func hashOf(key []uint64) (hash uint64) {
	for _, word := range key {
		high, low := bits.Mul64(hash^word^0x2D358DCCAA6C78A5, 0x9E3779B97F4A7C15)
		hash = high ^ low
	}
	return hash
}

// number sets numbers[i] for the key of each selected row i. With adds set, it adds those that are new, and otherwise they are absent.
func (t *keyTable) number(words []uint64, selected expr.Selection, numbers []uint32, adds bool) {
	const cachedSlots, ahead = 1 << 14, 128
	if len(t.slots) <= cachedSlots || len(t.words) == 0 {
		t.numberEach(words, selected, numbers, adds)
		return
	}
	for some := range slices.Chunk(selected, ahead) {
		t.prefetch(words, some, numbers)
		t.numberEach(words, some, numbers, adds)
	}
}

// prefetch reads the memory in which some keys are likely to be found. Unlike those of a search, these reads do not wait for each other.
func (t *keyTable) prefetch(words []uint64, selected expr.Selection, room []uint32) {
	mask := uint64(len(t.slots) - 1)
	for _, i := range selected {
		room[i] = uint32(hashOf(words[int(i)*t.width:][:t.width]) >> 32 & mask)
	}
	for _, i := range selected {
		room[i] = max(uint32(t.slots[room[i]]), 1) - 1
	}
	for _, i := range selected {
		room[i] = uint32(t.words[int(room[i])*t.width])
	}
}

func (t *keyTable) numberEach(words []uint64, selected expr.Selection, numbers []uint32, adds bool) {
	for _, i := range selected {
		key := words[int(i)*t.width:][:t.width]
		if t.width != 1 || key[0] >= t.directLimit {
			numbers[i] = t.search(key, adds)
			continue
		}
		if key[0] >= uint64(len(t.direct)) {
			if !adds {
				numbers[i] = absent
				continue
			}
			t.direct = append(t.direct, make([]uint32, min(max(2*key[0], 64), t.directLimit)-uint64(len(t.direct)))...)
		}
		slot := &t.direct[key[0]]
		if *slot == 0 && adds {
			*slot = t.add(key) + 1
		}
		numbers[i] = *slot - 1
	}
}

func (t *keyTable) add(key []uint64) uint32 {
	t.words, t.count = append(expr.Reserved(t.words, len(key)), key...), t.count+1
	return uint32(t.count - 1)
}

func (t *keyTable) search(key []uint64, adds bool) uint32 {
	if 2*t.hashed >= len(t.slots) {
		if adds {
			t.grow()
		} else if t.slots == nil {
			return absent
		}
	}
	tag, mask := hashOf(key)>>32, uint64(len(t.slots)-1)
	for at := tag & mask; ; at = (at + 1) & mask {
		switch slot := t.slots[at]; {
		case slot == 0 && !adds:
			return absent
		case slot == 0:
			number := t.add(key)
			t.slots[at], t.hashed = tag<<32|uint64(number+1), t.hashed+1
			return number
		case slot>>32 == tag && areEqual(t.key(uint32(slot)-1), key):
			return uint32(slot) - 1
		}
	}
}

// areEqual is quicker than [slices.Equal] for a word or two.
func areEqual(a, b []uint64) bool {
	var difference uint64
	for i, word := range a[:len(b)] {
		difference |= word ^ b[i]
	}
	return difference == 0
}

// grow leaves a long table as it is if the statement is stopped meanwhile. That has room for the rest of the batch.
func (t *keyTable) grow() {
	if len(t.slots) > stretch && t.ctx.Err() != nil {
		return
	}
	slots := make([]uint64, max(4*len(t.slots), 16)>>min(len(t.slots)>>16, 1))
	mask, moved := uint64(len(slots)-1), 0
	for some := range untilStopped(t.ctx, t.slots) {
		for _, slot := range some {
			if slot != 0 {
				at := slot >> 32 & mask
				for slots[at] != 0 {
					at = (at + 1) & mask
				}
				slots[at] = slot
			}
		}
		moved += len(some)
	}
	if moved == len(t.slots) {
		t.slots = slots
	}
}

// coder turns rows into the numbers of their keys in a table, for one stream.
type coder struct {
	*keyTable
	eval *evaluator
	// adds says that keys are added to the table.
	adds bool

	// batch has the words of each row of the latest batch.
	batch   []uint64
	numbers []uint32
	kept    expr.Selection
	key     []byte
	codes   []uint32
	known   []knownWords
	// unknown has the bytes of each unknownWord in batch, if the table has an overflow.
	unknown [][]byte
}

// knownWords is what a coder remembers of one part of its keys.
type knownWords struct {
	// words has that of each code of a dictionary of text, or 0.
	dictionary *column.Column
	words      []uint64
	seen       int
	// The rest is for [coder.byCode].
	numbered       *column.Column
	numbers, codes []uint32
	unseen         expr.Selection
	rows           int
}

func (x *env) newCoder(t *keyTable, adds bool) *coder {
	return &coder{keyTable: t, eval: x.newEvaluator(), adds: adds, known: make([]knownWords, t.width)}
}

// begin makes room for a batch of some size.
func (c *coder) begin(size int) {
	c.batch, c.numbers = resized(c.batch, size*c.width), resized(c.numbers, size)
	if c.overflow != nil {
		c.unknown = resized(c.unknown, len(c.batch))
	}
}

// finish numbers the selected rows, once all their words are set.
func (c *coder) finish(selected expr.Selection) []uint32 {
	c.number(c.batch, selected, c.numbers, c.adds)
	return c.numbers
}

// numbered returns the number of each selected row's key, in which NULL is a value like any other.
func (c *coder) numbered(b *batch, selected expr.Selection, keys []*algebra.Expr) ([]uint32, error) {
	search := func(selected expr.Selection) error {
		err := c.encodeAll(b, selected, keys)
		if err == nil {
			c.finish(selected)
		}
		return err
	}
	var err error
	if len(keys) == 1 {
		err = c.byCode(b, selected, keys[0], search)
	} else {
		err = search(selected)
	}
	return c.numbers, err
}

// byCode numbers the selected rows by a sole key, and leaves to search just those that it must. If the key is a cached column,
// it remembers the number of each code.
func (c *coder) byCode(b *batch, selected expr.Selection, key *algebra.Expr, search func(expr.Selection) error) error {
	// A code's entry is two more than its number, which makes that of an absent key 1.
	const offset, sparseness = 2, 16
	known := &c.known[0]
	if known.rows += len(selected); key.Column() == 0 || c.overflow != nil {
		return search(selected)
	}
	from, p := b.column(key.Column())
	if from.coded == nil || sparseness*known.rows < from.coded.Domain() || known.numbered != nil && !known.numbered.SharesDictionary(from.coded) {
		return search(selected)
	} else if known.numbered == nil {
		known.numbered, known.numbers = from.coded, make([]uint32, from.coded.Domain())
	}
	c.begin(b.size)
	known.codes, known.unseen = from.codesOf(p, selected, known.codes), resized(known.unseen, len(selected))
	codes, unseen, numbers, n := known.codes, known.unseen, c.numbers, 0
	for _, i := range selected {
		entry := known.numbers[codes[i]]
		numbers[i], unseen[n] = entry-offset, i
		n += bit.Of(entry == 0)
	}
	if n == 0 {
		return nil
	}
	err := search(unseen[:n])
	for _, i := range unseen[:n] {
		known.numbers[codes[i]] = c.numbers[i] + offset
	}
	return err
}

// encodeAll begins a batch, and sets the first words of the selected rows to the values of some expressions.
func (c *coder) encodeAll(b *batch, selected expr.Selection, keys []*algebra.Expr) (err error) {
	c.begin(b.size)
	for k := 0; k < len(keys) && err == nil; k++ {
		err = c.encode(k, keys[k], b, selected)
	}
	return err
}

// withoutNull returns the selected rows whose kth word is not NULL. The others are absent.
func (c *coder) withoutNull(k int, selected expr.Selection) expr.Selection {
	isNull := func(i int32) bool { return c.batch[int(i)*c.width+k] == nullWord }
	if !slices.ContainsFunc(selected, isNull) {
		return selected
	}
	kept := c.kept[:0]
	for _, i := range selected {
		if isNull(i) {
			c.numbers[i] = absent
		} else {
			kept = append(kept, i)
		}
	}
	c.kept = kept
	return kept
}

// setNumbers sets the kth word of the selected rows to numbers of the caller's own.
func (c *coder) setNumbers(k int, numbers []uint32, selected expr.Selection) {
	for _, i := range selected {
		c.batch[int(i)*c.width+k] = uint64(numbers[i])
	}
}

// encode sets the kth word of the selected rows to an expression's value.
func (c *coder) encode(k int, key *algebra.Expr, b *batch, selected expr.Selection) error {
	if c.encodeText(k, key.Column(), &key.Typed.Type, b, selected) {
		return nil
	}
	v, err := c.eval.eval(key.Typed, b, selected)
	if err == nil {
		c.encodeVector(k, &key.Typed.Type, v, selected)
	}
	return err
}

// encodeText is encode for a cached column of text, whose entries are each worth encoding once. It reports whether a column, or 0, is one.
func (c *coder) encodeText(k int, id algebra.ID, typ *expr.Type, b *batch, selected expr.Selection) bool {
	if id == 0 || typ.Kind != expr.Text || c.overflow != nil {
		return false
	}
	from, p := b.column(id)
	if c.known[k].seen += len(selected); from.coded == nil || 16*c.known[k].seen < from.coded.Domain() {
		return false
	}
	c.encodeCodes(k, typ, from, p, selected)
	return true
}

func (c *coder) encodeCodes(k int, typ *expr.Type, from *values, p *part, selected expr.Selection) {
	known := &c.known[k]
	if known.dictionary == nil || !known.dictionary.SharesDictionary(from.coded) {
		known.dictionary, known.words = from.coded, make([]uint64, from.coded.Domain())
		known.words[column.Null] = nullWord
	}
	var one *expr.Vector
	c.codes = from.codesOf(p, selected, c.codes)
	for _, i := range selected {
		word := &known.words[c.codes[i]]
		if *word == 0 {
			if one == nil {
				one = expr.NewConstant(typ)
			}
			from.coded.Read(one, from.typ, c.codes[i:], expr.All(1))
			*word = c.intern(k, typ, one, 0)
		}
		c.batch[int(i)*c.width+k] = *word
	}
}

func (c *coder) encodeVector(k int, typ *expr.Type, v *expr.Vector, selected expr.Selection) {
	words, width := c.batch[min(k, len(c.batch)):], c.width
	isUnsigned := typ.Unsigned && typ.Kind == expr.Int
	if typ.Kind != expr.Text && typ.Kind != expr.JSON && typ.Kind != expr.Double && v.IsFlat() && !v.HasNull() && !isUnsigned {
		ints := v.Ints()
		for _, i := range selected {
			word := uint64(ints[i])
			if word>>32 == nullWord>>32 {
				word = c.intern(k, typ, v, i)
			}
			words[int(i)*width] = word
		}
		return
	}
	for _, i := range selected {
		var word uint64
		fits := true
		switch {
		case v.IsNull(i):
			words[int(i)*width] = nullWord
			continue
		case typ.Kind == expr.Text || typ.Kind == expr.JSON:
			fits = false
		case typ.Kind == expr.Double:
			word = math.Float64bits(v.Float(i) + 0)
		default:
			n, isShort := v.Coefficient(i)
			word, fits = uint64(n), isShort && (n >= 0 || !isUnsigned)
		}
		if !fits || word>>32 == nullWord>>32 {
			word = c.intern(k, typ, v, i)
		}
		words[int(i)*width] = word
	}
}

// intern returns the kth word of row i, for a value that does not stand for itself.
func (c *coder) intern(k int, typ *expr.Type, v *expr.Vector, i int32) uint64 {
	c.key = v.AppendKey(c.key[:0], typ, i)
	number := c.interned.number(c.ctx, c.key, c.adds)
	if number == absent {
		if at := int(i)*c.width + k; c.overflow != nil {
			c.unknown[at] = append(c.unknown[at][:0], c.key...)
		}
		return unknownWord
	}
	return firstInterned + uint64(number)
}

// firsts appends the selected rows that are the first with their numbers, where those from some number on are new.
func firsts(fresh expr.Selection, numbers []uint32, selected expr.Selection, known int) expr.Selection {
	for _, i := range selected {
		if int(numbers[i]) == known {
			fresh, known = append(fresh, i), known+1
		}
	}
	return fresh
}
