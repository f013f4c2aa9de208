package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// These are MySQL's implicit conversions. Each reads an argument of any type as what a function
// wants, and warns where MySQL does. Those to dates and times, and to JSON, are with their types.

// int reads an argument as 64 bits. They are unsigned if the argument's type is.
func (r *row) int(k int) int64 {
	if arm := r.arm(k); arm != nil && (r.e.args[k].reading != merged || r.typ(k).Kind == Text) {
		return arm.int(0)
	}
	switch typ := r.typ(k); typ.Kind {
	case Int, Enum, Set:
		return r.bits(k)
	case Double:
		return r.doubleAsInt(k)
	case Decimal:
		d := r.args[k].Decimal(r.at)
		if r.e.args[k].reading == unixSeconds {
			d = d.truncate(0)
		}
		n, inRange := d.int(false)
		if !inRange {
			r.warn(errTruncatedValue, "DECIMAL", r.decimal(k))
		}
		return n
	case Text:
		switch typ.Variant {
		case Hex:
			return bigEndian(r.args[k].Text(r.at))
		case Dated:
			return temporalInt(r.dated(k))
		}
		return r.textAsInt(k)
	case JSON:
		return r.docAsInt(k)
	}
	if r.e.args[k].reading == shifted {
		// The digits are rounded as a number's, so that there may be 60 seconds.
		n, _ := r.decimal(k).int(false)
		return n
	}
	return temporalInt(r.typ(k), r.bits(k))
}

// numberText returns the text from which a Text argument is read as a number.
func (r *row) numberText(k int) string {
	text := r.args[k].Text(r.at)
	if r.e.args[k].reading == weekdayName {
		return strconv.Itoa(slices.Index(dayNames, text))
	}
	return text
}

func (r *row) textAsInt(k int) int64 {
	arg, text := r.e.args[k], r.numberText(k)
	n, negative, clean := parseInt(text)
	if arg.isColumn() && n < 0 && !negative {
		// A column's text is read as signed.
		n, clean = math.MaxInt64, false
	}
	if !clean && !arg.isQuiet() {
		number := strings.TrimLeft(text, spaces)
		if start := skipSign(number, 0); !hasDigitAt(number, start) || !overlooksRest(arg, text, number[skipDigits(number, start):]) {
			r.warn(errTruncatedValue, "INTEGER", text)
		}
	}
	return n
}

// doubleAsInt rounds a DOUBLE. What MySQL does with one beyond BIGINT depends on where it comes from.
func (r *row) doubleAsInt(k int) int64 {
	f := r.args[k].Float(r.at)
	switch arg := r.e.args[k]; {
	case f >= -(1<<63) && f < 1<<63:
		if arg.reading == castReal {
			return int64(f)
		}
	case arg.isCall():
		r.fail(errOutOfRange, "BIGINT", arg.describe())
	case arg.isColumn() && arg.Type.Variant == Float:
		return math.MinInt64
	case arg.isColumn():
		r.warn(errTruncatedValue, "INTEGER", r.text(k))
	}
	return roundFloat(f)
}

// count reads an argument as a length or a position. An unsigned one beyond BIGINT is the largest BIGINT.
func (r *row) count(k int) int64 {
	n := r.int(k)
	if n < 0 && r.typ(k).Unsigned {
		return math.MaxInt64
	}
	return n
}

// float reads an argument as a DOUBLE.
func (r *row) float(k int) float64 {
	if arm := r.arm(k); arm != nil {
		return arm.float(0)
	}
	switch typ := r.typ(k); {
	case typ.Kind == Double:
		return r.args[k].Float(r.at)
	case typ.Kind == Int && !typ.Unsigned:
		return float64(r.bits(k))
	case typ.Kind == Int, typ.Kind == Enum, typ.Kind == Set, typ.Variant == Hex:
		return float64(uint64(r.int(k)))
	case typ.Kind == Text && typ.Variant != Dated:
		text := r.numberText(k)
		f, rest, inRange := parseFloat(text)
		if arg := r.e.args[k]; (!inRange || !isBlank(rest)) && !arg.isQuiet() && !overlooksRest(arg, text, rest) {
			r.warn(errTruncatedValue, "DOUBLE", text)
		}
		return f
	case typ.Kind == JSON:
		return r.docAsFloat(k)
	}
	return r.decimal(k).float()
}

