package algebra

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/expr"
)

// ID names a column. An expression reads it through a [expression.GetField] with that index. 0 is no column.
type ID int

// Column describes a column.
type Column struct {
	// Type is that of its vectors. It is nullable if an outer join pads the column anywhere.
	Type expr.Type
	// Field is an expression that reads it.
	Field *expression.GetField
}

// HasSpellings reports whether two of the column's values may be equal and yet differ, as 'a' and 'A' do.
func (c *Column) HasSpellings() bool {
	return c.Type.Kind == expr.Text || c.Type.Kind == expr.JSON || c.Type.Kind == expr.Double
}

// Columns has the columns of a statement.
type Columns struct {
	all []*Column
}

// Add returns a new column, with the name and SQL type of a field.
func (c *Columns) Add(like *expression.GetField, typ expr.Type) ID {
	id := len(c.all) + 1
	c.all = append(c.all, &Column{typ, like.WithIndex(id).(*expression.GetField)})
	return ID(id)
}

// AddNamed returns a new column that belongs to no table.
func (c *Columns) AddNamed(name string, sqlType sql.Type, typ expr.Type) ID {
	return c.Add(expression.NewGetField(0, sqlType, name, typ.Nullable), typ)
}

// Of returns a column's description.
func (c *Columns) Of(id ID) *Column { return c.all[id-1] }

// IDOf returns the column that an expression is, or 0.
func IDOf(e sql.Expression) ID {
	if field, ok := e.(*expression.GetField); ok {
		return ID(field.Index())
	}
	return 0
}

// Set is a set of columns. Its methods return new sets.
type Set []uint64

// SetOf returns the set of some columns, without 0.
func SetOf(ids ...ID) Set { return Set(nil).With(ids...) }

// With returns the set with some more columns.
func (s Set) With(ids ...ID) Set {
	s = slices.Clone(s)
	for _, id := range ids {
		for len(s) <= int(id/64) {
			s = append(s, 0)
		}
		if id != 0 {
			s[id/64] |= 1 << (id % 64)
		}
	}
	return s
}

// Has reports whether a column is in the set.
func (s Set) Has(id ID) bool { return int(id/64) < len(s) && s[id/64]&(1<<(id%64)) != 0 }

// Union returns the columns of either set.
func (s Set) Union(other Set) Set {
	if len(s) < len(other) {
		s, other = other, s
	}
	if other.Within(s) {
		return s
	}
	s = slices.Clone(s)
	for i, word := range other {
		s[i] |= word
	}
	return s
}

// Minus returns the columns that another set lacks.
func (s Set) Minus(other Set) Set {
	s = slices.Clone(s)
	for i := range min(len(s), len(other)) {
		s[i] &^= other[i]
	}
	return s
}

// Intersect returns the columns that another set has too.
func (s Set) Intersect(other Set) Set { return s.Minus(s.Minus(other)) }

// Meets reports whether two sets share a column.
func (s Set) Meets(other Set) bool {
	for i := range min(len(s), len(other)) {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// Within reports whether another set has all the columns.
func (s Set) Within(other Set) bool {
	for i, word := range s {
		if i < len(other) {
			word &^= other[i]
		}
		if word != 0 {
			return false
		}
	}
	return true
}

// Equals reports whether two sets have the same columns.
func (s Set) Equals(other Set) bool { return s.Within(other) && other.Within(s) }

// IsEmpty reports whether the set has no column.
func (s Set) IsEmpty() bool { return s.Within(nil) }

// All yields the columns in ascending order.
func (s Set) All() iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(ID(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// List returns the columns in ascending order.
func (s Set) List() []ID { return slices.Collect(s.All()) }

// Sole returns the set's column if it has just one, and otherwise 0.
func (s Set) Sole() (sole ID) {
	for id := range s.All() {
		if sole != 0 {
			return 0
		}
		sole = id
	}
	return sole
}
