package expr

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/bit"
)

var errJSONCompared = condition{1235, "42000", "This version of MySQL doesn't yet support 'comparison of JSON in the %s'"}

var comparisonOperators = family{
	"=":       {2, 2, comparing("=", equal)},
	"<>":      {2, 2, comparing("<>", less|greater)},
	"<":       {2, 2, comparing("<", less)},
	"<=":      {2, 2, comparing("<=", less|equal)},
	">":       {2, 2, comparing(">", greater)},
	">=":      {2, 2, comparing(">=", greater|equal)},
	"<=>":     {2, 2, nullSafeEquals},
	"between": {3, 3, between},
	"in":      {2, variadic, func(scope Scope, args []*Expr) (*Expr, error) { return in(scope, args[0], args[1:]) }},
	"row in":  {3, variadic, rowIn},
	// The arguments of these are the values of one row, and then those of the other.
	"row =":   {4, variadic, equatingRows(comparing("=", equal))},
	"row <=>": {4, variadic, equatingRows(nullSafeEquals)},
	"row <":   {4, variadic, orderingRows("<", less)},
	"row <=":  {4, variadic, orderingRows("<=", less|equal)},
	"row >":   {4, variadic, orderingRows(">", greater)},
	"row >=":  {4, variadic, orderingRows(">=", greater|equal)},
}

// Comparable converts the operands of a comparison to the one kind of value in which MySQL compares them.
// Integers keep their own signedness. Constant text that is compared with a date must be one.
func Comparable(scope Scope, name string, left, right *Expr) ([]*Expr, error) {
	left = exactBeside(right, inTypeOf(scope, right, left))
	return asComparable(scope, name, left, exactBeside(left, inTypeOf(scope, left, right)))
}

// asComparable is [Comparable] without giving a constant the type of a column.
func asComparable(scope Scope, name string, left, right *Expr) ([]*Expr, error) {
	operands := []*Expr{left, right}
	for i, e := range operands {
		if e.Type.Variant == Year && operands[1-i].Type.HasDate() {
			// A YEAR beside a date comes just before its first day.
			operands[i] = function(DateType, []*Expr{e}, func(r *row) (int64, bool) { return int64(dateOf(r.bits(0), 0, 0)), true })
		}
	}
	typ, err := comparisonType(scope, name, operands)
	given := [2]*Expr(operands)
	for i, e := range given {
		switch other := given[1-i]; {
		case err != nil:
		case typ.Kind == Datetime && e.Type.Kind == Text && !e.varies:
			if operands[i] = constantDate(retyped(e, TextType(e.Type.Length, e.Type.Collation, e.Type.Coercibility)), typ); operands[i].value == nil {
				operands[i].fault = faultOf(scope, operands[i])
			}
		case other.Type.HasDate() && other.varies && e.Type.IsString() && name != "nullif" && !strings.HasPrefix(name, "row "):
			// Where neither is constant, text is cast to the other's kind, and so may lose its time of day.
			to := typ
			if other.Type.Kind == Date {
				to = DateType
			}
			if operands[i] = comparedAsTemporal(plainText(e), to); e.failsToNull() {
				operands[i] = castToTemporal(e, to)
			}
		case e.reading == dayCount && e.varies && other.Type.Kind == Datetime && other.Type.Variant != Instant && other.varies:
			operands[i] = castToTemporal(e, typ)
		default:
			operands[i] = comparedAs(e, typ)
		}
	}
	return operands, err
}

func isJSON(e *Expr) bool { return e.Type.Kind == JSON }

// withoutJSON is for the operators that cannot compare JSON. They read it as a number beside a number, and otherwise as text.
func withoutJSON(operands []*Expr) []*Expr {
	operands, typ := slices.Clone(operands), TextType(LongLength, JSONType.Collation, Implicit)
	if slices.ContainsFunc(operands, func(e *Expr) bool { return e.Type.IsNumber() }) {
		typ = DoubleType
	}
	for i, e := range operands {
		if isJSON(e) {
			operands[i] = convert(e, typ)
		}
	}
	return operands
}

// comparisonType chooses the kind of value in which some operands are compared.
func comparisonType(scope Scope, name string, operands []*Expr) (Type, error) {
	var has [JSON + 1]int
	held, scale, count := 0, 0, 0
	for _, e := range operands {
		if e.Type.Kind != Null {
			has[e.Type.Kind]++
			held, scale, count = max(held, e.Type.Held), max(scale, e.Type.numeric().Scale), count+1
		}
	}
	switch numbers := has[Int] + has[Decimal] + has[Double]; {
	case has[JSON] > 0:
		return JSONType, nil
	case has[Int] == count:
		return BigintType, nil
	case has[Int]+has[Decimal] == count:
		return holding(held), nil
	case numbers > 0:
		typ := DoubleType
		typ.Scale = scale
		return typ, nil
	case has[Date]+has[Datetime] > 0:
		return DatetimeType(MaxFraction), nil
	case has[Time] == count:
		return TimeType(MaxFraction), nil
	}
	return textComparisonType(scope, name, operands)
}

