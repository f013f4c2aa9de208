package session

import (
	"slices"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

func (s *Session) insert(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	insert := stmt.Parsed.(*ast.Insert)
	err := s.drain(ctx, engine, stmt, out)
	if err != nil && strings.HasPrefix(err.Error(), "expected insert destination") {
		const erNonInsertableTable = 1471
		return mysql.NewSQLError(erNonInsertableTable, mysql.SSUnknownSQLState, "The target table %s of the INSERT is not insertable-into: views are read-only", insert.Table.Name)
	}
	if sql.ErrGeneratedColumnValue.Is(err) && !sql.LoadSqlMode(ctx).Strict() {
		own, parseErr := s.withOwnTree(ctx, engine, stmt)
		if len(stmt.moreRows.Values) > 0 {
			own, _, parseErr = Parse(ctx, engine, stmt.Text, false)
		}
		if stmt = own; parseErr == nil && len(stmt.Bindings) == 0 && dropGeneratedValues(ctx, engine, stmt.Parsed.(*ast.Insert)) {
			return s.drain(ctx, engine, stmt, out)
		}
	}
	return err
}

// dropGeneratedValues puts DEFAULT for the values given to generated columns. MariaDB
// ignores those outside strict mode, and its dumps have them.
func dropGeneratedValues(ctx *sql.Context, engine *gms.Engine, insert *ast.Insert) bool {
	rows, ok := insert.Rows.(*ast.AliasedValues)
	table, _, err := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, insert.Table), insert.Table.Name.String())
	if !ok || err != nil {
		return false
	}
	for at, col := range table.Schema(ctx) {
		if len(insert.Columns) > 0 {
			at = slices.IndexFunc(insert.Columns, func(name ast.ColIdent) bool { return name.EqualString(col.Name) })
		}
		for _, row := range rows.Values {
			if col.Generated != nil && at >= 0 && at < len(row) {
				row[at] = &ast.Default{}
			}
		}
	}
	return true
}
