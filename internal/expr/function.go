package expr

import (
	"maps"
	"math"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// binder checks a call's arguments, settles its type, and returns its expression.
type binder func(scope Scope, args []*Expr) (*Expr, error)

// signature is a function or an operator, with the least and most arguments that it takes.
type signature struct {
	least, most int
	bind        binder
}

// variadic is the most arguments of a function that takes any number.
const variadic = math.MaxInt

// family maps names to signatures. A key may list several names for one function, between commas.
type family map[string]signature

var signatures = func() family {
	all := family{}
	for _, f := range []family{
		arithmeticOperators, bitOperators, comparisonOperators, logicOperators, choiceFunctions, castOperators,
		numberFunctions, textFunctions, timeFunctions, jsonFunctions,
	} {
		for names, s := range maps.All(f) {
			for name := range strings.SplitSeq(names, ", ") {
				all[name] = s
			}
		}
	}
	return all
}()

// Has reports whether a name, in lower case, is one that [Call] takes.
func Has(name string) bool { return signatures[name].bind != nil }

// Call returns the expression for a function or an operator, which [Has] must know.
// What is not an expression in SQL, such as the unit of an interval, is passed as a literal.
func Call(scope Scope, name string, args ...*Expr) (*Expr, error) {
	s := signatures[name]
	if len(args) < s.least || len(args) > s.most {
		return nil, sql.ErrInvalidArgumentNumber.New(name, s.least, len(args))
	}
	return s.bind(scope, args)
}

// value is what holds one value of some kind.
type value interface {
	int64 | float64 | string | Dec | *Doc
}

// nullPolicy says what a function does about arguments that are NULL.
type nullPolicy uint8

const (
	// nullInNullOut evaluates every argument, and gives NULL if any is.
	nullInNullOut nullPolicy = iota
	// stopAtNull gives NULL at the first argument that is, and does not evaluate the later ones.
	stopAtNull
	// stopAtFirst is stopAtNull for the first argument, and nullInNullOut for the others.
	stopAtFirst
	// seesNull calls the function whatever the arguments are.
	seesNull
)

// function returns a node that calls f for each row where no argument is NULL. f returns false for NULL.
// T must be what holds the type's kind, and is int64 for all but Double, Text, Decimal and JSON.
func function[T value](typ Type, args []*Expr, f func(r *row) (T, bool)) *Expr {
	return functionWith(nullInNullOut, typ, args, f)
}

// functionWith is [function] with another policy for NULL.
func functionWith[T value](policy nullPolicy, typ Type, args []*Expr, f func(r *row) (T, bool)) *Expr {
	return node(typ, args, rowKernel(policy, f))
}

func rowKernel[T value](policy nullPolicy, f func(r *row) (T, bool)) kernel {
	set := setterOf[T]()
	return func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		out, r, wanted := ev.vector(e), ev.frames.take(), rows
		r.ev, r.e, r.args = ev, e, r.args[:0]
		for _, arg := range e.args {
			v := ev.eval(arg, wanted)
			if r.args = append(r.args, v); policy != seesNull {
				rows = ev.present(out, v, rows)
			}
			if policy == stopAtNull || policy == stopAtFirst && len(r.args) == 1 {
				wanted = rows
			}
		}
		for _, r.at = range rows {
			if ev.err != nil {
				break
			}
			if result, ok := f(r); ok {
				set(out, r.at, result)
			} else {
				out.SetNull(r.at)
			}
		}
		return out
	}
}

func setterOf[T value]() (set func(*Vector, int32, T)) {
	switch p := any(&set).(type) {
	case *func(*Vector, int32, int64):
		*p = (*Vector).setInt
	case *func(*Vector, int32, float64):
		*p = (*Vector).SetFloat
	case *func(*Vector, int32, string):
		*p = (*Vector).SetText
	case *func(*Vector, int32, Dec):
		*p = (*Vector).SetDecimal
	case *func(*Vector, int32, *Doc):
		*p = (*Vector).SetDoc
	}
	return set
}

// row is one call of a function. Its methods take the position of an argument, which must not be NULL.
type row struct {
	ev   *Evaluator
	e    *Expr
	args []*Vector
	at   int32
	// inner is room for reading the arm of a choice.
	inner *innerCall
}

func (r *row) typ(k int) *Type { return &r.e.args[k].Type }

func (r *row) isNull(k int) bool { return r.args[k].IsNull(r.at) }

// bits returns an argument that is held as 64 bits, without any conversion.
func (r *row) bits(k int) int64 { return r.args[k].Int(r.at) }

func (r *row) session() Session { return r.ev.session }

func (r *row) warn(c condition, args ...any) { r.ev.raise(Warning, c, args...) }

// fail ends the statement. What the function then returns does not matter.
func (r *row) fail(c condition, args ...any) { r.ev.fail(c.with(args...)) }

// interrupted reports whether the statement has ended. A loop that may run long asks now and then.
func (r *row) interrupted() bool {
	r.ev.fail(r.session().Err(0))
	return r.ev.err != nil
}

// fits reports whether a function may make a result of so many bytes. If not, it has warned, and the result is NULL.
func (r *row) fits(name string, length int64) bool {
	const leastMaxLength = 1024
	if length <= leastMaxLength {
		return true
	}
	if most := r.session().MaxLength(); length > most {
		r.warn(errResultTooLong, name, most)
		return false
	}
	r.ev.fail(r.session().Err(length))
	return r.ev.err == nil
}