// overlooksRest reports whether MySQL fails to warn of what follows a number in a VARCHAR column. It counts the bytes
// that hold the value's length on the wrong side, and so overlooks a rest of exactly twice as many.
func overlooksRest(e *Expr, text, rest string) bool {
	if !e.isColumn() || e.Type.Variant != Plain {
		return false
	}
	if number, _ := cutNumber(text); number == "" {
		rest = text
	}
	return len(encode(e.Type.Collation.CharacterSet(), rest)) == 2*e.Type.lengthBytes()
}

// decimal reads an argument as an exact number, with the places that its value has.
func (r *row) decimal(k int) Dec {
	if arm := r.arm(k); arm != nil {
		return arm.decimal(0)
	}
	switch typ := r.typ(k); {
	case typ.Kind == Decimal:
		return r.args[k].Decimal(r.at)
	case typ.Kind == Int, typ.Kind == Enum, typ.Kind == Set, typ.Variant == Hex:
		return decOfInt(r.int(k), typ.Unsigned || typ.Kind != Int)
	case typ.Kind == Double:
		return r.withinDecimal(decOfFloat(r.float(k)))
	case typ.Variant == Dated:
		return temporalNumber(r.dated(k))
	case typ.Kind == Text:
		text := r.numberText(k)
		d, rest, ok := parseDec(text)
		arg := r.e.args[k]
		if !ok && arg.run != nil && arg.reading != matched {
			r.warn(errValueForColumn, "DECIMAL", "0", "", -1)
		}
		if (!ok || !isBlank(rest)) && !arg.isCall() && !arg.isQuiet() {
			r.warn(errTruncatedValue, "DECIMAL", text)
		}
		return r.withinDecimal(d)
	case typ.Kind == JSON:
		return r.docAsDecimal(k)
	}
	return temporalNumber(r.typ(k), r.bits(k))
}

// heldDecimal reads a Decimal argument with the places that MySQL holds for its value, which need not be those of its type.
func (r *row) heldDecimal(k int) Dec {
	if arm := r.arm(k); arm != nil {
		return arm.heldDecimal(0)
	}
	d := r.decimal(k)
	if d.sign() == 0 && r.e.args[k].reading == bareZero {
		return Dec{}
	} else if r.e.args[k].reading == unixSeconds && d.truncate(0).cmp(d) == 0 {
		return d.truncate(0)
	}
	return d
}

// withinDecimal returns the largest DECIMAL, with a warning, for a number that MySQL has no room for.
func (r *row) withinDecimal(d Dec) Dec {
	if d.wholeDigits() > mostDigits {
		r.warn(errTruncatedValue, "DECIMAL", d)
		d, _ = d.clamp(MaxPrecision, 0)
	}
	return d
}

// text reads an argument as text, which is UTF-8 unless the argument is binary.
func (r *row) text(k int) string {
	switch typ := r.typ(k); {
	case typ.Kind == Text:
		// One call on a long value is all that KILL waits for.
		const long = 1 << 20
		text := r.args[k].Text(r.at)
		if len(text) > long {
			r.interrupted()
		}
		return text
	case r.e.args[k].reading == merged && typ.Variant == Bit, typ.Variant == Year && r.e.args[k].isCall() && !r.e.args[k].isChoice():
		return strconv.FormatUint(uint64(r.bits(k)), 10)
	case r.e.args[k].reading > merged && typ.IsNumber() && r.arm(k) != nil:
		return r.arm(k).text(0)
	case typ.Kind == Double && typ.Scale == Unscaled && !typ.Zerofill:
		text, _ := floatWithin(r.args[k].Float(r.at), typ, operandWidth(typ))
		return text
	default:
		return r.args[k].Format(typ, r.at)
	}
}

// bytes reads an argument as the bytes that its text has in its own character set.
func (r *row) bytes(k int) string {
	if typ := r.typ(k); typ.IsString() {
		return encode(typ.Collation.CharacterSet(), r.text(k))
	}
	return r.text(k)
}

// textIn reads an argument as it is held in a result of some collation.
func (r *row) textIn(k int, collation sql.CollationID) string {
	switch {
	case collation == sql.Collation_binary:
		return r.bytes(k)
	case r.typ(k).IsBinary() || r.typ(k).Variant == Bit:
		return r.decoded(r.text(k), collation.CharacterSet())
	}
	return r.text(k)
}

