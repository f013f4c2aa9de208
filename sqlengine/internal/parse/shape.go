package parse

import (
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Shape is a statement's text without the literals that may be its data. Statements of one shape have one syntax tree but for those.
type Shape struct {
	// Text is the statement's, as in [Statement].
	Text string
	// Key is that text with a question mark for each of the literals, and without the comments at its ends.
	Key []byte
	// Values has an int64, a float64, a decimal or a string for each.
	Values []any
	places []place
}

type place struct{ start, end int }

const (
	// LongestShaped bounds the bytes of a statement that has a shape. A longer one is seldom sent twice.
	LongestShaped = 64 << 10
	// MostValues bounds the literals or parameters of a statement that has a shape.
	MostValues = 1024
	// An exact number is a value only if it has at most so many digits on either side of its point.
	mostDigits = 18
)

// HasShape reports whether a text starts as a query, a write, or the start or end of a transaction does.
func HasShape(text string) bool {
	l := lexer{text: text}
	return len(text) <= LongestShaped && l.next().is("select", "insert", "update", "delete", "begin", "commit", "with", "(", "replace", "start", "rollback")
}

// Read finds the shape of a text, in the memory of the last. It reports whether the text is one statement that has a shape.
// One that has variables, placeholders or executable comments has none.
func (s *Shape) Read(text string, ansiQuotes bool) bool {
	if text = trim(text); !HasShape(text) {
		return false
	}
	s.Text, s.Key, s.Values, s.places = text, s.Key[:0], s.Values[:0], s.places[:0]
	l := lexer{text: text, ansiQuotes: ansiQuotes}
	var last token
	copied, end, depth, endsInName, inType := -1, 0, 0, false, false
	for t := l.scan(); t.kind != endOfText; t = l.scan() {
		switch c := t.text[0]; {
		case t.kind == comment && !strings.HasPrefix(t.text, "/*+"):
			continue
		case t.kind > comment, c == ';', c == '?', c == ':', t.kind == word && strings.Contains(t.text, "@"), len(s.Values) > MostValues:
			return false
		case c == '(':
			depth, inType = depth+1, last.is("decimal", "char", "binary", "datetime", "time")
		case c == ')':
			depth, inType = depth-1, false
		case depth == 0 && t.is("select", "from", "returning"):
			endsInName = !t.is("from")
		}
		if copied < 0 {
			copied = t.start
		}
		if precedesData(last) && !inType {
			if value := l.literalAt(t); value != nil {
				s.Key = append(append(s.Key, text[copied:t.start]...), '?')
				s.Values, s.places, copied = append(s.Values, value), append(s.places, place{t.start, l.at}), l.at
				t = token{text[t.start:l.at], t.start, quotedString}
			}
		}
		last, end = t, l.at
	}
	if endsInName {
		// A comment may be a part of a column's name.
		end = len(text)
	}
	s.Key = append(s.Key, text[copied:end]...)
	return true
}

// precedesData reports whether a literal after a token may be compared with a column, or assigned to one.
func precedesData(t token) bool {
	if t.kind == symbol {
		return strings.ContainsAny(t.text, "=<>(,+-*")
	}
	return t.kind == word && t.is("between", "and")
}

// literalAt returns the value of the literal that starts with the token just read, and moves past it. It returns nil if there is none.
func (l *lexer) literalAt(t token) any {
	if t.kind == quotedString {
		if l.peek().kind == quotedString {
			return nil
		}
		return stringValue(t.text)
	}
	number := l.text[t.start:]
	digitsFrom := func(at int) int {
		for at < len(number) && number[at] >= '0' && number[at] <= '9' {
			at++
		}
		return at
	}
	first := len(number) - len(strings.TrimPrefix(number, "-"))
	point := digitsFrom(first)
	end := point
	if point == first || point-first > mostDigits {
		return nil
	} else if strings.HasPrefix(number[point:], ".") {
		end = digitsFrom(point + 1)
	}
	// What goes on is another kind of number, or a name.
	if rest := (lexer{text: number, at: end}); end-point > mostDigits+1 || end == point+1 || strings.HasPrefix(number[end:], ".") || rest.peek().start == end && rest.peek().kind != symbol && end < len(number) {
		return nil
	}
	if end == point {
		n, _ := strconv.ParseInt(number[:end], 10, 64) // It has few enough digits.
		l.at = t.start + end
		return n
	}
	if whole, fraction := number[:point], number[point+1:end]; end-first <= mostDigits {
		if n, _ := strconv.ParseInt(whole+fraction, 10, 64); n != 0 || first == 0 { // It has few enough digits.
			l.at = t.start + end
			return apd.New(n, -int32(len(fraction)))
		}
	}
	decimal, _, err := apd.NewFromString(number[:end])
	if err != nil || decimal.IsZero() && decimal.Negative {
		return nil
	}
	l.at = t.start + end
	return decimal
}

// stringValue returns nil for a string that is not closed.
func stringValue(quoted string) any {
	if last := len(quoted) - 1; last > 0 && strings.IndexByte(quoted[1:], quoted[0]) == last-1 && !strings.Contains(quoted, `\`) {
		return quoted[1:last]
	}
	if strings.Contains(quoted, `\%`) || strings.Contains(quoted, `\_`) {
		quoted = respell(quoted, false).result()
	}
	if kind, value := ast.NewStringTokenizer(quoted).Scan(); kind == ast.STRING {
		return string(value)
	}
	return nil
}

// Spelling returns a literal as it is written.
func (s *Shape) Spelling(i int) string { return s.Text[s.places[i].start:s.places[i].end] }

// WithPlaceholders returns the text with a placeholder for some of its literals.
func (s *Shape) WithPlaceholders(isReplaced []bool) string {
	var text strings.Builder
	copied := 0
	for i, p := range s.places {
		if isReplaced[i] {
			text.WriteString(s.Text[copied:p.start] + " ? ")
			copied = p.end
		}
	}
	return text.String() + s.Text[copied:]
}
