package sqllogictest

import (
	"crypto/md5"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tqdb/tqdb/internal/expr"
)

// text is a value as the server wrote it. The driver parses floats, which database/sql would spell in Go's way.
type text struct{ sql.NullString }

func (t *text) Scan(value any) error {
	switch f := value.(type) {
	case float32:
		value = expr.AppendFloat(nil, float64(f), &expr.FloatType)
	case float64:
		value = expr.AppendFloat(nil, f, &expr.DoubleType)
	}
	return t.NullString.Scan(value)
}

// read returns a query's values in the form and order in which a file gives them.
func (r record) read(rows *sql.Rows) (values []string, err error) {
	defer func() { err = errors.Join(err, rows.Err(), rows.Close()) }()
	raw, targets := make([]text, len(r.types)), make([]any, len(r.types))
	for i := range raw {
		targets[i] = &raw[i]
	}
	var table [][]string
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make([]string, len(raw))
		for i, value := range raw {
			row[i] = format(value.NullString, r.types[i])
		}
		table = append(table, row)
	}
	if r.sort == "rowsort" {
		slices.SortFunc(table, slices.Compare)
	}
	if values = slices.Concat(table...); r.sort == "valuesort" {
		slices.Sort(values)
	}
	return values, nil
}

func format(value sql.NullString, typ byte) string {
	number, err := strconv.ParseFloat(value.String, 64)
	switch {
	case !value.Valid:
		return "NULL"
	case typ == 'R' && err == nil:
		return fmt.Sprintf("%.3f", number)
	case typ == 'I' && err == nil && strings.ContainsAny(value.String, ".e"):
		return strconv.FormatInt(int64(number), 10)
	case value.String == "":
		return "(empty)"
	default:
		return value.String
	}
}

// hashed returns the line that stands for a long result.
func hashed(values []string) string {
	sum := md5.New()
	for _, value := range values {
		sum.Write([]byte(value + "\n"))
	}
	return fmt.Sprintf("%d values hashing to %x", len(values), sum.Sum(nil))
}

// matches also accepts results written a row to a line.
func (r record) matches(values []string) bool {
	return strings.Join(values, " ") == strings.Join(r.want, " ") || slices.Equal(r.want, []string{hashed(values)})
}
