package expr

import (
	"slices"
	"strings"
)

// choiceFunctions return one of their arguments.
var choiceFunctions = family{
	// The arguments of "case" are a condition and a result for each WHEN, and then any ELSE. Those of "case of" start with its subject.
	"case":     {2, variadic, func(scope Scope, args []*Expr) (*Expr, error) { return searchedCase(scope, "case", args) }},
	"case of":  {3, variadic, simpleCase},
	"if":       {3, 3, func(scope Scope, args []*Expr) (*Expr, error) { return searchedCase(scope, "if", args) }},
	"coalesce": {1, variadic, coalesce("coalesce")},
	"ifnull":   {2, 2, coalesce("ifnull")},
	"nullif":   {2, 2, nullIf},
	"greatest": {2, variadic, extreme("greatest", 1)},
	"least":    {2, variadic, extreme("least", -1)},
	"interval": {2, variadic, func(_ Scope, args []*Expr) (*Expr, error) {
		return functionWith(seesNull, IntType(2, false), args, func(r *row) (int64, bool) {
			if r.isNull(0) {
				return -1, true
			}
			subject, k := r.float(0), 1
			for k < len(r.args) && (r.isNull(k) || r.float(k) <= subject) {
				k++
			}
			return int64(k - 1), true
		}).notNull(), nil
	}},
}

func searchedCase(scope Scope, name string, args []*Expr) (*Expr, error) {
	if args = slices.Clone(args); len(args)%2 == 0 {
		args = append(args, NullLiteral())
	}
	var results []*Expr
	for k, arg := range args {
		switch {
		case !isWhen(args, k):
			results = append(results, arg)
		case isJSON(arg):
			args[k] = Truth(convert(arg, DoubleType))
		default:
			args[k] = Truth(arg)
		}
	}
	typ, err := CommonType(scope, name, results...)
	if err != nil {
		return nil, err
	}
	return caseAs(typ, args), nil
}

// isWhen reports whether an argument of a CASE that has an ELSE is a condition.
func isWhen(args []*Expr, k int) bool { return k%2 == 0 && k < len(args)-1 }

// caseAs returns a CASE whose results are converted to a type.
func caseAs(typ Type, args []*Expr) *Expr {
	arms, nullable := slices.Clone(args), false
	for k, arg := range args {
		if !isWhen(args, k) {
			arms[k] = asArm(arg, typ)
			nullable = nullable || arms[k].Type.Nullable
		}
	}
	e := node(typ, arms, runCase).readAs(chosen)
	e.Type.Nullable = nullable
	return e
}

func runCase(ev *Evaluator, e *Expr, rows Selection) *Vector {
	out, open, taken := ev.vector(e), append(ev.selection(), rows...), ev.selection()
	for k := 0; len(open) > 0; k += 2 {
		if k == len(e.args)-1 {
			ev.copyInto(out, e.args[k], open)
			break
		}
		mark := ev.mark()
		if taken = appendTrue(taken[:0], ev.eval(e.args[k], open), open); len(taken) > 0 {
			ev.copyInto(out, e.args[k+1], taken)
			open = open.without(taken, open[:0])
		}
		ev.reuseFrom(mark)
	}
	return out
}

func (ev *Evaluator) copyInto(out *Vector, e *Expr, rows Selection) {
	values := ev.eval(e, rows)
	for _, i := range rows {
		out.Set(i, values, i)
	}
}

func simpleCase(scope Scope, args []*Expr) (*Expr, error) {
	return let(args[0], func(subject *Expr) (*Expr, error) {
		var items []*Expr
		arms := slices.Clone(args[1:])
		for k := 0; k < len(arms)-1; k += 2 {
			items = append(items, arms[k])
		}
		pairs, err := listPairs(scope, "case", subject, items)
		if err != nil {
			return nil, err
		}
		for k, p := range pairs {
			arms[2*k] = comparison(equal, p.subject, p.item)
		}
		return searchedCase(scope, "case", arms)
	})
}

func coalesce(name string) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		typ, err := CommonType(scope, name, args...)
		if err != nil {
			return nil, err
		}
		return merge(typ, args, firstNotNull), nil
	}
}

// merge returns COALESCE, LEAST or a relative, which pick is given the converted arguments for.
func merge(typ Type, args []*Expr, pick func(Type, []*Expr) *Expr) *Expr {
	switch typ.Kind {
	case Text:
		if !typ.IsBinary() {
			return Quietly(pick(typ, converted(typ, args...)))
		}
	case Double:
		return pick(typ, converted(typ, args...))
	case JSON:
		e := pick(typ, converted(typ, args...))
		e.asNumber = func(to Type) *Expr {
			return convert(Quietly(convert(e, TextType(LongLength, typ.Collation, Implicit))), to)
		}
		return e
	}
	arms := make([]*Expr, len(args))
	for k, arg := range args {
		arms[k] = asArm(arg, typ)
	}
	if typ.IsBinary() {
		// Only JSON looks at the arm that gave the bytes.
		return Quietly(pick(typ, arms))
	}
	return pick(typ, arms).readAs(merged)
}