func textComparisonType(scope Scope, name string, operands []*Expr) (Type, error) {
	collation, err := comparisonCollation(scope, name, operands...)
	return TextType(LongLength, collation, Implicit), err
}

func comparedAs(e *Expr, typ Type) *Expr {
	from := &e.Type
	switch {
	case typ.Kind == Int && from.Kind == Int, typ.Kind == Time && from.Kind == Time, typ.Kind == Datetime && from.HasDate():
		return e
	case typ.Kind == Text && from.Kind == Text && from.Collation == typ.Collation:
		return e
	case typ.Kind == Text && from.BeyondASCII && e.varies:
		return asTextIn(e, typ.Collation)
	case typ.IsTemporal() && from.Kind != Null:
		return comparedAsTemporal(plainText(e), typ)
	}
	return convert(e, typ)
}

// plainText has a choice that is text read as that text, and not from its arms.
func plainText(e *Expr) *Expr {
	if e.isChoice() && e.Type.Kind == Text {
		return retyped(e, e.Type)
	}
	return e
}

// inTypeOf gives a constant the type of a column that it is compared with, if that is a BIGINT, a YEAR, a
// date or a time and can hold it. So '1234567890123456789' is not rounded to a DOUBLE, and 24 is the year 2024.
func inTypeOf(scope Scope, column, constant *Expr) *Expr {
	to, from := column.Type, &constant.Type
	switch {
	case !column.isColumn() || constant.varies || from.Kind == Null || from.Kind == JSON:
		return constant
	case to.HasDate() && from.IsNumber():
		if to.Variant == Instant {
			to.Variant = Plain
		}
	case to.Kind == Time && (from.Kind != Time || constant.reading != timeLiteral):
		if from.Kind == Text && constant.value != nil && isQuietlyNoTime(constant.value.Text(0)) {
			return constant
		}
	case to.Variant == Year && from.Kind == Time:
		return castToTemporal(constant, YearType)
	case to.Variant == Year:
	case to.Kind != Int || to.Bits != 0 || from.Kind == Int || from.Kind == Decimal:
		return constant
	}
	target := &Column{Type: to, Strict: true}
	value := quietValue(scope, target.Store(constant))
	if value == nil && to.Variant == Year && from.Kind == Text {
		// Text that only starts with a year stands for it.
		if value = quietValue(scope, target.Store(convert(constant, DoubleType))); value != nil && value.Int(0) == 0 {
			value = nil
		}
	}
	if value == nil || to.HasDate() && Timestamp(value.Int(0)).midnight() != 0 && !scope.Mode().admits(Timestamp(value.Int(0))) {
		if to.IsTemporal() {
			peek(constant, func(r *row) { scope.Caution(errIncorrectValue.with(temporalName(column.Type.Kind), r.text(0))) })
		} else if to.Variant == Plain {
			cautionOf(scope, convert(constant, DoubleType))
		}
		return constant
	}
	if cautionOf(scope, constant); scope.Mode()&Strict != 0 && (to.Kind == Time || to.HasDate() && Timestamp(value.Int(0)).midnight() != 0) {
		// There is a note if the column has no room for a part of it.
		cautionOf(scope, (&Column{Type: column.Type, Strict: true}).Store(constant))
	}
	if to.Kind == Int && to.Variant != Year {
		if given := quietValue(scope, convert(constant, DoubleType)); given == nil || given.Float(0) != decOfInt(value.Int(0), to.Unsigned).float() {
			return constant
		}
	}
	return Literal(to, value)
}

// exactBeside reads constant text as a DECIMAL, and not as a DOUBLE, if it is compared with a DECIMAL that varies.
func exactBeside(number, constant *Expr) *Expr {
	var places int
	if number.Type.Kind != Decimal || !number.varies || constant.Type.Kind != Text || !peek(constant, func(r *row) { places = r.decimal(0).places }) {
		return constant
	}
	return convert(constant, holding(places))
}

// allInTypeOf is [inTypeOf] for a list. A BIGINT column gives its type to every item or to none.
func allInTypeOf(scope Scope, column *Expr, items []*Expr) []*Expr {
	typed := make([]*Expr, len(items))
	for i, item := range items {
		typed[i] = inTypeOf(scope, column, item)
		if typed[i] == item && item.Type.Kind != Null && column.Type.Kind == Int && column.Type.Variant != Year {
			return items
		}
	}
	return typed
}

