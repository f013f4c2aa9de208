package loaddata

import (
	"bufio"
	"database/sql"
	"errors"
	"io"
	"strings"

	"github.com/dolthub/go-mysql-server/sql/plan"
)

// maxField is the largest value that MySQL can hold.
const maxField = 1 << 30

// recordReader splits a file into lines of fields, as the clauses of LOAD DATA say.
type recordReader struct {
	*bufio.Reader
	quote, escape, fieldEnd, lineStart, lineEnd string
	// marks is set for the first byte of each of those that a field may have.
	marks *[256]bool
}

func newRecordReader(file io.Reader, n *plan.LoadData) recordReader {
	r := recordReader{bufio.NewReaderSize(file, 1<<16), n.FieldsEnclosedBy, n.FieldsEscapedBy, n.FieldsTerminatedBy, n.LinesStartingBy, n.LinesTerminatedBy, new([256]bool)}
	if r.lineEnd == r.fieldEnd {
		// Then a line ends when it has all its fields.
		r.lineEnd = ""
	}
	for _, mark := range []string{r.quote, r.escape, r.fieldEnd, r.lineEnd} {
		if mark != "" {
			r.marks[mark[0]] = true
		}
	}
	return r
}

func (r recordReader) startsWith(text string) bool {
	next, _ := r.Peek(len(text)) // A failure comes again at the next read.
	return text != "" && string(next) == text
}

func (r recordReader) consume(text string) bool {
	if !r.startsWith(text) {
		return false
	}
	_, _ = r.Discard(len(text)) // These bytes are in the buffer.
	return true
}

// next reads a line of at most width fields, and reports whether it had more text.
func (r recordReader) next(width int) (fields []sql.NullString, cut bool, err error) {
	for r.lineStart != "" && !r.consume(r.lineStart) {
		if _, err := r.ReadByte(); err != nil {
			return nil, false, err
		}
	}
	fields, more := make([]sql.NullString, 0, width), true
	for more && len(fields) < width {
		if _, err := r.Peek(1); errors.Is(err, io.EOF) && len(fields) > 0 {
			return fields, false, nil
		} else if err != nil {
			return nil, false, err
		}
		var field sql.NullString
		if field, more, err = r.field(); err != nil {
			return nil, false, err
		}
		fields = append(fields, field)
	}
	if more {
		cut, err = r.skipLine()
	}
	return fields, cut, err
}

// skipLine skips a line and, like MySQL, ignores quotes in it. It reports whether it passed any text,
// which at the end of a file MySQL does not count.
func (r recordReader) skipLine() (passed bool, err error) {
	for err == nil && r.lineEnd != "" && !r.consume(r.lineEnd) {
		r.consume(r.escape)
		_, err = r.ReadByte()
		passed = true
	}
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	return passed, err
}

// plain reads the bytes of the buffer up to the first that may start a mark.
func (r recordReader) plain() []byte {
	buffered, _ := r.Peek(r.Buffered())
	n := 0
	for n < len(buffered) && !r.marks[buffered[n]] {
		n++
	}
	_, _ = r.Discard(n)
	return buffered[:n]
}

var escapes = map[byte]byte{'0': 0, 'b': '\b', 'n': '\n', 'r': '\r', 't': '\t', 'Z': 26}

// field reads one field, and reports whether its line has more.
func (r recordReader) field() (value sql.NullString, more bool, err error) {
	var text strings.Builder
	quoted := r.consume(r.quote)
	open, escapedN := quoted, false
	for text.Len() <= maxField {
		if plain := r.plain(); len(plain) > 0 {
			escapedN = false
			text.Write(plain)
		}
		if open && r.consume(r.quote) {
			_, err := r.Peek(1)
			ends := r.startsWith(r.fieldEnd) || r.startsWith(r.lineEnd)
			if err != nil {
				// At the end of the file, MySQL takes a quote that is also the escape for an escape.
				ends = r.quote != r.escape
			}
			if open = r.consume(r.quote) || !ends; open {
				text.WriteString(r.quote)
			}
			continue
		}
		if !open {
			if r.consume(r.lineEnd) {
				break
			}
			if more = r.consume(r.fieldEnd); more {
				break
			}
		}
		// A quote that is also the escape only escapes itself.
		escaped := (r.escape != r.quote || r.startsWith(r.quote+r.quote)) && r.consume(r.escape)
		c, err := r.ReadByte()
		if errors.Is(err, io.EOF) {
			if escaped {
				text.WriteString(r.escape)
			}
			break
		} else if err != nil {
			return value, false, err
		}
		if meaning, ok := escapes[c]; ok && escaped {
			c = meaning
		}
		escapedN = escaped && c == 'N'
		text.WriteByte(c)
	}
	switch {
	case text.Len() > maxField:
		return value, false, errors.New("a field of the file is longer than 1 GiB; check the FIELDS and LINES clauses")
	case open:
		return sql.NullString{String: r.quote + text.String(), Valid: true}, more, nil
	case escapedN && text.Len() == 1, r.quote != "" && !quoted && text.String() == "NULL":
		return sql.NullString{}, more, nil
	default:
		return sql.NullString{String: text.String(), Valid: true}, more, nil
	}
}
