package expr

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

// A pattern's elements are characters and these two wildcards.
const (
	anyChars rune = -1 - iota
	oneChar
	// noEscape is the escape character of a pattern that has none.
	noEscape
)

// stepsPerPoll is how many characters a search looks at between asking whether it has been interrupted.
const stepsPerPoll = 1 << 16

// likeRules says how to read a pattern and compare its characters.
type likeRules struct {
	unit     textUnit
	collator *collator
	escape   rune
}

func bindLike(scope Scope, args []*Expr) (*Expr, error) {
	collation, err := comparisonCollation(scope, "like", args[:2]...)
	if err != nil {
		return nil, err
	}
	rules, operands := likeRules{unitOf(collation), collatorOf(collation), '\\'}, allAsTextIn(args, collation)
	if len(args) == 3 {
		if operands[2].value == nil {
			return likeWithComputedEscape(rules, operands), nil
		}
		if rules, err = rules.escapedBy(operands[2].value, 0); err != nil {
			return nil, err
		}
	}
	var automaton *likeAutomaton
	if pattern := operands[1].value; pattern != nil {
		automaton = rules.compile(pattern.Text(0))
	}
	return functionWith(stopAtNull, BooleanType, operands[:2], func(r *row) (int64, bool) {
		text := r.args[0].Text(r.at)
		if automaton != nil {
			if matches, known := automaton.match(text); known {
				return truthOf(matches), true
			}
		}
		return truthOf(rules.match(r, text, r.text(1))), true
	}), nil
}

func likeWithComputedEscape(rules likeRules, operands []*Expr) *Expr {
	return functionWith(seesNull, BooleanType, operands, func(r *row) (int64, bool) {
		escaped, err := rules.escapedBy(r.args[2], r.at)
		if r.ev.fail(err); r.isNull(0) || r.isNull(1) {
			return 0, false
		}
		return truthOf(escaped.match(r, r.text(0), r.text(1))), true
	})
}

// escapedBy returns the rules under an ESCAPE clause. NULL leaves the backslash.
func (l likeRules) escapedBy(escape *Vector, i int32) (likeRules, error) {
	switch {
	case escape.IsNull(i):
	case escape.Text(i) == "":
		l.escape = noEscape
	case l.unit.count(escape.Text(i)) > 1:
		return l, errWrongArguments.with("ESCAPE")
	default:
		l.escape, _ = l.unit.first(escape.Text(i))
	}
	return l, nil
}

// cut returns the first element of a pattern that is not empty. An escape character at the end stands for itself.
func (l likeRules) cut(pattern string) (element rune, rest string) {
	element, size := l.unit.first(pattern)
	switch rest = pattern[size:]; element {
	case l.escape:
		if rest != "" {
			element, size = l.unit.first(rest)
			rest = rest[size:]
		}
	case '%':
		element = anyChars
	case '_':
		element = oneChar
	}
	return element, rest
}

func (l likeRules) accepts(element, char rune) bool {
	return element == char || element == oneChar || l.collator.weigh(element) == l.collator.weigh(char)
}

// match backtracks only to the latest %, which can take whatever an earlier one could.
// So its time is at most the product of the two lengths.
func (l likeRules) match(r *row, text, pattern string) bool {
	var retryText, retryPattern string
	for steps := 1; text != ""; steps++ {
		if steps%stepsPerPoll == 0 && r.interrupted() {
			return false
		}
		if pattern != "" {
			element, rest := l.cut(pattern)
			if element == anyChars {
				if rest == "" {
					return true
				}
				pattern, retryText, retryPattern = rest, text, rest
				continue
			}
			if char, size := l.unit.first(text); l.accepts(element, char) {
				text, pattern = text[size:], rest
				continue
			}
		}
		if retryPattern == "" {
			return false
		}
		_, size := l.unit.first(retryText)
		retryText = retryText[size:]
		text, pattern = retryText, retryPattern
	}
	return pattern == "" || l.escape != '%' && strings.Trim(pattern, "%") == ""
}

