package exec

import (
	"bytes"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// boundaries finds the rows of a stream that differ from the row before in some columns.
type boundaries struct {
	keys    *sortKeys
	last    []byte
	started bool
	marks   []bool
}

func (x *env) newBoundaries(columns []algebra.ID) *boundaries {
	keys := make([]algebra.SortKey, len(columns))
	for i, id := range columns {
		keys[i].Column = id
	}
	return &boundaries{keys: newSortKeys(keys, x.typeOf)}
}

// mark returns whether each row of the next batch is such a row. The stream's first is.
func (f *boundaries) mark(b *batch) []bool {
	f.marks = resized(f.marks, b.size)
	clear(f.marks)
	if !f.markIntegers(b) {
		f.keys.reset()
		f.keys.add(b)
		for i := 1; i < b.size; i++ {
			f.marks[i] = !bytes.Equal(f.keys.at(uint32(i-1)), f.keys.at(uint32(i)))
		}
	}
	f.keys.reset()
	f.keys.add(b.slice(0, 1))
	f.keys.add(b.slice(b.size-1, b.size))
	f.marks[0] = !f.started || !bytes.Equal(f.last, f.keys.at(0))
	f.last, f.started = append(f.last[:0], f.keys.at(1)...), true
	return f.marks
}

// markIntegers sets the marks after the first, and reports whether it could, which it can if each column is held as integers.
func (f *boundaries) markIntegers(b *batch) bool {
	for k, typ := range f.keys.types {
		if typ.Kind == expr.Text || typ.Kind == expr.JSON || typ.Kind == expr.Double {
			return false
		}
		v := f.keys.load(k, b)
		if !v.IsFlat() {
			return false
		}
		for i, ints := int32(1), v.Ints(); int(i) < b.size; i++ {
			isNull := v.IsNull(i)
			f.marks[i] = f.marks[i] || isNull != v.IsNull(i-1) || !isNull && ints[i] != ints[i-1]
		}
	}
	return true
}

// cutter divides a stream into clusters of about a batch or more, so that rows which are equal in some columns are in the same one.
type cutter struct {
	input      operator
	boundaries *boundaries
	// rest is the end of a batch, which starts the next cluster.
	rest   *batch
	isDone bool
	// marks says which rows of the latest batch differ from the row before.
	marks, restMarks []bool
}

func (x *env) newCutter(input operator, columns []algebra.ID) *cutter {
	return &cutter{input: input, boundaries: x.newBoundaries(columns)}
}

// cluster returns the rows of the next one. They must all be read before it is called again.
func (c *cutter) cluster() operator {
	isEmpty, isOver := true, false
	return generator(func() (b *batch, err error) {
		if isOver {
			return nil, nil
		} else if b = c.rest; b != nil {
			c.rest, c.marks, isEmpty = nil, c.restMarks, false
			return b, nil
		}
		if b, err = c.input.next(); b == nil {
			c.isDone, isOver = true, true
			return nil, err
		}
		c.marks = c.boundaries.mark(b)
		cut := -1
		for i, isFirst := range slices.Backward(c.marks) {
			if isFirst {
				cut = i
				break
			}
		}
		if cut < 0 || cut == 0 && isEmpty {
			isEmpty = false
			return b, nil
		}
		c.rest, c.restMarks, c.marks, isOver = b.slice(cut, b.size), c.marks[cut:], c.marks[:cut], true
		if cut == 0 {
			return nil, nil
		}
		return b.slice(0, cut), nil
	})
}
