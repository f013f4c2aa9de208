package expr

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

// Expr is a typed expression.
type Expr struct {
	Type Type
	// Source is how the user wrote the expression, for the messages of errors. It may be nil.
	Source fmt.Stringer

	args []*Expr
	run  kernel
	// value is set if the expression is a literal, or has been folded to one.
	value *Vector
	// variable is set if it is that alone.
	variable Variable
	// ref is set if the expression is an input.
	ref Ref
	// sole is the input beneath if there is just one, and varies says whether there is any.
	sole   Ref
	varies bool
	// op is set for the operators that [Pointwise] knows.
	op      operation
	reading reading
	// asNumber is set for what MySQL computes in another way where a number is wanted, such as LEAST of text and a date.
	asNumber func(to Type) *Expr
	// whole is set for a function that passes on to its own argument a caller's demand for a date without a zero part.
	// It returns the function as such a caller reads it.
	whole func() *Expr
	// fault is the error of a constant beneath that is no date. It ends the statement even if that part is not evaluated.
	fault error
}

// reading marks the expressions whose values MySQL converts otherwise than it does the rest of their type.
type reading uint8

const (
	// quiet text is read as a number without a warning of what is left over.
	quiet reading = iota + 1
	// matched is the result of a regular expression. It is read as a number without any warning.
	matched
	// shifted is the result of date arithmetic. It keeps its day when it is read as a time, is rounded as a number,
	// and is taken for a date even if it is zero.
	shifted
	// scanned is the result of STR_TO_DATE. It keeps its day when it is read as a time.
	scanned
	// weekdayName is the result of DAYNAME, which is WEEKDAY as a number.
	weekdayName
	// bareZero is a DECIMAL whose zero has no places when it is stored as text or put in JSON.
	bareZero
	// unixSeconds is the DECIMAL of UNIX_TIMESTAMP. It is truncated as an integer, and holds no places if they are zero.
	unixSeconds
	// logical is an integer that JSON takes for true or false.
	logical
	// timeLiteral keeps its places when it is compared with a TIME column. A computed time takes those of the column.
	timeLiteral
	// dayCount is the result of FROM_DAYS, whose zero date a cast makes NULL if sql_mode does not allow it.
	dayCount
	// castReal is the result of a cast to DOUBLE or FLOAT, which is truncated as an integer.
	castReal
	// merged is the result of COALESCE, IFNULL, LEAST or GREATEST. It is read from the arm that is taken, except as text.
	// This and the later ones are the choices of arms.go.
	merged
	// chosen is the result of IF or CASE, and chosenAsInteger that of NULLIF.
	chosen
	chosenAsInteger
)

// readAs marks a new node.
func (e *Expr) readAs(how reading) *Expr {
	e.reading = how
	return e
}

// kernel evaluates a node for some rows, of which there is at least one.
type kernel func(ev *Evaluator, e *Expr, rows Selection) *Vector

// Ref names an input to a [Source].
type Ref interface {
	// SameInput reports whether another names the same values.
	SameInput(Ref) bool
}

// Input returns a column whose values a [Source] supplies.
func Input(typ Type, ref Ref) *Expr {
	return &Expr{Type: typ, run: loadInput, ref: ref, sole: ref, varies: true}
}

// Computed is [Input] for values that are no column's, such as those of a variable or a subquery.
func Computed(typ Type, ref Ref) *Expr {
	e := Input(typ, ref)
	e.sole = nil
	return e
}

// Relayed is [Computed] for the values of an expression that has been evaluated elsewhere. They have lost
// a quotient's extra digits, and the arms of a choice.
func Relayed(e *Expr, ref func(Type) Ref) *Expr {
	typ := e.Type
	typ.Held = min(typ.Held, typ.Scale)
	relayed := Computed(typ, ref(typ))
	if e.reading != chosenAsInteger {
		relayed.readAs(e.reading)
	}
	return relayed
}

// Input returns the name of the expression's values if it is an input, and otherwise nil.
func (e *Expr) Input() Ref { return e.ref }

// Exactly returns an expression's text as bytes, which are the same only for values that are written alike.
func Exactly(e *Expr) *Expr {
	return retyped(convert(e, TextType(LongLength, cmp.Or(e.Type.Collation, sql.Collation_binary), Implicit)), BinaryType(LongLength))
}

