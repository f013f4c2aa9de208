package sqlexpr

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// Statement is what a tqdb session tells expressions beyond its variables. Other sessions need not implement it.
type Statement interface {
	// IsStrictWrite reports whether the running statement writes rows in strict mode, and without IGNORE.
	IsStrictWrite(ctx *sql.Context) bool
	// IgnoresErrors reports whether it has IGNORE.
	IgnoresErrors() bool
	// Allocated counts the bytes of a value that has been made, and fails if memory is short.
	Allocated(ctx *sql.Context, bytes int64) error
}

// Session gives expr the settings of a context's session. It is both an [expr.Scope] and an [expr.Session].
type Session struct {
	Context *sql.Context
}

// Collation implements [expr.Scope].
func (s Session) Collation() sql.CollationID {
	if s.Context == nil {
		return sql.Collation_Default
	}
	return s.Context.GetCollation()
}

// variable returns nil if there is no such variable or no session, as when go-mysql-server passes no context.
func (s Session) variable(name string) any {
	if s.Context == nil {
		return nil
	}
	value, _ := s.Context.GetSessionVariable(s.Context, name)
	return value
}

// DivisionPlaces implements [expr.Scope].
func (s Session) DivisionPlaces() int {
	const usual = 4
	if places, ok := codec.Integer(s.variable("div_precision_increment")); ok {
		return int(places)
	}
	return usual
}

var modesByName = map[string]expr.Mode{
	"NO_ZERO_DATE": expr.NoZeroDate, "NO_ZERO_IN_DATE": expr.NoZeroInDate, "ALLOW_INVALID_DATES": expr.AllowInvalidDates,
	"ERROR_FOR_DIVISION_BY_ZERO": expr.ErrorForDivisionByZero, "NO_UNSIGNED_SUBTRACTION": expr.NoUnsignedSubtraction,
	"TIME_TRUNCATE_FRACTIONAL": expr.TimeTruncateFractional,
	"STRICT_TRANS_TABLES":      expr.Strict, "STRICT_ALL_TABLES": expr.Strict,
	"TRADITIONAL": expr.Strict | expr.NoZeroDate | expr.NoZeroInDate | expr.ErrorForDivisionByZero,
}

// Mode implements [expr.Scope] and [expr.Session].
func (s Session) Mode() (mode expr.Mode) {
	names, _ := s.variable("sql_mode").(string)
	for name := range strings.SplitSeq(names, ",") {
		mode |= modesByName[name]
	}
	return mode
}

// Zone implements [expr.Session].
func (s Session) Zone() *time.Location {
	name, _ := s.variable("time_zone").(string)
	if zone, ok := expr.ParseZone(name); ok {
		return zone
	}
	return time.Local
}

// Now implements [expr.Session].
func (s Session) Now() time.Time {
	if s.Context == nil {
		return time.Now()
	}
	Making(s.Context).Forbid()
	return s.Context.QueryTime()
}

// MaxLength implements [expr.Session].
func (Session) MaxLength() int64 { return sysvar.MaxAllowedPacket.Global() }

// strictWarnings are the numbers of those that end a write in strict mode.
var strictWarnings = []int{1260, 1264, 1265, 1292, 1301, 1365, 1366, 1406, 1411, 1441, 3020, 3155, 3156}

// Warn implements [expr.Session].
func (s Session) Warn(level expr.Level, condition *mysql.SQLError) error {
	if s.Context == nil {
		return nil
	}
	warning := &sql.Warning{Level: "Warning", Code: condition.Num, Message: condition.Message}
	if level == expr.Note {
		warning.Level = "Note"
	} else if statement, ok := s.Context.Session.(Statement); ok && slices.Contains(strictWarnings, condition.Num) && statement.IsStrictWrite(s.Context) {
		return condition
	}
	s.Context.Session.Warn(warning)
	return nil
}

// Caution implements [expr.Scope]. An expression is typed again whenever it is rewritten, but warns once.
func (s Session) Caution(condition *mysql.SQLError) {
	if s.Context != nil && !slices.ContainsFunc(s.Context.Warnings(), func(w *sql.Warning) bool { return w.Message == condition.Message }) {
		s.Context.Session.Warn(&sql.Warning{Level: "Warning", Code: condition.Num, Message: condition.Message})
	}
}

// Forgive makes a warning of a subquery's having several rows, if the statement has IGNORE. Its value is then NULL.
func Forgive(ctx *sql.Context, err error) error {
	if statement, ok := ctx.Session.(Statement); ok && sql.ErrExpectedSingleRow.Is(err) && statement.IgnoresErrors() {
		ctx.Warn(mysql.ERSubqueryNo1Row, "Subquery returns more than 1 row")
		return nil
	}
	return err
}

// Err implements [expr.Session].
func (s Session) Err(allocated int64) error {
	if s.Context == nil {
		return nil
	}
	if statement, ok := s.Context.Session.(Statement); ok && allocated > 0 {
		return statement.Allocated(s.Context, allocated)
	}
	return s.Context.Err()
}

// runner evaluates expressions on one of go-mysql-server's rows, as a batch of one.
type runner struct {
	Session
	row       sql.Row
	single    [1]any
	evaluator *expr.Evaluator
}

var idleRunners = sync.Pool{New: func() any {
	r := new(runner)
	r.evaluator = expr.NewEvaluator(r)
	return r
}}

func newRunner(ctx *sql.Context, row sql.Row) *runner {
	r := idleRunners.Get().(*runner)
	r.Context, r.row = ctx, row
	return r
}

func (r *runner) release() {
	r.Context, r.row = nil, nil
	idleRunners.Put(r)
}

// Load implements [expr.Source].
func (r *runner) Load(ref expr.Ref, _ expr.Selection, room *expr.Vector) (*expr.Vector, error) {
	leaf := ref.(*Leaf)
	return room, leaf.Load(r.Context, r.row, room, 0)
}

// evaluate returns an expression's value on a row.
func evaluate(ctx *sql.Context, e *expr.Expr, row sql.Row) (any, error) {
	r := newRunner(ctx, row)
	defer r.release()
	v, err := r.evaluator.Eval(e, r, expr.All(1))
	if err != nil {
		return nil, err
	}
	return Box(&e.Type, v, 0), nil
}

// silentSession refuses to warn.
type silentSession struct{ *runner }

func (silentSession) Warn(_ expr.Level, condition *mysql.SQLError) error { return condition }

// Peek returns the value of a constant for a planner, which must raise no warning. It is an error if there would be one.
func Peek(ctx *sql.Context, constant sql.Expression) (any, error) {
	if name, _ := Operation(constant); name == "" {
		if !IsValue(constant) {
			Making(ctx).Forbid()
		}
		return constant.Eval(ctx, nil)
	}
	typed, err := Translate(ctx, constant)
	if err != nil {
		return nil, err
	}
	r := newRunner(ctx, nil)
	defer r.release()
	evaluator := expr.NewEvaluator(silentSession{r})
	defer evaluator.Release()
	v, err := evaluator.Eval(typed, r, expr.All(1))
	if err != nil {
		return nil, err
	}
	return Box(&typed.Type, v, 0), nil
}

// Quiet is a session that drops warnings. It is for values that the query may never read.
type Quiet struct{ Session }

// Warn implements [expr.Session].
func (Quiet) Warn(expr.Level, *mysql.SQLError) error { return nil }
