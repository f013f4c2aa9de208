package expr

import "github.com/tqdb/tqdb/internal/bit"

var errJSONAsCondition = condition{3986, "HY000", "Evaluating a JSON value in SQL boolean context does an implicit comparison against JSON integer 0; " +
	"if this is not what you want, consider converting JSON to an SQL numeric type with JSON_VALUE RETURNING"}

var logicOperators = family{
	"and":   {2, variadic, func(_ Scope, args []*Expr) (*Expr, error) { return connective(opAnd, args), nil }},
	"or":    {2, variadic, func(_ Scope, args []*Expr) (*Expr, error) { return connective(opOr, args), nil }},
	"not":   {1, 1, func(_ Scope, args []*Expr) (*Expr, error) { return not(args[0]), nil }},
	"truth": {1, 1, func(scope Scope, args []*Expr) (*Expr, error) { return asCondition(scope, args[0]), nil }},
	"xor": {2, 2, func(scope Scope, args []*Expr) (*Expr, error) {
		return functionWith(stopAtNull, BooleanType, []*Expr{asCondition(scope, args[0]), asCondition(scope, args[1])}, func(r *row) (int64, bool) {
			return r.bits(0) ^ r.bits(1), true
		}), nil
	}},
	"is null, isnull": {1, 1, func(_ Scope, args []*Expr) (*Expr, error) { return isNull(args[0]), nil }},
	"is true":         {1, 1, isTruthValue(1)},
	"is false":        {1, 1, isTruthValue(0)},
}

func truthOf(holds bool) int64 { return int64(bit.Of(holds)) }

// asCondition is [Truth] for an operand that the user wrote.
func asCondition(scope Scope, e *Expr) *Expr {
	if e.Type.Kind == JSON {
		scope.Caution(errJSONAsCondition.with())
	}
	return Truth(e)
}

// Truth returns an expression as a condition: 1, 0 or NULL.
func Truth(e *Expr) *Expr {
	if e.Type.Variant == Boolean {
		return e
	} else if e.Type.Kind == JSON {
		return comparison(less|greater, e, convert(IntLiteral(0), JSONType))
	}
	kind := e.Type.numeric().Kind
	if kind == Double {
		e = convert(e, DoubleType)
	}
	truth := function(BooleanType, []*Expr{e}, func(r *row) (int64, bool) {
		switch kind {
		case Int:
			return truthOf(r.int(0) != 0), true
		case Decimal:
			return truthOf(r.decimal(0).sign() != 0), true
		}
		return truthOf(r.float(0) != 0), true
	})
	truth.op = opTruth
	return truth
}

// appendTrue appends the rows where a condition is 1.
func appendTrue(kept Selection, truths *Vector, rows Selection) Selection {
	n := len(kept)
	if n+len(rows) > cap(kept) {
		kept = append(make(Selection, 0, n+len(rows)), kept...)
	}
	kept = kept[:n+len(rows)]
	if truths.hasNull || truths.mask == 0 {
		for _, i := range rows {
			kept[n] = i
			n += bit.Of(!truths.IsNull(i) && truths.Int(i) != 0)
		}
		return kept[:n]
	}
	values := truths.ints
	for _, i := range rows {
		kept[n] = i
		n += int(values[i] & 1)
	}
	return kept[:n]
}

func not(e *Expr) *Expr {
	negated := node(BooleanType, []*Expr{Truth(e)}, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		in, out := ev.eval(e.args[0], rows), ev.vector(e)
		for _, i := range ev.present(out, in, rows) {
			out.ints[i] = in.Int(i) ^ 1
		}
		return out
	})
	negated.op = opNot
	return negated
}

func isNull(e *Expr) *Expr {
	if !e.Type.Nullable && peek(e, func(*row) {}) {
		// MySQL does not evaluate what cannot be NULL, and so raises none of its warnings.
		return Literal(BooleanType, IntLiteral(0).value)
	}
	test := node(BooleanType, []*Expr{e}, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		in, out := ev.eval(e.args[0], rows), ev.vector(e)
		for _, i := range rows {
			out.ints[i] = truthOf(in.IsNull(i))
		}
		return out
	})
	test.op = opIsNull
	return test.notNull()
}

func isTruthValue(wanted int64) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		return functionWith(seesNull, BooleanType, []*Expr{asCondition(scope, args[0])}, func(r *row) (int64, bool) {
			return truthOf(!r.isNull(0) && r.bits(0) == wanted), true
		}).notNull(), nil
	}
}

// connective returns AND or OR. It evaluates an operand only for the rows that those before it have not decided.
func connective(op operation, operands []*Expr) *Expr {
	args := make([]*Expr, len(operands))
	for i, operand := range operands {
		args[i] = Truth(operand)
	}
	decisive := truthOf(op == opOr)
	e := node(BooleanType, args, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		// While a row is open, its value is unknown if some operand has been NULL.
		const unknown = 2
		out, open := ev.vector(e), append(ev.selection(), rows...)
		for _, i := range rows {
			out.ints[i] = decisive ^ 1
		}
		sawNull := false
		for _, arg := range e.args {
			mark, n := ev.mark(), 0
			in := ev.eval(arg, open)
			for _, i := range open {
				if in.IsNull(i) {
					out.ints[i], sawNull = unknown, true
				} else if in.Int(i) == decisive {
					out.ints[i] = decisive
					continue
				}
				open[n] = i
				n++
			}
			ev.reuseFrom(mark)
			if open = open[:n]; n == 0 {
				break
			}
		}
		for j := 0; sawNull && j < len(open); j++ {
			if out.ints[open[j]] == unknown {
				out.SetNull(open[j])
			}
		}
		return out
	})
	e.op = op
	return e
}
