package upstream

import (
	"reflect"

	"github.com/dolthub/go-mysql-server/sql"
)

// CopyTable returns a shallow copy of one of information_schema's tables, some of whose types are not exported.
func CopyTable(table sql.Table) sql.Table {
	shared := reflect.ValueOf(table)
	if shared.Kind() != reflect.Pointer {
		return table
	}
	own := reflect.New(shared.Type().Elem())
	own.Elem().Set(shared.Elem())
	return own.Interface().(sql.Table)
}
