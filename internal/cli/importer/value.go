package importer

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
	"github.com/tqdb/tqdb/internal/cli/importer/delimited"
)

type form int

const (
	formNull form = iota
	formInteger
	formDecimal
	formText
	formTime
)

// value is a cell, ready for its column.
type value struct {
	form    form
	integer int64
	// text has the digits of a decimal too.
	text []byte
	time time.Time
}

// isNull reports whether --null names a field's text.
func (j *job) isNull(field delimited.Field) bool {
	return slices.ContainsFunc(j.Null, func(null string) bool { return null == string(field.Text) })
}

// values reads the file again, and visits each row's values, which are valid during the call.
func (j *job) values(ctx context.Context, visit func(line int, row []value) error) error {
	row, digits := make([]value, len(j.columns)), make([][]byte, len(j.columns))
	var rows int64
	err := j.read(ctx, "importing", func(line int, fields []delimited.Field) error {
		for i, c := range j.columns {
			field := fields[c.field]
			var problem string
			switch {
			case j.isNull(field):
				row[i] = value{}
			case c.kind == kindText:
				row[i] = j.text(c, field)
			case len(field.Text) == 0 || spellsNull(field.Text):
				row[i] = value{}
			case c.kind == kindNumber:
				row[i], problem = c.number(field.Text, &digits[i])
			default:
				row[i], problem = c.time(field.Text)
			}
			if problem != "" {
				return c.errorAt(place{line, excerpt(field.Text)}, "%s", problem)
			}
		}
		rows++
		return visit(line, row)
	})
	if err == nil && rows != j.rows {
		return fmt.Errorf("it changed while it was read, from %d rows to %d", j.rows, rows)
	}
	return err
}

// text keeps the word NULL, which may be somebody's name. \N is NULL only between tabs, where databases write it.
func (j *job) text(c *column, field delimited.Field) value {
	empty := len(field.Text) == 0 && (!field.Quoted || j.file.QuotesAll)
	escaped := string(field.Text) == `\N` && !field.Quoted && j.file.Delimiter() == '\t'
	allNull := j.isNew && c.values == 0 && c.spellsNull
	if (empty && !c.notNull) || escaped || allNull {
		return value{}
	}
	return value{form: formText, text: field.Text}
}

func (c *column) number(text []byte, digits *[]byte) (_ value, problem string) {
	if n, ok := cell.Integer(text); ok {
		return value{form: formInteger, integer: n}, ""
	}
	if truth, ok := cell.Boolean(text); ok {
		if truth {
			return value{form: formInteger, integer: 1}, ""
		}
		return value{form: formInteger}, ""
	}
	switch n := &c.parsedNumber; {
	case !n.Parse(text, c.mark) && cell.IsNumber(text):
		return value{}, "has another decimal mark than the column is read with; name the right one with --decimal"
	case !n.Parse(text, c.mark):
		return value{}, "is not a number" + nullAdvice(excerpt(text))
	case n.Fraction() > c.scale:
		return value{}, fmt.Sprintf("would be rounded to fit %s; widen the column with ALTER TABLE", c.sqlType)
	default:
		*digits = n.Append((*digits)[:0])
		// A BIT column would take the text of 5.0 for bytes.
		if whole, ok := cell.Integer(*digits); ok {
			return value{form: formInteger, integer: whole}, ""
		}
		return value{form: formDecimal, text: *digits}, ""
	}
}

func (c *column) time(text []byte) (_ value, problem string) {
	if !c.parsedDate.Parse(text) {
		return value{}, "is not a date" + nullAdvice(excerpt(text))
	}
	t, _ := c.parsedDate.In(c.order)
	if c.parsedDate.Precision > c.scale || (!c.hasTime && !t.Equal(t.Truncate(24*time.Hour))) {
		return value{}, fmt.Sprintf("would be cut short to fit %s; widen the column with ALTER TABLE", c.sqlType)
	}
	return value{form: formTime, time: t}, ""
}
