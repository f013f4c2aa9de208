package expr

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/tqdb/tqdb/internal/bit"
)

// These aggregates keep their group's rows until they make their result.

var (
	errConcatCut      = condition{1260, "HY000", "Row %d was cut by GROUP_CONCAT()"}
	errNullJSONKey    = condition{3158, "22032", "JSON documents may not contain NULL member names."}
	errBitwiseTooLong = condition{3514, "HY000", "Aggregate bitwise functions cannot accept arguments longer than 511 bytes; consider using the SUBSTRING() function"}
)

// keptRows has a vector for each argument of an aggregate, with its values on some rows.
type keptRows struct {
	args  []Vector
	bytes int64
	// trimmed is what the latest trimming left of that.
	trimmed int64
}

func (k *keptRows) size() int {
	if k == nil {
		return 0
	}
	return k.args[0].size
}

// keep copies a row's arguments.
func (s *State) keep(a *Aggregate, args []*Vector, i int32) {
	if s.kept == nil {
		s.kept = &keptRows{args: make([]Vector, len(args)), bytes: int64(len(args)) * int64(unsafe.Sizeof(Vector{}))}
		for k := range args {
			s.kept.args[k].Reset(&a.args[k].Type, 0)
		}
	}
	for k, arg := range args {
		to := &s.kept.args[k]
		to.Append(arg, []uint32{uint32(i)}, false)
		s.kept.bytes += to.Footprint(int32(to.size - 1))
	}
}

// trim drops the kept rows that can no longer affect the result, each time that their memory has doubled.
func (ev *Evaluator) trim(a *Aggregate, s *State) {
	const leastBytes = 16 << 10
	if s.kept == nil || s.kept.bytes < 2*s.kept.trimmed+leastBytes {
		return
	}
	if rows := a.shown(ev, s); rows != nil && len(rows) < s.kept.size() {
		args := make([]*Vector, len(s.kept.args))
		for k := range args {
			args[k] = &s.kept.args[k]
		}
		s.kept = nil
		for _, row := range rows {
			s.keep(a, args, int32(row))
		}
	}
	s.kept.trimmed = s.kept.bytes
}

// sortUntilStopped sorts a list. If the statement is stopped meanwhile, it fails the evaluation and soon gives up.
func sortUntilStopped[T any](ev *Evaluator, list []T, order func(a, b T) int) {
	comparisons := 0
	slices.SortFunc(list, func(a, b T) int {
		if comparisons++; comparisons%BatchSize == 0 && ev.err == nil {
			ev.fail(ev.session.Err(0))
		}
		if ev.err != nil {
			return 0
		}
		return order(a, b)
	})
}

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
	// The state's narrow is the length of all that it has been given, with a separator after each row.
	isCut := func(s *State) bool { return s.narrow > c.MaxLength+int64(len(c.Separator)) }
	a.add = func(s *State, args []*Vector, rows Selection, times int64) {
		for _, i := range rows {
			// Without an order, the rows beyond the greatest length can never show.
			for n := int64(0); n < times && (c.Order != nil || !isCut(s)); n++ {
				s.keep(a, args, i)
				s.narrow += c.lengthOf(s.kept, int32(s.kept.size()-1))
			}
		}
	}
	shown := c.shown()
	a.shown = func(ev *Evaluator, s *State) []uint32 {
		if !isCut(s) {
			return nil
		}
		return shown(ev, s.kept)
	}
	resultOf(a, typ.orNull(), func(r *row, s *State) (string, bool) { return c.join(r, s.kept, shown(r.ev, s.kept)), s.count > 0 })
	return a, nil
}

// lengthOf returns the length of a row's values and a separator.
func (c *Concatenation) lengthOf(kept *keptRows, row int32) int64 {
	length := len(c.Separator)
	for k := range c.Values {
		length += len(kept.args[k].Text(row))
	}
	return int64(length)
}

// shown returns the function that lists some rows in order, up to the one in which the result is cut.
func (c *Concatenation) shown() func(*Evaluator, *keptRows) []uint32 {
	orders := make([]Order, len(c.Order))
	for k, key := range c.Order {
		orders[k] = OrderOf(&key.Expr.Type, &key.Expr.Type)
	}
	return func(ev *Evaluator, kept *keptRows) []uint32 {
		rows := make([]uint32, kept.size())
		for i := range rows {
			rows[i] = uint32(i)
		}
		sortUntilStopped(ev, rows, func(a, b uint32) (order int) {
			for k := 0; k < len(orders) && order == 0; k++ {
				v, i, j := &kept.args[len(c.Values)+k], int32(a), int32(b)
				if order = cmp.Compare(bit.Of(v.IsNull(j)), bit.Of(v.IsNull(i))); order == 0 && !v.IsNull(i) {
					order = orders[k](v, i, v, j)
				}
				if c.Order[k].Descending {
					order = -order
				}
			}
			return cmp.Or(order, cmp.Compare(a, b))
		})
		length := -int64(len(c.Separator))
		for n, row := range rows {
			if length += c.lengthOf(kept, int32(row)); length > c.MaxLength {
				return rows[:n+1]
			}
		}
		return rows
	}
}

