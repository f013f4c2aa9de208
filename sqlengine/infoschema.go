package sqlengine

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/information_schema"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

// unsharedTables is information_schema, with a copy of a table for each statement: binding writes to it.
type unsharedTables struct {
	sql.Database
}

func (d unsharedTables) GetTableInsensitive(ctx *sql.Context, name string) (sql.Table, bool, error) {
	table, found, err := d.Database.GetTableInsensitive(ctx, name)
	table = upstream.CopyTable(table)
	if stock, ok := table.(*information_schema.InformationSchemaTable); ok && stock.TableName == information_schema.ProcessListTableName {
		stock.Reader = func(ctx *sql.Context, _ sql.Catalog) (sql.RowIter, error) {
			return sql.RowsToRowIter(processRows(ctx)...), nil
		}
	}
	if columns, ok := table.(*information_schema.ColumnsTable); ok {
		stock := columns.RowIter
		columns.RowIter = func(ctx *sql.Context, catalog sql.Catalog, all sql.Schema) (sql.RowIter, error) {
			all = slices.Clone(all)
			for i, col := range all {
				// The stock rows have no default where its conversion fails. Every session shares the defaults of system tables.
				if col.Default != nil {
					own := *col
					own.Default = new(*col.Default)
					sqlexpr.UnmeasureDefault(own.Default)
					all[i] = &own
				}
			}
			iter, err := stock(ctx, catalog, all)
			if err != nil {
				return nil, err
			}
			rows, err := sql.RowIterToRows(ctx, iter)
			if err == nil {
				correctColumnRows(columns.TableSchema, rows)
				err = showDeclaredTypes(ctx, columns.TableSchema, rows)
			}
			return sql.RowsToRowIter(rows...), err
		}
	}
	return table, found, err
}

// correctColumnRows gives the rows of information_schema.columns MySQL's order of privileges, and no precision for a DATE.
func correctColumnRows(schema sql.Schema, rows []sql.Row) {
	at := schema.IndexOfColName
	privileges, dataType, precision := at("privileges"), at("data_type"), at("datetime_precision")
	for _, row := range rows {
		held, _ := row[privileges].(string)
		ordered := slices.DeleteFunc([]string{"select", "insert", "update", "references"}, func(name string) bool { return !strings.Contains(held, name) })
		if row[privileges] = strings.Join(ordered, ","); row[dataType] == "date" {
			row[precision] = nil
		}
	}
}

// showDeclaredTypes changes the rows of information_schema.columns in place, for the columns whose comments carry parts of their types.
func showDeclaredTypes(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error {
	at := schema.IndexOfColName
	comment, columnType, value := at("column_comment"), at("column_type"), at("column_default")
	for _, row := range rows {
		stamped, _ := row[comment].(string)
		parts, rest := declared.Cut(stamped)
		if parts == (declared.Type{}) {
			continue
		}
		text := row[columnType].(string)
		if strings.HasPrefix(text, "time(") {
			text = "time"
		}
		base, err := planbuilder.ParseColumnTypeString(ctx, text)
		if err != nil {
			return err
		}
		row[comment], row[columnType] = rest, parts.SQL(base)
		if text, ok := row[value].(string); ok {
			row[value] = parts.Default(base, text)
		}
		if declared.IsTime(base) {
			row[at("datetime_precision")] = parts.Places
		} else if parts.Rounds {
			row[at("numeric_precision")], row[at("numeric_scale")] = parts.Width, parts.Places
		}
	}
	return nil
}