// Format returns MySQL's text of a value of some type, which must not be NULL.
func (v *Vector) Format(typ *Type, i int32) string {
	var text string
	switch typ.Kind {
	case Text:
		return v.Text(i)
	case Enum, Set:
		return memberNames(typ, v.Int(i))
	case JSON:
		return v.Doc(i).String()
	case Date, Datetime, Time:
		return string(AppendTemporal(nil, typ, v.Int(i)))
	case Decimal:
		text = v.Decimal(i).shown(typ.Scale).String()
	case Double:
		text = string(AppendFloat(nil, v.Float(i), typ))
	default:
		text = formatInt(typ, v.Int(i))
	}
	if typ.Zerofill {
		return zeroPadded(text, int(typ.Width))
	}
	return text
}

func formatInt(typ *Type, n int64) string {
	switch {
	case typ.Variant == Bit:
		bytes := make([]byte, typ.textLength())
		for i := range bytes {
			bytes[len(bytes)-1-i] = byte(n >> (8 * i))
		}
		return string(bytes)
	case typ.Variant == Year:
		return zeroPadded(strconv.FormatInt(n, 10), 4)
	case typ.Unsigned:
		return strconv.FormatUint(uint64(n), 10)
	}
	return strconv.FormatInt(n, 10)
}

func zeroPadded(digits string, width int) string {
	return strings.Repeat("0", max(0, width-len(digits))) + digits
}

// bigEndian returns the number that the last eight bytes spell.
func bigEndian(bytes string) (n int64) {
	for i := range len(bytes) {
		n = n<<8 | int64(bytes[i])
	}
	return n
}

func memberNames(typ *Type, n int64) string {
	if typ.Kind == Enum {
		if n < 1 || n > int64(len(typ.Members)) {
			return ""
		}
		return typ.Members[n-1]
	}
	var names []string
	for i, name := range typ.Members {
		if n&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// convert returns an expression's values as another type. It does not round, cut or clamp them to that type's length.
func convert(e *Expr, to Type) *Expr {
	from, args := e.Type, []*Expr{e}
	to.Nullable = false
	switch {
	case from.Kind == Null, holdsAlike(&from, &to):
		return retyped(e, to)
	case e.asNumber != nil && to.IsNumber():
		return e.asNumber(to)
	case to.Kind == Int:
		return function(to, args, func(r *row) (int64, bool) { return r.int(0), true })
	case to.Kind == Double:
		return function(to, args, func(r *row) (float64, bool) { return r.float(0), true })
	case to.Kind == Decimal && (from.Kind == Int || from.Kind == Decimal):
		return rescaled(e, to)
	case to.Kind == Decimal:
		return function(to, args, func(r *row) (Dec, bool) { return r.decimal(0), true })
	case to.Kind == JSON:
		return function(to, args, func(r *row) (*Doc, bool) { return r.scalarDoc(0), true })
	case to.IsTemporal():
		return convertToTemporal(e, to)
	}
	return function(to, args, func(r *row) (string, bool) { return r.textIn(0, to.Collation), true })
}

// holdsAlike reports whether each value of one type is held in the same way as a value of another.
func holdsAlike(from, to *Type) bool {
	switch {
	case from.Kind == Date && to.Kind == Datetime:
		return true
	case from.Kind != to.Kind:
		return false
	case from.Kind == Decimal:
		return from.Held == to.Held
	case from.Kind == Text && from.IsBinary() != to.IsBinary():
		return to.IsBinary() && isUTF8(from.Collation.CharacterSet())
	}
	return true
}

// rescaled converts an integer or a DECIMAL to a DECIMAL.
func rescaled(e *Expr, to Type) *Expr {
	shift := to.Held - e.Type.Held
	return node(to, []*Expr{e}, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		from, in, out := &e.args[0].Type, ev.eval(e.args[0], rows), ev.vector(e)
		rows = ev.present(out, in, rows)
		if !in.isWide && shift >= 0 && shift < len(powersOfTen) {
			factor, least := powersOfTen[shift], int64(0)
			most, fits := math.MaxInt64/factor, true
			if !from.Unsigned || from.Kind == Decimal {
				least = -most
			}
			for _, i := range rows {
				n := in.Int(i)
				out.ints[i], fits = n*factor, fits && n >= least && n <= most
			}
			if fits {
				return out
			}
		}
		for _, i := range rows {
			if from.Kind == Int {
				out.SetDecimal(i, decOfInt(in.Int(i), from.Unsigned))
			} else {
				out.SetDecimal(i, in.Decimal(i))
			}
		}
		return out
	})
}