func firstNotNull(typ Type, args []*Expr) *Expr {
	e := node(typ, args, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		out, open := ev.vector(e), append(ev.selection(), rows...)
		for _, arg := range e.args {
			mark, n := ev.mark(), 0
			values := ev.eval(arg, open)
			for _, i := range open {
				if values.IsNull(i) {
					open[n] = i
					n++
				} else {
					out.Set(i, values, i)
				}
			}
			ev.reuseFrom(mark)
			open = open[:n]
		}
		for _, i := range open {
			out.SetNull(i)
		}
		return out
	})
	e.Type.Nullable = !slices.ContainsFunc(args, func(e *Expr) bool { return !e.Type.Nullable })
	return e
}

func nullIf(scope Scope, args []*Expr) (*Expr, error) {
	// A constant that takes the type of the column that it is compared with comes back in that type.
	return let(inTypeOf(scope, args[1], args[0]), func(subject *Expr) (*Expr, error) {
		same, err := comparing("nullif", equal)(scope, []*Expr{subject, args[1]})
		if err != nil {
			return nil, err
		}
		typ, err := CommonType(scope, "nullif", subject)
		if typ.IsTemporal() || typ.Variant == Year {
			typ = TextType(typ.textLength(), scope.Collation(), Coercible)
		}
		return caseAs(typ, []*Expr{Truth(same), NullLiteral(), subject}).readAs(chosenAsInteger), err
	})
}

// extreme is GREATEST or LEAST. It compares in the type of its result, except that text beside a date is read as a date.
func extreme(name string, sign int) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		typ, err := CommonType(scope, name, args...)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(args, isJSON) {
			scope.Caution(errJSONCompared.with("LEAST and GREATEST operators"))
		}
		if typ.Kind == JSON {
			typ = TextType(LongLength, typ.Collation, typ.Coercibility)
		} else if typ.Variant == Boolean {
			typ.Variant = Plain
		}
		pick := func(typ Type, operands []*Expr) *Expr { return extremeOf(sign, typ, operands) }
		dates := slices.DeleteFunc(slices.Clone(args), func(e *Expr) bool { return !e.Type.HasDate() })
		if typ.IsTemporal() {
			return pick(typ, converted(typ, args...)).readAs(merged), nil
		} else if len(dates) == 0 {
			best := merge(typ, args, pick)
			if typ.Kind == Text && slices.ContainsFunc(args, func(e *Expr) bool { return e.Type.Kind == Time || e.Type.Variant == Year }) {
				best.asNumber = func(to Type) *Expr { return pick(to, converted(to, args...)) }
			}
			return best, nil
		}
		dateType, err := CommonType(scope, name, dates...)
		operands := make([]*Expr, len(args))
		for k, arg := range args {
			if dateType.Kind == Datetime {
				dateType.Scale = max(dateType.Scale, placesAs(Datetime, arg))
			}
			if !arg.Type.IsTemporal() {
				arg = withoutOffset(convert(arg, typ))
			}
			operands[k] = comparedAs(arg, DatetimeType(MaxFraction))
		}
		// If what wins is no date, the operands are compared again as text.
		date := extremeOf(sign, dateType, operands)
		nonzero := function(dateType.orNull(), []*Expr{truncatedTo(date, dateType)}, func(r *row) (int64, bool) { return r.bits(0), r.bits(0) != 0 })
		e := firstNotNull(typ, []*Expr{asArm(nonzero, typ), merge(typ, args, pick)}).readAs(merged)
		e.asNumber = func(to Type) *Expr {
			if to.Kind == Int && dateType.Kind == Datetime {
				return convert(truncatedTo(date, DatetimeType(0)), to)
			}
			return convert(date, to)
		}
		return e, err
	}
}

// withoutOffset drops the zone from text that is a date and a time with one. LEAST and GREATEST ignore it.
func withoutOffset(e *Expr) *Expr {
	return function(e.Type, []*Expr{e}, func(r *row) (string, bool) {
		text := r.text(0)
		if parseDatetime(text).hasOffset {
			text = text[:strings.LastIndexAny(text, "+-")]
		}
		return text, true
	})
}

// truncatedTo drops the part of a date's time of day that a type has no room for.
func truncatedTo(date *Expr, typ Type) *Expr {
	return function(typ, []*Expr{date}, func(r *row) (int64, bool) {
		ts := Timestamp(r.bits(0))
		if typ.Kind == Date {
			return int64(ts.midnight()), true
		}
		return int64(ts.midnight()) | truncateMicros(ts.clock(), typ.Scale), true
	})
}

// extremeOf returns the greatest or the least of operands that have one type.
func extremeOf(sign int, typ Type, operands []*Expr) *Expr {
	order := OrderOf(&typ, &typ)
	return node(typ, operands, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		out := ev.vector(e)
		for k, arg := range e.args {
			values := ev.eval(arg, rows)
			rows = ev.present(out, values, rows)
			if k > 0 && typ.IsOrderedAsInt64() && !values.isWide && !out.isWide && !values.hasArms && !out.hasArms && values.places == out.places {
				// Complementing turns the greatest into the least.
				flip := int64(-max(sign, 0))
				for _, i := range rows {
					out.ints[i] = min(out.ints[i]^flip, values.Int(i)^flip) ^ flip
				}
				continue
			}
			for _, i := range rows {
				// Of equal strings, GREATEST takes the last and LEAST the first.
				if k == 0 || (order(values, i, out, i) >= 0) == (sign > 0) {
					out.Set(i, values, i)
				}
			}
		}
		return out
	})
}
