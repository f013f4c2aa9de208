package delimited

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxRecord bounds the memory that a quote left open can take.
const maxRecord = 32 << 20

// Delimiters that are not themselves.
const (
	// spaces is any run of spaces and tabs.
	spaces = ' '
	// undivided makes each line one field.
	undivided = '\n'
)

// Field is one cell, in UTF-8. Unless it was quoted, it has no space around it.
type Field struct {
	Text   []byte
	Quoted bool
}

// dialect is how a file's bytes make records.
type dialect struct {
	delimiter byte
	// quotes is a value of Options.Quotes.
	quotes string
	// skip is how many lines are passed over unread.
	skip int
	// edgeList makes a comment of any line below the first record that starts with #.
	edgeList bool
}

// scanner reads records, less comments and those with nothing in them. encoding/csv would
// not do: it allocates for each record, hides which fields were quoted, and splits on one rune only.
type scanner struct {
	dialect
	charset charset
	in      *bufio.Scanner

	// fields are valid until the next call of next.
	fields []Field
	// line is where the record starts, and lines is how many have been read.
	line, lines int
	// afterGap says that an empty row comes before the record.
	afterGap bool
	started  bool
	// comments counts those below the first record.
	comments int
}

func newScanner(in io.Reader, c charset, d dialect) *scanner {
	s := &scanner{dialect: d, charset: c, in: bufio.NewScanner(filler{in})}
	s.in.Buffer(make([]byte, 1<<17), maxRecord)
	s.in.Split(s.split)
	return s
}

// next returns io.EOF after the last record.
func (s *scanner) next() error {
	for s.afterGap = false; ; s.afterGap = true {
		s.line = s.lines + 1
		more := s.in.Scan()
		if err := s.in.Err(); err != nil {
			return s.explain(err)
		} else if !more {
			return io.EOF
		}
		s.lines++
		if err := s.tidy(s.in.Bytes()); err != nil {
			return s.explain(err)
		}
		for _, field := range s.fields {
			if len(field.Text) > 0 {
				s.started = true
				return nil
			}
		}
	}
}

func (s *scanner) explain(err error) error {
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		err = fmt.Errorf("the row is longer than %d MiB; if a quote is left open, close it or use --quotes none", maxRecord>>20)
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), errors.As(err, new(flate.CorruptInputError)):
		return fmt.Errorf("the gzip data is damaged or cut short: %w", err)
	}
	return fmt.Errorf("line %d: %w", s.line, err)
}

// split finds the fields of one record. It changes no byte, since it starts again if the record is not all there.
func (s *scanner) split(data []byte, atEOF bool) (advance int, record []byte, err error) {
	if s.fields = s.fields[:0]; len(data) == 0 {
		return 0, nil, nil
	}
	at, comment := 0, false
	if s.line <= s.skip {
		at = lineEnd(data)
	} else if comment = s.isComment(data); comment {
		at = lineEnd(data)
	} else if at, err = s.splitFields(data, atEOF); err != nil {
		return 0, nil, err
	}
	if !atEOF && at+1 >= len(data) {
		return 0, nil, nil
	}
	if comment && s.started && data[0] != '`' {
		s.comments++
	}
	advance = min(at+1, len(data))
	if advance < len(data) && data[at] == '\r' && data[advance] == '\n' {
		advance++
	}
	return advance, data[:at], nil
}

func lineEnd(data []byte) int {
	if at := bytes.IndexAny(data, "\r\n"); at >= 0 {
		return at
	}
	return len(data)
}

// isComment is wary, since a value or a column's name may start with # too.
func (s *scanner) isComment(data []byte) bool {
	if data[0] > '%' && data[0] != '`' {
		return false
	}
	line := bytes.TrimLeft(data[:lineEnd(data)], " ")
	starts := func(prefix string) bool { return bytes.HasPrefix(line, []byte(prefix)) }
	alone := s.delimiter == spaces || (s.delimiter != undivided && bytes.IndexByte(line, s.delimiter) < 0)
	switch {
	case starts("```"):
		return alone
	case !s.started && !alone && s.delimiter != '\t' && (starts("# of ") || starts("% ")):
		// Such are the names "# of items" and "% change".
		return false
	case !s.started:
		return starts("# ") || starts("##") || starts("% ") || (alone && (starts("#") || starts("%")))
	case starts("#N/A"), starts("#DIV/0!"), starts("#VALUE!"), starts("#REF!"), starts("#NAME?"), starts("#NUM!"):
		return false
	}
	return starts("#") && (alone || s.edgeList)
}

