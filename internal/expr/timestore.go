package expr

import "math"

var (
	errTemporalForColumn = condition{1292, "22007", "Incorrect %s value: '%.128s' for column '%s' at row %d"}
	errSkippedTime       = condition{1299, "HY000", "Invalid TIMESTAMP value in column '%s' at row %d"}
)

// storeTemporal stores argument 0 in a DATE, DATETIME, TIMESTAMP, TIME or YEAR column.
func (c *Column) storeTemporal(r *row) int64 {
	if c.Type.Variant == Year {
		return c.storeYear(r)
	}
	t := r.parseTemporal(0, c.Type.Kind)
	if c.Type.Kind == Time {
		return c.storeTime(r, t)
	}
	r.settle(0, &t)
	return int64(c.storeDate(r, t))
}

// temporalName returns what messages call a Date, a Datetime or a Time.
func temporalName(kind Kind) string {
	switch kind {
	case Date:
		return "date"
	case Time:
		return "time"
	}
	return "datetime"
}

func (c *Column) rejectTemporal(r *row, flaw timeFlaw) {
	switch {
	case flaw == 0:
	case r.typ(0).Kind == JSON && c.Strict:
		r.fail(errDocForCast, anyTemporalName, r.e.args[0].describe())
	case c.Strict:
		c.reject(r, errTemporalForColumn, temporalName(c.Type.Kind), r.text(0))
	case flaw&flawMalformed != 0:
		c.reject(r, errDataTruncated)
	default:
		c.reject(r, errColumnOutOfRange)
	}
}

// isQuietlyNoTime reports whether text that is no time is stored as zero without a warning.
func isQuietlyNoTime(text string) bool { return isBlank(text) || parseTime(text).flaw == flawExponent }

func (c *Column) storeTime(r *row, t temporal) int64 {
	if t.kind != Null && t.kind != Time && t.timestamp().midnight() != 0 && t.flaw == 0 && !r.typ(0).HasDate() {
		c.noteLostPart(r)
	}
	if typ := r.typ(0); t.kind == Null && typ.IsString() && isQuietlyNoTime(r.text(0)) {
		return 0
	} else if typ.Kind == Int && typ.Unsigned {
		t = timeOfNumber(r.seconds(0))
	}
	t.dropDate()
	if r.settle(0, &t); t.kind == Null {
		c.rejectTemporal(r, t.flaw)
		return t.n
	}
	micros := r.toPlaces(t.time(), c.Type.Scale)
	if micros > maxTime || micros < -maxTime {
		micros, t.flaw = nearestTime(micros), t.flaw|flawOutOfRange
	}
	c.rejectTemporal(r, t.flaw)
	return micros
}

func (c *Column) storeDate(r *row, t temporal) Timestamp {
	ts := t.timestamp()
	switch {
	case t.kind == Null:
		c.rejectTemporal(r, t.flaw)
		return 0
	case t.kind == Time:
		ts = r.onToday(t.n)
	case ts.midnight() == 0 && r.toPlaces(ts.clock(), c.Type.Scale) == 0 && r.session().Mode()&NoZeroDate == 0:
		c.rejectTemporal(r, t.flaw)
		return 0
	case ts.isReal(), c.Type.Variant != Instant && r.session().Mode().admits(ts):
	case r.typ(0).IsNumber() && ts != 0:
		c.rejectTemporal(r, flawMalformed)
		return 0
	default:
		c.rejectTemporal(r, flawOutOfRange)
		return 0
	}
	ts, ok := ts.withClock(r.toPlaces(ts.clock(), c.Type.Scale))
	if !ok && c.Strict {
		r.fail(errTimeOverflow, "datetime")
	}
	if ok && c.Type.Variant == Instant && r.typ(0).Variant != Instant {
		ts, ok = c.instant(r, ts)
	}
	if !ok {
		c.rejectTemporal(r, flawOutOfRange)
		return 0
	}
	c.rejectTemporal(r, t.flaw)
	if c.Type.Kind != Date {
		return ts
	} else if ts.clock() != 0 && t.flaw == 0 {
		c.noteLostPart(r)
	}
	return ts.midnight()
}

// noteLostPart notes that the column has no room for a value's date, or for its time of day.
func (c *Column) noteLostPart(r *row) {
	if c.Strict {
		c.note(r, errTemporalForColumn, temporalName(c.Type.Kind), r.text(0))
	} else {
		c.note(r, errDataTruncated)
	}
}

// instant fits a time in the session's zone to a TIMESTAMP. One that the clocks skip becomes the time that they skip to.
func (c *Column) instant(r *row, ts Timestamp) (shown Timestamp, inRange bool) {
	zone := r.session().Zone()
	micros := ts.unixMicros(zone)
	if micros < oneSecond || micros/oneSecond > math.MaxInt32 {
		return 0, false
	}
	if shown = timestampIn(zone, micros); shown != ts && c.Strict {
		c.rejectTemporal(r, flawOutOfRange)
	} else if shown != ts {
		c.reject(r, errSkippedTime)
	}
	return shown, true
}

func (c *Column) storeYear(r *row) int64 {
	var n int64
	truncated := false
	switch typ := r.typ(0); {
	case typ.IsTemporal():
		ts, _ := r.date(0, partialDates)
		n = ts.year()
	case isWritten(typ):
		d, rest, ok := parseDec(r.text(0))
		if !ok {
			c.reject(r, errValueForColumn, "integer", r.text(0))
			return 0
		}
		if n, _ = d.int(false); n == 0 && len(r.text(0)) != len("0000") {
			n = fullYear(0)
		}
		truncated = !isBlank(rest)
	case typ.Kind == Double && r.float(0) < 0:
		n = -1
	case typ.Kind == Double:
		n = roundFloat(math.Trunc(r.float(0)))
	case typ.Kind == Decimal:
		n, _ = r.decimal(0).int(false)
	default:
		n = r.int(0)
	}
	year, ok := yearOfNumber(n)
	if !ok {
		c.reject(r, errColumnOutOfRange)
		return 0
	} else if truncated {
		c.reject(r, errDataTruncated)
	}
	return year
}
