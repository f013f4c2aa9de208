package expr

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

var errOneOrAll = condition{3154, "42000", "The oneOrAll argument to %s may take these values: 'one' or 'all'."}

// found returns the values at a path.
func (c docCall) found(d *Doc, path *docPath) []*Doc {
	if path.descends {
		d = pointerToDoc(d.unshared())
	}
	return c.matches(d, path, true)
}

// jsonExtract gives an array of what it finds, unless it has one path that can find only one value.
func jsonExtract(c docCall, d *Doc) (*Doc, bool) {
	var found []*Doc
	var size int64
	for k := 1; k < len(c.args); k++ {
		path := c.path(k)
		if path == nil {
			return nil, false
		} else if len(c.args) == 2 && !path.isWild {
			d = d.at(path.legs)
			return d, d != nil
		}
		for _, match := range c.found(d, path) {
			found, size = append(found, match), size+match.Size()
		}
		if !c.fits(c.name, size) {
			return nil, false
		}
	}
	return jsonArrayOf(found), len(found) > 0
}

// wantsAll reads the argument that is 'one' or 'all'.
func (c docCall) wantsAll(k int) (all, ok bool) {
	if c.isNull(k) {
		return false, false
	} else if all = strings.EqualFold(c.text(k), "all"); all || strings.EqualFold(c.text(k), "one") {
		return all, true
	}
	c.fail(errOneOrAll, c.name)
	return false, false
}

func jsonContainsPath(c docCall, d *Doc) (int64, bool) {
	all, ok := c.wantsAll(1)
	for k := 2; ok && k < len(c.args); k++ {
		path := c.path(k)
		if path == nil {
			return 0, false
		} else if has := len(c.found(d, path)) > 0; has != all {
			return truthOf(has), true
		}
	}
	return truthOf(all), ok
}

func jsonContains(c docCall, d *Doc) (int64, bool) {
	candidate := c.doc(1)
	if candidate == nil {
		return 0, false
	} else if len(c.args) > 2 {
		path := c.onePath(2)
		if path == nil {
			return 0, false
		} else if d = d.at(path.legs); d == nil {
			return 0, false
		}
	}
	return truthOf(c.contains(d, candidate)), true
}

func (c docCall) contains(d, candidate *Doc) bool {
	switch {
	case d.kind == docObject && candidate.kind == docObject:
		for i := range candidate.items {
			wanted := &candidate.items[i]
			if at, found := d.member(wanted.key); !found || !c.contains(&d.items[at].Doc, &wanted.Doc) {
				return false
			}
		}
		return true
	case d.kind != docArray:
		return d.compare(candidate) == 0
	case candidate.kind != docArray:
		return c.someElementContains(d, candidate)
	}
	for i := range candidate.items {
		if (i+len(d.items))>>6 > 0 && c.interrupted() || !c.someElementContains(d, &candidate.items[i].Doc) {
			return false
		}
	}
	return true
}

func (c docCall) someElementContains(array, candidate *Doc) bool {
	for i := range array.items {
		if c.contains(&array.items[i].Doc, candidate) {
			return true
		}
	}
	return false
}

func jsonOverlaps(c docCall, d *Doc) (int64, bool) {
	other := c.doc(1)
	if other == nil {
		return 0, false
	} else if d.kind == docObject && other.kind == docObject {
		return truthOf(slices.ContainsFunc(other.items, func(member docItem) bool {
			at, found := d.member(member.key)
			return found && d.items[at].compare(&member.Doc) == 0
		})), true
	}
	few, many := d.elements(), other.elements()
	if len(few) > len(many) {
		few, many = many, few
	}
	sorted := make([]*Doc, len(few))
	for i := range few {
		sorted[i] = &few[i].Doc
	}
	slices.SortFunc(sorted, (*Doc).compare)
	for i := range many {
		if _, found := slices.BinarySearchFunc(sorted, &many[i].Doc, (*Doc).compare); found {
			return 1, true
		}
	}
	return 0, true
}

// docSearch finds the strings in a document that match a pattern of LIKE.
type docSearch struct {
	docCall
	rules   likeRules
	pattern string
	all     bool
	// found has the strings in the order of the result, and seen each value that has been looked at.
	found []*Doc
	seen  map[*Doc]bool
}

