// Package describe says what SHOW and information_schema report of a table, so that the two agree with each other and with MySQL.
package describe

import (
	"slices"
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// Column has the attributes of a column that go-mysql-server gets wrong.
type Column struct {
	// Default is a string, or nil if it is NULL or there is none.
	Default any
	// Key is PRI, UNI, MUL or empty.
	Key, Extra, Generation string
}

// Columns describes a table's columns, by their names in lower case. bound is its schema, with the defaults bound.
func Columns(bound sql.Schema, parts []IndexPart) map[string]Column {
	columns := make(map[string]Column, len(bound))
	for _, col := range bound {
		var column Column
		var extra []string
		switch {
		case col.AutoIncrement:
			extra = []string{"auto_increment"}
		case col.Generated != nil && col.Extra == catalog.VirtualExtra:
			extra = []string{col.Extra}
		case col.Generated != nil:
			extra = []string{"STORED GENERATED"}
		case col.Default != nil:
			if text := textOf(col.Default); strings.HasPrefix(text, "(") || strings.HasPrefix(text, "CURRENT_TIMESTAMP") {
				column.Default, extra = expression(col.Default, bound), []string{"DEFAULT_GENERATED"}
			} else {
				column.Default = literal(col.Type, text)
			}
		}
		if col.OnUpdate != nil {
			extra = append(extra, "on update "+expression(col.OnUpdate, nil))
		}
		column.Key, column.Extra, column.Generation = keyOf(col.Name, parts), strings.Join(extra, " "), expression(col.Generated, bound)
		columns[strings.ToLower(col.Name)] = column
	}
	return columns
}

// keyOf takes the parts in MySQL's order, in which the first index counts as primary if it can.
func keyOf(name string, parts []IndexPart) (key string) {
	for _, part := range parts {
		switch {
		case !strings.EqualFold(part.Column, name):
		case part.rank <= uniqueNotNull && part.Index == parts[0].Index:
			return "PRI"
		case part.Unique && part.width == 1:
			return "UNI"
		case part.Position == 1:
			key = "MUL"
		}
	}
	return key
}

func textOf(value *sql.ColumnDefaultValue) string {
	if value != nil && !value.Resolved() {
		return value.Expr.String()
	}
	return value.String()
}

// expression drops the parentheses that every expression is stored in, and quotes the names of columns.
func expression(value *sql.ColumnDefaultValue, schema sql.Schema) string {
	text := textOf(value)
	if strings.HasPrefix(text, "(") {
		text = text[1 : len(text)-1]
	}
	return parse.QuoteNames(text, func(name string) bool {
		return slices.ContainsFunc(schema, func(col *sql.Column) bool { return strings.EqualFold(col.Name, name) })
	})
}

var unescape = strings.NewReplacer("''", "'", `\\`, `\`)

// literal returns the value that some SQL gives a column.
func literal(typ sql.Type, text string) any {
	if text == "NULL" {
		return nil
	}
	if bits, err := strconv.ParseUint(text, 10, 64); err == nil && types.IsBit(typ) {
		return "b'" + strconv.FormatUint(bits, 2) + "'"
	}
	if len(text) >= 2 && text[0] == '\'' {
		text = unescape.Replace(text[1 : len(text)-1])
	}
	return text
}
