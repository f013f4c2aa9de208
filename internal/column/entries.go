package column

import (
	"context"
	"sync/atomic"

	"github.com/cockroachdb/apd/v3"

	"github.com/tqdb/tqdb/internal/expr"
)

// scaled is a dictionary of DECIMALs as integers. The columns that share the dictionary share it.
type scaled struct {
	values atomic.Pointer[expr.Vector]
	// reads counts the values that were converted one at a time, for want of it.
	reads atomic.Int64
}

// Decimals returns the value of each code, for a column of some DECIMAL type, to a caller that is about to read so many.
// It returns nil until enough have been read to pay for converting them all.
func (c *Column) Decimals(typ *expr.Type, reads int) *expr.Vector {
	if known := c.scaled.values.Load(); known != nil && known.Len() >= len(c.values) {
		return known
	} else if c.scaled.reads.Add(int64(reads)) < int64(len(c.values)/4) {
		return nil
	}
	v := new(expr.Vector)
	v.Reset(typ, len(c.values))
	for code, value := range c.values {
		if d, ok := value.(*apd.Decimal); ok {
			v.SetDecimal(int32(code), expr.DecOf(d))
		}
	}
	c.scaled.values.Store(v)
	return v
}

// HasNull reports whether any row may be NULL.
func (c *Column) HasNull() bool { return c.hasNull }

// Values returns the value of each code, for a type whose values are not integers.
func (c *Column) Values() []any { return c.values }

// SharesDictionary reports whether another column's codes stand for the same values.
func (c *Column) SharesDictionary(other *Column) bool { return c.dictionary == other.dictionary }

// FindInt returns the code of an integer, or Null.
func (c *Column) FindInt(n int64) uint32 { return c.ints.find(n) }

// Postings lists the rows of an image by their codes in one column.
type Postings struct {
	// The rows that have a code are Rows[Start[code]:Start[code+1]], in ascending order.
	Start, Rows []uint32
}

// Postings returns those of one of the image's columns. The image keeps them, as a trie of codes and rows.
func (m *Image) Postings(ctx context.Context, col *Column, budget *Budget) (Postings, error) {
	if err := m.lock(ctx); err != nil {
		return Postings{}, err
	}
	defer m.unlock()
	trie, err := m.index(ctx, col, budget)
	if err != nil {
		return Postings{}, err
	}
	return Postings{trie.Levels[0].Start, trie.Levels[1].Values}, nil
}

func indexTerms(col *Column) []Term { return []Term{{Column: col, Home: col, KeepNull: true}, {}} }

// index builds or mends the trie of a column's codes and rows.
func (m *Image) index(ctx context.Context, col *Column, budget *Budget) (*Trie, error) {
	all := Selection{Total: len(col.Codes)}
	return m.refresh(ctx, all, indexTerms(col), budget, func(col *Column, codes []uint32) (Selection, error) { return all.With(col, codes), nil })
}
