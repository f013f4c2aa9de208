package expr

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var (
	errPathSyntax   = condition{3143, "42000", "Invalid JSON path expression. The error is around character position %d."}
	errPathWildcard = condition{3149, "42000", "In this situation, path expressions may not contain the * and ** tokens or an array range."}
)

// docPath is a parsed JSON path: the legs that follow its '$'.
type docPath struct {
	legs []pathLeg
	// isWild says that the path can match several values, and descends that it has a **.
	isWild, descends bool
}

type legKind uint8

const (
	legMember      legKind = iota // .key
	legCell                       // [from]
	legRange                      // [from to to]
	legAnyMember                  // .*
	legAnyCell                    // [*]
	legDescendants                // **
)

type pathLeg struct {
	kind     legKind
	key      string
	from, to cellIndex
}

// cellIndex is n or last-n.
type cellIndex struct {
	n       int
	fromEnd bool
}

// within returns the position in an array of some length. If that has no such cell, it is the nearer end.
func (c cellIndex) within(length int) (at int, exists bool) {
	if c.fromEnd {
		return max(0, length-1-c.n), c.n < length
	}
	return min(c.n, length), c.n < length
}

// pathParser reads a path. When a method returns false, at is where MySQL reports the error.
type pathParser struct {
	text string
	at   int
}

func parseDocPath(text string) (*docPath, error) {
	p, path := pathParser{text: text}, new(docPath)
	if p.skipSpace(); !p.expect('$') {
		return nil, errPathSyntax.with(p.at)
	}
	for p.skipSpace(); p.at < len(text); p.skipSpace() {
		leg, ok := p.leg()
		if !ok {
			return nil, errPathSyntax.with(p.at)
		}
		path.legs = append(path.legs, leg)
		path.isWild, path.descends = path.isWild || leg.kind >= legRange, path.descends || leg.kind == legDescendants
	}
	if n := len(path.legs); n > 0 && path.legs[n-1].kind == legDescendants {
		return nil, errPathSyntax.with(p.at)
	}
	return path, nil
}

func (p *pathParser) skipSpace() (skipped bool) {
	start := p.at
	p.at = len(p.text) - len(strings.TrimLeft(p.text[start:], spaces))
	return p.at > start
}

// accept skips a word if it is next.
func (p *pathParser) accept(word string) bool {
	if !strings.HasPrefix(p.text[p.at:], word) {
		return false
	}
	p.at += len(word)
	return true
}

// expect skips the next byte, and reports whether it is c.
func (p *pathParser) expect(c byte) bool {
	if p.at == len(p.text) {
		return false
	}
	p.at++
	return p.text[p.at-1] == c
}

func (p *pathParser) leg() (leg pathLeg, ok bool) {
	switch {
	case p.accept("."):
		if p.skipSpace(); p.accept("*") {
			return pathLeg{kind: legAnyMember}, true
		}
		leg.key, ok = p.key()
		return leg, ok
	case p.accept("["):
		if leg, ok = p.cells(); !ok {
			return leg, false
		}
		p.skipSpace()
		return leg, p.expect(']')
	case p.accept("*"):
		return pathLeg{kind: legDescendants}, p.expect('*') && !strings.HasPrefix(p.text[p.at:], "*")
	}
	return leg, false
}

func (p *pathParser) key() (string, bool) {
	start, isQuoted := p.at, p.accept(`"`)
	for p.at < len(p.text) {
		if c := p.text[p.at]; !isQuoted && strings.IndexByte(".[*"+spaces, c) >= 0 {
			break
		} else if p.at++; isQuoted && c == '"' {
			break
		} else if isQuoted && c == '\\' {
			p.at = min(p.at+1, len(p.text))
		}
	}
	key := p.text[start:p.at]
	if !isQuoted && isPathIdentifier(key) {
		return key, true
	} else if !isQuoted {
		key = `"` + key + `"`
	}
	d, _ := parseDoc(key, 0)
	if d == nil {
		return "", false
	}
	return d.text, isQuoted || isPathIdentifier(d.text)
}

// isPathIdentifier reports whether a key is an ECMAScript identifier, which a path need not quote.
func isPathIdentifier(key string) bool {
	for at, c := range key {
		starts := unicode.IsLetter(c) || c == '$' || c == '_'
		if !starts && (at == 0 || !unicode.In(c, unicode.Nd, unicode.Mn, unicode.Pc, unicode.Join_Control)) {
			return false
		}
	}
	return key != ""
}

