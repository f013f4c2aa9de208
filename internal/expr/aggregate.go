package expr

import (
	"cmp"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
)

// Aggregate is a call of an aggregate function. It is immutable: what it has seen of a group is in a [State].
type Aggregate struct {
	Type Type
	// Reversible says that Add may be given a negative count, to take back rows that it was given.
	Reversible bool

	args []*Expr
	// A row is passed over if any of its first required arguments is NULL. DISTINCT looks at the same ones.
	required int
	distinct bool
	add      func(s *State, args []*Vector, rows Selection, times int64)
	// shown, if set, returns those of a state's kept rows that can still affect its result, or nil if that may be all.
	shown func(ev *Evaluator, s *State) []int32
	// result has no inputs, and reads the evaluator's state.
	result *Expr
	layout layout
	// sign is -1 for MIN, 1 for MAX, and otherwise 0.
	sign int
}

// State is what an aggregate has seen of one group. Its zero value is a group without rows.
type State struct {
	count int64
	// An exact sum is narrow, in units of its last place, plus wide.
	narrow int64
	wide   Dec
	// sum is also a mean, and squares the sum of the squared distances from it.
	sum, squares float64
	// terms has the distinct DOUBLEs of a sum.
	terms []float64
	// kept has the arguments of the rows that the result is made from, or is nil.
	kept *keptRows
	seen map[string]struct{}
}

// aggregators complete an aggregate that has its arguments.
var aggregators = map[string]func(Scope, *Aggregate) error{
	"count": countRows, "sum": summing(false), "avg": summing(true), "min": keeping(-1), "max": keeping(1),
	"variance": spreading(0, false), "var_pop": spreading(0, false), "var_samp": spreading(1, false),
	"std": spreading(0, true), "stddev": spreading(0, true), "stddev_pop": spreading(0, true), "stddev_samp": spreading(1, true),
	"bit_and":       combining(math.MaxUint64, func(a, b uint64) uint64 { return a & b }),
	"bit_or":        combining(0, func(a, b uint64) uint64 { return a | b }),
	"bit_xor":       combining(0, func(a, b uint64) uint64 { return a ^ b }),
	"json_arrayagg": collectArray, "json_objectagg": collectObject,
	"first": picking(false), "last": picking(true),
}

// HasAggregate reports whether a name, in lower case, is one that [NewAggregate] takes.
func HasAggregate(name string) bool { return aggregators[name] != nil }

// NewAggregate returns a call of an aggregate function other than GROUP_CONCAT.
func NewAggregate(scope Scope, name string, distinct bool, args ...*Expr) (*Aggregate, error) {
	wanted := 1
	if name == "json_objectagg" {
		wanted = 2
	}
	if len(args) != wanted && (name != "count" || len(args) == 0) {
		return nil, sql.ErrInvalidArgumentNumber.New(name, wanted, len(args))
	}
	a := &Aggregate{args: slices.Clone(args), required: len(args), distinct: distinct}
	err := aggregators[name](scope, a)
	a.Reversible = a.Reversible && !distinct
	return a, err
}

// resultOf sets the function that gives a group's result.
func resultOf[T value](a *Aggregate, typ Type, result func(r *row, s *State) (T, bool)) {
	a.Type = typ
	a.result = &Expr{Type: typ, run: rowKernel(seesNull, func(r *row) (T, bool) { return result(r, r.ev.state) })}
}

// Add gives an aggregate some rows of one group, each so many times.
func (ev *Evaluator) Add(a *Aggregate, s *State, source Source, rows Selection, times int64) error {
	args, rows := ev.arguments(a, source, rows)
	if ev.err != nil {
		return ev.err
	}
	if a.distinct {
		rows, times = ev.unseen(a, s, args, rows), 1
	}
	ev.add(a, s, args, rows, times)
	return ev.err
}

