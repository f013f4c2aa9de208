package expr

import (
	"cmp"
	"math"
)

var (
	errColumnOutOfRange = condition{1264, "22003", "Out of range value for column '%s' at row %d"}
	errDataTruncated    = condition{1265, "01000", "Data truncated for column '%s' at row %d"}
	errValueForColumn   = condition{1366, "HY000", "Incorrect %s value: '%.128s' for column '%s' at row %d"}
	errDataTooLong      = condition{1406, "22001", "Data too long for column '%s' at row %d"}
)

// Column is where a value is stored: a table's column, or a variable of a stored program.
type Column struct {
	Name string
	Type Type
	// Strict makes an error of a value that does not fit. Otherwise the nearest that does is stored, with a warning.
	Strict bool
	// Row is the number of the row that is being written, for messages.
	Row int64
}

// Store returns an expression's values as the column holds them. NULL stays NULL.
func (c *Column) Store(e *Expr) *Expr {
	switch args := []*Expr{c.source(e)}; {
	case c.Type.IsTemporal(), c.Type.Variant == Year:
		return storing(c, args, c.storeTemporal)
	case c.Type.Variant == Bit:
		return storing(c, args, c.storeBit)
	case c.Type.Kind == Int:
		return storing(c, args, c.storeInt)
	case c.Type.Kind == Decimal:
		return storing(c, args, c.storeDecimal)
	case c.Type.Kind == Double:
		return storing(c, args, c.storeDouble)
	case c.Type.Kind == JSON:
		return storing(c, args, c.storeJSON)
	case c.Type.Kind == Text:
		return storing(c, args, c.storeText)
	default:
		return storing(c, args, c.storeMember)
	}
}

// source returns an expression in the form in which MySQL hands it to the column.
func (c *Column) source(e *Expr) *Expr {
	switch from, to := &e.Type, &c.Type; {
	case (from.Variant == Bit || from.Variant == Year) && (to.Kind == Text && (to.Variant != Blob || !e.isColumn()) || to.Kind == JSON || to.IsTemporal()):
		// Only TEXT and BLOB take the bytes of a BIT column, or the four digits of a YEAR column.
		return convert(e, from.numeric())
	case to.Kind == Int && from.IsTemporal() && e.isColumn():
		// A column is copied as a number, in which a DATE has a time of day.
		if from.Kind == Date {
			e = convert(e, DatetimeType(0))
		}
		return convert(e, BigintType)
	case to.Kind == Text && from.Kind == Decimal && (from.Held > from.Scale || e.reading == bareZero || e.reading == unixSeconds || e.isChoice()):
		// A quotient is written with all the digits that it holds, and a choice with those of its arm.
		return function(TextType(LongLength, JSONType.Collation, Numeric), []*Expr{e}, func(r *row) (string, bool) {
			return r.heldDecimal(0).String(), true
		})
	case e.isChoice() && (from.Kind == Text || from.IsTemporal() && !to.IsTemporal() || from.Kind == Time && to.HasDate()):
		// A choice of dates is stored as its text.
		return convert(e, TextType(LongLength, cmp.Or(from.Collation, JSONType.Collation), Numeric))
	case to.IsTemporal() && from.Variant == Dated:
		// It is read from its text, so a time is not put on today's date.
		return retyped(e, TextType(from.Length, from.Collation, from.Coercibility))
	case to.IsTemporal() && from.Kind == JSON && e.isCall():
		// Computed JSON that is no date or time is NULL.
		if to.Kind == Time {
			return convert(e, TimeType(MaxFraction))
		}
		return convert(e, DatetimeType(MaxFraction))
	}
	return e
}

func storing[T value](c *Column, args []*Expr, store func(*row) T) *Expr {
	return function(c.Type, args, func(r *row) (T, bool) { return store(r), true })
}

// reject raises a condition whose message ends with the column's name and the row's number. It is an error if the column is strict.
func (c *Column) reject(r *row, cond condition, args ...any) {
	if c.Strict {
		r.fail(cond, c.located(args)...)
	} else {
		r.warn(cond, c.located(args)...)
	}
}

// note raises such a condition as a note, which never ends the statement.
func (c *Column) note(r *row, cond condition, args ...any) {
	r.ev.raise(Note, cond, c.located(args)...)
}

func (c *Column) located(args []any) []any { return append(args, c.Name, max(c.Row, 1)) }

// isWritten reports whether a column of numbers reads an argument from its text.
func isWritten(typ *Type) bool { return typ.Kind == Text && typ.Variant != Hex }

