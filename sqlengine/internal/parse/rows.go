package parse

import "strings"

// The rows of an INSERT are read by CutRows if its text is of a length between these.
const shortestCut, longestCut = 4 << 10, 4 << 20

// Rows is some rows of literals, one after another. Each value is nil, or as in a [Shape].
type Rows struct {
	Width  int
	Values []any
}

// CutRows takes all but the first two rows out of a long INSERT or REPLACE, if they have nothing but plain literals.
// That is most of a dump, which the grammar and the binder would take far longer over. The text must be one statement.
func CutRows(text string, ansiQuotes bool) (short string, rows Rows, ok bool) {
	l := lexer{text: trim(text), ansiQuotes: ansiQuotes}
	if len(text) < shortestCut || len(text) > longestCut || !l.next().is("insert", "replace") {
		return "", Rows{}, false
	}
	for t := l.scan(); !t.is("values", "value") || !l.peek().is("("); t = l.scan() {
		if t.kind == endOfText || t.kind >= comment || t.is(";", "select", "set", "with") {
			return "", Rows{}, false
		}
	}
	head := 0
	for count := 1; count == 1 || l.accept(","); count++ {
		if rows.Values, ok = l.appendRow(rows.Values); count == 1 {
			rows.Width = len(rows.Values)
		}
		if !ok || len(rows.Values) != count*rows.Width {
			return "", Rows{}, false
		} else if count == 2 {
			head = l.at
		}
	}
	tail := l.text[l.at:]
	if head == 0 || strings.Contains(tail, ";") || tail != "" && !l.peek().is("on", "as") {
		return "", Rows{}, false
	}
	return l.text[:head] + tail, Rows{rows.Width, rows.Values[2*rows.Width:]}, true
}

func (l *lexer) appendRow(values []any) (_ []any, ok bool) {
	t := l.scan()
	for starts := "("; t.text == starts; starts = "," {
		var value any
		if t = l.scan(); t.kind == endOfText {
			return nil, false
		} else if !t.is("null") {
			if value = l.literalAt(t); value == nil {
				return nil, false
			}
		}
		if values, t = append(values, value), l.scan(); t.text == ")" {
			return values, true
		}
	}
	return nil, false
}
