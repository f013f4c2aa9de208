package difftest

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// kind is a set of types whose values the generator compares with each other.
type kind int

const (
	numbers kind = iota
	// foldedText ignores case and accents.
	foldedText
	exactText
	dates
)

type value struct {
	null   bool
	kind   kind
	number float64
	text   string
}

var null = value{null: true}

func number[T int | float64](n T) value { return value{number: float64(n)} }

func truth(holds bool) value {
	if holds {
		return number(1)
	}
	return number(0)
}

func (v value) isTrue() bool  { return !v.null && v.number != 0 }
func (v value) isFalse() bool { return !v.null && v.number == 0 }

func (v value) String() string {
	switch {
	case v.null:
		return testdb.Null
	case v.kind == numbers:
		return strconv.FormatFloat(v.number+0, 'f', -1, 64)
	default:
		return v.text
	}
}

func (v value) literal() string {
	if v.null || v.kind == numbers {
		return v.String()
	}
	return "'" + v.text + "'"
}

// canonical returns one spelling for all the values equal to v.
func (v value) canonical() value {
	if v.kind == foldedText {
		v.text = strings.ReplaceAll(strings.ToLower(v.text), "é", "e")
	}
	if v.number == 0 {
		v.number = 0 // Not -0.
	}
	return v
}

// compare puts NULL first.
func compare(a, b value) int {
	if a.null || b.null {
		return cmp.Compare(truth(b.null).number, truth(a.null).number)
	}
	return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.canonical().text, b.canonical().text))
}

func parse(text string, f kind) value {
	if text == testdb.Null {
		return null
	}
	if n, err := strconv.ParseFloat(text, 64); f == numbers && err == nil {
		return number(n)
	}
	return value{kind: max(f, foldedText), text: text}
}

type row []value

// key is the same for rows that SQL does not tell apart.
func (r row) key() string {
	var key strings.Builder
	for _, v := range r {
		key.WriteString(v.canonical().literal() + "|")
	}
	return key.String()
}

// spelling tells 'a' from 'A'.
func (r row) spelling() string {
	var text strings.Builder
	for _, v := range r {
		if v.kind == numbers {
			v = v.canonical()
		}
		text.WriteString(v.literal() + "|")
	}
	return text.String()
}
