package expr

import (
	"context"
	"errors"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

// Mode is the parts of sql_mode that bear on values.
type Mode uint8

// The modes have MySQL's names.
const (
	NoZeroDate Mode = 1 << iota
	NoZeroInDate
	AllowInvalidDates
	ErrorForDivisionByZero
	NoUnsignedSubtraction
	TimeTruncateFractional
	// Strict is STRICT_TRANS_TABLES or STRICT_ALL_TABLES.
	Strict
)

// Scope is the settings that decide an expression's type, and takes the warnings that deciding it gives.
type Scope interface {
	// Collation is the connection's, which text takes when it is made from a number or a date.
	Collation() sql.CollationID
	// DivisionPlaces is div_precision_increment.
	DivisionPlaces() int
	Mode() Mode
	Clock
	// Caution records a warning about the expression itself, which stands whether or not any row is read.
	Caution(*mysql.SQLError)
}

// Clock has time_zone, and the time at which the statement began.
type Clock interface {
	Zone() *time.Location
	Now() time.Time
}

// Session is what an expression may ask while it runs. Each answer may be slow, so ask only in the rare case that needs it.
type Session interface {
	Mode() Mode
	Clock
	// MaxLength is max_allowed_packet, which bounds the length of a result.
	MaxLength() int64
	// Warn records a condition. It returns an error if that ends the statement, as in a write in strict mode.
	Warn(Level, *mysql.SQLError) error
	// Err returns an error once the statement has been interrupted. It is told how many bytes have just been allocated.
	Err(allocated int64) error
}

// Level is how grave a condition is.
type Level uint8

// The levels of a condition that does not end a query.
const (
	// Note never ends a statement.
	Note Level = iota
	// Warning ends a write in strict mode, if its number is one that MySQL does so for.
	Warning
)

// absentSession stands in for a session while a constant is folded. Any question shows that folding must wait.
type absentSession struct{ asked, askedClock bool }

func (s *absentSession) Mode() Mode           { s.asked = true; return 0 }
func (s *absentSession) Zone() *time.Location { s.asked, s.askedClock = true, true; return time.UTC }
func (s *absentSession) Now() time.Time       { s.asked, s.askedClock = true, true; return time.Unix(0, 0) }
func (s *absentSession) MaxLength() int64     { s.asked = true; return 0 }

// Err gives up work that is long enough to ask, because nothing could interrupt it here.
func (s *absentSession) Err(int64) error { return context.Canceled }

func (s *absentSession) Warn(Level, *mysql.SQLError) error { s.asked = true; return nil }

// fold returns the value of a node whose arguments are literals. It returns nil if that depends on
// the session or raises a condition, which must happen only if some row gets as far as the node.
func fold(e *Expr) *Vector {
	var session absentSession
	ev := NewEvaluator(&session)
	defer ev.Release()
	v, err := ev.Eval(e, nil, All(1))
	if err != nil || session.asked {
		return nil
	}
	return constantOf(&e.Type, v, 0)
}

// clockedSession knows a scope's zone and time, and nothing else of a session.
type clockedSession struct {
	absentSession
	scope Scope
}

func (s *clockedSession) Zone() *time.Location { return s.scope.Zone() }
func (s *clockedSession) Now() time.Time       { return s.scope.Now() }

// cautioningSession gives the warnings of a constant to a scope. It knows sql_mode too.
type cautioningSession struct {
	clockedSession
	isQuiet bool
}

func (s *cautioningSession) Mode() Mode { return s.scope.Mode() }

// MaxLength leaves a long result to Err, which gives it up without a warning.
func (*cautioningSession) MaxLength() int64 { return LongLength }

func (s *cautioningSession) Warn(_ Level, warning *mysql.SQLError) error {
	if !s.isQuiet {
		s.scope.Caution(warning)
	}
	return nil
}

// cautionOf raises the warnings of a constant now, whether or not a row will get as far as it.
func cautionOf(scope Scope, e *Expr) {
	if e.value == nil && e.variable == nil {
		ev := NewEvaluator(&cautioningSession{clockedSession{scope: scope}, false})
		defer ev.Release()
		_, _ = ev.Eval(e, nil, All(1)) // An error is left for the rows.
	}
}

// faultOf returns the error that a constant ends in under a scope's sql_mode, and raises no warning.
func faultOf(scope Scope, e *Expr) error {
	ev := NewEvaluator(&cautioningSession{clockedSession{scope: scope}, true})
	defer ev.Release()
	var fault *mysql.SQLError
	if _, err := ev.Eval(e, nil, All(1)); !errors.As(err, &fault) {
		return nil
	}
	return fault
}

// quietValue returns the value of a constant in the present statement, or nil if that is an error. It ignores sql_mode and any warning.
func quietValue(scope Scope, e *Expr) *Vector { return valueIn(&clockedSession{scope: scope}, e) }

func valueIn(session Session, e *Expr) *Vector {
	if e.value != nil {
		return e.value
	}
	ev := NewEvaluator(session)
	defer ev.Release()
	v, err := ev.Eval(e, nil, All(1))
	if err != nil {
		return nil
	}
	return constantOf(&e.Type, v, 0)
}

// peek gives a constant's value to a function that chooses a type by it, and raises no condition.
// It reports whether the expression is such a constant, other than NULL. One that depends on the time or the zone is not.
func peek(e *Expr, read func(r *row)) (ok bool) {
	isFixed := false
	return peekAtForm(e, func(r *row) {
		if isFixed = !r.session().(*absentSession).askedClock; isFixed {
			read(r)
		}
	}) && isFixed
}

// peekAtForm is [peek] for a function that looks only at how a value is written, and so takes it in any zone and at any time.
func peekAtForm(e *Expr, read func(r *row)) (ok bool) {
	if e.varies {
		return false
	}
	v := valueIn(new(absentSession), &Expr{Type: BooleanType, args: []*Expr{e}, run: rowKernel(nullInNullOut, func(r *row) (int64, bool) {
		read(r)
		return 0, true
	})})
	return v != nil && !v.IsNull(0)
}
