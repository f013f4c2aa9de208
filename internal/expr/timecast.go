package expr

// temporalAs reads argument 0 as a Date, a Datetime or a Time with all six places.
func (r *row) temporalAs(kind Kind, rule dateRule) (int64, bool) {
	if kind == Time {
		return r.time()
	}
	ts, ok := r.date(0, rule)
	if kind == Date {
		ts = ts.midnight()
	}
	return int64(ts), ok
}

// orNullUnlessTemporal returns the type of a conversion, which cannot fail if it starts from a date or a time.
func orNullUnlessTemporal(to Type, e *Expr) Type {
	to.Nullable = !e.Type.IsTemporal()
	return to
}

// convertToTemporal is the implicit conversion of any type to a Date, Datetime or Time. It keeps all six places.
func convertToTemporal(e *Expr, to Type) *Expr {
	return function(orNullUnlessTemporal(to, e), []*Expr{e}, func(r *row) (int64, bool) { return r.temporalAs(to.Kind, partialDates) })
}

// comparedAsTemporal is the conversion of a comparison's operand to a Datetime or Time. What is no date counts as zero.
func comparedAsTemporal(e *Expr, to Type) *Expr {
	if e.Type.IsTemporal() || e.Type.Kind == Null {
		return convert(e, to)
	}
	to.Nullable = false
	return function(to, []*Expr{e}, func(r *row) (int64, bool) {
		if n, ok := r.temporalAs(to.Kind, castDates); ok {
			return n, true
		}
		return 0, true
	})
}

// constantDate is comparedAsTemporal for text that must be a date.
func constantDate(e *Expr, to Type) *Expr {
	return function(to, []*Expr{e}, func(r *row) (int64, bool) {
		n, ok := r.temporalAs(Datetime, castDates)
		if !ok {
			r.fail(errWrongTemporal, "DATETIME", r.text(0))
		}
		return n, true
	})
}

// castToTemporal is CAST to DATE, DATETIME(n), TIME(n), or YEAR (to is then YearType).
func castToTemporal(e *Expr, to Type) *Expr {
	if to.Variant == Year {
		return function(to.orNull(), []*Expr{e}, castToYear)
	}
	if to.Kind == Time {
		return castUnder(castDates, e, to)
	}
	return passingOn(castDates, func(rule dateRule) *Expr { return castUnder(rule, e, to) })
}

func castUnder(rule dateRule, e *Expr, to Type) *Expr {
	return function(to.orNull(), []*Expr{rule.of(e)}, func(r *row) (int64, bool) {
		n, ok := r.temporalAs(to.Kind, rule)
		switch {
		case !ok || to.Kind == Date:
			return n, ok
		case to.Kind == Time:
			return nearestTime(r.toPlaces(n, to.Scale)), true
		}
		ts, ok := Timestamp(n).withClock(r.toPlaces(Timestamp(n).clock(), to.Scale))
		if !ok && Timestamp(n).isReal() {
			r.warn(errTimeOverflow, "datetime")
		}
		return int64(ts), ok
	})
}

// yearOfNumber returns the YEAR that a number stands for, and whether there is one.
func yearOfNumber(n int64) (year int64, ok bool) {
	if n > 0 && n < 100 {
		return fullYear(n), true
	}
	return n, n == 0 || n >= 1901 && n <= 2155
}

func castToYear(r *row) (int64, bool) {
	var n int64
	switch typ := r.typ(0); {
	case typ.IsTemporal():
		ts, _ := r.date(0, partialDates)
		if n = ts.year(); n > 0 && n < 100 {
			n = -1 // A date's year is never short for another.
		}
	case isWritten(typ):
		text := r.text(0)
		if !hasDigitAt(text, skipSign(text, skipTimeSpaces(text, 0))) || text[0] == '-' {
			r.warn(errWrongTemporal, "YEAR", text)
			return 0, false
		}
		var clean bool
		if n, _, clean = parseInt(text); !clean {
			r.warn(errTruncatedValue, "YEAR", text)
		}
		if n == 0 {
			n = fullYear(0)
		}
	default:
		n = r.int(0)
	}
	year, ok := yearOfNumber(n)
	if !ok {
		r.warn(errTruncatedValue, "YEAR", r.text(0))
	}
	return year, ok
}
