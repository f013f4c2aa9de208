package expr

import (
	"math"
	"strings"
)

var substringFunctions = family{
	"left": {2, 2, bindEnd(textUnit.left)},
	"right": {2, 2, bindEnd(func(unit textUnit, text string, n int64) string {
		return unit.skip(text, unit.count(text)-max(n, 0))
	})},
	"substring":       {2, 3, bindSubstring},
	"substring_index": {3, 3, bindSubstringIndex},
	"ltrim":           {1, 1, bindTrimSpaces(strings.TrimLeft)},
	"rtrim":           {1, 1, bindTrimSpaces(strings.TrimRight)},
	"trim":            {3, 3, bindTrim},
}

// bindEnd binds LEFT or RIGHT.
func bindEnd(take func(unit textUnit, text string, n int64) string) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		typ := subjectType(scope, min(args[0].Type.textLength(), constantCount(args[1], LongLength)), args[0])
		unit := unitOf(typ.Collation)
		return functionWith(stopAtNull, typ, []*Expr{args[0], asCount(args[1])}, func(r *row) (string, bool) {
			return take(unit, r.text(0), r.bits(1)), true
		}), nil
	}
}

func bindSubstring(scope Scope, args []*Expr) (*Expr, error) {
	length, count := args[0].Type.textLength(), IntLiteral(math.MaxInt64)
	peek(args[1], func(r *row) {
		if start := r.count(0); start > 0 {
			length -= min(length, start-1)
		} else if start >= -length {
			length = -start
		} else {
			length = 0
		}
	})
	if len(args) == 3 {
		length, count = min(length, constantCount(args[2], LongLength)), asCount(args[2])
	}
	typ := subjectType(scope, length, args[0])
	unit := unitOf(typ.Collation)
	return functionWith(stopAtNull, typ, []*Expr{args[0], asCount(args[1]), count}, func(r *row) (string, bool) {
		text, start := r.text(0), r.bits(1)
		if start < 0 {
			start += unit.count(text) + 1
		}
		if start <= 0 {
			return "", true
		}
		return unit.left(unit.skip(text, start-1), r.bits(2)), true
	}), nil
}

func bindSubstringIndex(scope Scope, args []*Expr) (*Expr, error) {
	typ := subjectType(scope, args[0].Type.textLength(), args[0])
	// MySQL searches text of several bytes a character from its start, which shows where delimiters overlap.
	searchesBackwards := typ.Collation.CharacterSet().MaxLength() == 1
	operands := []*Expr{args[0], asCount(args[2]), asTextIn(args[1], typ.Collation)}
	return functionWith(stopAtNull, typ, operands, func(r *row) (string, bool) {
		text, n, delimiter := r.text(0), r.bits(1), r.text(2)
		switch {
		case n == 0 || delimiter == "":
			return "", true
		case n > 0:
			if end := afterDelimiters(text, delimiter, n); end >= 0 {
				return text[:end-len(delimiter)], true
			}
			return text, true
		case !searchesBackwards:
			return text[afterDelimiters(text, delimiter, int64(strings.Count(text, delimiter))+n+1):], true
		}
		start := len(text)
		for ; n < 0; n++ {
			if start = strings.LastIndex(text[:start], delimiter); start < 0 {
				return text, true
			}
		}
		return text[start+len(delimiter):], true
	}), nil
}

// afterDelimiters returns the offset that follows the n'th delimiter, or -1 if there are fewer.
func afterDelimiters(text, delimiter string, n int64) (end int) {
	for ; n > 0; n-- {
		at := strings.Index(text[end:], delimiter)
		if at < 0 {
			return -1
		}
		end += at + len(delimiter)
	}
	return end
}

func bindTrimSpaces(trim func(text, cutset string) string) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		typ := subjectType(scope, args[0].Type.textLength(), args[0])
		return function(typ, args, func(r *row) (string, bool) { return trim(r.text(0), " "), true }), nil
	}
}

func bindTrim(scope Scope, args []*Expr) (*Expr, error) {
	typ, side := subjectType(scope, args[0].Type.textLength(), args[0]), args[2].value.Text(0)
	leading, trailing := side != "trailing", side != "leading"
	return functionWith(stopAtNull, typ, []*Expr{args[0], asTextIn(args[1], typ.Collation)}, func(r *row) (string, bool) {
		text, what := r.text(0), r.text(1)
		for found := leading && what != ""; found; {
			text, found = strings.CutPrefix(text, what)
		}
		for found := trailing && what != ""; found; {
			text, found = strings.CutSuffix(text, what)
		}
		return text, true
	}), nil
}