func (ev *Evaluator) add(a *Aggregate, s *State, args []*Vector, rows Selection, times int64) {
	a.add(s, args, rows, times)
	if s.count += times * int64(len(rows)); a.shown != nil {
		ev.trim(a, s)
	}
}

// Kept estimates the memory of the rows that the state keeps for its result.
func (s *State) Kept() int64 {
	if s.kept == nil {
		return 0
	}
	return s.kept.bytes
}

// arguments evaluates those of an aggregate, and returns the rows that are not passed over for a NULL.
func (ev *Evaluator) arguments(a *Aggregate, source Source, given Selection) (_ []*Vector, rows Selection) {
	ev.begin(source, given)
	r := ev.frames.take()
	r.args, rows = r.args[:0], given
	for k, arg := range a.args {
		values := ev.eval(arg, given)
		if r.args = append(r.args, values); k < a.required && values.hasNull {
			rows = slices.DeleteFunc(append(ev.selection(), rows...), values.IsNull)
		}
	}
	return r.args, rows
}

// Extreme returns the argument of MIN or MAX, and -1 or 1. It returns nil for another aggregate.
func (a *Aggregate) Extreme() (arg *Expr, sign int) {
	if a.sign == 0 {
		return nil, 0
	}
	return a.args[0], a.sign
}

func (ev *Evaluator) unseen(a *Aggregate, s *State, args []*Vector, rows Selection) Selection {
	if s.seen == nil {
		s.seen = map[string]struct{}{}
	}
	fresh := ev.selection()
	for _, i := range rows {
		ev.key = ev.key[:0]
		for k, arg := range args[:a.required] {
			ev.key = arg.AppendKey(ev.key, &a.args[k].Type, i)
		}
		if _, found := s.seen[string(ev.key)]; !found {
			s.seen[string(ev.key)], fresh = struct{}{}, append(fresh, i)
		}
	}
	return fresh
}

// Count returns how many rows have counted: those that were not passed over for a NULL or as duplicates.
func (s *State) Count() int64 { return s.count }

// Result returns a group's value, at position 0.
func (ev *Evaluator) Result(a *Aggregate, s *State) (*Vector, error) {
	ev.state = s
	defer func() { ev.state = nil }()
	return ev.Eval(a.result, nil, All(1))
}

// throughTable returns an argument that MySQL puts in a temporary table, which warns of a date that sql_mode does not allow.
func throughTable(e *Expr) *Expr {
	if !e.Type.HasDate() {
		return e
	}
	return function(e.Type, []*Expr{e}, func(r *row) (int64, bool) {
		if ts := Timestamp(r.bits(0)); !ts.isReal() && !r.session().Mode().admits(ts) {
			r.warn(errIncorrectValue, temporalName(r.typ(0).Kind), r.text(0))
		}
		return r.bits(0), true
	})
}

func countRows(_ Scope, a *Aggregate) error {
	if a.distinct && slices.ContainsFunc(a.args, (*Expr).isNullLiteral) {
		// MySQL evaluates nothing beside a constant NULL.
		a.args = slices.Repeat([]*Expr{NullLiteral()}, len(a.args))
	}
	for k := 0; a.distinct && k < len(a.args); k++ {
		a.args[k] = throughTable(a.args[k])
	}
	a.add, a.Reversible, a.layout = func(*State, []*Vector, Selection, int64) {}, true, inCounts
	resultOf(a, BigintType, func(_ *row, s *State) (int64, bool) { return s.count, true })
	return nil
}

