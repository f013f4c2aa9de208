package correct

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/dolthub/go-mysql-server/sql/plan"
)

// recordReader splits a file into lines of fields, which are strings or nil.
type recordReader struct {
	*bufio.Reader
	format *plan.LoadData
}

func (r recordReader) sees(text string) bool {
	next, _ := r.Peek(len(text)) // A failure comes again at the next read.
	return text != "" && string(next) == text
}

func (r recordReader) takes(text string) bool {
	if !r.sees(text) {
		return false
	}
	_, _ = r.Discard(len(text)) // These bytes are in the buffer.
	return true
}

// next reads a line, from just after the next prefix.
func (r recordReader) next(prefix string) (fields []any, err error) {
	for prefix != "" && !r.takes(prefix) {
		if _, err := r.ReadByte(); err != nil {
			return nil, err
		}
	}
	if _, err := r.Peek(1); err != nil {
		return nil, err
	}
	for more := true; more; {
		var field any
		if field, more, err = r.field(); err != nil {
			return nil, err
		}
		fields = append(fields, field)
	}
	return fields, nil
}

var escapes = map[byte]byte{'0': 0, 'b': '\b', 'n': '\n', 'r': '\r', 't': '\t', 'Z': 26}

// field also reports whether its line has another.
func (r recordReader) field() (value any, more bool, err error) {
	quote, escape := r.format.FieldsEnclosedBy, r.format.FieldsEscapedBy
	fieldEnd, lineEnd := r.format.FieldsTerminatedBy, cmp.Or(r.format.LinesTerminatedBy, r.format.FieldsTerminatedBy)
	var text strings.Builder
	quoted := r.takes(quote)
	open, escapedN := quoted, false
	for {
		if open && r.takes(quote) {
			_, err := r.Peek(1)
			if r.takes(quote) || (err == nil && !r.sees(fieldEnd) && !r.sees(lineEnd)) {
				text.WriteString(quote)
			} else {
				open = false
			}
			continue
		}
		if !open {
			if r.takes(lineEnd) {
				break
			}
			if more = r.takes(fieldEnd); more {
				break
			}
		}
		escaped := escape != quote && r.takes(escape)
		c, err := r.ReadByte()
		if errors.Is(err, io.EOF) {
			if escaped {
				text.WriteString(escape)
			}
			break
		} else if err != nil {
			return nil, false, err
		}
		if meaning, ok := escapes[c]; ok && escaped {
			c = meaning
		}
		escapedN = escaped && c == 'N'
		text.WriteByte(c)
	}
	switch {
	case open:
		return quote + text.String(), more, nil
	case escapedN && text.Len() == 1, quote != "" && !quoted && text.String() == "NULL":
		return nil, more, nil
	default:
		return text.String(), more, nil
	}
}
