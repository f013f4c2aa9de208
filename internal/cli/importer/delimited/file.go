// Package delimited reads tables from text files as people save them. It works out the
// encoding, the delimiter and where the table starts, and stops where it would have to guess.
package delimited

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"unicode/utf8"
)

// The values of Options.Quotes.
const (
	quotesDoubled   = "doubled"
	quotesBackslash = "backslash"
	quotesNone      = "none"
)

// Options settles what would otherwise be worked out. Each is the flag of the same name.
type Options struct {
	Encoding, Delimiter, Quotes string
	Header, NoHeader            bool
	// Skip is in lines from the top, and Footer in rows from the end. Unless they are
	// given, a title is skipped and a row of totals is an error.
	Skip, Footer *int
	PadRows      bool
}

var delimiterNames = map[string]byte{
	"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": spaces, "whitespace": spaces, "none": undivided,
}

// File is a table whose layout is known.
type File struct {
	// Header has the names above the columns, as they are written, or is nil.
	Header []string
	Width  int
	// QuotesAll says that quotes tell nothing about a field, since every one has them.
	QuotesAll bool
	// Notes tell the user what was assumed or left out.
	Notes []string

	source  *Source
	options Options
	dialect dialect
	// top is the line that gives the width, and the header if there is one.
	top int
	// names is the header's row. Where it comes again it is left out, if no row of values could look like it.
	names    row
	distinct bool
	// underline is the line of dashes below the header, or 0.
	underline int
	// needed is the width less any nameless columns at the end.
	needed int
	// rows is how many come before the footer, or -1 for all.
	rows int64
}

// Open works out a file's layout. known are names that would mark a row as its header.
func Open(ctx context.Context, source *Source, options Options, known []string) (*File, error) {
	f := &File{source: source, options: options, rows: -1}
	s, err := f.findDialect(ctx)
	if err != nil {
		return nil, err
	}
	if err := f.findTop(s, known); err != nil {
		return nil, err
	}
	if options.Footer != nil && *options.Footer > 0 {
		var rows int64
		if _, err := f.each(ctx, func(int) {}, func(*scanner) error { rows++; return nil }); err != nil {
			return nil, err
		}
		f.rows = max(rows-int64(*options.Footer), 0)
	}
	return f, nil
}

// Delimiter returns the character between fields. A space stands for any run of spaces and tabs.
func (f *File) Delimiter() byte { return f.dialect.delimiter }

func (f *File) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(f.Notes, note) {
		f.Notes = append(f.Notes, note)
	}
}

func (f *File) scan(ctx context.Context, d dialect, progress func(bytes int)) (*scanner, error) {
	stored, err := f.source.open(ctx, progress)
	if err != nil {
		return nil, err
	}
	text, c, err := decode(stored, f.options.Encoding)
	if err != nil {
		return nil, err
	}
	return newScanner(text, c, d), nil
}

func (f *File) sample(ctx context.Context, d dialect) (sample, error) {
	s, err := f.scan(ctx, d, func(int) {})
	if err != nil {
		return sample{}, err
	}
	return takeSample(s), nil
}

// givenDialect returns what the options and Excel's "sep=" line say. Its delimiter may be 0.
func (f *File) givenDialect(ctx context.Context) (dialect, error) {
	given := f.options.Delimiter
	d := dialect{delimiter: delimiterNames[given], quotes: f.options.Quotes}
	if len(given) == 1 && given[0] < utf8.RuneSelf && given != `"` {
		d.delimiter = given[0]
	}
	if f.options.Skip != nil {
		d.skip = *f.options.Skip
	}
	switch {
	case given != "" && d.delimiter == 0:
		return d, fmt.Errorf("--delimiter must be one ASCII character, or tab, space or none, not %q", given)
	case !slices.Contains([]string{"", quotesDoubled, quotesBackslash, quotesNone}, d.quotes):
		return d, fmt.Errorf("--quotes must be doubled, backslash or none, not %q", d.quotes)
	case d.skip < 0 || (f.options.Footer != nil && *f.options.Footer < 0):
		return d, errors.New("--skip and --footer cannot be negative")
	}
	s, err := f.scan(ctx, dialect{delimiter: undivided, quotes: quotesNone, skip: d.skip}, func(int) {})
	if err == nil && s.next() == nil {
		if sep, ok := bytes.CutPrefix(s.in.Bytes(), []byte("sep=")); ok && len(sep) == 1 {
			if d.skip = s.line; given == "" {
				d.delimiter = sep[0]
			}
		}
	}
	return d, err
}

func (f *File) findDialect(ctx context.Context) (sample, error) {
	d, err := f.givenDialect(ctx)
	if err != nil {
		return sample{}, err
	}
	candidates := delimiters
	if d.delimiter != 0 {
		candidates = []byte{d.delimiter}
	}
	samples := make([]sample, len(candidates))
	for i, delimiter := range candidates {
		d.delimiter, d.edgeList = delimiter, true
		if samples[i], err = f.sample(ctx, d); err != nil {
			return sample{}, err
		}
	}
	best := samples[0]
	if len(samples) > 1 {
		best = bestSample(samples, f.source.Name)
	}
	if best.edgeList = len(best.rows) > 1 && share(best.body(), isNumber) == 1; best.edgeList {
		return best, nil
	}
	return f.sample(ctx, best.dialect)
}

