package expr

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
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
		if w == asString && subject.Type.IsString() && slices.ContainsFunc(items, func(e *Expr) bool { return e.Type.Variant == Bit }) {
			// A BIT anywhere in the list brings its collation.
			group[0] = convert(group[0], TextType(LongLength, sql.Collation_binary, Implicit))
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
		if micros, ok := r.time(); ok {
			return micros, true
		}
		return maxTime + oneSecond, true
	})
}

// anyEqual takes comparable operands. It looks the subject up among the items that are literals or variables.
func anyEqual(subject *Expr, items []*Expr) *Expr {
	var tests []*Expr
	var literals [][]*Expr
	for i, item := range items {
		if (item.value != nil || item.variable != nil) && !item.isNullLiteral() && len(items) > shortList && hasKeys(&subject.Type) {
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

// equalsItem compares as IN does. Unless it compares text or JSON, that evaluates an item even where the subject is NULL.
func equalsItem(subject, item *Expr) *Expr {
	if !item.isCall() || subject.Type.Kind == Text || isJSON(subject) {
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
		sorted := perRun(items, func() []int64 {
			sorted := make([]int64, len(items))
			for i, item := range items {
				sorted[i] = item[0].known().Int(0)
			}
			slices.Sort(sorted)
			return sorted
		})
		return function(BooleanType, subjects, func(r *row) (int64, bool) {
			_, found := slices.BinarySearch(sorted(), r.bits(0))
			return truthOf(found), true
		})
	}
	keys := perRun(items, func() map[string]struct{} {
		keys, key := make(map[string]struct{}, len(items)), []byte{}
		for _, item := range items {
			key = key[:0]
			for _, part := range item {
				key = part.known().AppendKey(key, &part.Type, 0)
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
