package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// missingRows has the row that the triggers of an event lack.
var missingRows = map[string]string{ast.InsertStr: "OLD", ast.DeleteStr: "NEW"}

// blameColumn reports x.a as an unknown column where no table x is in scope. The binder says that the table does not exist.
func blameColumn(stmt ast.Statement, err error) error {
	if !sql.ErrTableNotFound.Is(err) {
		return err
	}
	isMissing := func(name ast.TableIdent) bool {
		return strings.EqualFold(err.Error(), sql.ErrTableNotFound.New(name.String()).Error())
	}
	var column *ast.ColName
	isTable := false
	parse.Visit(stmt, func(node ast.SQLNode) {
		switch node := node.(type) {
		case *ast.ColName:
			if column == nil && !node.Qualifier.IsEmpty() && isMissing(node.Qualifier.Name) {
				column = node
			}
		case *ast.Insert:
			isTable = isTable || isMissing(node.Table.Name)
		case ast.TableName:
			isTable = isTable || isMissing(node.Name)
		}
	})
	if column == nil || isTable {
		return err
	}
	if ddl, ok := stmt.(*ast.DDL); ok && ddl.TriggerSpec != nil && isWord(column.Qualifier.Name.String(), missingRows[ddl.TriggerSpec.Event]) {
		const erTriggerNoSuchRow = 1363
		return mysql.NewSQLError(erTriggerNoSuchRow, mysql.SSUnknownSQLState, "There is no %s row in on %s trigger",
			strings.ToUpper(column.Qualifier.Name.String()), strings.ToUpper(ddl.TriggerSpec.Event))
	}
	return unknownColumn(column, "field list")
}

func unknownColumn(name *ast.ColName, clause string) error {
	return mysql.NewSQLError(mysql.ERBadFieldError, "42S22", "Unknown column '%s.%s' in '%s'", name.Qualifier.Name.String(), name.Name.String(), clause)
}
