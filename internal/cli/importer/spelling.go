package importer

import (
	"fmt"
	"slices"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
)

var (
	markFlags  = map[string]cell.Mark{"point": cell.Point, ".": cell.Point, "comma": cell.Comma, ",": cell.Comma}
	orderFlags = map[string]cell.Order{"dmy": cell.DMY, "mdy": cell.MDY, "ymd": cell.YMD}
)

// isNumeric reports whether every value is a number with the given mark.
func (p *profile) isNumeric(mark cell.Mark) bool { return !p.with[mark].fails.found() }

// shows reports whether the column has a fraction that only this mark can read.
func (p *profile) shows(mark cell.Mark) bool {
	return p.isNumeric(mark) && !p.isNumeric(1-mark) && p.with[mark].marked.found()
}

// markOf returns the decimal mark of a column. Its own values decide, and then the file's other columns.
func (j *job) markOf(c *column) (cell.Mark, error) {
	if mark, given := markFlags[j.Decimal]; given {
		return mark, nil
	}
	shown := func(mark cell.Mark) bool {
		return slices.ContainsFunc(j.columns, func(other *column) bool { return other.shows(mark) })
	}
	point, comma, delimiter := shown(cell.Point), shown(cell.Comma), j.file.Delimiter()
	switch {
	case !c.isNumeric(cell.Comma):
		return cell.Point, nil
	case !c.isNumeric(cell.Point):
		// Between commas, "1,5" may as well be a list, and anywhere 10.100.200.250 may be an address.
		if c.kind == kindNumber || delimiter == ';' || (comma && delimiter != ',') {
			return cell.Comma, nil
		}
		return cell.Point, nil
	case !c.eitherOr.found(), point && !comma:
		return cell.Point, nil
	case comma && !point && delimiter != ',':
		return cell.Comma, nil
	case !comma && delimiter != ';' && !c.with[cell.Comma].marked.found():
		return cell.Point, nil
	}
	return 0, c.errorAt(c.eitherOr, "could be a fraction or thousands; say which with --decimal point or --decimal comma, or keep it with --text %s", shellWord(c.name))
}

func (d *dateProfile) orders() (valid []cell.Order) {
	for order := range cell.Order(cell.Orders) {
		if !d.fails[order].found() {
			valid = append(valid, order)
		}
	}
	return valid
}

// orderOf returns the order of a column's dates. Its own values decide, and then the file's other columns.
func (j *job) orderOf(c *column) (cell.Order, error) {
	keep := fmt.Sprint("keep it with --text ", shellWord(c.name))
	if order, given := orderFlags[j.DateOrder]; given {
		if fails := c.date.fails[order]; fails.found() {
			return 0, c.errorAt(fails, "is no date in the order %s; give another --date-order, or %s", order, keep)
		}
		return order, nil
	}
	valid := c.date.orders()
	if len(valid) == 0 {
		first, second := c.date.fails[cell.DMY], c.date.fails[cell.MDY]
		if second.line < first.line {
			first, second = second, first
		}
		return 0, c.errorAt(second, "and %q on line %d have their day and month in different orders; mend one, or %s", first.text, first.line, keep)
	}
	if !c.date.slashed && valid[0] == cell.DMY {
		valid = slices.DeleteFunc(valid, func(order cell.Order) bool { return order == cell.MDY })
	}
	var shown []cell.Order
	for _, other := range j.columns {
		if only := other.date.orders(); len(only) == 1 && !other.notDate.found() && !slices.Contains(shown, only[0]) {
			shown = append(shown, only[0])
		}
	}
	if len(shown) == 1 && slices.Contains(valid, shown[0]) {
		return shown[0], nil
	}
	for _, other := range valid[1:] {
		if differs := c.date.differs[valid[0]][other]; differs.found() {
			firsts := [cell.Orders]string{"day", "month", "year"}
			return 0, c.errorAt(differs, "could have its %s or its %s first; say which with --date-order %s or --date-order %s, or %s",
				firsts[valid[0]], firsts[other], valid[0], other, keep)
		}
	}
	return valid[0], nil
}