func bindJSONSearch(scope Scope, args []*Expr) (*Expr, error) {
	const name, patternAt, escapeAt, firstPathAt = "json_search", 2, 3, 4
	collation, err := comparisonCollation(scope, "like", TextLiteral("", sql.Collation_utf8mb4_bin), args[patternAt])
	if err != nil {
		return nil, err
	}
	args = slices.Clone(args)
	if len(args) == escapeAt {
		args = append(args, NullLiteral())
	}
	if len(args) == firstPathAt {
		args = append(args, TextLiteral("$", JSONType.Collation))
	}
	if args[escapeAt].varies {
		return nil, errWrongArguments.with("ESCAPE")
	}
	copy(args[patternAt:], allAsTextIn(args[patternAt:firstPathAt], collation))
	rules := likeRules{unitOf(collation), collatorOf(collation), '\\'}
	return docNode(name, "dvvv"+strings.Repeat("p", len(args)-firstPathAt), JSONType, args, func(c docCall) (*Doc, bool) {
		d := c.doc(0)
		if d == nil {
			return nil, false
		}
		escaped, err := rules.escapedBy(c.args[escapeAt], c.at)
		c.ev.fail(err)
		all, ok := c.wantsAll(1)
		var paths []*docPath
		for k := firstPathAt; ok && k < len(c.args); k++ {
			path := c.path(k)
			paths, ok = append(paths, path), path != nil
		}
		if !ok || c.isNull(patternAt) {
			return nil, false
		}
		s := docSearch{docCall: c, rules: escaped, pattern: c.text(patternAt), all: all, seen: map[*Doc]bool{}}
		return s.run(pointerToDoc(d.unshared()), paths)
	}), nil
}

// run returns the path of the one string that it finds, or an array of the paths of several.
func (s *docSearch) run(d *Doc, paths []*docPath) (*Doc, bool) {
	for _, path := range paths {
		for _, start := range s.matches(d, path, false) {
			start.visit(s.enter)
		}
	}
	places := make([]docItem, len(s.found))
	placeOf := make(map[*Doc]*Doc, len(s.found))
	for i, match := range s.found {
		placeOf[match] = &places[i].Doc
	}
	var size int64
	fits := len(places) > 0 && d.visitPaths([]byte("$"), func(value *Doc, path []byte) bool {
		place := placeOf[value]
		if place == nil {
			return true
		}
		*place = stringDoc(string(path))
		size += place.Size()
		return s.fits(s.name, size)
	})
	if len(places) == 1 {
		return &places[0].Doc, fits
	}
	return arrayDoc(places), fits
}

func (s *docSearch) enter(d *Doc) bool {
	if s.seen[d] || !s.all && len(s.found) > 0 {
		return false
	}
	if s.seen[d] = true; d.kind == docString && s.rules.match(s.row, d.text, s.pattern) {
		s.found = append(s.found, d)
	}
	return true
}

// bindJSONValue takes the type to return from that of a third argument, which is how go-mysql-server passes it.
// A value that does not suit the type gives NULL, as under MySQL's NULL ON ERROR.
func bindJSONValue(_ Scope, args []*Expr) (*Expr, error) {
	const name, longestText = "json_value", 512
	to := TextType(longestText, sql.Collation_utf8mb4_0900_bin, Coercible).beyondASCII()
	switch len(args) {
	case 1:
		args = []*Expr{args[0], TextLiteral("$", to.Collation)}
	case 3:
		if args[2].Type.Kind == Text {
			to.Length = LongLength
		} else {
			to = args[2].Type
		}
	}
	found := docNode(name, "Dp", JSONType, args[:2], func(c docCall) (*Doc, bool) {
		d := c.soleValue()
		return d, d != nil && d.suits(&to)
	})
	if kind := args[0].Type.Kind; kind != JSON && kind != Text && kind != Null {
		found.fault = errDocType.with(1, name)
	}
	switch {
	case to.Kind == Text:
		return function(to, []*Expr{found}, func(r *row) (string, bool) { return r.scalarDoc(0).unquoted(), true }), nil
	case to.IsTemporal(), to.Variant == Year:
		return castToTemporal(found, to), nil
	}
	return convert(found, to), nil
}

// soleValue returns the value at JSON_VALUE's path if there is exactly one. Text that is not JSON only raises a warning.
func (c docCall) soleValue() *Doc {
	var d *Doc
	if c.typ(0).Kind == Text && !c.isNull(0) {
		var fault docFault
		if d, fault = c.parsedDoc(c.docText(0)); d == nil {
			c.warn(errDocText, 1, c.name, fault.reason, fault.at)
		}
	} else {
		d = c.doc(0)
	}
	if path := c.path(1); d != nil && path != nil {
		if found := c.found(d, path); len(found) == 1 {
			return found[0]
		}
	}
	return nil
}

// suits reports whether JSON_VALUE can return the value as a type.
func (d *Doc) suits(to *Type) bool {
	switch {
	case d.kind == docNull:
		return false
	case to.Kind == Text:
		return d.Size() < to.Length/2 || int64(utf8.RuneCountInString(d.unquoted())) <= to.Length
	case !to.IsNumber():
		return true
	case d.kind == docString && to.Kind == Int:
		n, negative, clean := parseInt(d.text)
		return clean && (n >= 0 || negative != to.Unsigned)
	case d.kind == docString:
		_, rest, inRange := parseFloat(d.text)
		return inRange && rest == ""
	case d.isNumber() && to.Kind == Int:
		_, inRange := d.exact().int(to.Unsigned)
		return inRange
	}
	return d.isNumber() || d.kind == docBoolean
}