// cells reads what is between brackets.
func (p *pathParser) cells() (leg pathLeg, ok bool) {
	if p.skipSpace(); p.accept("*") {
		return pathLeg{kind: legAnyCell}, true
	}
	if leg.from, ok = p.index(); !ok {
		return leg, false
	}
	leg.kind, leg.to = legCell, leg.from
	if !p.skipSpace() || !p.accept("to") {
		return leg, true
	} else if !p.skipSpace() {
		return leg, false
	}
	leg.kind = legRange
	leg.to, ok = p.index()
	if from, to := leg.from, leg.to; from.fromEnd == to.fromEnd && from.n != to.n {
		ok = ok && from.n > to.n == from.fromEnd
	}
	return leg, ok
}

func (p *pathParser) index() (index cellIndex, ok bool) {
	if index.fromEnd = p.accept("last"); index.fromEnd {
		end := p.at
		if p.skipSpace(); !p.accept("-") {
			p.at = end
			return index, true
		}
		p.skipSpace()
	}
	end := skipDigits(p.text, p.at)
	n, err := strconv.ParseUint(p.text[p.at:end], 10, 32)
	if err != nil {
		return index, false
	}
	p.at, index.n = end, int(n)
	return index, true
}

// span returns the positions of the items that a leg other than ** picks from a value.
func (leg *pathLeg) span(d *Doc) (from, to int) {
	switch {
	case leg.kind == legMember && d.kind == docObject:
		if at, found := d.member(leg.key); found {
			return at, at + 1
		}
	case leg.kind == legAnyMember && d.kind == docObject, leg.kind == legAnyCell && d.kind == docArray:
		return 0, len(d.items)
	case d.kind == docArray:
		return leg.cellSpan(len(d.items))
	}
	return 0, 0
}

func (leg *pathLeg) cellSpan(length int) (from, to int) {
	if leg.kind != legCell && leg.kind != legRange {
		return 0, 0
	}
	from, _ = leg.from.within(length)
	to, exists := leg.to.within(length)
	if exists {
		to++
	}
	return from, max(from, to)
}

// wraps reports whether a leg picks a value itself, by taking what is not an array for an array of one element.
func (leg *pathLeg) wraps(d *Doc) bool {
	from, to := leg.cellSpan(1)
	return from < to && d.kind != docArray
}

// at returns the value at a path that is not wild, or nil.
func (d *Doc) at(legs []pathLeg) *Doc {
	for i := range legs {
		if from, to := legs[i].span(d); from < to {
			d = &d.items[from].Doc
		} else if !legs[i].wraps(d) {
			return nil
		}
	}
	return d
}

// edited returns the document with the value at a path that is not wild changed by a function, which returns nil
// to remove it. Only the arrays and objects on the way are copied. If the path finds nothing, d is returned.
func (d *Doc) edited(legs []pathLeg, change func(*Doc) *Doc) *Doc {
	for len(legs) > 0 && legs[0].wraps(d) {
		legs = legs[1:]
	}
	if len(legs) == 0 {
		return change(d)
	}
	from, to := legs[0].span(d)
	if from == to {
		return d
	}
	item := &d.items[from]
	switch changed := item.edited(legs[1:], change); changed {
	case &item.Doc:
		return d
	case nil:
		return d.spliced(from, to)
	default:
		return d.spliced(from, to, docItem{item.key, *changed})
	}
}

// unshared returns a copy in which no two places have the same address, so that a pointer identifies a place.
func (d *Doc) unshared() Doc {
	copied := *d
	copied.items = slices.Clone(d.items)
	for i := range copied.items {
		copied.items[i].Doc = copied.items[i].unshared()
	}
	return copied
}

// matches returns the values at any path, in MySQL's order and each once. If the path descends, d must be unshared.
func (r *row) matches(d *Doc, path *docPath, wrapping bool) []*Doc {
	found := []*Doc{d}
	for i := range path.legs {
		leg, candidates := &path.legs[i], found
		if len(found) == 0 || (i+len(found))>>10 > 0 && r.interrupted() {
			return nil
		}
		var seen map[*Doc]bool
		if found = nil; path.descends {
			seen = map[*Doc]bool{}
		}
		add := func(match *Doc) (isNew bool) {
			if seen[match] {
				return false
			} else if found = append(found, match); seen != nil {
				seen[match] = true
			}
			return true
		}
		for _, candidate := range candidates {
			if leg.kind == legDescendants {
				candidate.visit(add)
			} else if wrapping && leg.wraps(candidate) {
				add(candidate)
			}
			for from, to := leg.span(candidate); from < to; from++ {
				add(&candidate.items[from].Doc)
			}
		}
	}
	return found
}

// visit calls enter for a value and then, if that returns true, visits each value in it.
func (d *Doc) visit(enter func(*Doc) bool) {
	if enter(d) {
		for i := range d.items {
			d.items[i].visit(enter)
		}
	}
}
