package shell

import (
	"bufio"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// pageRows is how many rows are held back to measure the columns. After that, columns only widen.
const pageRows = 10_000

// tablePrinter draws a box. A value with line breaks takes several lines of it.
type tablePrinter struct {
	out     *bufio.Writer
	columns []column
	widths  []int
	header  [][]string
	page    [][][]string
}

func newTablePrinter(out *bufio.Writer, columns []column) printer {
	p := &tablePrinter{out: out, columns: columns, widths: make([]int, len(columns))}
	for i, col := range columns {
		p.header = append(p.header, p.measure(i, sql.NullString{String: col.name, Valid: true}))
	}
	return p
}

func (p *tablePrinter) measure(at int, value sql.NullString) []string {
	lines := strings.Split(visible(value), "\n")
	for _, line := range lines {
		p.widths[at] = max(p.widths[at], runewidth.StringWidth(line))
	}
	return lines
}

func (p *tablePrinter) row(values []sql.NullString) {
	cells := make([][]string, len(values))
	for i, value := range values {
		cells[i] = p.measure(i, value)
	}
	if p.page = append(p.page, cells); len(p.page) == pageRows {
		p.flush()
	}
}

func (p *tablePrinter) end() {
	p.flush()
	p.rule()
}

func (p *tablePrinter) flush() {
	if p.header != nil {
		p.rule()
		p.draw(p.header, false)
		if p.header = nil; len(p.page) > 0 {
			p.rule()
		}
	}
	for _, cells := range p.page {
		p.draw(cells, true)
	}
	p.page = p.page[:0]
}

func (p *tablePrinter) rule() {
	for _, width := range p.widths {
		write(p.out, "+", strings.Repeat("-", width+2))
	}
	write(p.out, "+\n")
}

func (p *tablePrinter) draw(cells [][]string, alignNumbers bool) {
	for line, more := 0, true; more; line++ {
		more = false
		for i, lines := range cells {
			text := ""
			if more = more || line+1 < len(lines); line < len(lines) {
				text = lines[line]
			}
			fill := runewidth.FillRight
			if alignNumbers && p.columns[i].number {
				fill = runewidth.FillLeft
			}
			write(p.out, "| ", fill(text, p.widths[i]), " ")
		}
		write(p.out, "|\n")
	}
}

// verticalPrinter gives each value a line of its own.
type verticalPrinter struct {
	out   *bufio.Writer
	names []string
	width int
	rows  int
}

func newVerticalPrinter(out *bufio.Writer, columns []column) printer {
	p := &verticalPrinter{out: out}
	for i, col := range columns {
		p.names = append(p.names, printable(col.name))
		p.width = max(p.width, runewidth.StringWidth(p.names[i]))
	}
	return p
}

func (p *verticalPrinter) row(values []sql.NullString) {
	p.rows++
	write(p.out, fmt.Sprintf("*** row %d ***\n", p.rows))
	for i, value := range values {
		write(p.out, runewidth.FillLeft(p.names[i], p.width), ": ", visible(value), "\n")
	}
}

func (*verticalPrinter) end() {}

func visible(value sql.NullString) string {
	if !value.Valid {
		return "NULL"
	}
	return printable(value.String)
}

// printable escapes the characters that a terminal would act on, but for line feeds.
func printable(text string) string {
	acts := func(r rune) bool { return r != '\n' && unicode.IsControl(r) }
	if !strings.ContainsFunc(text, acts) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if acts(r) {
			escaped.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