func summing(averages bool) func(Scope, *Aggregate) error {
	return func(scope Scope, a *Aggregate) error {
		term := a.args[0].Type.numeric()
		if term.Kind == Double {
			sumDoubles(scope, a, averages)
			return nil
		}
		if a.distinct {
			// The table that tells values apart has no room for a quotient's extra digits.
			if term.Held = min(term.Held, term.Scale); a.args[0].Type.HasDate() && term.Kind == Decimal {
				// It holds a date with a fraction as a DOUBLE.
				a.args[0] = convert(a.args[0], DoubleType)
			}
		}
		// MySQL leaves room for the sum of as many rows as a BIGINT can count.
		const countDigits = 22
		a.args[0], a.Reversible, a.layout = convert(a.args[0], term), true, inExactSums
		typ := DecimalType(term.Length+countDigits, term.Scale).orNull()
		if typ.Held = term.Held; averages {
			typ = quotientType(scope, term, BigintType)
			typ.Held += averageExtraDigits
		}
		a.add = func(s *State, args []*Vector, rows Selection, times int64) { s.addExact(&term, args[0], rows, times) }
		resultOf(a, typ, func(_ *row, s *State) (Dec, bool) {
			sum := s.wide.add(decOf(s.narrow, term.Held))
			if averages && s.count > 0 {
				sum = sum.quo(decOf(s.count, 0), typ.Held)
			}
			return sum, s.count > 0
		})
		return nil
	}
}

// averageExtraDigits is how many more places an exact average holds than a quotient does, for [Average] to make a DOUBLE of.
const averageExtraDigits = 18

// Average returns the result of an AVG of some type, which input supplies in the type that it is given.
// As a DECIMAL it has a quotient's places. As a DOUBLE it has all its digits, since MySQL then divides doubles.
func Average(typ Type, input func(Type) *Expr) *Expr {
	// A quotient holds whole words of nine digits.
	typ.Held = (typ.Scale + 8) / 9 * 9
	long := typ
	long.Held += averageExtraDigits
	given := input(long)
	e := function(typ, []*Expr{given}, func(r *row) (Dec, bool) { return r.decimal(0).truncate(typ.Held), true })
	e.asNumber = func(to Type) *Expr {
		if to.Kind == Double {
			return convert(given, to)
		}
		return convert(retyped(e, typ), to)
	}
	return e
}

func (s *State) addExact(typ *Type, terms *Vector, rows Selection, times int64) {
	if isNarrow(typ, terms, rows) {
		// The halves are summed apart, so that a batch cannot overflow either.
		var high, low int64
		values, mask := terms.ints, terms.mask
		for _, i := range rows {
			n := values[i&mask]
			high, low = high+n>>32, low+int64(uint32(n))
		}
		high, low = high+low>>32, int64(uint32(low))
		if product, ok := multiplyInt(high<<32|low, times); ok && high == int64(int32(high)) {
			if sum := s.narrow + product; (sum^s.narrow)&(sum^product) >= 0 {
				s.narrow = sum
			} else {
				s.narrow, s.wide = product, s.wide.add(decOf(s.narrow, typ.Held))
			}
			return
		}
	}
	for _, i := range rows {
		s.wide = s.wide.add(terms.exact(typ, i).mul(decOf(times, 0)))
	}
}

func sumDoubles(scope Scope, a *Aggregate, averages bool) {
	typ := doubleType(0, a.args[0])
	if averages {
		typ = doubleType(scope.DivisionPlaces(), a.args[0])
	}
	if a.distinct && a.args[0].Type.Kind == Text {
		a.args[0] = Quietly(a.args[0])
	} else if !a.distinct {
		a.layout = inDoubleSums
	}
	a.args[0] = convert(a.args[0], DoubleType)
	a.add = func(s *State, args []*Vector, rows Selection, times int64) {
		for _, i := range rows {
			if a.distinct {
				s.terms = append(s.terms, args[0].Float(i))
			} else {
				s.sum += args[0].Float(i) * float64(times)
			}
		}
	}
	resultOf(a, typ.orNull(), func(r *row, s *State) (float64, bool) {
		if a.distinct {
			s.sumTerms(r.ev)
		}
		if s.count == 0 {
			return 0, false
		} else if averages {
			return r.finite(s.sum / float64(s.count))
		}
		return r.finite(s.sum)
	})
}

// sumTerms adds distinct values in ascending order, as MySQL does. The order decides the last digits.
func (s *State) sumTerms(ev *Evaluator) {
	sortUntilStopped(ev, s.terms, cmp.Compare[float64])
	s.sum = 0
	for _, term := range s.terms {
		s.sum += term
	}
}

