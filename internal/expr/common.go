package expr

import "slices"

// CommonType returns the type that holds the values of several expressions, as for the arms of CASE or UNION.
func CommonType(scope Scope, name string, args ...*Expr) (Type, error) {
	typed := slices.DeleteFunc(slices.Clone(args), func(e *Expr) bool { return e.Type.Kind == Null })
	all := func(test func(*Type) bool) bool {
		return !slices.ContainsFunc(typed, func(e *Expr) bool { return !test(&e.Type) })
	}
	var length int64
	places := 0
	for _, e := range typed {
		length, places = max(length, e.Type.textLength()), max(places, e.Type.fraction())
	}
	switch {
	case len(typed) == 0:
		return NullType, nil
	case all(func(t *Type) bool { return t.Variant == Bit }):
		return slices.MaxFunc(typed, func(a, b *Expr) int { return int(a.Type.Length - b.Type.Length) }).Type, nil
	case all(func(t *Type) bool { return t.Variant == Year }):
		return YearType, nil
	case all(func(t *Type) bool { return t.Variant == Boolean }):
		return BooleanType, nil
	case all(func(t *Type) bool { return t.IsNumber() }):
		return commonNumber(typed), nil
	case all(func(t *Type) bool { return t.Kind == JSON }):
		return JSONType, nil
	case all(func(t *Type) bool { return t.Kind == Date }):
		return DateType, nil
	case all(func(t *Type) bool { return t.Kind == Time }):
		return TimeType(places), nil
	case all(func(t *Type) bool { return t.IsTemporal() }):
		typ := DatetimeType(places)
		if all(func(t *Type) bool { return t.Variant == Instant }) {
			typ.Variant = Instant
		}
		return typ, nil
	}
	typ, err := textResult(scope, name, length, typed...)
	if all(func(t *Type) bool { return t.Variant == Geometry }) {
		typ.Variant = Geometry
	} else if !all(func(t *Type) bool { return t.Variant != Blob && t.Kind != JSON }) {
		typ.Variant = Blob
	}
	return typ, err
}

func commonNumber(args []*Expr) Type {
	var whole int64
	kind, scale, held, signed, unsigned, huge, isFloat := Int, 0, 0, false, false, false, true
	for _, e := range args {
		typ := e.Type.numeric()
		kind, whole, scale, held = max(kind, typ.Kind), max(whole, typ.wholeDigits()), max(scale, typ.Scale), max(held, typ.Held)
		signed, unsigned = signed || !typ.Unsigned, unsigned || typ.Unsigned
		huge = huge || typ.Unsigned && e.Type.Bits == 0 && e.Type.Variant != Year
		// A FLOAT takes in the small integers, and a BIGINT only if that comes after it.
		isSmall := e.Type.Variant == Year || e.Type.Bits != 0 && e.Type.Bits != 32
		isFloat = isFloat && (e.Type.Variant == Float || isSmall || typ.Kind == Int && e.Type.Bits == 0 && e.Type.Variant != Bit && kind == Double)
	}
	switch {
	case kind == Double:
		typ := doubleType(0, args...)
		if isFloat {
			typ.Variant = Float
		}
		return typ
	case kind == Decimal, signed && huge:
		typ := DecimalType(whole+int64(scale), scale)
		typ.Held = held
		return typ
	}
	typ := IntType(whole, unsigned && !signed)
	if !signed && !slices.ContainsFunc(args, func(e *Expr) bool { return e.Type.Bits == 0 && e.Type.Variant != Year }) {
		typ.Bits = 32
	}
	return typ
}

// Convert returns an expression's values as a type that [CommonType] has chosen for it.
func Convert(e *Expr, to Type) *Expr { return convert(e, to) }
