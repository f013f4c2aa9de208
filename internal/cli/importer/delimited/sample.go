package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
)

const sampleRows, sampleBytes = 1000, 4 << 20

// row is a record of a sample.
type row struct {
	fields   []Field
	line     int
	afterGap bool
}

// sample is the top of a file, as one dialect reads it.
type sample struct {
	dialect
	rows []row
	// err is what ended it early.
	err error
}

func takeSample(s *scanner) sample {
	taken := sample{dialect: s.dialect}
	for size := 0; len(taken.rows) < sampleRows && size < sampleBytes; size += len(s.in.Bytes()) {
		if err := s.next(); err != nil {
			if !errors.Is(err, io.EOF) {
				taken.err = err
			}
			break
		}
		fields := slices.Clone(s.fields)
		for i := range fields {
			fields[i].Text = bytes.Clone(fields[i].Text)
		}
		taken.rows = append(taken.rows, row{fields, s.line, s.afterGap})
	}
	return taken
}

func isFilled(f Field) bool { return len(f.Text) > 0 }
func isTyped(f Field) bool  { return cell.IsTyped(f.Text) }
func isNumber(f Field) bool { return cell.IsNumber(f.Text) }
func isDate(f Field) bool   { return new(cell.Date).Parse(f.Text) }
func isDashes(f Field) bool { return isFilled(f) && len(bytes.Trim(f.Text, "-")) == 0 }
func isQuoted(f Field) bool { return f.Quoted }

func (r row) count(is func(Field) bool) (n int) {
	for _, field := range r.fields {
		if is(field) {
			n++
		}
	}
	return n
}

// share returns the part of the rows' fields of which something is true.
func share(rows []row, is func(Field) bool) float64 {
	some, all := 0, 0
	for _, r := range rows {
		some, all = some+r.count(is), all+len(r.fields)
	}
	return float64(some) / float64(max(all, 1))
}

// body leaves out a first row that may be a header.
func (s sample) body() []row { return s.rows[max(min(1, len(s.rows)-1), 0):] }

// width returns the commonest number of fields above one, and how many rows have it.
func (s sample) width() (fields, rows int) {
	counts := map[int]int{}
	fields = 1
	for _, r := range s.rows {
		if n := len(r.fields); n > 1 {
			if counts[n]++; counts[n] > rows {
				fields, rows = n, counts[n]
			}
		}
	}
	return fields, rows
}

// fit returns the part of the rows that the delimiter gives one width, or 0 if it only occurs in text.
func (s sample) fit() float64 {
	_, even := s.width()
	first := slices.IndexFunc(s.rows, func(r row) bool { return len(r.fields) > 1 })
	if first < 0 || (first > 0 && (first > maxTitleRows || 2*even <= len(s.rows)-first)) {
		return 0
	}
	fit := float64(even) / float64(len(s.rows))
	if s.err != nil {
		fit /= 2
	}
	return fit
}

// delimiters are in the order that settles a tie. A comma in a file that is evenly
// divided by something else is likely to be text, or a decimal mark.
var delimiters = []byte{'\t', ';', '|', ',', spaces, undivided}

// bestSample chooses among samples, one for each of the delimiters.
func bestSample(samples []sample, fileName string) sample {
	name := strings.TrimSuffix(strings.ToLower(fileName), ".gz")
	namedDelimited := strings.HasSuffix(name, ".csv") || strings.HasSuffix(name, ".tsv")
	best := samples[len(samples)-1]
	if share(best.body(), isDate) == 1 {
		return best
	}
	for _, s := range samples {
		// Spaces divide most text, so they need more in their favour.
		if s.delimiter == spaces && share(s.body(), isNumber) < 0.5 && (namedDelimited || best.fit() > 0 || s.fit() < 0.6 || len(s.rows[0].fields) == 1) {
			continue
		}
		if s.fit() > 0 && cmp.Or(cmp.Compare(s.fit(), best.fit()), cmp.Compare(share(s.rows, isTyped), share(best.rows, isTyped))) > 0 {
			best = s
		}
	}
	// A first row that is broken shows no delimiter, and the error must not blame a quote for that.
	if best.delimiter == undivided && best.err != nil {
		return samples[slices.Index(delimiters, ',')]
	}
	return best
}
