package exec

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// sortKeys has bytes for each of some rows, which sort as the rows do. None is a prefix of another.
type sortKeys struct {
	order []algebra.SortKey
	types []*expr.Type
	data  []byte
	// ends has where each row's key ends.
	ends []int

	vectors []expr.Vector
	room    []uint32
}

func newSortKeys(order []algebra.SortKey, typeOf func(algebra.ID) *expr.Type) *sortKeys {
	s := &sortKeys{order: order, vectors: make([]expr.Vector, len(order))}
	for _, key := range order {
		s.types = append(s.types, typeOf(key.Column))
	}
	return s
}

func (s *sortKeys) reset() { s.data, s.ends = s.data[:0], s.ends[:0] }

func (s *sortKeys) at(row uint32) []byte {
	if row == 0 {
		return s.data[:s.ends[0]]
	}
	return s.data[s.ends[row-1]:s.ends[row]]
}

// perSortKey is the memory that sorting takes for a row, beside its key.
const perSortKey = 44

// averageBytes estimates the length of a batch's keys by a few of them.
func (s *sortKeys) averageBytes(b *batch) int64 {
	const measured = 4
	s.reset()
	s.add(b.slice(0, min(b.size, measured)))
	return int64(len(s.data) / len(s.ends))
}

// load gathers the kth key's values for a batch.
func (s *sortKeys) load(k int, b *batch) *expr.Vector {
	from, p := b.column(s.order[k].Column)
	s.vectors[k].Reset(s.types[k], b.size)
	from.gather(&s.vectors[k], p, expr.All(b.size), &s.room)
	return &s.vectors[k]
}

// add appends the keys of a batch.
func (s *sortKeys) add(b *batch) {
	types, room := s.types, 4*len(s.order)*b.size
	for k := range s.order {
		s.load(k, b)
		for i := int32(0); s.data == nil && types[k].Kind == expr.Text && int(i) < b.size; i++ {
			// Most weights take three bytes.
			room += 3 * len(s.vectors[k].Text(i))
		}
	}
	data := expr.Reserved(s.data, max(room, (len(s.data)/(len(s.ends)+1)+1)*b.size))
	s.ends = expr.Reserved(s.ends, b.size)
	for i := range int32(b.size) {
		for k, key := range s.order {
			start := len(data)
			if data = codec.AppendSortKey(data, types[k], &s.vectors[k], i); key.Descending {
				for j := start; j < len(data); j++ {
					data[j] = ^data[j]
				}
			}
		}
		s.ends = append(s.ends, len(data))
	}
	s.data = data
}

// entry is a row with eight bytes of its key.
type entry struct {
	word uint64
	row  uint32
}

// sortRun returns some consecutive rows in the order of their keys. Equal ones keep their order. room is memory that the caller keeps for it.
func (s *sortKeys) sortRun(ctx context.Context, first, count int, room *[]entry) []entry {
	*room = resized(*room, 2*count)
	entries, row := (*room)[:count], uint32(first)
	for some := range untilStopped(ctx, entries) {
		for i := range some {
			some[i].row, row = row, row+1
		}
	}
	if count <= stretch || ctx.Err() == nil {
		s.sortFrom(ctx, 0, entries, (*room)[count:])
	}
	return entries
}

// sortFrom sorts rows whose keys agree up to some depth: by the next eight bytes, and then each run that agrees in those.
func (s *sortKeys) sortFrom(ctx context.Context, depth int, entries, spare []entry) {
	const fewEntries = 48
	for isEnded := false; !isEnded; depth += 8 {
		if len(entries) <= fewEntries {
			slices.SortStableFunc(entries, func(a, b entry) int { return bytes.Compare(s.at(a.row)[depth:], s.at(b.row)[depth:]) })
			return
		}
		var varying uint64
		for some := range untilStopped(ctx, entries) {
			for i := range some {
				some[i].word = wordAt(s.at(some[i].row), depth)
				varying |= some[i].word ^ entries[0].word
			}
		}
		if len(entries) >= expr.BatchSize && ctx.Err() != nil {
			return
		} else if varying != 0 {
			radixSort(ctx, entries, spare, varying)
			break
		}
		// No key is a prefix of another, so if one has ended they are all the same.
		if isEnded = len(s.at(entries[0].row)) <= depth+8; isEnded {
			return
		}
	}
	for start, end := 0, 1; start < len(entries); start, end = end, end+1 {
		for end < len(entries) && entries[end].word == entries[start].word {
			end++
		}
		if start/expr.BatchSize != end/expr.BatchSize && ctx.Err() != nil {
			return
		} else if end-start > 1 && len(s.at(entries[start].row)) > depth+8 {
			s.sortFrom(ctx, depth+8, entries[start:end], spare)
		}
	}
}

func wordAt(key []byte, depth int) uint64 {
	if len(key) >= depth+8 {
		return binary.BigEndian.Uint64(key[depth:])
	}
	var padded [8]byte
	copy(padded[:], key[min(depth, len(key)):])
	return binary.BigEndian.Uint64(padded[:])
}

// radixSort sorts by the bits in which the words vary, eight at a time.
func radixSort(ctx context.Context, entries, spare []entry, varying uint64) {
	from, to := entries, spare[:len(entries)]
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		varying &^= 0xFF << shift
		var places [256]int
		for some := range untilStopped(ctx, from) {
			for i := range some {
				places[uint8(some[i].word>>shift)]++
			}
		}
		sum := 0
		for digit, count := range places {
			places[digit], sum = sum, sum+count
		}
		for some := range untilStopped(ctx, from) {
			for _, e := range some {
				place := &places[uint8(e.word>>shift)]
				to[*place] = e
				*place++
			}
		}
		if len(entries) > stretch && ctx.Err() != nil {
			return
		}
		from, to = to, from
	}
	copy(entries, from)
}
