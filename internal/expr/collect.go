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
		for n, row := range rows {
			if s.keep(a, args, row); ev.isStopped(n) {
				break
			}
		}
	}
	s.kept.trimmed = s.kept.bytes
}

// isStopped is for the nth step of a long loop. Now and then it fails the evaluation if the statement has been stopped.
func (ev *Evaluator) isStopped(n int) bool {
	if n%BatchSize == BatchSize-1 && ev.err == nil {
		ev.fail(ev.session.Err(0))
	}
	return ev.err != nil
}

// sortUntilStopped sorts a list, and soon gives up if the statement is stopped.
func sortUntilStopped[T any](ev *Evaluator, list []T, order func(a, b T) int) {
	comparisons := 0
	slices.SortFunc(list, func(a, b T) int {
		if comparisons++; ev.isStopped(comparisons) {
			return 0
		}
		return order(a, b)
	})
}

// sorted returns the numbers of the rows in some order. Equal ones keep theirs.
func (k *keptRows) sorted(ev *Evaluator, order func(i, j int32) int) []int32 {
	rows := make([]int32, k.size())
	for i := range rows {
		rows[i] = int32(i)
	}
	sortUntilStopped(ev, rows, func(i, j int32) int { return cmp.Or(order(i, j), cmp.Compare(i, j)) })
	return rows
}

// nullsFirst orders two values if either is NULL.
func nullsFirst(v *Vector, i, j int32) (order int, hasNull bool) {
	return cmp.Compare(bit.Of(v.IsNull(j)), bit.Of(v.IsNull(i))), v.IsNull(i) || v.IsNull(j)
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
	a.shown = func(ev *Evaluator, s *State) []int32 {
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
func (c *Concatenation) shown() func(*Evaluator, *keptRows) []int32 {
	orders := make([]Order, len(c.Order))
	for k, key := range c.Order {
		orders[k] = OrderOf(&key.Expr.Type, &key.Expr.Type)
	}
	return func(ev *Evaluator, kept *keptRows) []int32 {
		rows := kept.sorted(ev, func(i, j int32) (order int) {
			for k := 0; k < len(orders) && order == 0; k++ {
				v, hasNull := &kept.args[len(c.Values)+k], false
				if order, hasNull = nullsFirst(v, i, j); !hasNull {
					order = orders[k](v, i, v, j)
				}
				if c.Order[k].Descending {
					order = -order
				}
			}
			return order
		})
		length := -int64(len(c.Separator))
		for n, row := range rows {
			if length += c.lengthOf(kept, row); length > c.MaxLength || ev.isStopped(n) {
				return rows[:n+1]
			}
		}
		return rows
	}
}

func (c *Concatenation) join(r *row, kept *keptRows, rows []int32) string {
	var joined strings.Builder
	for n, row := range rows {
		if r.ev.isStopped(n) {
			return ""
		} else if n > 0 {
			joined.WriteString(c.Separator)
		}
		for k := range c.Values {
			joined.WriteString(kept.args[k].Text(row))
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

// item returns a kept value as an item of a document. NULL is JSON's null.
func (k *keptRows) item(arg int, row int32) (item docItem) {
	if !k.args[arg].IsNull(row) {
		item.Doc = *k.args[arg].Doc(row)
	}
	return item
}

func collectArray(_ Scope, a *Aggregate) error {
	a.args[0], a.required, a.add = convert(a.args[0], JSONType), 0, a.keepAll
	resultOf(a, JSONType.orNull(), func(r *row, s *State) (*Doc, bool) {
		items := make([]docItem, s.kept.size())
		for i := 0; i < len(items) && !r.ev.isStopped(i); i++ {
			items[i] = s.kept.item(0, int32(i))
		}
		return arrayDoc(items), s.count > 0
	})
	return nil
}

func collectObject(_ Scope, a *Aggregate) error {
	a.args[0], a.args[1] = convert(a.args[0], TextType(LongLength, JSONType.Collation, Implicit)), convert(a.args[1], JSONType)
	a.required, a.add, a.shown = 0, a.keepAll, lastOfEachKey
	resultOf(a, JSONType.orNull(), func(r *row, s *State) (*Doc, bool) {
		rows := lastOfEachKey(r.ev, s)
		members := make([]docItem, len(rows))
		for n := 0; n < len(rows) && !r.ev.isStopped(n); n++ {
			if s.kept.args[0].IsNull(rows[n]) {
				r.fail(errNullJSONKey)
			}
			members[n] = s.kept.item(1, rows[n])
			members[n].key = s.kept.args[0].Text(rows[n])
		}
		return pointerToDoc(containerDoc(docObject, members)), s.count > 0
	})
	return nil
}

// lastOfEachKey returns the rows that give an object's members, in their order. One whose key is NULL, if there is any, comes first.
func lastOfEachKey(ev *Evaluator, s *State) []int32 {
	order := func(i, j int32) int {
		keys := &s.kept.args[0]
		if order, hasNull := nullsFirst(keys, i, j); hasNull {
			return order
		}
		return compareDocKeys(keys.Text(i), keys.Text(j))
	}
	rows := s.kept.sorted(ev, order)
	last := rows[:0]
	for n, row := range rows {
		if n+1 == len(rows) || ev.isStopped(n) || order(row, rows[n+1]) != 0 {
			last = append(last, row)
		}
	}
	return last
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
