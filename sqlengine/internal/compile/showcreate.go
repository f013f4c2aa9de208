package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/declared"
)

// formatter shows the default of an ENUM or SET as it was declared. The stock one shows its
// number in quotes, which a restored table would take for a member's name. It also
// shows virtual columns as such, and types as they were declared.
type formatter struct {
	sql.SchemaFormatter
}

func (f formatter) GenerateCreateTableColumnDefinition(col *sql.Column, value, onUpdate string, collation sql.CollationID) string {
	if value != "" && (types.IsEnum(col.Type) || types.IsSet(col.Type)) {
		value = col.Default.String()
	}
	shown := *col
	parts, comment := declared.Cut(col.Comment)
	shown.Virtual, shown.Comment = col.Virtual || col.Extra == catalog.VirtualExtra, comment
	if parts != (declared.Type{}) {
		shown.Type = respelledType{col.Type, parts.SQL(col.Type)}
	}
	return f.SchemaFormatter.GenerateCreateTableColumnDefinition(&shown, parts.Default(col.Type, value), onUpdate, collation)
}

// sqlType can be embedded without hiding its own method Type.
type sqlType = sql.Type

type respelledType struct {
	sqlType
	text string
}

func (t respelledType) String() string { return t.text }
