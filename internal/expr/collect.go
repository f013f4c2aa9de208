package expr

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tqdb/tqdb/internal/bit"
)

// These aggregates keep their group's rows until they make their result.

var (
	errConcatCut      = condition{1260, "HY000", "Row %d was cut by GROUP_CONCAT()"}
	errNullJSONKey    = condition{3158, "22032", "JSON documents may not contain NULL member names."}
	errBitwiseTooLong = condition{3514, "HY000", "Aggregate bitwise functions cannot accept arguments longer than 511 bytes; consider using the SUBSTRING() function"}
)

func (a *Aggregate) keepAll(s *State, args []*Vector, rows Selection, times int64) {
	for _, i := range rows {
		for range times {
			s.keep(a, args, i)
		}
	}
}

// SortKey is an item of an aggregate's ORDER BY.
type SortKey struct {
	Expr       *Expr
	Descending bool
}

// Concatenation is the parts of a call of GROUP_CONCAT.
type Concatenation struct {
	Values    []*Expr
	Order     []SortKey
	Distinct  bool
	Separator string
	// MaxLength is group_concat_max_len.
	MaxLength int64
}

// NewGroupConcat returns a call of GROUP_CONCAT.
func NewGroupConcat(scope Scope, c Concatenation) (*Aggregate, error) {
	typ, err := textResult(scope, "group_concat", c.MaxLength, c.Values...)
	if err != nil {
		return nil, err
	}
	const longestVarchar = 512
	if c.MaxLength > longestVarchar {
		typ.Variant = Blob
	}
	// Without an order of its own, DISTINCT sorts by the values.
	for i := 0; c.Distinct && len(c.Order) == i && i < len(c.Values); i++ {
		c.Order = append(c.Order, SortKey{Expr: c.Values[i]})
	}
	a := &Aggregate{required: len(c.Values), distinct: c.Distinct}
	for _, value := range c.Values {
		if value.Type.Variant == Bit && c.Order != nil {
			// MySQL sorts the values in a table that holds a BIT as an integer.
			value = convert(value, value.Type.numeric())
		}
		a.args = append(a.args, convert(throughTable(value), typ))
	}
	for _, key := range c.Order {
		a.args = append(a.args, key.Expr)
	}
	a.add = func(s *State, args []*Vector, rows Selection, times int64) {
		// Without an order, the rows beyond the greatest length can never show.
		if c.Order == nil && s.narrow > c.MaxLength+int64(len(c.Separator)) {
			return
		}
		for _, i := range rows {
			s.narrow += times * int64(len(args[0].Text(i))+len(c.Separator))
		}
		a.keepAll(s, args, rows, times)
	}
	inOrder := c.rowOrder()
	resultOf(a, typ.orNull(), func(r *row, s *State) (string, bool) {
		slices.SortStableFunc(s.kept, inOrder)
		return c.join(r, s.kept), s.count > 0
	})
	return a, nil
}

func (c *Concatenation) rowOrder() func(a, b []*Vector) int {
	orders := make([]Order, len(c.Order))
	for k, key := range c.Order {
		orders[k] = OrderOf(&key.Expr.Type, &key.Expr.Type)
	}
	return func(a, b []*Vector) (order int) {
		for k := 0; k < len(orders) && order == 0; k++ {
			x, y := a[len(c.Values)+k], b[len(c.Values)+k]
			if order = cmp.Compare(bit.Of(y.IsNull(0)), bit.Of(x.IsNull(0))); order == 0 && !x.IsNull(0) {
				order = orders[k](x, 0, y, 0)
			}
			if c.Order[k].Descending {
				order = -order
			}
		}
		return order
	}
}

func (c *Concatenation) join(r *row, rows [][]*Vector) string {
	var joined strings.Builder
	for n, values := range rows {
		if n > 0 {
			joined.WriteString(c.Separator)
		}
		for _, value := range values[:len(c.Values)] {
			joined.WriteString(value.Text(0))
		}
		if end := c.MaxLength; int64(joined.Len()) > end {
			for !r.e.Type.IsBinary() && end > 0 && !utf8.RuneStart(joined.String()[end]) {
				end--
			}
			r.warn(errConcatCut, n+1)
			return joined.String()[:end]
		}
	}
	return joined.String()
}

// docsAt returns one argument of each row. NULL gives nil.
func docsAt(rows [][]*Vector, k int) []*Doc {
	docs := make([]*Doc, len(rows))
	for i, values := range rows {
		docs[i] = values[k].Doc(0)
	}
	return docs
}

func collectArray(_ Scope, a *Aggregate) error {
	a.args[0], a.required, a.add = convert(a.args[0], JSONType), 0, a.keepAll
	resultOf(a, JSONType.orNull(), func(_ *row, s *State) (*Doc, bool) { return jsonArrayOf(docsAt(s.kept, 0)), s.count > 0 })
	return nil
}

func collectObject(_ Scope, a *Aggregate) error {
	a.args[0], a.args[1] = convert(a.args[0], TextType(LongLength, JSONType.Collation, Implicit)), convert(a.args[1], JSONType)
	a.required, a.add = 0, a.keepAll
	resultOf(a, JSONType.orNull(), func(r *row, s *State) (*Doc, bool) {
		keys := make([]string, len(s.kept))
		for i, values := range s.kept {
			if keys[i] = values[0].Text(0); values[0].IsNull(0) {
				r.fail(errNullJSONKey)
			}
		}
		return jsonObjectOf(keys, docsAt(s.kept, 1)), s.count > 0
	})
	return nil
}

// combineStrings is a bit aggregate of binary strings.
func combineStrings(a *Aggregate, neutral uint64, combine func(a, b uint64) uint64) error {
	const longest = 511
	length := a.args[0].Type.Length
	if length > longest {
		return errBitwiseTooLong.with()
	}
	a.add = a.keepAll
	resultOf(a, BinaryType(length), func(r *row, s *State) (string, bool) {
		if len(s.kept) == 0 {
			return strings.Repeat(string([]byte{byte(neutral)}), int(length)), true
		}
		result := s.kept[0][0].Text(0)
		for _, values := range s.kept[1:] {
			if len(values[0].Text(0)) != len(result) {
				r.fail(errBitwiseLengths)
				break
			}
			result = combineBytes(result, values[0].Text(0), combine)
		}
		return result, true
	})
	return nil
}
