package wire

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Fields describes a result's columns.
func Fields(ctx *sql.Context, schema sql.Schema) []*querypb.Field {
	textCollation := sql.Collation_utf8mb4_0900_ai_ci
	if charset := ctx.GetCharacterSetResults(); charset != sql.CharacterSet_Unspecified && charset != sql.CharacterSet_utf8mb4 {
		textCollation = charset.DefaultCollation()
	}
	fields := make([]*querypb.Field, len(schema))
	for i, col := range schema {
		field := &querypb.Field{
			Name: col.Name, OrgName: col.Name, Table: col.Source, OrgTable: col.Source, Database: col.DatabaseSource,
			Type: col.Type.Type(), ColumnLength: col.Type.MaxTextResponseByteLength(ctx),
			Charset: uint32(textCollation), Flags: flags(col),
		}
		switch typ := col.Type.(type) {
		case sql.DecimalType:
			field.Decimals = uint32(typ.Scale())
		case sql.DatetimeType:
			field.Decimals = uint32(typ.Precision())
		}
		if types.IsBinaryType(col.Type) && !types.IsJSON(col.Type) {
			field.Charset = uint32(sql.Collation_binary)
		}
		fields[i] = field
	}
	return fields
}

func flags(col *sql.Column) uint32 {
	_, flags := sqltypes.TypeToMySQL(col.Type.Type())
	for flag, applies := range map[querypb.MySqlFlag]bool{
		querypb.MySqlFlag_NOT_NULL_FLAG:       !col.Nullable,
		querypb.MySqlFlag_PRI_KEY_FLAG:        col.PrimaryKey,
		querypb.MySqlFlag_AUTO_INCREMENT_FLAG: col.AutoIncrement,
	} {
		if applies {
			flags |= int64(flag)
		}
	}
	return uint32(flags)
}

// Bindings returns the parameters of a prepared statement as literals.
func Bindings(parameters map[string]*querypb.BindVariable) (map[string]ast.Expr, error) {
	literals := make(map[string]ast.Expr, len(parameters))
	for name, parameter := range parameters {
		value, err := sqltypes.BindVariableToValue(parameter)
		if err == nil {
			literals[name], err = ast.ExprFromValue(value)
		}
		if err != nil {
			return nil, err
		}
	}
	return literals, nil
}