func (c *Concatenation) join(r *row, kept *keptRows, rows []uint32) string {
	var joined strings.Builder
	for n, row := range rows {
		if n > 0 {
			joined.WriteString(c.Separator)
		}
		for k := range c.Values {
			joined.WriteString(kept.args[k].Text(int32(row)))
		}
	}
	end := c.MaxLength
	if int64(joined.Len()) <= end {
		return joined.String()
	}
	for !r.e.Type.IsBinary() && end > 0 && !utf8.RuneStart(joined.String()[end]) {
		end--
	}
	r.warn(errConcatCut, len(rows))
	return joined.String()[:end]
}

// docs returns one argument of each row. NULL gives nil.
func (k *keptRows) docs(arg int) []*Doc {
	docs := make([]*Doc, k.size())
	for i := range int32(len(docs)) {
		if !k.args[arg].IsNull(i) {
			docs[i] = k.args[arg].Doc(i)
		}
	}
	return docs
}

func collectArray(_ Scope, a *Aggregate) error {
	a.args[0], a.required, a.add = convert(a.args[0], JSONType), 0, a.keepAll
	resultOf(a, JSONType.orNull(), func(_ *row, s *State) (*Doc, bool) { return jsonArrayOf(s.kept.docs(0)), s.count > 0 })
	return nil
}

func collectObject(_ Scope, a *Aggregate) error {
	a.args[0], a.args[1] = convert(a.args[0], TextType(LongLength, JSONType.Collation, Implicit)), convert(a.args[1], JSONType)
	a.required, a.add, a.shown = 0, a.keepAll, lastOfEachKey
	resultOf(a, JSONType.orNull(), func(r *row, s *State) (*Doc, bool) {
		keys := make([]string, s.kept.size())
		for i := range int32(len(keys)) {
			if keys[i] = s.kept.args[0].Text(i); s.kept.args[0].IsNull(i) {
				r.fail(errNullJSONKey)
			}
		}
		return jsonObjectOf(keys, s.kept.docs(1)), s.count > 0
	})
	return nil
}

// lastOfEachKey returns the rows that give an object's members, and one whose key is NULL if there is any.
func lastOfEachKey(ev *Evaluator, s *State) (rows []uint32) {
	type key struct {
		text   string
		isNull bool
	}
	keys, seen := &s.kept.args[0], map[key]bool{}
	for i := int32(keys.size) - 1; i >= 0 && ev.err == nil; i-- {
		k := key{isNull: true}
		if !keys.IsNull(i) {
			k = key{text: keys.Text(i)}
		}
		if !seen[k] {
			seen[k], rows = true, append(rows, uint32(i))
		}
		if i%BatchSize == 0 {
			ev.fail(ev.session.Err(0))
		}
	}
	return rows
}

// combineStrings is a bit aggregate of binary strings.
func combineStrings(a *Aggregate, neutral uint64, combine func(a, b uint64) uint64) error {
	const longest = 511
	length := a.args[0].Type.Length
	if length > longest {
		return errBitwiseTooLong.with()
	}
	// The state keeps the result so far. Its narrow is 1 once two lengths have differed.
	a.add = func(s *State, args []*Vector, rows Selection, times int64) {
		for _, i := range rows {
			for range 2 - times%2 {
				if s.kept == nil {
					s.keep(a, args, i)
				} else if result := &s.kept.args[0]; len(result.Text(0)) == len(args[0].Text(i)) {
					result.SetText(0, combineBytes(result.Text(0), args[0].Text(i), combine))
				} else {
					s.narrow = 1
				}
			}
		}
	}
	resultOf(a, BinaryType(length), func(r *row, s *State) (string, bool) {
		if s.kept == nil {
			return strings.Repeat(string([]byte{byte(neutral)}), int(length)), true
		} else if s.narrow != 0 {
			r.fail(errBitwiseLengths)
		}
		return s.kept.args[0].Text(0), true
	})
	return nil
}