// Order compares two values, neither NULL, and returns -1, 0 or 1.
type Order func(a *Vector, i int32, b *Vector, j int32) int

// OrderOf returns the order between values of one type, or of two that [Comparable] has given.
func OrderOf(left, right *Type) Order {
	switch left.Kind {
	case Decimal:
		return func(a *Vector, i int32, b *Vector, j int32) int {
			if a.isWide || b.isWide {
				return a.Decimal(i).cmp(b.Decimal(j))
			}
			return cmp.Compare(a.Int(i), b.Int(j))
		}
	case Double:
		// Numbers that show a fixed count of places are equal if they agree in those.
		tolerance := 0.0
		if left.Scale != Unscaled {
			tolerance = 5 / math.Pow10(left.Scale+1)
		}
		return func(a *Vector, i int32, b *Vector, j int32) int {
			if math.Abs(a.Float(i)-b.Float(j)) < tolerance {
				return 0
			}
			return cmp.Compare(a.Float(i), b.Float(j))
		}
	case Text:
		collator := collatorOf(left.Collation)
		return func(a *Vector, i int32, b *Vector, j int32) int { return collator.compare(a.Text(i), b.Text(j)) }
	case JSON:
		return func(a *Vector, i int32, b *Vector, j int32) int { return cmp.Compare(a.Doc(i).compare(b.Doc(j)), 0) }
	}
	leftUnsigned, rightUnsigned := left.Unsigned || left.Kind == Set, right.Unsigned || right.Kind == Set
	return func(a *Vector, i int32, b *Vector, j int32) int {
		x, y := a.Int(i), b.Int(j)
		return cmp.Or(bit.Of(leftUnsigned && x < 0)-bit.Of(rightUnsigned && y < 0), cmp.Compare(x, y))
	}
}

// AppendKey appends bytes that are the same exactly for equal values, under the same conditions as [OrderOf].
// No key is a prefix of another. The value may be NULL.
func (v *Vector) AppendKey(key []byte, typ *Type, i int32) []byte {
	if v.IsNull(i) {
		return append(key, 0)
	}
	start := len(key)
	key = append(key, 1, 0, 0, 0, 0)
	switch {
	case typ.Kind == Double:
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v.Float(i)+0))
	case typ.Kind == Text:
		key = collatorOf(typ.Collation).appendKey(key, v.Text(i))
	case typ.Kind == JSON:
		key = v.Doc(i).AppendKey(key)
	case v.isWide && !v.wide[i&v.mask].coef.IsInt64():
		key = v.wide[i&v.mask].coef.Append(key, 10)
	case v.isWide:
		key = binary.LittleEndian.AppendUint64(key, uint64(v.wide[i&v.mask].coef.Int64()))
	default:
		if key = binary.LittleEndian.AppendUint64(key, uint64(v.Int(i))); typ.Unsigned && typ.Kind == Int && v.Int(i) < 0 {
			key = append(key, 1)
		}
	}
	binary.LittleEndian.PutUint32(key[start+1:], uint32(len(key)-start))
	return key
}

func comparing(name string, holds orders) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		operands, err := Comparable(scope, name, args[0], args[1])
		if err != nil {
			return nil, err
		}
		return comparison(holds, operands[0], operands[1]), nil
	}
}

// comparison takes operands that are comparable. It does not evaluate the right one where the left one is NULL.
func comparison(holds orders, left, right *Expr) *Expr {
	order := OrderOf(&left.Type, &right.Type)
	kind, loop := left.Type.Kind, comparingInts(holds)
	isInt := kind == Decimal || left.Type.IsTemporal() || kind == Int && fitsSigned(left) && fitsSigned(right)
	e := node(BooleanType, []*Expr{left, right}, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		a, out := ev.eval(e.args[0], rows), ev.vector(e)
		rows = ev.present(out, a, rows)
		b := ev.eval(e.args[1], rows)
		if rows = ev.present(out, b, rows); isInt && !a.isWide && !b.isWide {
			ev.runFlat(loop, out, a, b, rows)
			return out
		}
		for _, i := range rows {
			out.ints[i] = holds.of(order(a, i, b, i))
		}
		return out
	})
	e.op = opCompare + operation(holds)
	return e
}

func nullSafeEquals(scope Scope, args []*Expr) (*Expr, error) {
	operands, err := Comparable(scope, "<=>", args[0], args[1])
	if err != nil {
		return nil, err
	}
	order := OrderOf(&operands[0].Type, &operands[1].Type)
	return functionWith(seesNull, BooleanType, operands, func(r *row) (int64, bool) {
		if r.isNull(0) || r.isNull(1) {
			return truthOf(r.isNull(0) && r.isNull(1)), true
		}
		return truthOf(order(r.args[0], r.at, r.args[1], r.at) == 0), true
	}).notNull(), nil
}
