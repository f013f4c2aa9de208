package generate

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// Schema describes a data set.
type Schema struct {
	name   string
	tables []*table
}

type table struct {
	name string
	rows float64
	// keyLength is how many of the first columns tell rows apart. Rows that agree in them agree in all.
	keyLength int
	columns   []*column
	// wide says that dashboards read the table.
	wide bool
}

type column struct {
	name string
	*domain
	// skew is the power of a uniform variable that gives the column's values. Above 1, it favours the first ones.
	skew              float64
	indexed, nullable bool
}

// kind is a set of the uses that a column can have.
type kind int

const (
	id       kind = 1 << iota // an integer that tables are joined by
	textID                    // text that tables are joined by
	quantity                  // an integer that is summed
	money                     // a decimal
	clock                     // a time as an integer
	date
	label // short text
	prose // long text, which is only shown or searched with LIKE

	joinable = id | textID
	moment   = clock | date
	measure  = quantity | money | clock
	integer  = id | quantity | clock
	ranged   = id | measure | date
	sortable = ranged | textID | label
	anyKind  = sortable | prose
)

// domain is a list of values. Columns that share a joinable domain are a key and its foreign keys.
// Their fan-out follows from the tables' rows and the columns' skew.
type domain struct {
	kind kind
	size int
	// literal returns the SQL for the value at a position, counted from 0.
	literal func(position int) string
	// patterns are for LIKE. Each matches the same rows whether or not case counts.
	patterns []string
}

func numbers(k kind, first, last int) *domain {
	return &domain{kind: k, size: last - first + 1, literal: func(i int) string { return fmt.Sprint(first + i) }}
}

func cents(first, last int) *domain {
	return &domain{kind: money, size: last - first + 1, literal: func(i int) string { return fmt.Sprintf("%.2f", float64(first+i)/100) }}
}

func days(year, count int) *domain {
	return &domain{kind: date, size: count, literal: func(i int) string {
		return time.Date(year, time.January, 1+i, 0, 0, 0, 0, time.UTC).Format("DATE '2006-01-02'")
	}}
}

func numbered(k kind, format string, first, last int, patterns ...string) *domain {
	return &domain{k, last - first + 1, func(i int) string { return "'" + fmt.Sprintf(format, first+i) + "'" }, patterns}
}

func labels(values ...string) *domain {
	return &domain{kind: label, size: len(values), literal: func(i int) string { return "'" + values[i] + "'" }}
}

func text(patterns ...string) *domain { return &domain{kind: prose, size: 1, patterns: patterns} }

func plain(name string, d *domain) *column { return &column{name: name, domain: d, skew: 1} }

func indexed(name string, d *domain) *column { return skewed(name, d, 1) }

func skewed(name string, d *domain, skew float64) *column {
	return &column{name: name, domain: d, skew: skew, indexed: true}
}

func orNull(c *column) *column {
	c.nullable = true
	return c
}

// span is the positions in a domain from start up to, but not including, end.
type span struct{ start, end int }

// share returns the fraction of the table's rows that have a value in s.
func (c *column) share(s span) float64 {
	below := func(position int) float64 { return math.Pow(float64(position)/float64(c.size), 1/c.skew) }
	return below(s.end) - below(s.start)
}

// middle returns the value halfway through a numeric domain.
func (d *domain) middle() float64 {
	value, _ := strconv.ParseFloat(d.literal(d.size/2), 64) // Only a rejected draw asks about other domains.
	return value
}
