package exec

import (
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// contest has the keys of the best rows so far in each partition, for one stream. They are in a skew heap with the worst on top.
// Once a partition has as many as can win, that one is its cutoff, and a row that comes after the cutoff has lost.
//
// With a top of 2 and the keys 5, 9, 7, 8, the cutoff is 9 and then 7, so 8 is dropped. It holds the keys of the winners.
type contest struct {
	*algebra.Contest
	x *env
	// coder numbers the partitions, and is nil if there is just one. seen has the keys so far, if ties count once.
	coder, seen     *coder
	partition, both []*algebra.Expr
	heaps           []skewHeap
	// A place has a value in each of these. 0 is no place.
	winners     []expr.Vector
	left, right []uint32
	textBytes   int64

	orders   []func(a *expr.Vector, i int32, b *expr.Vector, j int32) int
	loaded   []expr.Vector
	numbers  []uint32
	selected expr.Selection
	room     []uint32
}

type skewHeap struct {
	root, size uint32
	// limit is the first key of the cutoff, complemented if it descends. It is the greatest integer unless that key is one.
	limit int64
}

type contestKey struct {
	*algebra.Contest
	stream int
}

// contestOf returns the contest that one stream of a sort shares with the cutoffs beneath it.
func (x *env) contestOf(n *algebra.Contest, stream int) *contest {
	c, _ := once(x, contestKey{n, stream}, func() (*contest, error) { return &contest{Contest: n, x: x}, nil }) // It cannot fail.
	return c
}

func (c *contest) begin() {
	x, both := c.x, slices.Clone(c.Partition)
	c.winners, c.loaded, c.left, c.right = make([]expr.Vector, len(c.Keys)), make([]expr.Vector, len(c.Keys)), make([]uint32, 1), make([]uint32, 1)
	for k, key := range c.Keys {
		typ := *x.typeOf(key.Column)
		c.winners[k].Reset(&typ, 1)
		// A sort has no tolerance for DOUBLEs that show a fixed count of places.
		typ.Scale = expr.Unscaled
		c.orders, both = append(c.orders, expr.OrderOf(&typ, &typ)), append(both, key.Column)
	}
	if c.partition = x.fieldsOf(c.Partition); len(c.Partition) > 0 {
		c.coder = x.newCoder(x.newKeyTable(len(c.Partition), x.roomFor(math.MaxInt32, false)), true)
	}
	if c.Ties == algebra.TiesCountOnce {
		c.both, c.seen = x.fieldsOf(both), x.newCoder(x.newKeyTable(len(both), 0), true)
	}
}

func (c *contest) hasBegun() bool { return c.winners != nil }

// end frees the contest's memory. The cutoffs then drop no more rows.
func (c *contest) end() { *c = contest{Contest: c.Contest, x: c.x} }

// places returns how many rows are winning.
func (c *contest) places() uint64 { return uint64(max(len(c.left)-1, 0)) }

func (c *contest) bytes() int64 {
	bytes := int64(len(c.left))*int64(8+16*len(c.Keys)) + 16*int64(len(c.heaps)) + c.textBytes
	for _, table := range []*coder{c.coder, c.seen} {
		if table != nil {
			bytes += table.bytes()
		}
	}
	return bytes
}

// compare orders position i of some vectors, one for each of the first keys, and a place.
func (c *contest) compare(keys []expr.Vector, i int32, place uint32) int {
	for k := range keys {
		a, b, order := &keys[k], &c.winners[k], 0
		switch isNull, isOtherNull := a.IsNull(i), b.IsNull(int32(place)); {
		case !isNull && !isOtherNull:
			order = c.orders[k](a, i, b, int32(place))
		case !isOtherNull:
			order = -1
		case !isNull:
			order = 1
		}
		if order != 0 && c.Keys[k].Descending {
			return -order
		} else if order != 0 {
			return order
		}
	}
	return 0
}

// loader sets the selected positions of a vector to the kth key of a batch's rows, or to a bound on that.
type loader func(k int, selected expr.Selection, out *expr.Vector) error

func (c *contest) keysOf(b *batch) loader {
	return func(k int, selected expr.Selection, out *expr.Vector) error {
		from, p := b.column(c.Keys[k].Column)
		from.gather(out, p, selected, &c.room)
		return nil
	}
}

// contenders returns the rows that have not lost by so many of the first keys. A row that only ties with the cutoff has lost, unless keepsTies.
func (c *contest) contenders(b *batch, keys int, load loader, keepsTies bool) (selected expr.Selection, err error) {
	selected, c.numbers = expr.All(b.size), zeros[:b.size]
	partitions := 1
	if c.coder != nil {
		if c.numbers, err = c.coder.numbered(b, selected, c.partition); err != nil {
			return nil, err
		}
		partitions = c.coder.count
	}
	for len(c.heaps) < partitions {
		c.heaps = append(c.heaps, skewHeap{limit: math.MaxInt64})
	}
	for k := 0; k < keys && len(selected) > 0; k++ {
		c.loaded[k].Reset(c.x.typeOf(c.Keys[k].Column), b.size)
		if err := load(k, selected, &c.loaded[k]); err != nil {
			return nil, err
		} else if k == 0 {
			selected = c.byFirstKey(selected)
		}
	}
	return c.notBehind(selected, keys, keepsTies || keys < len(c.Keys)), nil
}

// byFirstKey drops most of the rows that have lost, before their other keys are read.
func (c *contest) byFirstKey(selected expr.Selection) expr.Selection {
	v := &c.loaded[0]
	if !c.isInteger(v) {
		return c.notBehind(selected, 1, true)
	}
	kept, flip := c.selected[:0], c.flip()
	for i, n := range v.Ints() {
		if n^flip <= c.heaps[c.numbers[i]].limit || v.IsNull(int32(i)) {
			kept = append(kept, int32(i))
		}
	}
	c.selected = kept
	return kept
}

// isInteger reports whether a vector of the first key sorts as its integers do.
func (c *contest) isInteger(v *expr.Vector) bool {
	return c.x.typeOf(c.Keys[0].Column).IsOrderedAsInt64() && v.IsFlat()
}

// flip complements the first key if it descends, so that the least is always the best.
func (c *contest) flip() int64 {
	if c.Keys[0].Descending {
		return -1
	}
	return 0
}

func (c *contest) notBehind(selected expr.Selection, keys int, keepsTies bool) expr.Selection {
	kept := c.selected[:0]
	for _, i := range selected {
		if h := &c.heaps[c.numbers[i]]; uint64(h.size) < c.Top {
			kept = append(kept, i)
		} else if order := c.compare(c.loaded[:keys], i, h.root); order < 0 || order == 0 && keepsTies {
			kept = append(kept, i)
		}
	}
	c.selected = kept
	return kept
}

// leading returns those of some rows that have entered before, and have not lost since.
func (c *contest) leading(b *batch) (expr.Selection, error) {
	return c.contenders(b, len(c.Keys), c.keysOf(b), true)
}

// enter adds a batch's rows to the contest, and returns those that may yet win.
func (c *contest) enter(b *batch) (expr.Selection, error) {
	if !c.hasBegun() {
		c.begin()
	}
	selected, err := c.contenders(b, len(c.Keys), c.keysOf(b), c.Ties != algebra.EarlierWins)
	entering := selected
	if c.seen != nil && err == nil {
		if err = c.seen.encodeAll(b, selected, c.both); err == nil {
			entering, err = c.seen.missing(selected, true)
		}
	}
	if err != nil || len(entering) == 0 {
		return selected, err
	}
	// Rows often come in the order of time, and the latest are wanted. Taken from the end, few of them get a place only to lose it.
	rows := slices.All(entering)
	if c.Keys[0].Descending {
		rows = slices.Backward(entering)
	}
	for _, i := range rows {
		c.offer(i)
	}
	return c.notBehind(selected, len(c.Keys), true), nil
}

// offer gives a place to a row whose keys are loaded, if one is free or the cutoff's is worse.
func (c *contest) offer(i int32) {
	h := &c.heaps[c.numbers[i]]
	place := h.root
	switch {
	case uint64(h.size) < c.Top:
		place, h.size, c.left, c.right = uint32(len(c.left)), h.size+1, append(c.left, 0), append(c.right, 0)
	case c.compare(c.loaded, i, place) < 0:
		h.root = c.merged(c.left[place], c.right[place])
		c.left[place], c.right[place] = 0, 0
	default:
		return
	}
	for k := range c.winners {
		v := &c.winners[k]
		if int(place) == v.Len() {
			v.Set(v.Grow(1), &c.loaded[k], i)
			c.textBytes += v.Footprint(int32(place)) - 8
		} else {
			v.Replace(int32(place), &c.loaded[k], i)
		}
	}
	h.root, h.limit = c.merged(h.root, place), math.MaxInt64
	if first := &c.winners[0]; uint64(h.size) == c.Top && c.isInteger(first) && !first.IsNull(int32(h.root)) {
		h.limit = first.Int(int32(h.root)) ^ c.flip()
	}
}

// merged returns the root of one heap made of two.
func (c *contest) merged(a, b uint32) (root uint32) {
	link := &root
	for a != 0 && b != 0 {
		if c.compare(c.winners, int32(a), b) < 0 {
			a, b = b, a
		}
		*link, link = a, &c.left[a]
		a, c.right[a] = c.right[a], c.left[a]
	}
	*link = max(a, b)
	return root
}
