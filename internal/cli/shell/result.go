package shell

import (
	"database/sql"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

type column struct {
	name         string
	number, json bool
	bits         bool
}

// printer writes one result. NULL is a value that is not Valid.
type printer interface {
	row(values []sql.NullString)
	end()
}

var numberTypes = []string{"TINYINT", "SMALLINT", "MEDIUMINT", "INT", "BIGINT", "DECIMAL", "FLOAT", "DOUBLE", "YEAR"}

func columnsOf(rows *sql.Rows) ([]column, error) {
	types, err := rows.ColumnTypes()
	columns := make([]column, len(types))
	for i, typ := range types {
		name := strings.TrimPrefix(typ.DatabaseTypeName(), "UNSIGNED ")
		columns[i] = column{name: typ.Name(), number: slices.Contains(numberTypes, name), json: name == "JSON", bits: name == "BIT"}
	}
	return columns, err
}

// field receives a value from the driver, and spells it as MySQL does.
type field struct {
	column
	value *sql.NullString
}

func (f field) Scan(value any) error {
	f.value.Valid = value != nil
	switch v := value.(type) {
	case nil:
		f.value.String = ""
	case []byte:
		if f.value.String = string(v); f.bits || !utf8.Valid(v) {
			f.value.String = "0x" + strings.ToUpper(hex.EncodeToString(v))
		}
	case float32:
		f.value.String = formatFloat(float64(v), 32)
	case float64:
		f.value.String = formatFloat(v, 64)
	default:
		f.value.String = fmt.Sprint(v)
	}
	return nil
}

var shortExponent = strings.NewReplacer("e+", "e")

func formatFloat(f float64, bits int) string {
	if size := math.Abs(f); size == 0 || (size >= 1e-15 && size < 1e15) {
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	return shortExponent.Replace(strconv.FormatFloat(f, 'e', -1, bits))
}
