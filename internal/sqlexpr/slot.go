package sqlexpr

import (
	"slices"
	"strconv"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// Slot stands in a [Template]'s plan for a literal that is different in each run. It is never NULL.
//
// No plan may depend on its value. So whatever reads that while the plan is made, other than to estimate, pins the slot,
// and the statement must be planned again with the literal in its place.
type Slot struct {
	template *Template
	number   int
	literal  expression.Literal
	// typ holds every value that the slot may be given.
	typ      expr.Type
	vector   *expr.Vector
	variable *expr.Expr
	// sources are the slots that a conversion has made this one of.
	sources []*Slot
	// isCompared says that only [Expose] may use the slot. isConverted says that it has.
	isCompared, isConverted bool
	isPinned                bool
}

var _ sql.CollationCoercible = (*Slot)(nil)

func (t *Template) newSlot(value any, typ sql.Type, held expr.Type) *Slot {
	held.Nullable = false
	s := &Slot{template: t, number: len(t.slots) + 1, literal: expression.Literal{Val: value, Typ: typ}, typ: held}
	t.slots = append(t.slots, s)
	return s
}

// NewSlot returns the slot for the statement's next value, which is an int64, a float64, a decimal, a string, bytes, a date or a time.
// If it isCompared, it must be a direct operand of a condition's comparison with a column.
func (t *Template) NewSlot(value any, isCompared bool) *Slot {
	const mostDigits = 19
	typ := types.ApproximateTypeFromValue(value)
	switch value := value.(type) {
	case int64:
		typ = types.Int64
	case *apd.Decimal:
		typ = types.CreateLiteralDecimalType(uint8(mostDigits-value.Exponent), uint8(-value.Exponent))
	case string:
		typ = types.CreateLongText(t.ctx.GetCollation())
	case []byte:
		typ = types.LongBlob
	case codec.Date:
		typ = types.Date
	case time.Time:
		typ = types.DatetimeMaxPrecision
	}
	held := TypeOf(typ)
	if held.Kind == expr.Text {
		held.Variant, held.Coercibility = expr.Plain, expr.Coercible
	}
	s := t.newSlot(nil, typ, held)
	s.isCompared, t.given = isCompared, append(t.given, s)
	_ = s.set(value) // It has no vector yet.
	return s
}

// IsPinned reports whether the plan that has been made depends on the slot's value, or would be worse for not knowing it.
func (s *Slot) IsPinned() bool { return s.isPinned || s.isCompared && !s.isConverted }

func (s *Slot) pin() {
	s.isPinned = true
	for _, source := range s.sources {
		source.pin()
	}
}

func (s *Slot) noteRead() {
	// Binding may look at the operand of a comparison, which is bound again once the operand has been converted.
	if t := s.template; !t.isSealed && !t.isEstimating && !s.isCompared {
		s.pin()
	}
}

func (s *Slot) set(value any) error {
	switch given := value.(type) {
	case []byte:
		if s.sources == nil {
			// As a literal, bytes would be hexadecimal, and so a number.
			value = string(given)
		}
	case codec.Date:
		value = time.Time(given)
	}
	if s.literal.Val = value; s.variable == nil || s.isCompared && s.template.isSealed {
		return nil
	}
	s.vector = expr.NewConstant(&s.typ)
	return Unbox(&s.template.ctx, &s.typ, s.vector, 0, value)
}

func (s *Slot) typed() (*expr.Expr, error) {
	if s.variable != nil {
		return s.variable, nil
	}
	s.variable = expr.Varying(s.typ, s)
	return s.variable, s.set(s.literal.Val)
}

// Vector implements [expr.Variable].
func (s *Slot) Vector() *expr.Vector {
	s.noteRead()
	return s.vector
}

// Current returns the value for an estimate, or for a plan that is running.
func (s *Slot) Current() any { return s.literal.Val }

// Eval implements [sql.Expression].
func (s *Slot) Eval(*sql.Context, sql.Row) (any, error) {
	s.noteRead()
	return s.literal.Val, nil
}

// String tells slots apart while the plan is made, whatever their values are. After that it is for the messages of errors.
func (s *Slot) String() string {
	if s.template.isSealed {
		return textOf(&s.literal)
	}
	return "?" + strconv.Itoa(s.number)
}

// Type implements [sql.Expression].
func (s *Slot) Type(*sql.Context) sql.Type { return s.literal.Typ }

// IsNullable implements [sql.Expression].
func (*Slot) IsNullable(*sql.Context) bool { return false }

// Resolved implements [sql.Expression].
func (*Slot) Resolved() bool { return true }

// Children implements [sql.Expression].
func (*Slot) Children() []sql.Expression { return nil }

// WithChildren implements [sql.Expression]. There are none.
func (s *Slot) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) { return s, nil }

// CollationCoercibility implements [sql.CollationCoercible].
func (s *Slot) CollationCoercibility(*sql.Context) (sql.CollationID, byte) { return claimOf(&s.typ) }

// IsValue reports whether an expression is a literal or a slot.
func IsValue(e sql.Expression) bool { return isSlot(e) || isLiteral(e) }

func isSlot(e sql.Expression) bool    { _, ok := e.(*Slot); return ok }
func isLiteral(e sql.Expression) bool { _, ok := e.(*expression.Literal); return ok }

