package importer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
)

// MySQL's limits.
const (
	maxDecimalDigits = 65
	maxSecondDigits  = 6
	maxColumns       = 1017
)

// settle decides how each column is read, and for a new table its type.
func (j *job) settle() (err error) {
	for _, c := range j.columns {
		switch {
		case j.isNew:
			err = j.infer(c)
		case c.kind == kindNumber:
			if c.mark, err = j.markOf(c); c.with[c.mark].code.found() {
				code := c.with[c.mark].code
				j.note("column %q is %s, so %q on line %d is stored as a number", c.name, c.sqlType, code.text, code.line)
			}
		case c.kind == kindDate:
			err = j.settleDate(c)
		}
		if err != nil {
			return err
		}
	}
	if j.isNew {
		j.sizeTexts()
	}
	return nil
}

// infer gives a column the narrowest kind that keeps every value. Text always does.
func (j *job) infer(c *column) (err error) {
	switch {
	case c.values == 0 || slices.ContainsFunc(j.Text, c.isCalled):
	case c.booleans == c.values:
		c.kind, c.sqlType = kindNumber, "BOOLEAN"
	case c.numbers == c.values:
		if c.mark, err = j.markOf(c); err == nil {
			j.inferNumber(c)
		}
	case c.dates == c.values && c.date.precision <= maxSecondDigits:
		c.kind, c.sqlType, c.scale, c.hasTime = kindDate, "DATE", c.date.precision, c.date.hasTime
		if c.hasTime {
			c.sqlType = strings.TrimSuffix(fmt.Sprintf("DATETIME(%d)", c.scale), "(0)")
		}
		err = j.settleDate(c)
	case c.dates == c.values:
		j.note("column %q is text, since DATETIME would drop its nanoseconds", c.name)
	case 2*c.numbers >= c.values || c.looksLikeAmounts():
		j.noteText(c, c.notNumber, nullAdvice(c.notNumber.text))
	case 2*c.dates >= c.values:
		j.noteText(c, c.notDate, nullAdvice(c.notDate.text))
	}
	return err
}

func (c *column) looksLikeAmounts() bool {
	return cell.IsNumber([]byte(strings.Trim(c.notNumber.text, "$€£¥%() ")))
}

// nullAdvice offers --null for a text such as n/a or 0000-00-00, but not for one that has a value in it.
func nullAdvice(text string) string {
	if text != "#DIV/0!" && !strings.HasPrefix(text, "0000") && strings.ContainsFunc(text, unicode.IsDigit) {
		return ""
	}
	return "; if that stands for no value, use --null " + shellWord(text)
}

func (j *job) noteText(c *column, cause place, remedy string) {
	j.note("column %q is text, since line %d has %q%s", c.name, cause.line, cause.text, remedy)
}

func (j *job) inferNumber(c *column) {
	// Past measuredScale, digits come from floating point. roomyDigits leaves room for later rows.
	const measuredScale, maxScale, roomyDigits = 12, 30, 18
	n := c.with[c.mark]
	whole, fitsDouble := max(n.whole, c.integerDigits), !n.unDouble && !c.inexact
	switch {
	case n.fails.found() && c.isNumeric(1-c.mark):
		j.noteText(c, n.fails, "; if that is a number, use --decimal "+[...]string{cell.Point: "comma", cell.Comma: "point"}[c.mark])
	case n.fails.found():
		j.noteText(c, n.fails, ", which has another decimal mark than the rest")
	case n.code.found():
		j.noteText(c, n.code, ", which a number would spell otherwise")
	case fitsDouble && (n.scale > measuredScale || (n.exponent && whole > measuredScale)):
		c.kind, c.sqlType, c.scale = kindNumber, "DOUBLE", anyScale
	// 12.0 is how a whole number comes out of a column of floats, but 12.00 is a price.
	case n.fraction == 0 && n.scale <= 1 && !n.beyond64:
		c.kind, c.sqlType = kindNumber, "BIGINT"
	case n.scale > 0 && n.scale <= maxScale && whole+n.scale <= maxDecimalDigits:
		c.kind, c.sqlType, c.scale = kindNumber, fmt.Sprintf("DECIMAL(%d,%d)", max(whole+n.scale, roomyDigits), n.scale), n.scale
	default:
		j.note("column %q is text, since its numbers have too many digits", c.name)
	}
}

func (j *job) settleDate(c *column) (err error) {
	if zoned := c.date.zoned; zoned.found() {
		j.note("column %q is in UTC: times such as %q on line %d are converted", c.name, zoned.text, zoned.line)
	}
	if short := c.date.shortYear; short.found() {
		j.note("column %q has years such as %q on line %d, which are read as 1970 to 2069", c.name, short.text, short.line)
	}
	c.order, err = j.orderOf(c)
	return err
}

// sizeTexts prefers VARCHAR, which can be indexed whole, while the row stays within MySQL's 64 KiB.
func (j *job) sizeTexts() {
	const varcharLength, mostVarchars = 255, 30
	varchars := 0
	for _, c := range j.columns {
		switch {
		case c.kind != kindText:
		case c.characters <= varcharLength && varchars < mostVarchars:
			c.sqlType = fmt.Sprintf("VARCHAR(%d)", varcharLength)
			varchars++
		case c.bytes < 1<<14:
			c.sqlType = "TEXT"
		default:
			c.sqlType = "LONGTEXT"
		}
	}
}