// isColumn reports whether the expression is an [Input].
func (e *Expr) isColumn() bool { return e.ref != nil && e.sole != nil }

// isCall reports whether the expression is an operator or a function, folded or not.
func (e *Expr) isCall() bool { return e.run != nil && e.ref == nil && e.variable == nil }

// Quietly returns an expression whose text is read as a number without a warning.
func Quietly(e *Expr) *Expr {
	same := *e
	return same.readAs(quiet)
}

// Matched returns an expression whose text a regular expression has given.
func Matched(e *Expr) *Expr {
	same := *e
	return same.readAs(matched)
}

// isQuiet reports whether the expression's text is read as a number without a warning of what is left over.
func (e *Expr) isQuiet() bool { return e.reading == quiet || e.reading == matched }

// Literal returns the expression for the first value of a vector.
func Literal(typ Type, v *Vector) *Expr {
	if typ.Nullable = v.IsNull(0); v.mask != 0 || typ.Nullable {
		v = constantOf(&typ, v, 0)
	}
	return &Expr{Type: typ, value: v}
}

// WithValue returns the literal for a constant that has been evaluated. It is converted as the constant would be.
func (e *Expr) WithValue(v *Vector) *Expr { return Literal(e.Type, v).readAs(e.reading) }

// NullLiteral returns NULL.
func NullLiteral() *Expr { return &Expr{Type: NullType, value: nothing} }

// IntLiteral returns a signed integer.
func IntLiteral(n int64) *Expr {
	digits := len(strings.TrimPrefix(strconv.FormatInt(n, 10), "-"))
	return &Expr{Type: IntType(int64(digits), false), value: &Vector{kind: Int, size: 1, ints: []int64{n}}}
}

// TextLiteral returns a string, which is bytes if the collation is binary.
func TextLiteral(text string, collation sql.CollationID) *Expr {
	length := len(text)
	if collation != sql.Collation_binary {
		length = utf8.RuneCountInString(text)
	}
	typ := TextType(int64(length), collation, Coercible)
	typ.BeyondASCII = !IsASCII(text)
	return &Expr{Type: typ, value: &Vector{kind: Text, size: 1, texts: []string{text}}}
}

// Value returns the expression's one value, at position 0, if it is known without a session. Otherwise it returns nil.
func (e *Expr) Value() *Vector { return e.value }

// Fault returns the error that the expression ends in whatever its inputs are, or nil.
func (e *Expr) Fault() error { return e.fault }

// isNullLiteral reports whether the expression is known to be NULL.
func (e *Expr) isNullLiteral() bool { return e.value != nil && e.value.IsNull(0) }

// describe returns the expression's text for a message.
func (e *Expr) describe() string {
	if e.Source == nil {
		return "an expression"
	}
	return e.Source.String()
}

// node returns an inner node, folded if its arguments are literals. It may be NULL if its type says so, or if an argument may.
func node(typ Type, args []*Expr, run kernel) *Expr {
	e := &Expr{Type: typ, args: args, run: run}
	areLiterals := true
	for _, arg := range args {
		e.Type.Nullable = e.Type.Nullable || arg.Type.Nullable
		e.fault, areLiterals = cmp.Or(e.fault, arg.fault), areLiterals && arg.value != nil
		switch {
		case !arg.varies:
		case !e.varies:
			e.sole, e.varies = arg.sole, true
		case e.sole != nil && (arg.sole == nil || !e.sole.SameInput(arg.sole)):
			e.sole = nil
		}
	}
	if areLiterals {
		e.value = fold(e)
	}
	return e
}

// notNull marks a new node that is never NULL, whatever its arguments are.
func (e *Expr) notNull() *Expr {
	e.Type.Nullable = false
	return e
}

// retyped returns an expression's values under another type that holds them in the same way.
func retyped(e *Expr, typ Type) *Expr {
	same := *e
	same.Type, same.reading, same.asNumber, same.whole = typ, 0, nil, nil
	same.Type.Nullable = e.Type.Nullable
	if e.value == nil {
		same.args, same.ref, same.op = []*Expr{e}, nil, opSame
		same.run = func(ev *Evaluator, e *Expr, rows Selection) *Vector { return ev.eval(e.args[0], rows) }
	}
	return &same
}

func varies(e *Expr) bool { return e.varies }