func (s *scanner) skipBlanks(data []byte, at int) int {
	for at < len(data) && (data[at] == ' ' || (data[at] == '\t' && s.delimiter != '\t')) {
		at++
	}
	return at
}

func endsLine(data []byte, at int) bool {
	return at == len(data) || data[at] == '\n' || data[at] == '\r'
}

func (s *scanner) divides(c byte) bool {
	return c == s.delimiter || (c == '\t' && s.delimiter == spaces)
}

// splitFields returns where the record's line ends, or the end of data.
func (s *scanner) splitFields(data []byte, atEOF bool) (at int, err error) {
	for ; ; at++ {
		at = s.skipBlanks(data, at)
		if s.delimiter == spaces && (endsLine(data, at) || (len(s.fields) > 1 && bytes.HasPrefix(data[at:], []byte("# ")))) {
			return at + lineEnd(data[at:]), nil
		}
		start := at
		if at < len(data) && data[at] == '"' && s.quotes != quotesNone {
			if at, err = s.splitQuoted(data, at+1, atEOF); err != nil {
				return 0, err
			}
		} else {
			for !endsLine(data, at) && !s.divides(data[at]) {
				at++
			}
			end := at
			for end > start && (data[end-1] == ' ' || data[end-1] == '\t') {
				end--
			}
			s.fields = append(s.fields, Field{Text: data[start:end]})
		}
		if endsLine(data, at) {
			return at, nil
		}
	}
}

// splitQuoted starts after the opening quote, and returns where the field ends.
func (s *scanner) splitQuoted(data []byte, start int, atEOF bool) (int, error) {
	for at := start; at < len(data); at++ {
		switch {
		case data[at] == '\\' && s.quotes == quotesBackslash, data[at] == '"' && at+1 < len(data) && data[at+1] == '"':
			at++
		case data[at] == '"':
			s.fields = append(s.fields, Field{data[start:at], true})
			if at++; s.delimiter != spaces {
				at = s.skipBlanks(data, at)
			}
			if endsLine(data, at) || s.divides(data[at]) {
				return at, nil
			}
			return 0, fmt.Errorf(`field %d goes on after its closing quote; double the quotes within it, `+
				`or use --quotes backslash if they are written \", or --quotes none if they are plain text`, len(s.fields))
		}
	}
	if atEOF {
		return 0, fmt.Errorf("the quote that opens field %d is never closed; close it, or use --quotes none if it is plain text", len(s.fields)+1)
	}
	return len(data), nil
}

// tidy gives each field its final text.
func (s *scanner) tidy(record []byte) (err error) {
	var bits byte
	for _, c := range record {
		bits |= c
	}
	ascii, windows := bits < utf8.RuneSelf, false
	if !ascii && len(s.fields) > 0 {
		if windows, err = s.charset.check(record, s.line); err != nil {
			return err
		}
	}
	for i := range s.fields {
		field := &s.fields[i]
		if field.Quoted {
			field.Text = s.unquote(field.Text)
		}
		if ascii {
			continue
		}
		if windows {
			field.Text = fromWindows(field.Text)
		}
		if !field.Quoted {
			field.Text = bytes.TrimSpace(field.Text)
		}
		field.Text = compose(field.Text)
	}
	return nil
}

// unquote works in place. It also counts the field's line breaks, and makes CRLF a line feed.
func (s *scanner) unquote(text []byte) []byte {
	plain := text[:0]
	for at := 0; at < len(text); at++ {
		if at+1 < len(text) {
			switch c, next := text[at], text[at+1]; {
			case c == '"', c == '\r' && next == '\n', c == '\\' && s.quotes == quotesBackslash && (next == '"' || next == '\\'):
				at++
			}
		}
		if text[at] == '\n' {
			s.lines++
		}
		plain = append(plain, text[at])
	}
	return plain
}

// compose joins accents to their letters. Our collations would not find the two forms equal.
func compose(text []byte) []byte {
	if norm.NFC.QuickSpan(text) < len(text) {
		if composed := norm.NFC.Bytes(text); utf8.RuneCount(composed) < utf8.RuneCount(text) {
			return composed
		}
	}
	return text
}
