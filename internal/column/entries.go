package column

import (
	"context"
	"math"
)

// HasNull reports whether any row may be NULL.
func (c *Column) HasNull() bool { return c.hasNull }

// SharesDictionary reports whether another column's codes stand for the same values.
func (c *Column) SharesDictionary(other *Column) bool {
	return c.family == other.family && c.Domain() == other.Domain()
}

// FindInt returns the code of an integer, or Null.
func (c *Column) FindInt(n int64) uint32 { return c.ints.find(n) }

// Postings lists the rows of an image by their codes in one column.
type Postings struct {
	// Runs says where in Rows those with a code are, in ascending order.
	Runs Runs
	Rows []uint32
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
	return Postings{trie.Runs(), trie.Levels[1].Values}, nil
}

func indexTerms(col *Column) []Term { return []Term{{Column: col, Home: col, KeepNull: true}, {}} }

// index builds or mends the trie of a column's codes and rows.
func (m *Image) index(ctx context.Context, col *Column, budget *Budget) (*Trie, error) {
	terms := indexTerms(col)
	behind := m.recall(terms)
	return m.refresh(ctx, m.all, terms, budget, func(col *Column, codes []uint32) (Selection, error) {
		return behind.rowsWith(m.all, col, codes, math.MaxInt), nil
	})
}
