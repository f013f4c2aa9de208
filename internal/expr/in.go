package expr

import (
	"slices"
	"sync"
)

// shortList is the most items that IN compares one by one.
const shortList = 3

// in returns subject IN (items). Each item is compared with the subject as = would, except
// that all text has one collation, and that text is read as dates if the list has a date.
func in(scope Scope, subject *Expr, items []*Expr) (*Expr, error) {
	return let(subject, func(subject *Expr) (*Expr, error) {
		var tests []*Expr
		for _, group := range comparableGroups(subject, items) {
			operands, err := Comparable(scope, " IN ", group...)
			if err != nil {
				return nil, err
			}
			more, err := let(operands[0], func(subject *Expr) (*Expr, error) { return anyEqual(subject, operands[1:]), nil })
			if tests = append(tests, more); err != nil {
				return nil, err
			}
		}
		return anyOf(tests), nil
	})
}

func anyOf(tests []*Expr) *Expr {
	if len(tests) == 1 {
		return tests[0]
	}
	return connective(opOr, tests)
}

// comparableGroups splits a list into those items that are compared with the subject in the same way. Each group starts with the subject.
func comparableGroups(subject *Expr, items []*Expr) (groups [][]*Expr) {
	const exact, inexact, other = 0, 1, 2
	var byWay [3][]*Expr
	isExact := func(e *Expr) bool { return e.Type.Kind == Int || e.Type.Kind == Decimal || e.Type.Kind == Null }
	for _, item := range items {
		item = inTypeOf(subject, item)
		way := other
		if isExact(subject) && isExact(item) {
			way = exact
		} else if subject.Type.IsNumber() || item.Type.IsNumber() {
			way = inexact
		}
		if byWay[way] == nil {
			byWay[way] = append(make([]*Expr, 0, len(items)+1), subject)
		}
		byWay[way] = append(byWay[way], item)
	}
	return slices.DeleteFunc(byWay[:], func(group []*Expr) bool { return group == nil })
}

// anyEqual takes comparable operands. It looks the subject up among the items that are literals.
func anyEqual(subject *Expr, items []*Expr) *Expr {
	var tests []*Expr
	var literals [][]*Expr
	for i, item := range items {
		if item.value != nil && !item.isNullLiteral() && len(items) > shortList && hasKeys(&subject.Type) {
			literals = append(literals, items[i:i+1])
		} else {
			tests = append(tests, comparison(equal, subject, item))
		}
	}
	if literals != nil {
		tests = slices.Insert(tests, 0, lookUp([]*Expr{subject}, literals))
	}
	return anyOf(tests)
}

// hasKeys reports whether equality in a comparison's type is that of keys. It is not where a tolerance applies.
func hasKeys(typ *Type) bool { return typ.Kind != Double || typ.Scale == Unscaled }

// lookUp returns whether a row of values is among some rows of literals that are not NULL. It is NULL if any value is.
func lookUp(subjects []*Expr, items [][]*Expr) *Expr {
	isSignedInt := func(item []*Expr) bool { return len(item) == 1 && item[0].Type.Kind == Int && fitsSigned(item[0]) }
	if isSignedInt(subjects) && !slices.ContainsFunc(items, func(item []*Expr) bool { return !isSignedInt(item) }) {
		sorted := make([]int64, len(items))
		for i, item := range items {
			sorted[i] = item[0].value.Int(0)
		}
		slices.Sort(sorted)
		return function(BooleanType, subjects, func(r *row) (int64, bool) {
			_, found := slices.BinarySearch(sorted, r.bits(0))
			return truthOf(found), true
		})
	}
	keys := sync.OnceValue(func() map[string]struct{} {
		keys, key := make(map[string]struct{}, len(items)), []byte{}
		for _, item := range items {
			key = key[:0]
			for _, part := range item {
				key = part.value.AppendKey(key, &part.Type, 0)
			}
			keys[string(key)] = struct{}{}
		}
		return keys
	})
	return function(BooleanType, subjects, func(r *row) (int64, bool) {
		r.ev.key = r.ev.key[:0]
		for k, arg := range r.args {
			r.ev.key = arg.AppendKey(r.ev.key, r.typ(k), r.at)
		}
		_, found := keys()[string(r.ev.key)]
		return truthOf(found), true
	})
}

// rowIn returns (a, b) IN ((c, d), ...). Its arguments are the width of a row, and then the values of all the rows.
func rowIn(scope Scope, args []*Expr) (*Expr, error) {
	width := int(args[0].value.Int(0))
	rows := slices.Collect(slices.Chunk(slices.Clone(args[1:]), width))
	for k := range width {
		column := make([]*Expr, len(rows))
		for i, row := range rows {
			column[i] = row[k]
		}
		if groups := comparableGroups(column[0], column[1:]); len(groups) > 1 {
			return anyRowEqual(scope, slices.Collect(slices.Chunk(args[1:], width)))
		}
		column, err := Comparable(scope, " IN ", column...)
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			row[k] = column[i]
		}
	}
	oneByOne, err := anyRowEqual(scope, rows)
	isUnknown := func(e *Expr) bool { return e.value == nil || e.isNullLiteral() || !hasKeys(&e.Type) }
	if err != nil || slices.ContainsFunc(rows[1:], func(row []*Expr) bool { return slices.ContainsFunc(row, isUnknown) }) {
		return oneByOne, err
	}
	// A row with a NULL is still false if it differs from each item elsewhere.
	return firstNotNull(BooleanType, []*Expr{lookUp(rows[0], rows[1:]), oneByOne}), nil
}

// anyRowEqual returns whether the first row equals any of the others.
func anyRowEqual(scope Scope, rows [][]*Expr) (_ *Expr, err error) {
	tests, equals := make([]*Expr, len(rows)-1), comparing("=", equal)
	for i, row := range rows[1:] {
		parts := make([]*Expr, len(row))
		for k := range row {
			if parts[k], err = equals(scope, []*Expr{rows[0][k], row[k]}); err != nil {
				return nil, err
			}
		}
		tests[i] = connective(opAnd, parts)
	}
	return anyOf(tests), nil
}
