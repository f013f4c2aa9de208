package expr

import (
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
	start := p.at
	isQuoted := p.accept(`"`)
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
	d, _ := parseDoc(key)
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
