// Package extsort sorts more keys than fit in memory.
package extsort

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"unsafe"
)

// Sorter holds a bounded run in memory, and spills sorted runs to a temporary file. Merging
// them takes a 32 KiB buffer for each.
type Sorter struct {
	limit int
	// arena has each entry's key and then its value.
	arena   []byte
	entries []entry
	// file has no name, and so cannot be left behind.
	file *os.File
	// ends has the offset at which each run ends.
	ends []int64
}

type entry struct {
	// head is the start of the key, which settles most comparisons without a look at the arena.
	head               [2]uint64
	start, middle, end uint32
}

// New returns a sorter whose runs take about limit bytes, which is below 2 GiB. It must be closed.
func New(limit int) *Sorter { return &Sorter{limit: limit} }

// Add copies a key and its value.
func (s *Sorter) Add(key, value []byte) error {
	var head [16]byte
	copy(head[:], key)
	start := uint32(len(s.arena))
	s.arena = append(append(s.arena, key...), value...)
	s.entries = append(s.entries, entry{
		[2]uint64{binary.BigEndian.Uint64(head[:]), binary.BigEndian.Uint64(head[8:])},
		start, start + uint32(len(key)), uint32(len(s.arena)),
	})
	if len(s.arena)+len(s.entries)*int(unsafe.Sizeof(entry{})) < s.limit {
		return nil
	}
	return s.spill()
}

func (s *Sorter) eachInMemory(visit func(key, value []byte) error) error {
	slices.SortFunc(s.entries, func(a, b entry) int {
		switch {
		case a.head[0] != b.head[0]:
			return cmp.Compare(a.head[0], b.head[0])
		case a.head[1] != b.head[1]:
			return cmp.Compare(a.head[1], b.head[1])
		}
		return cmp.Or(bytes.Compare(s.arena[a.start:a.middle], s.arena[b.start:b.middle]), cmp.Compare(a.start, b.start))
	})
	for _, e := range s.entries {
		if err := visit(s.arena[e.start:e.middle], s.arena[e.middle:e.end]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sorter) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "tqdb-sort-"); err != nil {
			return err
		}
		if err := os.Remove(s.file.Name()); err != nil {
			return err
		}
	}
	out := bufio.NewWriterSize(s.file, 1<<16)
	err = s.eachInMemory(func(key, value []byte) error {
		record := binary.AppendUvarint(binary.AppendUvarint(out.AvailableBuffer(), uint64(len(key))), uint64(len(value)))
		_, err := out.Write(append(append(record, key...), value...))
		return err
	})
	if err = cmp.Or(err, out.Flush()); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.ends, s.arena, s.entries = append(s.ends, end), s.arena[:0], s.entries[:0]
	return err
}

// Each visits the keys in order, and equal ones in the order of their adding. It can be
// called once. The slices are valid during the call.
func (s *Sorter) Each(visit func(key, value []byte) error) error {
	if s.file == nil {
		return s.eachInMemory(visit)
	}
	if err := s.spill(); err != nil {
		return err
	}
	s.arena, s.entries = nil, nil
	var open runs
	var start int64
	for number, end := range s.ends {
		r := &run{in: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), 1<<15), number: number}
		if more, err := r.next(); err != nil {
			return err
		} else if start = end; more {
			open = append(open, r)
		}
	}
	for heap.Init(&open); len(open) > 0; {
		if err := visit(open[0].key, open[0].value); err != nil {
			return err
		}
		switch more, err := open[0].next(); {
		case err != nil:
			return err
		case more:
			heap.Fix(&open, 0)
		default:
			heap.Pop(&open)
		}
	}
	return nil
}

// Close frees the temporary file.
func (s *Sorter) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

type run struct {
	in         *bufio.Reader
	number     int
	key, value []byte
}

func (r *run) next() (more bool, err error) {
	keySize, err := binary.ReadUvarint(r.in)
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	valueSize, valueErr := binary.ReadUvarint(r.in)
	if err = cmp.Or(err, valueErr); err != nil {
		return false, err
	}
	record := slices.Grow(r.key[:0], int(keySize+valueSize))[:keySize+valueSize]
	r.key, r.value = record[:keySize], record[keySize:]
	_, err = io.ReadFull(r.in, record)
	return true, err
}

// runs is a heap, with the least key on top.
type runs []*run

func (h runs) Len() int      { return len(h) }
func (h runs) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runs) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runs) Less(i, j int) bool {
	return cmp.Or(bytes.Compare(h[i].key, h[j].key), h[i].number-h[j].number) < 0
}

func (h *runs) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
