package exec

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
)

// Rows are sorted as words. A word has as much of a row's first keys as fits, each in just the bits that its range needs, and then the
// row's number. Only the rows that tie in those bits are given [sortKeys].

// orderOf returns a table's rows in the order of some keys. Equal ones keep their order.
func (x *env) orderOf(t *table, keys []algebra.SortKey) ([]uint32, error) {
	const leastPacked = 64
	order := numbers(make([]uint32, 0, t.size), 0, t.size)
	if t.size < 2 {
		return order, nil
	} else if t.size < leastPacked {
		return order, x.breakTies(t, keys, order, []span{{0, uint32(t.size)}})
	}
	rowBits := bits.Len(uint(t.size))
	words, ranks, width := make([]uint64, t.size), make([]uint64, t.size), 0
	for len(keys) > 0 && width+rowBits < 64 {
		needed, err := x.rank(t, keys[0], ranks)
		if err != nil {
			return nil, err
		} else if needed < 0 {
			break
		}
		taken := min(needed, 64-rowBits-width)
		if taken < needed && width >= 2*rowBits-4 {
			// Few rows can still tie.
			break
		}
		for row, rank := range ranks {
			words[row] = words[row]<<taken | rank>>(needed-taken)
		}
		if width += taken; taken == needed {
			keys = keys[1:]
		}
	}
	for row := range words {
		words[row] = words[row]<<rowBits | uint64(row)
	}
	words = sortWords(x.ctx, words, ranks, rowBits, width)
	if err := x.ctx.Err(); err != nil {
		return nil, err
	}
	var ties []span
	for first, end := 0, 0; first < len(words); first = end {
		for end = first; end < len(words) && words[end]>>rowBits == words[first]>>rowBits; end++ {
			order[end] = uint32(words[end] & (1<<rowBits - 1))
		}
		if end-first > 1 && len(keys) > 0 {
			ties = append(ties, span{uint32(first), uint32(end)})
		}
	}
	return order, x.breakTies(t, keys, order, ties)
}

// rank sets a number for each row, which sorts as one key does, and returns how many bits those need. It returns -1 if it has none.
func (x *env) rank(t *table, key algebra.SortKey, ranks []uint64) (needed int, err error) {
	col := t.columns[slices.Index(t.ids, key.Column)]
	if kind := col.typ.Kind; kind == expr.Text && col.coded != nil && col.coded.Domain() <= 4*t.size {
		return x.rankCodes(col, key, ranks)
	} else if kind == expr.Text || kind == expr.JSON {
		return -1, nil
	}
	var nulls []uint32
	loader, row, least, greatest := newSortKeys([]algebra.SortKey{key}, t.typeOf), 0, uint64(math.MaxUint64), uint64(0)
	err = drain(x.ctx, scanOf(t), func(b *batch) error {
		v, own := loader.load(0, b), ranks[row:row+b.size]
		if !v.IsFlat() {
			needed = -1
			return nil
		}
		orderedBits(col.typ, v, own)
		for i, rank := range own {
			if v.IsNull(int32(i)) {
				nulls = append(nulls, uint32(row+i))
			} else {
				least, greatest = min(least, rank), max(greatest, rank)
			}
		}
		row += b.size
		return nil
	})
	if least = min(least, greatest); needed < 0 || nulls != nil && least == 0 && greatest == math.MaxUint64 {
		return -1, err
	} else if nulls != nil {
		// This may wrap around, and the differences from it are still right.
		least--
	}
	for _, row := range nulls {
		ranks[row] = least
	}
	for row, rank := range ranks {
		if ranks[row] = rank - least; key.Descending {
			ranks[row] = greatest - rank
		}
	}
	return bits.Len64(greatest - least), err
}

// orderedBits sets unsigned numbers that sort as a flat vector's values do.
func orderedBits(typ *expr.Type, v *expr.Vector, out []uint64) {
	const sign = 1 << 63
	if typ.Kind == expr.Double {
		for i := range out {
			n := math.Float64bits(v.Float(int32(i)) + 0)
			out[i] = n ^ (uint64(int64(n)>>63) | sign)
		}
		return
	}
	flip := uint64(sign)
	if typ.Kind != expr.Decimal && typ.Unsigned || typ.Kind == expr.Set {
		flip = 0
	}
	for i, n := range v.Ints()[:len(out)] {
		out[i] = uint64(n) ^ flip
	}
}