func (f *File) findTop(s sample, known []string) (err error) {
	if len(s.rows) < 2 && s.err != nil {
		return s.err
	} else if len(s.rows) == 0 {
		return errors.New("it is empty")
	}
	rows := s.rows
	if titles := s.titleRows(); titles > 0 && f.options.Skip == nil {
		rows = rows[titles:]
		f.note("skipped the title above line %d; --skip 0 keeps it", rows[0].line)
	}
	first := rows[0]
	f.dialect, f.top, f.Width, f.needed = s.dialect, first.line, len(first.fields), len(first.fields)
	f.QuotesAll = share(rows, isQuoted) == 1
	header, sure := f.options.Header, true
	if !f.options.Header && !f.options.NoHeader {
		if header, sure, err = hasHeader(rows, s.delimiter, known); err != nil {
			return err
		}
	}
	if !header {
		if !sure {
			f.note("read line %d as values; --header reads it as names", f.top)
		}
		return nil
	}
	if !sure {
		f.note("read line %d as names; --no-header reads it as values", f.top)
	}
	if len(rows) > 1 && f.Width > 1 && rows[1].count(isDashes) == f.Width {
		f.underline = rows[1].line
		rows = slices.Delete(rows, 1, 2)
		f.note("skipped the dashes on line %d", f.underline)
	}
	if len(rows) > 1 && !f.options.Header && !first.isRepeatedBy(rows[1].fields) && headsEveryType(rows[1:]) {
		return fmt.Errorf("line %d: it looks like a second header, or a row of units; start at it with --skip %d, "+
			"or leave out both with --skip %d and name the --columns, or keep it as values with --header", rows[1].line, rows[1].line-1, rows[1].line)
	}
	values := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.line > f.top && first.isRepeatedBy(r.fields) })
	f.names, f.distinct = first, headsTypes(values)
	for i, field := range first.fields {
		if f.Header = append(f.Header, string(field.Text)); isFilled(field) {
			f.needed = i + 1
		}
	}
	return nil
}

// each visits the rows below the header, whatever their width.
func (f *File) each(ctx context.Context, progress func(bytes int), visit func(*scanner) error) (*scanner, error) {
	s, err := f.scan(ctx, f.dialect, progress)
	for rows := int64(0); err == nil && rows != f.rows; {
		if err = s.next(); errors.Is(err, io.EOF) {
			return s, nil
		} else if err == nil && f.hasValues(s) {
			err = visit(s)
			rows++
		}
	}
	return s, err
}

// hasValues tells the table's rows from its title and its header, which files that were joined end to end repeat.
func (f *File) hasValues(s *scanner) bool {
	switch {
	case s.line <= f.top:
		return s.line == f.top && f.Header == nil
	case s.line == f.underline:
		return false
	case !f.names.isRepeatedBy(s.fields):
		return true
	case f.distinct:
		f.note("rows that repeat the header were skipped")
		return false
	}
	f.note("rows that repeat the header were kept, since they could be values")
	return true
}

// Rows visits each row, which has Width fields and is valid during the call.
func (f *File) Rows(ctx context.Context, progress func(bytes int), visit func(line int, fields []Field) error) error {
	totals, totalLine, lastLine := 0, 0, 0
	s, err := f.each(ctx, progress, func(s *scanner) error {
		if len(s.fields) != f.Width {
			if err := f.fitWidth(s); err != nil {
				return err
			}
		}
		if lastLine = s.line; isTotal(s.fields) {
			totals, totalLine = totals+1, s.line
		}
		return visit(s.line, s.fields)
	})
	if err != nil {
		return err
	}
	if totals == 1 && totalLine == lastLine && f.options.Footer == nil {
		return fmt.Errorf("line %d: the last row looks like a total; leave it out with --footer 1, or keep it with --footer 0", lastLine)
	}
	if s.charset.windowsLine > 0 {
		f.note("read as Windows-1252, since line %d is not UTF-8; --encoding names another", s.charset.windowsLine)
	}
	if s.comments > 0 {
		f.note("lines among the rows that start with # were skipped as comments: %d", s.comments)
	}
	return nil
}

func (f *File) fitWidth(s *scanner) error {
	remedy := "quote the values that hold the delimiter, or name another with --delimiter, or leave out a title with --skip"
	if len(s.fields) > f.Width && !slices.ContainsFunc(s.fields[f.Width:], isFilled) {
		s.fields = s.fields[:f.Width]
		return nil
	} else if len(s.fields) < f.Width {
		if len(s.fields) >= f.needed || f.options.PadRows {
			s.fields = append(s.fields, make([]Field, f.Width-len(s.fields))...)
			return nil
		}
		remedy = "fill short rows with NULL with --pad-rows, or leave out the last rows with --footer, or name another --delimiter"
	}
	fields := "fields"
	if len(s.fields) == 1 {
		fields = "field"
	}
	return fmt.Errorf("line %d: it has %d %s, but line %d has %d; %s", s.line, len(s.fields), fields, f.top, f.Width, remedy)
}

var totalLabel = regexp.MustCompile(`^(?i:(grand )?totals?|sum|summe|gesamt):?$`)

// isTotal reports whether a row is a label such as Total, and then only numbers.
func isTotal(fields []Field) bool {
	label := slices.IndexFunc(fields, isFilled)
	if c := fields[label].Text[0] | ' '; (c != 't' && c != 's' && c != 'g') || !totalLabel.Match(fields[label].Text) {
		return false
	}
	rest := row{fields: fields[label+1:]}
	return rest.count(isNumber) > 0 && rest.count(isNumber) == rest.count(isFilled)
}
