package importer

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tqdb/tqdb/internal/cli/importer/cell"
	"github.com/tqdb/tqdb/internal/cli/importer/delimited"
)

type kind int

const (
	kindText kind = iota
	kindNumber
	kindDate
)

// anyScale is the scale of floating point.
const anyScale = 1 << 20

// definition is a column of the table.
type definition struct {
	name, sqlType string
	kind          kind
	// scale is how many digits it keeps after the point, of a number or of seconds.
	scale   int
	hasTime bool
	// notNull is set if NULL is refused, and required if there is no default either.
	notNull, required bool
	// generated and counted say that the server must, or may, choose its value.
	generated, counted bool
}

// column is a field of the file, and the column that it fills.
type column struct {
	definition
	field int
	// nameless says that neither the header nor the user has named it.
	nameless bool
	profile
	mark  cell.Mark
	order cell.Order
}

func (d definition) isCalled(name string) bool { return delimited.SameName(d.name, name) }

func (c *column) errorAt(at place, format string, args ...any) error {
	return fmt.Errorf("line %d: %q in column %q %s", at.line, at.text, c.name, fmt.Sprintf(format, args...))
}

var plainWord = regexp.MustCompile(`^[\w/.+-]+$`)

// shellWord quotes the value of a flag that a message proposes.
func shellWord(text string) string {
	switch {
	case plainWord.MatchString(text):
		return text
	case strings.ContainsFunc(text, unicode.IsControl):
		return "$'" + strings.NewReplacer("'", `\'`).Replace(strings.Trim(strconv.Quote(text), `"`)) + "'"
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// leftOut is the name that --columns gives to a field that is not wanted.
const leftOut = "-"

// findColumns pairs the file's fields with columns: by name if they have names, and otherwise in order.
func (j *job) findColumns(existing []definition) error {
	names := j.file.Header
	if j.Columns != nil {
		if names = j.Columns; len(names) > j.file.Width || len(names) < j.namedWidth() {
			return fmt.Errorf("--columns names %d columns, but the file has %d", len(names), j.file.Width)
		}
	}
	if names == nil && !j.isNew {
		return j.pairInOrder(existing)
	}
	for field := range j.file.Width {
		c := &column{field: field}
		if field < len(names) {
			c.name = names[field]
		}
		c.nameless = c.name == ""
		switch {
		case c.name == leftOut && j.Columns != nil:
			continue
		case j.isNew:
			c.name = j.newName(c)
		case !c.nameless:
			if err := j.pairByName(c, existing); err != nil {
				return err
			}
		}
		j.columns = append(j.columns, c)
	}
	for _, name := range j.Text {
		if j.isNew && !slices.ContainsFunc(j.columns, func(c *column) bool { return c.isCalled(name) }) {
			return fmt.Errorf("--text names %q, but the columns are %q", name, j.names())
		}
	}
	return nil
}

// namedWidth is the header's width, less the nameless columns that a delimiter at the end of each line makes.
func (j *job) namedWidth() int {
	width := len(j.file.Header)
	for width > 0 && j.file.Header[width-1] == "" {
		width--
	}
	return width
}

func (j *job) names() (names []string) {
	for _, c := range j.columns {
		names = append(names, c.name)
	}
	return names
}

const maxNameLength = 64

// newName makes a header's text a name that MySQL allows and no earlier column has.
func (j *job) newName(c *column) string {
	base := strings.Join(strings.FieldsFunc(c.name, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	if j.Columns == nil {
		base = strings.ToLower(base)
	}
	base = cmp.Or(base, fmt.Sprint("c", c.field+1))
	for n, suffix := 2, ""; ; n, suffix = n+1, fmt.Sprint("_", n) {
		name := strings.TrimSpace(fmt.Sprintf("%.*s", maxNameLength-len(suffix), base)) + suffix
		if !slices.ContainsFunc(j.columns, func(other *column) bool { return strings.EqualFold(other.name, name) }) {
			if name != base {
				j.note("column %d is named %q, since %q is too long or taken", c.field+1, name, excerpt([]byte(base)))
			}
			return name
		}
	}
}

func (j *job) pairByName(c *column, existing []definition) error {
	taken := func(d definition) bool { return slices.Contains(j.names(), d.name) }
	given := j.newName(c)
	for _, matches := range []func(definition) bool{
		func(d definition) bool { return strings.EqualFold(d.name, c.name) },
		func(d definition) bool { return d.isCalled(c.name) || d.isCalled(given) },
	} {
		if at := slices.IndexFunc(existing, func(d definition) bool { return matches(d) && !taken(d) }); at >= 0 {
			c.definition = existing[at]
			return nil
		}
	}
	return fmt.Errorf("table %s has no column for field %d, %q; name each field's column with --columns, using - to leave one out, "+
		"or use --no-header if the first row is values", j.Table, c.field+1, c.name)
}

// pairInOrder passes over the columns that the server fills, if the file is too narrow to have them.
func (j *job) pairInOrder(existing []definition) error {
	stored := slices.DeleteFunc(slices.Clone(existing), func(d definition) bool { return d.generated })
	if j.file.Width < len(stored) {
		stored = slices.DeleteFunc(stored, func(d definition) bool { return d.counted })
	}
	if j.file.Width < len(stored) {
		return fmt.Errorf("it has %d columns and no header, but table %s has %d; name the file's with --columns", j.file.Width, j.Table, len(stored))
	}
	for field := range j.file.Width {
		c := &column{field: field, nameless: field >= len(stored)}
		if !c.nameless {
			c.definition = stored[field]
		}
		j.columns = append(j.columns, c)
	}
	return nil
}

// dropUnwanted leaves out the fields that turned out to be only padding, and checks what is left.
func (j *job) dropUnwanted(existing []definition) error {
	for i := len(j.columns) - 1; i >= 0; i-- {
		c := j.columns[i]
		padding := c.nameless && c.characters == 0 && (!j.isNew || j.file.Header != nil || i == len(j.columns)-1)
		if c.generated || padding {
			j.columns = slices.Delete(j.columns, i, i+1)
		} else if c.nameless && !j.isNew {
			return fmt.Errorf("table %s has no column for field %d; name each field's column with --columns, using - to leave one out", j.Table, c.field+1)
		}
	}
	for _, d := range existing {
		if d.required && !slices.Contains(j.names(), d.name) {
			return fmt.Errorf("it has no field for column %q, which has no default; if one has another name, use --columns", d.name)
		}
	}
	switch {
	case len(j.columns) == 0:
		return errors.New("it has no column to import")
	case len(j.columns) > maxColumns:
		return fmt.Errorf("it has %d columns, and a table can have %d; leave some out with --columns", len(j.columns), maxColumns)
	}
	return nil
}
