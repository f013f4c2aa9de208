package expr

import "time"

// PLACEHOLDER: the time family replaces this whole file.

var timeFunctions = family{}

// Timestamp is a date and a time of day packed into 64 bits, which sort as the values do. Any part may be zero.
type Timestamp int64

// TimestampOf packs the date and time of day that t shows. go-mysql-server's zero time gives 0.
func TimestampOf(t time.Time) Timestamp { panic("pending") }

// Time returns the value in UTC. 0 gives go-mysql-server's zero time. ok is false for a date that time.Time cannot hold.
func (ts Timestamp) Time() (t time.Time, ok bool) { panic("pending") }

// AppendTemporal appends MySQL's text of a Date, Datetime or Time. A Time whose Scale is Unscaled shows six places, or none if they are zero.
func AppendTemporal(text []byte, typ *Type, n int64) []byte { panic("pending") }

func temporalInt(typ *Type, n int64) int64 { panic("pending") }

func temporalNumber(typ *Type, n int64) Dec { panic("pending") }

// convertToTemporal is the implicit conversion of any type to a Date, Datetime or Time. It keeps all six places.
func convertToTemporal(e *Expr, to Type) *Expr { panic("pending") }

// comparedAsTemporal is the conversion of a comparison's operand to a Datetime or Time: what is no date counts as MySQL has it there.
func comparedAsTemporal(e *Expr, to Type) *Expr { panic("pending") }

// castToTemporal is CAST to DATE, DATETIME(n), TIME(n), or YEAR (to is then YearType).
func castToTemporal(e *Expr, to Type) *Expr { panic("pending") }

// storeTemporal stores argument 0 in a DATE, DATETIME, TIMESTAMP, TIME or YEAR column.
func (c *Column) storeTemporal(r *row) int64 { panic("pending") }
