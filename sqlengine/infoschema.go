package sqlengine

import (
	"reflect"

	"github.com/dolthub/go-mysql-server/sql"
)

// unsharedTables is information_schema, with a copy of a table for each statement: binding writes to it.
type unsharedTables struct {
	sql.Database
}

func (d unsharedTables) GetTableInsensitive(ctx *sql.Context, name string) (sql.Table, bool, error) {
	table, found, err := d.Database.GetTableInsensitive(ctx, name)
	// Some of the types are not exported.
	if shared := reflect.ValueOf(table); found && shared.Kind() == reflect.Pointer {
		own := reflect.New(shared.Type().Elem())
		own.Elem().Set(shared.Elem())
		table = own.Interface().(sql.Table)
	}
	return table, found, err
}