// spreading is a variance or a standard deviation, by Welford's recurrence as in MySQL. That of a sample divides by one less.
func spreading(lost int64, isRoot bool) func(Scope, *Aggregate) error {
	return func(_ Scope, a *Aggregate) error {
		a.args[0] = convert(a.args[0], DoubleType)
		a.add = func(s *State, args []*Vector, rows Selection, times int64) {
			for j, i := range rows {
				x, before := args[0].Float(i), s.sum
				s.sum += (x - before) * float64(times) / float64(s.count+int64(j+1)*times)
				s.squares += float64((x - before) * (x - s.sum) * float64(times))
			}
		}
		resultOf(a, DoubleType.orNull(), func(r *row, s *State) (float64, bool) {
			if s.count <= lost {
				return 0, false
			} else if isRoot {
				return r.finite(math.Sqrt(s.squares / float64(s.count-lost)))
			}
			return r.finite(s.squares / float64(s.count-lost))
		})
		return nil
	}
}

// keeping is MIN or MAX. An ENUM or a SET goes by its text.
func keeping(sign int) func(Scope, *Aggregate) error {
	return func(scope Scope, a *Aggregate) (err error) {
		typ := a.args[0].Type
		if typ.Kind == Enum || typ.Kind == Set {
			typ, err = CommonType(scope, "min", a.args[0])
			a.args[0] = convert(a.args[0], typ)
		}
		order := OrderOf(&typ, &typ)
		a.add = func(s *State, args []*Vector, rows Selection, _ int64) {
			for _, i := range rows {
				if s.kept == nil {
					s.keep(a, args, i)
				} else if best := &s.kept.args[0]; order(args[0], i, best, 0) == sign {
					best.Set(0, args[0], i)
				}
			}
		}
		a.Type, a.layout, a.sign = typ.orNull(), inExtremes, sign
		a.result = &Expr{Type: a.Type, run: keptValue}
		return err
	}
}

// picking is go-mysql-server's FIRST or LAST, which MySQL lacks: the first value, or the last that is not NULL.
func picking(isLast bool) func(Scope, *Aggregate) error {
	return func(_ Scope, a *Aggregate) error {
		a.add = func(s *State, args []*Vector, rows Selection, _ int64) {
			if len(rows) > 0 && s.kept == nil {
				s.keep(a, args, rows[0])
			}
			if len(rows) > 0 && isLast {
				s.kept.args[0].Set(0, args[0], rows[len(rows)-1])
			}
		}
		if a.Type = a.args[0].Type.orNull(); !isLast {
			a.required = 0
		}
		a.result = &Expr{Type: a.Type, run: keptValue}
		return nil
	}
}

// keptValue is the result of an aggregate that keeps one value.
func keptValue(ev *Evaluator, _ *Expr, _ Selection) *Vector {
	if ev.state.kept == nil {
		return nothing
	}
	return &ev.state.kept.args[0]
}

// combining is BIT_AND, BIT_OR or BIT_XOR.
func combining(neutral uint64, combine func(a, b uint64) uint64) func(Scope, *Aggregate) error {
	return func(_ Scope, a *Aggregate) error {
		if isBitString(a.args[0]) {
			return combineStrings(a, neutral, combine)
		}
		a.args[0] = convert(a.args[0], BigintType)
		// The state holds its difference from the neutral value, so that it can start at zero.
		a.add = func(s *State, args []*Vector, rows Selection, times int64) {
			for _, i := range rows {
				for range 2 - times%2 {
					s.narrow = int64(combine(uint64(s.narrow)^neutral, uint64(args[0].Int(i))) ^ neutral)
				}
			}
		}
		resultOf(a, UnsignedType, func(_ *row, s *State) (int64, bool) { return s.narrow ^ int64(neutral), true })
		return nil
	}
}