// likeAutomaton matches text of one byte a character by the shift-and algorithm. Bit n of its state
// says that the text so far can match the pattern up to its n'th element other than %.
type likeAutomaton struct {
	// enters has the bits that each byte can set from the one before. stays has those that a % follows.
	enters      [256]uint64
	stays, last uint64
	// multibyte has the bit that marks a byte as part of a longer character, unless the text is binary.
	multibyte byte
}

// compile returns nil if the pattern has more than 63 elements other than %.
func (l likeRules) compile(pattern string) *likeAutomaton {
	a, alphabet := &likeAutomaton{last: 1, multibyte: utf8.RuneSelf}, rune(utf8.RuneSelf)
	if l.unit.isByte {
		a.multibyte, alphabet = 0, 256
	}
	for pattern != "" {
		var element rune
		if element, pattern = l.cut(pattern); element == anyChars {
			a.stays |= a.last
			continue
		}
		if a.last <<= 1; a.last == 0 {
			return nil
		}
		for char := range alphabet {
			if l.accepts(element, char) {
				a.enters[char] |= a.last
			}
		}
	}
	return a
}

// match reports known as false if it meets a character of several bytes before the answer is certain.
func (a *likeAutomaton) match(text string) (matches, known bool) {
	const bytesPerCheck = 32
	state, stays, seen := uint64(1), a.stays, byte(0)
	for text != "" && state != 0 && state&stays&a.last == 0 {
		block := text[:min(len(text), bytesPerCheck)]
		for i := range len(block) {
			state, seen = state<<1&a.enters[block[i]]|state&stays, seen|block[i]
		}
		text = text[len(block):]
	}
	return state&a.last != 0, seen&a.multibyte == 0
}

// LikePrefix returns the text that a pattern has before its first wildcard, and whether that is the whole pattern.
// Every match starts with characters that are equal to it in the collation of the comparison.
func LikePrefix(pattern string, escape rune) (prefix string, whole bool) {
	rules := likeRules{unit: unitOf(sql.Collation_binary), escape: escape}
	if utf8.ValidString(pattern) {
		rules.unit = textUnit{}
	}
	var text []byte
	for pattern != "" {
		var element rune
		if element, pattern = rules.cut(pattern); element < 0 {
			return string(text), false
		}
		if rules.unit.isByte {
			text = append(text, byte(element))
		} else {
			text = utf8.AppendRune(text, element)
		}
	}
	return string(text), true
}

// Floor returns text that sorts at or a little before all that starts with a prefix, or "" if it finds none.
// Under PAD SPACE the prefix itself will not do, since 'a\t' sorts before 'a'.
func (w Weigher) Floor(prefix string) string {
	c := w.collator
	if !c.pads {
		return prefix
	}
	for prefix != "" {
		last, size := utf8.DecodeLastRuneInString(prefix)
		prefix = prefix[:len(prefix)-size]
		if lighter := c.heaviestBelow(c.weigh(last)); lighter != "" {
			return prefix + lighter + c.heaviestBelow(math.MaxInt32)
		}
	}
	return ""
}

// Ceiling returns text that sorts a little after all that starts with a prefix, or "" if it finds none.
func (w Weigher) Ceiling(prefix string) string {
	const tried = 128
	for prefix != "" {
		last, size := utf8.DecodeLastRuneInString(prefix)
		prefix = prefix[:len(prefix)-size]
		found, least, weight := rune(0), int32(math.MaxInt32), w.Weigh(last)
		for _, first := range []rune{' ', last + 1} {
			for char := first; char < first+tried; char++ {
				if own := w.Weigh(char); own > weight && own < least && unicode.IsGraphic(char) {
					found, least = char, own
				}
			}
		}
		if found != 0 {
			return prefix + string(found)
		}
	}
	return ""
}

// heaviestBelow returns the printable ASCII character with the greatest weight below a limit, or "".
func (c *collator) heaviestBelow(limit int32) (found string) {
	for char := ' '; char <= '~'; char++ {
		if weight := c.ascii[char]; weight < limit && (found == "" || weight > c.ascii[found[0]]) {
			found = string(char)
		}
	}
	return found
}