// HasSlot reports whether a tree has one.
func HasSlot(e sql.Expression) bool { return isSlot(e) || slices.ContainsFunc(e.Children(), HasSlot) }

// LiteralOf returns an expression that is a literal, or the present value of a slot, which that pins. It returns nil for any other.
func LiteralOf(e sql.Expression) *expression.Literal {
	if slot, ok := e.(*Slot); ok {
		slot.noteRead()
		return &slot.literal
	}
	literal, _ := e.(*expression.Literal)
	return literal
}

// conversion places some constants, of which at least one is a slot, among the values of a column. See [exposer.edges].
type conversion struct {
	name      string
	subject   *expr.Expr
	typ       sql.Type
	constants []sql.Expression
	// edges has a slot for each constant. The plan holds only for values that lie on the same side of their edges.
	edges []edge
}

// convertSlots is [exposer.edges] for constants with a slot among them. It pins the slots if it returns nil.
func (x exposer) convertSlots(name string, subject sql.Expression, typed *expr.Expr, constants []sql.Expression) []edge {
	var sources []*Slot
	for _, constant := range constants {
		if slot, ok := constant.(*Slot); ok {
			sources = append(sources, slot)
		}
	}
	t, held := sources[0].template, typed.Type
	c := &conversion{name: name, subject: typed, typ: typeOfEdges(x.ctx, subject, typed), constants: constants}
	bounds := c.bounds(x.ctx)
	if t.isSealed {
		return nil
	} else if bounds == nil || !takesSlots(&held) || slices.ContainsFunc(constants, func(e sql.Expression) bool { return !IsValue(e) }) {
		for _, source := range sources {
			source.pin()
		}
		return nil
	}
	if held.Kind == expr.Text {
		held = expr.TextType(expr.LongLength, held.Collation, expr.Coercible)
	}
	for _, bound := range bounds {
		converted := t.newSlot(boxAs(c.typ, &typed.Type, bound.Nearest), c.typ, held)
		converted.sources, c.edges = sources, append(c.edges, edge{converted, bound.Order})
	}
	for _, source := range sources {
		source.isConverted = true
	}
	t.conversions = append(t.conversions, c)
	return c.edges
}

// takesSlots reports whether a column is compared with a variable of its own type just as it is with a literal.
func takesSlots(column *expr.Type) bool {
	switch column.Kind {
	case expr.Int, expr.Double:
		return column.Variant == expr.Plain && (column.Kind == expr.Int || column.Scale == expr.Unscaled)
	case expr.Decimal, expr.Text, expr.Date, expr.Datetime:
		return true
	}
	return false
}

// watchfulScope notes a warning in place of raising it.
type watchfulScope struct {
	Session
	hasWarned bool
}

func (s *watchfulScope) Caution(*mysql.SQLError) { s.hasWarned = true }

func (s *watchfulScope) Warn(expr.Level, *mysql.SQLError) error {
	s.hasWarned = true
	return nil
}

// bounds returns nil unless the present values have bounds that are not NULL, and raise no warning.
func (c *conversion) bounds(ctx *sql.Context) []expr.Bound {
	values := make([]*expr.Expr, len(c.constants))
	for i, constant := range c.constants {
		if slot, ok := constant.(*Slot); ok {
			constant = &slot.literal
		}
		var err error
		if values[i], err = Translate(ctx, constant); err != nil || values[i].Value() == nil {
			return nil
		}
	}
	scope := &watchfulScope{Session: Session{ctx}}
	evaluator := expr.NewEvaluator(scope)
	defer evaluator.Release()
	bounds, ok, _ := evaluator.Bounds(scope, c.name, c.subject, values...)
	if !ok || scope.hasWarned || slices.ContainsFunc(bounds, func(b expr.Bound) bool { return b.Nearest.IsNull(0) }) {
		return nil
	}
	return bounds
}

// redo gives the edges their values for the present run, and reports whether the plan holds for those.
func (c *conversion) redo(ctx *sql.Context) bool {
	if c.copyIfOwn() {
		return true
	}
	bounds := c.bounds(ctx)
	for i, bound := range bounds {
		if e := c.edges[i]; bound.Order != e.order || e.value.(*Slot).set(boxAs(c.typ, &c.subject.Type, bound.Nearest)) != nil {
			return false
		}
	}
	return bounds != nil
}

// copyIfOwn is redo for the commonest values, which are their own edges: integers that the column can hold, and text in ASCII.
func (c *conversion) copyIfOwn() bool {
	for i, constant := range c.constants {
		slot, ok := constant.(*Slot)
		if !ok || c.edges[i].order != 0 {
			return false
		}
		value := slot.literal.Val
		switch column := &c.subject.Type; v := value.(type) {
		case int64:
			if ok = column.Kind == expr.Int && column.HoldsInt(v); ok {
				value = codec.BoxInt(c.typ, v)
			}
		case string:
			ok = column.Kind == expr.Text && column.Collation.CharacterSet() == sql.CharacterSet_utf8mb4 && !slot.typ.IsBinary() && expr.IsASCII(v)
		default:
			ok = false
		}
		if !ok || c.edges[i].value.(*Slot).set(value) != nil {
			return false
		}
	}
	return true
}
