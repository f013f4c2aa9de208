// Package rowkey tells rows apart as DISTINCT and GROUP BY do.
package rowkey

import (
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// Keyer makes keys that are equal exactly if two rows are duplicates. The stock
// engine hashes the text of values, without their collation or a safe separator.
type Keyer struct {
	codecs []codec.Codec
	buf    []byte
}

// NewKeyer returns a Keyer for rows that hold the values of some expressions.
func NewKeyer(ctx *sql.Context, exprs []sql.Expression) *Keyer {
	k := &Keyer{codecs: make([]codec.Codec, len(exprs))}
	for i, e := range exprs {
		k.codecs[i], _ = codec.ForExpression(ctx, e)
	}
	return k
}

// Key returns the key of a row, which is valid until the next call. In a subquery, a row starts with that of the
// enclosing query, which is left out.
func (k *Keyer) Key(ctx *sql.Context, row sql.Row) []byte {
	k.buf = k.buf[:0]
	for i, value := range row[len(row)-len(k.codecs):] {
		if c := k.codecs[i]; c.HasKey() {
			if key, err := c.AppendKey(ctx, k.buf, value); err == nil {
				k.buf = key
				continue
			}
		}
		if wrapper, isJSON := value.(sql.JSONWrapper); isJSON {
			if doc, err := expr.DocOf(ctx, wrapper); err == nil {
				k.buf = doc.AppendKey(append(k.buf, codec.NotNullKey))
				continue
			}
		}
		k.buf = fmt.Appendf(k.buf, "\x02%q", fmt.Sprint(value))
	}
	return k.buf
}

// Set is a set of rows.
type Set struct {
	*Keyer
	keys map[string]struct{}
}

// NewSet returns an empty set of rows that hold the values of some expressions.
func NewSet(ctx *sql.Context, exprs []sql.Expression) Set {
	return Set{NewKeyer(ctx, exprs), map[string]struct{}{}}
}

// Add adds a row, and reports whether the set lacked it.
func (s Set) Add(ctx *sql.Context, row sql.Row) (isNew bool) {
	key := s.Key(ctx, row)
	if _, found := s.keys[string(key)]; found {
		return false
	}
	s.keys[string(key)] = struct{}{}
	return true
}

// Len returns the number of rows.
func (s Set) Len() int { return len(s.keys) }

// Has reports whether the set has a row.
func (s Set) Has(ctx *sql.Context, row sql.Row) bool {
	_, found := s.keys[string(s.Key(ctx, row))]
	return found
}

// AddKey adds a row by a key that was made with the set's codecs.
func (s Set) AddKey(key []byte) { s.keys[string(key)] = struct{}{} }

// Codec returns the codec of a column.
func (k *Keyer) Codec(column int) codec.Codec { return k.codecs[column] }
