package difftest

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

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
	// wideNumbers are integers and decimals that a double cannot hold. Their text is exact, and their number is the nearest.
	wideNumbers
	// moments are dates with a time of day, whose text has all six places.
	moments
	// durations are TIMEs. Their number is in microseconds.
	durations
	byteStrings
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
	switch {
	case v.null || v.kind == numbers || v.kind == wideNumbers:
		return v.String()
	case v.kind == durations:
		return "TIME '" + v.text + "'"
	case v.kind == byteStrings:
		return fmt.Sprintf("x'%x'", v.text)
	}
	return "'" + v.text + "'"
}

// letters returns the text as LIKE sees it, which does not pad.
func (v value) letters() string {
	if v.kind == foldedText {
		return strings.ReplaceAll(strings.ToLower(v.text), "é", "e")
	}
	return v.text
}

// canonical returns one spelling for all the values equal to v.
func (v value) canonical() value {
	// utf8mb4_bin pads. No value has a character below a space, so it is enough to trim.
	if v.text = v.letters(); v.kind == exactText {
		v.text = strings.TrimRight(v.text, " ")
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
	if a.kind == wideNumbers && a.number == b.number && a.text != b.text {
		return a.exact().Cmp(b.exact())
	}
	return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.canonical().text, b.canonical().text))
}

func wideNumber(n *big.Rat) value {
	const places = 6
	nearest, _ := n.Float64()
	return value{kind: wideNumbers, number: nearest, text: strings.TrimSuffix(strings.TrimRight(n.FloatString(places), "0"), ".")}
}

func (v value) exact() *big.Rat {
	n, _ := new(big.Rat).SetString(v.text)
	return n
}

// sum adds a number to a total of its kind, which starts as NULL.
func sum(total, v value) value {
	switch {
	case total.null:
		return v
	case v.kind == wideNumbers:
		return wideNumber(new(big.Rat).Add(total.exact(), v.exact()))
	}
	return number(total.number + v.number)
}

// sixPlaces pads a time's fraction of a second, since types of different precision spell one value differently.
func sixPlaces(text string) string {
	whole, fraction, _ := strings.Cut(text, ".")
	return whole + "." + (fraction + "000000")[:6]
}

// parse reads a value as a server prints it. Text that is not of the kind gives a value that equals no other.
func parse(text string, f kind) value {
	if text == testdb.Null {
		return null
	}
	if n, err := strconv.ParseFloat(text, 64); f == numbers && err == nil {
		return number(n)
	}
	switch f {
	case wideNumbers:
		if n, ok := new(big.Rat).SetString(text); ok {
			return wideNumber(n)
		}
		f = exactText
	case moments:
		text = sixPlaces(text)
	case durations:
		units := strings.Replace(strings.Replace(text, ":", "h", 1), ":", "m", 1) + "s"
		if d, err := time.ParseDuration(units); err == nil {
			return value{kind: f, number: float64(d.Microseconds()), text: sixPlaces(text)}
		}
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