// rankCodes is rank for text that is in a dictionary. It sorts one row for each entry.
func (x *env) rankCodes(col *values, key algebra.SortKey, ranks []uint64) (needed int, err error) {
	byCode, entries := make([]uint32, col.coded.Domain()), &values{typ: col.typ, coded: col.coded}
	for _, code := range col.codes {
		if byCode[code] == 0 {
			byCode[code], entries.codes = 1, append(entries.codes, code)
		}
	}
	if 2*len(entries.codes) > len(col.codes) {
		return -1, nil
	}
	t := &table{ids: []algebra.ID{key.Column}, columns: []*values{entries}, size: len(entries.codes), hasNullCodes: true}
	keys, rank := newSortKeys([]algebra.SortKey{key}, t.typeOf), uint32(0)
	if err := drain(x.ctx, scanOf(t), func(b *batch) error { keys.add(b); return nil }); err != nil {
		return 0, err
	}
	sorted := keys.sortRun(x.ctx, 0, t.size, new([]entry))
	for i, e := range sorted {
		if i > 0 && !slices.Equal(keys.at(e.row), keys.at(sorted[i-1].row)) {
			rank++
		}
		byCode[entries.codes[e.row]] = rank
	}
	for row, code := range col.codes {
		ranks[row] = uint64(byCode[code])
	}
	return bits.Len32(rank), x.ctx.Err()
}

// sortWords sorts by so many bits, from some bit on. The result is in either of the two lists.
func sortWords(ctx context.Context, words, spare []uint64, first, width int) []uint64 {
	const mostBits = 11
	if slices.IsSorted(words) {
		return words
	}
	digitBits := min(mostBits, bits.Len(uint(len(words))))
	passes := (width + digitBits - 1) / digitBits
	digitBits = (width + passes - 1) / passes
	mask, parts := uint64(1)<<digitBits-1, parallel.Parts(len(words), 2*stretch)
	counts := make([][1 << mostBits]uint32, parts)
	inParts := func(do func(places *[1 << mostBits]uint32, some []uint64)) {
		_ = parallel.Each(parts, parts, func(i int) error { // Nothing here fails.
			for some := range untilStopped(ctx, words[len(words)*i/parts:len(words)*(i+1)/parts]) {
				do(&counts[i], some)
			}
			return nil
		})
	}
	for shift := first; shift < first+width && ctx.Err() == nil; shift, words, spare = shift+digitBits, spare, words {
		clear(counts)
		inParts(func(places *[1 << mostBits]uint32, some []uint64) {
			for _, word := range some {
				places[word>>(shift&63)&mask&(1<<mostBits-1)]++
			}
		})
		sum := uint32(0)
		for digit := range mask + 1 {
			for i := range counts {
				counts[i][digit], sum = sum, sum+counts[i][digit]
			}
		}
		inParts(func(places *[1 << mostBits]uint32, some []uint64) {
			for _, word := range some {
				place := &places[word>>(shift&63)&mask&(1<<mostBits-1)]
				spare[*place] = word
				*place++
			}
		})
	}
	return words
}

// breakTies sorts some runs of an order by more keys. It takes about a batch of rows at a time.
func (x *env) breakTies(t *table, keys []algebra.SortKey, order []uint32, runs []span) error {
	parts := parallel.Parts(len(runs), expr.BatchSize)
	return parallel.Each(parts, parts, func(i int) error {
		own, loaded := runs[len(runs)*i/parts:len(runs)*(i+1)/parts], newSortKeys(keys, t.typeOf)
		var rows []uint32
		var room []entry
		for len(own) > 0 {
			count := 0
			for rows = rows[:0]; count < len(own) && len(rows) < expr.BatchSize; count++ {
				rows = append(rows, order[own[count].start:own[count].end]...)
			}
			scan := scanOf(t)
			scan.order, scan.end = rows, len(rows)
			loaded.reset()
			if err := drain(x.ctx, scan, func(b *batch) error { loaded.add(b); return nil }); err != nil {
				return err
			}
			for first := 0; count > 0; count, own = count-1, own[1:] {
				run := order[own[0].start:own[0].end]
				for k, e := range loaded.sortRun(x.ctx, first, len(run), &room) {
					run[k] = rows[e.row]
				}
				first += len(run)
			}
		}
		return x.ctx.Err()
	})
}