func (c *Column) storeInt(r *row) int64 {
	var n int64
	inRange, truncated := true, false
	switch typ := r.typ(0); {
	case isWritten(typ):
		d, rest, ok := parseDec(r.text(0))
		if !ok {
			c.reject(r, errValueForColumn, "integer", r.text(0))
			return 0
		}
		n, inRange = d.int(c.Type.Unsigned)
		truncated = !isBlank(rest)
	case typ.Kind == Double:
		n, inRange = intOfFloat(math.RoundToEven(r.float(0)), c.Type.Unsigned)
	case typ.Kind == Decimal:
		d := r.decimal(0)
		n, inRange = d.int(c.Type.Unsigned)
		inRange = inRange && (!c.Type.Unsigned || d.sign() >= 0)
	case typ.Variant == Hex && len(r.text(0)) > 8:
		n, _ = intOfFloat(math.MaxFloat64, c.Type.Unsigned)
		inRange = false
	default:
		unsigned := typ.Unsigned || typ.Variant == Hex || typ.Kind == Set
		if n = r.int(0); n < 0 && unsigned != c.Type.Unsigned {
			n, inRange = decOfInt(n, unsigned).int(c.Type.Unsigned)
		}
	}
	if nearest := c.Type.clampInt(n); nearest != n || !inRange {
		c.reject(r, errColumnOutOfRange)
		return nearest
	} else if truncated {
		c.reject(r, errDataTruncated)
	}
	return n
}

// intOfFloat returns the nearest BIGINT or BIGINT UNSIGNED to a whole number, and whether MySQL counts it as in range.
func intOfFloat(f float64, unsigned bool) (n int64, inRange bool) {
	switch {
	case !unsigned:
		return roundFloat(f), math.Abs(f) <= 1<<63
	case f < 0:
		return 0, false
	case f >= 1<<64:
		return -1, false
	}
	return int64(uint64(f)), true
}

// clampInt returns the nearest value of an integer column to one of 64 bits with the same signedness.
func (t *Type) clampInt(n int64) int64 {
	switch {
	case t.Bits == 0:
		return n
	case t.Unsigned:
		return int64(min(uint64(n), 1<<t.Bits-1))
	}
	return max(-1<<(t.Bits-1), min(n, 1<<(t.Bits-1)-1))
}

func (c *Column) storeBit(r *row) int64 {
	var n int64
	fits := true
	switch r.typ(0).Kind {
	case Decimal:
		// A DECIMAL is first fitted to BIGINT UNSIGNED.
		var inRange bool
		if n, inRange = r.decimal(0).int(true); !inRange || r.decimal(0).sign() < 0 {
			c.reject(r, errColumnOutOfRange)
		}
	case Double:
		n = roundFloat(math.Trunc(r.float(0)))
	case Int, Enum, Set:
		n = r.int(0)
	default:
		bytes := r.bytes(0)
		for len(bytes) > 0 && bytes[0] == 0 {
			bytes = bytes[1:]
		}
		n, fits = bigEndian(bytes), len(bytes) <= 8
	}
	if most := uint64(math.MaxUint64) >> (64 - c.Type.Length); !fits || uint64(n) > most {
		if c.Strict {
			c.reject(r, errDataTooLong)
		} else {
			c.reject(r, errColumnOutOfRange)
		}
		return int64(most)
	}
	return n
}

func (c *Column) storeDecimal(r *row) Dec {
	var d Dec
	underflows := false
	switch typ := r.typ(0); {
	case isWritten(typ):
		parsed, rest, ok := parseDec(r.text(0))
		if d = parsed; !ok || (!isBlank(rest) || d.wholeDigits() > mostDigits) && c.Strict {
			c.reject(r, errValueForColumn, "decimal", r.text(0))
		} else if !isBlank(rest) {
			c.note(r, errDataTruncated)
		}
	case typ.Kind == Double:
		d = decOfFloat(r.float(0))
		underflows = d.sign() == 0 && r.float(0) != 0
	default:
		d = r.decimal(0)
	}
	nearest, inRange := d.clamp(c.Type.Length, c.Type.Scale)
	if c.Type.Unsigned && d.sign() < 0 {
		nearest, inRange = Dec{}, false
	}
	if !inRange {
		c.reject(r, errColumnOutOfRange)
	} else if underflows || d.places > nearest.places && nearest.cmp(d) != 0 {
		c.note(r, errDataTruncated)
	}
	return nearest
}

func (c *Column) storeDouble(r *row) (f float64) {
	inRange := true
	if isWritten(r.typ(0)) {
		var rest string
		if f, rest, inRange = parseFloat(r.text(0)); inRange && (!isBlank(rest) || isBlank(r.text(0))) {
			c.reject(r, errDataTruncated)
		}
	} else {
		f = r.float(0)
	}
	most := math.MaxFloat64
	if c.Type.Variant == Float {
		most = math.MaxFloat32
	}
	if c.Type.Scale != Unscaled {
		whole, unit := math.Floor(f), math.Pow10(c.Type.Scale)
		f = whole + math.RoundToEven((f-whole)*unit)/unit
		most = min(most, math.Pow10(int(c.Type.wholeDigits()))-1/unit)
	}
	least := -most
	if c.Type.Unsigned {
		least = 0
	}
	if !inRange || f < least || f > most {
		c.reject(r, errColumnOutOfRange)
		f = max(least, min(f, most))
	}
	if c.Type.Variant == Float {
		return float64(float32(f))
	}
	return f
}
