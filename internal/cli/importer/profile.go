package importer

import (
	"fmt"
	"unicode/utf8"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
)

// place is the first cell of which something is true. Its line is 0 if there is none.
type place struct {
	line int
	text string
}

func (p *place) mark(line int, text []byte) {
	if p.line == 0 {
		*p = place{line, excerpt(text)}
	}
}

func (p *place) found() bool { return p.line > 0 }

func excerpt(text []byte) string {
	const most = 40
	if utf8.RuneCount(text) > most {
		return fmt.Sprintf("%.*s...", most, text)
	}
	return string(text)
}

// profile is what all the values of a column have shown, in constant memory.
type profile struct {
	// values counts the cells that are not empty and do not spell NULL. The next three count those of a kind.
	values, numbers, dates, booleans int64
	// spellsNull says that some cell is NULL or \N.
	spellsNull bool
	// characters and bytes are the greatest lengths.
	characters, bytes int
	// integerDigits is the greatest length of a plain integer. Those read alike with either mark.
	integerDigits int
	inexact       bool

	with                         [2]numberProfile
	notNumber, notDate, eitherOr place
	date                         dateProfile

	parsedNumber cell.Number
	parsedDate   cell.Date
}

// numberProfile is of the values as read with one decimal mark.
type numberProfile struct {
	fails, code, marked                   place
	whole, scale, fraction                int
	grouped, exponent, beyond64, unDouble bool
}

type dateProfile struct {
	fails [cell.Orders]place
	// differs has the first date that two orders read differently.
	differs          [cell.Orders][cell.Orders]place
	zoned, shortYear place
	hasTime, slashed bool
	precision        int
}

func spellsNull(text []byte) bool { return string(text) == "NULL" || string(text) == `\N` }

func (p *profile) add(line int, text []byte) {
	if len(text) > p.characters {
		p.characters, p.bytes = max(p.characters, utf8.RuneCount(text)), max(p.bytes, len(text))
	}
	if n, ok := cell.Integer(text); ok {
		const exactInDouble = 1 << 53
		p.values, p.numbers, p.integerDigits = p.values+1, p.numbers+1, max(p.integerDigits, len(text))
		p.inexact = p.inexact || max(n, -n) > exactInDouble
		p.notDate.mark(line, text)
		return
	}
	if spellsNull(text) {
		p.spellsNull = true
		return
	}
	if p.values++; p.addNumber(line, text) {
		p.numbers++
	} else if p.notNumber.mark(line, text); p.parsedDate.Parse(text) {
		p.dates++
		p.date.add(line, text, &p.parsedDate)
		return
	} else if _, ok := cell.Boolean(text); ok {
		p.booleans++
	}
	p.notDate.mark(line, text)
}

func (p *profile) addNumber(line int, text []byte) bool {
	n, readings, separated := &p.parsedNumber, 0, false
	for mark := range p.with {
		with := &p.with[mark]
		if !n.Parse(text, cell.Mark(mark)) {
			with.fails.mark(line, text)
			continue
		}
		readings, separated = readings+1, separated || n.Marked
		if n.Code {
			with.code.mark(line, text)
		}
		if n.Marked {
			with.marked.mark(line, text)
		}
		with.whole, with.scale, with.fraction = max(with.whole, n.Whole()), max(with.scale, n.Scale), max(with.fraction, n.Fraction())
		with.grouped, with.exponent = with.grouped || n.Grouped, with.exponent || n.Exponent
		with.beyond64, with.unDouble = with.beyond64 || !n.FitsInt64(), with.unDouble || !n.FitsDouble()
	}
	if readings == len(p.with) && separated {
		p.eitherOr.mark(line, text)
	}
	return readings > 0
}

func (d *dateProfile) add(line int, text []byte, date *cell.Date) {
	for order := range cell.Order(cell.Orders) {
		t, ok := date.In(order)
		if !ok {
			d.fails[order].mark(line, text)
		}
		for other := range cell.Order(cell.Orders) {
			if u, _ := date.In(other); !t.Equal(u) {
				d.differs[order][other].mark(line, text)
				d.slashed = d.slashed || !date.Dotted
			}
		}
	}
	if date.Zoned {
		d.zoned.mark(line, text)
	}
	if date.ShortYear {
		d.shortYear.mark(line, text)
	}
	d.hasTime, d.precision = d.hasTime || date.HasTime, max(d.precision, date.Precision)
}
