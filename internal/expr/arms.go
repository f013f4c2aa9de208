package expr

import (
	"math"

	"github.com/dolthub/go-mysql-server/sql"
)

// MySQL reads the result of IF, CASE and their relatives by reading the arm that was taken, in the way that the reader wants.
// So LTRIM(IF(TRUE, 10, 19.99)) is '10', though the IF is a DECIMAL with two places. The vector of such a choice has the values
// in the common type, and beside them the arms that they came from. The methods of row that convert an argument look there first.

// takenArm is the arm that gave one value of a choice. It is the zero value if reading the arm is the same as reading the choice.
type takenArm struct {
	e *Expr
	// bits has the arm's own value if that is held in 64 bits. Any other is found again from the choice's.
	bits int64
}

// asArm converts an arm to the common type, in a vector that remembers the arm.
func asArm(arm *Expr, common Type) *Expr {
	from := &arm.Type
	isAlike := from.Kind == common.Kind && from.Kind != Text && from.Scale == common.Scale && from.Held == common.Held && from.Variant != Bit
	if isAlike && !arm.isChoice() || from.Kind == Null || from.Kind == JSON && common.Kind == JSON || from.Kind == Time && common.HasDate() {
		return convert(arm, common)
	}
	own := standInFor(arm)
	converted := convert(own, common)
	return bound(arm, node(converted.Type, []*Expr{own, converted}, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		given, out := ev.eval(own, rows), ev.vector(e)
		ev.copyInto(out, converted, rows)
		for _, i := range rows {
			out.setArm(i, armOf(arm, given, i))
		}
		return out
	}))
}

func armOf(arm *Expr, values *Vector, i int32) takenArm {
	switch inner := values.arm(i); {
	case inner.e != nil && (arm.reading == chosen || arm.reading == chosenAsInteger && inner.e.Type.Kind != Text):
		return inner
	case values.IsNull(i):
		return takenArm{}
	case arm.Type.Kind == Text, arm.Type.Kind == Decimal, arm.Type.Kind == JSON, arm.value != nil:
		return takenArm{e: arm}
	case arm.Type.Kind == Double:
		return takenArm{arm, int64(math.Float64bits(values.Float(i)))}
	}
	return takenArm{arm, values.Int(i)}
}

func (e *Expr) isChoice() bool { return e.reading >= merged }

// failsToNull reports whether an IF or a CASE becomes NULL where it is read as a date and is none.
func (e *Expr) failsToNull() bool { return e.reading == chosen && e.Type.Nullable }

func (v *Vector) arm(i int32) takenArm {
	if !v.hasArms {
		return takenArm{}
	}
	return v.arms[i&v.mask]
}

func (v *Vector) setArm(i int32, arm takenArm) {
	if !v.hasArms {
		v.hasArms, v.arms = true, resized(v.arms, v.size)
		clear(v.arms)
	}
	v.arms[i] = arm
}

// arm returns a call whose one argument is the arm that an argument took. It returns nil if the argument is read as it is.
func (r *row) arm(k int) *row {
	if !r.args[k].hasArms {
		return nil
	}
	taken := r.args[k].arm(r.at)
	if taken.e == nil || !r.e.args[k].isChoice() {
		return nil
	}
	inner := r.with(taken.e)
	switch v := inner.args[0]; {
	case taken.e.value != nil:
		inner.args[0] = taken.e.value
	case v.kind == Text:
		v.texts[0] = r.args[k].Text(r.at)
	case v.kind == JSON:
		if v.docs[0], _ = parseDoc(r.args[k].Text(r.at)); v.docs[0] == nil {
			return nil
		}
	case v.kind == Decimal && r.typ(k).Kind == Decimal:
		v.SetDecimal(0, r.args[k].Decimal(r.at))
	case v.kind == Decimal && r.typ(k).Kind == Text:
		d, _, _ := parseDec(r.args[k].Text(r.at))
		v.SetDecimal(0, d)
	case v.kind == Decimal:
		v.SetDecimal(0, decOfFloat(r.args[k].Float(r.at)))
	case v.kind == Double:
		v.floats[0] = math.Float64frombits(uint64(taken.bits))
	default:
		v.ints[0] = taken.bits
	}
	return inner
}

// temporalArm is arm for a reader of dates and times. MySQL reads NULLIF as one through its value as an integer.
func (r *row) temporalArm(k int, wanted Kind) *row {
	if how := r.e.args[k].reading; how == merged && (r.typ(k).IsNumber() || r.typ(k).Kind == Text && wanted == Time) {
		return nil
	} else if how != chosenAsInteger {
		return r.arm(k)
	}
	n := r.int(k)
	inner := r.with(anInteger)
	inner.args[0].ints[0] = n
	return inner
}

var anInteger = &Expr{Type: BigintType}

// innerCall is the memory of a call on one value.
type innerCall struct {
	row
	call  Expr
	value Vector
}

// with returns a call whose one argument has room for a value of an expression. It is valid until with is called again.
func (r *row) with(arg *Expr) *row {
	if r.inner == nil {
		r.inner = new(innerCall)
	}
	in := r.inner
	in.value.Reset(&arg.Type, 1)
	in.call.Source, in.call.args = r.e.Source, append(in.call.args[:0], arg)
	in.ev, in.e, in.args = r.ev, &in.call, append(in.args[:0], &in.value)
	return &in.row
}

// SentText returns the text that MySQL sends to a client for a choice, if that is not the text of its type.
// A DECIMAL has the places of the arm that is taken, or the bytes of a BIT. COALESCE shows a BIT as a number.
// It returns nil for any other expression.
func (e *Expr) SentText() *Expr {
	if e.reading > merged && e.Type.Kind == Decimal || e.reading == merged && e.Type.Variant == Bit {
		typ := TextType(e.Type.textLength(), sql.Collation_latin1_swedish_ci, Numeric)
		return function(typ, []*Expr{e}, func(r *row) (string, bool) {
			if text := r.text(0); IsASCII(text) {
				return text, true
			}
			return r.decoded(r.text(0), sql.CharacterSet_latin1), true
		})
	}
	return nil
}
