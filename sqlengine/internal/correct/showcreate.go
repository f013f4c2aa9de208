package correct

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/catalog"
)

// formatter shows the default of an ENUM or SET as it was declared. The stock one shows its
// number in quotes, which a restored table would take for a member's name. It also
// shows virtual columns as such.
type formatter struct {
	sql.SchemaFormatter
}

func (f formatter) GenerateCreateTableColumnDefinition(col *sql.Column, value, onUpdate string, collation sql.CollationID) string {
	if value != "" && (types.IsEnum(col.Type) || types.IsSet(col.Type)) {
		value = col.Default.String()
	}
	if col.Extra == catalog.VirtualExtra {
		col = col.Copy()
		col.Virtual = true
	}
	return f.SchemaFormatter.GenerateCreateTableColumnDefinition(col, value, onUpdate, collation)
}
