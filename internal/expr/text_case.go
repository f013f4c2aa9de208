package expr

import (
	"unicode"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql/encodings"
)

// casedSinceUnicode9 has the letters whose pairs of cases are newer than the tables of MySQL's 0900 collations.
var casedSinceUnicode9 = &unicode.RangeTable{
	R16: []unicode.Range16{{Lo: 0x1C90, Hi: 0x1CBF, Stride: 1}, {Lo: 0x2C2F, Hi: 0x2C2F, Stride: 1}, {Lo: 0xA7B8, Hi: 0xA7F6, Stride: 1}},
	R32: []unicode.Range32{{Lo: 0x10570, Hi: 0x105BC, Stride: 1}, {Lo: 0x16E40, Hi: 0x16E7F, Stride: 1}},
}

// caseTable changes the case of a character set's letters.
type caseTable struct {
	search func(rune) rune
	// basic has the results of search for the Basic Multilingual Plane.
	basic [1 << 16]rune
}

func newCaseTable(set encodings.Encoder, change func(encodings.Encoder, rune) rune) *caseTable {
	t := &caseTable{search: func(char rune) rune {
		changed := change(set, char)
		if changed == char || unicode.Is(casedSinceUnicode9, char) || unicode.Is(casedSinceUnicode9, changed) {
			return char
		}
		return changed
	}}
	for char := range t.basic {
		t.basic[char] = t.search(rune(char))
	}
	return t
}

func (t *caseTable) apply(text string) string {
	changed := make([]byte, 0, len(text))
	for _, char := range text {
		if int(char) < len(t.basic) {
			changed = utf8.AppendRune(changed, t.basic[char])
		} else {
			changed = utf8.AppendRune(changed, t.search(char))
		}
	}
	return string(changed)
}
