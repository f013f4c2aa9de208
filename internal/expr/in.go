package expr

import (
	"cmp"
	"slices"
	"sync"
)

// shortList is the most items that IN compares one by one.
const shortList = 3

// inName is what messages call IN.
const inName = " IN "

// in returns subject IN (items).
func in(scope Scope, subject *Expr, items []*Expr) (*Expr, error) {
	if len(items) == 1 {
		return comparing("=", equal)(scope, []*Expr{subject, items[0]})
	}
	return let(subject, func(subject *Expr) (*Expr, error) {
		pairs, err := listPairs(scope, inName, subject, items)
		if err == nil && subject.Type.Kind == Null && slices.ContainsFunc(items, varies) {
			return Literal(BooleanType, nothing), nil
		}
		if err == nil && !slices.ContainsFunc(pairs, func(p pair) bool { return p.item.varies || p.subject != pairs[0].subject }) {
			// MySQL sorts such a list before it reads a row.
			for _, p := range pairs {
				cautionOf(scope, p.item)
			}
		}
		var tests []*Expr
		for len(pairs) > 0 && err == nil {
			var group []*Expr
			// A short list keeps its order.
			form, closed := pairs[0].subject, false
			pairs = slices.DeleteFunc(pairs, func(p pair) bool {
				closed = closed || p.subject != form && len(items) <= shortList
				if p.subject != form || closed {
					return false
				}
				group = append(group, p.item)
				return true
			})
			var test *Expr
			test, err = let(form, func(form *Expr) (*Expr, error) { return anyEqual(form, group), nil })
			tests = append(tests, test)
		}
		if err != nil {
			return nil, err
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

// pair is the converted operands of one comparison.
type pair struct{ subject, item *Expr }

// way is how an item of a list is compared with the subject.
type way int

const (
	asExact way = iota
	asDouble
	// asString includes dates and times.
	asString
)

func wayOf(subject, item *Type) way {
	switch {
	case subject.IsNumber() && item.IsNumber() && subject.Kind != Double && item.Kind != Double:
		return asExact
	case subject.IsNumber() || item.IsNumber():
		return asDouble
	}
	return asString
}

// listPairs converts the subject and the items of IN or of CASE. Items that are compared in one way share their subject.
//
// It differs from = in four things. All text has one collation. A date or a time as the subject has text read as one.
// Only if every item of IN is compared in one way does a date among them do so too, or a column give constants its type.
// IN compares all as JSON if its subject is JSON, or an item up to the first that is not constant. CASE never does.
func listPairs(scope Scope, name string, subject *Expr, items []*Expr) ([]pair, error) {
	ways, first := make([]way, len(items)), max(0, slices.IndexFunc(items, func(e *Expr) bool { return e.Type.Kind != Null }))
	seen := items[:cmp.Or(slices.IndexFunc(items, varies)+1, len(items))]
	asJSON := name == inName && (isJSON(subject) || slices.ContainsFunc(seen, isJSON))
	for i, item := range items {
		if item.Type.Kind == Null {
			item = items[first]
		}
		if !asJSON {
			ways[i] = wayOf(&subject.Type, &item.Type)
		}
	}
	isUniform := name == inName && slices.Min(ways) == slices.Max(ways)
	if isUniform && ways[0] != asExact && !slices.ContainsFunc(items, varies) {
		items = allInTypeOf(scope, subject, items)
	}
	pairs := make([]pair, len(items))
	for w := range asString + 1 {
		group := []*Expr{subject}
		for i, item := range items {
			if ways[i] == w {
				group = append(group, item)
			}
		}
		if len(group) == 1 {
			continue
		} else if !asJSON {
			group = withoutJSON(group)
		}
		if err := convertGroup(scope, name, group, isUniform); err != nil {
			return nil, err
		}
		for i, next := 0, 1; i < len(items); i++ {
			if ways[i] == w {
				pairs[i], next = pair{group[0], group[next]}, next+1
			}
		}
	}
	return pairs, nil
}

// convertGroup converts, in place, a subject and the items that are compared with it in one way.
func convertGroup(scope Scope, name string, group []*Expr, itemsGiveDates bool) error {
	typ, err := comparisonType(scope, name, group)
	if subject := &group[0].Type; typ.Kind == Text && subject.Kind == Time {
		typ = TimeType(MaxFraction)
	} else if typ.Kind == Datetime && !subject.IsTemporal() && !itemsGiveDates {
		typ, err = textComparisonType(scope, name, group)
	}
	for i := 0; i < len(group) && err == nil; i++ {
		if typ.Kind == Time && group[i].Type.IsString() {
			group[i] = listedTime(group[i])
		} else {
			group[i] = comparedAs(group[i], typ)
		}
	}
	return err
}

// listedTime reads text in a list as a TIME. What is none equals no TIME.
func listedTime(e *Expr) *Expr {
	return function(TimeType(MaxFraction), []*Expr{plainText(e)}, func(r *row) (int64, bool) {
		if micros, ok := r.time(0); ok {
			return micros, true
		}
		return maxTime + oneSecond, true
	})
}

// anyEqual takes comparable operands. It looks the subject up among the items that are literals.
func anyEqual(subject *Expr, items []*Expr) *Expr {
	var tests []*Expr
	var literals [][]*Expr
	for i, item := range items {
		if item.value != nil && !item.isNullLiteral() && len(items) > shortList && hasKeys(&subject.Type) {
			literals = append(literals, items[i:i+1])
		} else {
			tests = append(tests, equalsItem(subject, item))
		}
	}
	if literals != nil {
		tests = slices.Insert(tests, 0, lookUp([]*Expr{subject}, literals))
	}
	return anyOf(tests)
}

// equalsItem compares as IN does. Unless it compares text, that evaluates an item even where the subject is NULL.
func equalsItem(subject, item *Expr) *Expr {
	if !item.isCall() || subject.Type.Kind == Text {
		return comparison(equal, subject, item)
	}
	return bound(item, comparison(equal, subject, standInFor(item)))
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
	isConstant := !slices.ContainsFunc(args[1+width:], varies)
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
			column[i] = convert(e, TextType(LongLength, subject.Collation, Coercible))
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
