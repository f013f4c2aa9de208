package expr

import "slices"

// equatingRows compares rows value by value, up to the first that differ.
func equatingRows(equals binder) binder {
	return func(scope Scope, args []*Expr) (_ *Expr, err error) {
		cautionOfConstants(scope, args, len(args)/2)
		parts := make([]*Expr, len(args)/2)
		for k := range parts {
			if parts[k], err = equals(scope, []*Expr{args[k], args[len(parts)+k]}); err != nil {
				return nil, err
			}
		}
		return connective(opAnd, parts), nil
	}
}

// cautionOfConstants raises the warnings of each row that is wholly constant. MySQL evaluates such a row before it compares.
func cautionOfConstants(scope Scope, values []*Expr, width int) {
	for row := range slices.Chunk(values, width) {
		for k := 0; k < len(row) && !slices.ContainsFunc(row, varies); k++ {
			cautionOf(scope, row[k])
		}
	}
}

// orderingRows compares rows by their first values that are not equal. It evaluates none after those, or after a NULL.
func orderingRows(name string, holds orders) binder {
	return func(scope Scope, args []*Expr) (rest *Expr, _ error) {
		width := len(args) / 2
		cautionOfConstants(scope, args, len(args)/2)
		for k := width - 1; k >= 0; k-- {
			operands, err := asComparable(scope, "row "+name, args[k], args[width+k])
			if err != nil {
				return nil, err
			} else if rest == nil {
				rest = comparison(holds, operands[0], operands[1])
				continue
			}
			same := comparison(equal, operands[0], operands[1])
			rest = caseAs(BooleanType, []*Expr{same, rest, comparison(holds, operands[0], operands[1])}).readAs(0)
		}
		return rest, nil
	}
}

// rowIn returns (a, b) IN ((c, d), ...). Its arguments are the width of a row, and then the values of all the rows.
func rowIn(scope Scope, args []*Expr) (*Expr, error) {
	width := int(args[0].value.Int(0))
	rows := slices.Collect(slices.Chunk(slices.Clone(args[1:]), width))
	isConstant := !slices.ContainsFunc(args[1+width:], varies)
	cautionOfConstants(scope, args[1:], width)
	for k := range width {
		column := make([]*Expr, len(rows))
		for i, row := range rows {
			column[i] = row[k]
		}
		column, err := rowColumn(scope, column, isConstant)
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			if row[k] = column[i]; isConstant && i > 0 {
				cautionOf(scope, row[k])
			}
		}
	}
	return letAll(rows[0], func(subjects []*Expr) *Expr {
		rows[0] = subjects
		return amongRows(rows)
	}), nil
}

// amongRows returns whether the first row is among the others. It takes comparable values.
func amongRows(rows [][]*Expr) *Expr {
	oneByOne := anyRowEqual(rows)
	isUnknown := func(e *Expr) bool { return e.value == nil || e.isNullLiteral() || !hasKeys(&e.Type) }
	if slices.ContainsFunc(rows[1:], func(row []*Expr) bool { return slices.ContainsFunc(row, isUnknown) }) {
		return oneByOne
	}
	// A row with a NULL is still false if it differs from each item elsewhere.
	return firstNotNull(BooleanType, []*Expr{lookUp(rows[0], rows[1:]), oneByOne})
}

// rowColumn converts the values at one position of the rows of IN. With several items, the subject alone decides between numbers and text,
// and gives the collation.
func rowColumn(scope Scope, column []*Expr, isConstant bool) ([]*Expr, error) {
	if len(column) == 2 {
		return Comparable(scope, "=", column[0], column[1])
	}
	column = slices.Clone(column)
	subject := column[0].Type
	for i, e := range column {
		if isJSON(e) {
			scope.Caution(errJSONCompared.with("IN operator"))
		}
		switch isAlike := subject.IsNumber() == e.Type.IsNumber() && !isJSON(e); {
		case subject.IsString() && i > 0 && !e.Type.IsTemporal():
			column[i] = convert(asTextIn(e, subject.Collation), TextType(LongLength, subject.Collation, Coercible))
		case isAlike && (!subject.IsNumber() || e.Type.Kind <= subject.Kind):
		case subject.Kind == Decimal:
			column[i] = convert(e, holding(MaxScale))
		case subject.IsNumber():
			column[i] = convert(e, subject.numeric())
		case isJSON(e):
			column[i] = convert(e, TextType(LongLength, JSONType.Collation, Implicit))
		default:
			column[i] = convert(e, TextType(LongLength, scope.Collation(), Numeric))
		}
	}
	return column, convertGroup(scope, inName, column, isConstant)
}

// anyRowEqual returns whether the first row equals any of the others. It takes comparable values.
func anyRowEqual(rows [][]*Expr) *Expr {
	tests := make([]*Expr, len(rows)-1)
	for i, row := range rows[1:] {
		parts := make([]*Expr, len(row))
		for k := range row {
			parts[k] = equalsItem(rows[0][k], row[k])
		}
		tests[i] = connective(opAnd, parts)
	}
	return anyOf(tests)
}
