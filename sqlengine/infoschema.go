package sqlengine

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/information_schema"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/sqlengine/internal/describe"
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
	if found && table.Name() == information_schema.StatisticsTableName {
		own := information_schema.NewDefaultStats()
		own.Reader, table = statisticsRows, own
	}
	if columns, ok := table.(*information_schema.ColumnsTable); ok {
		stock := columns.RowIter
		columns.RowIter = func(ctx *sql.Context, catalog sql.Catalog, all sql.Schema) (sql.RowIter, error) {
			// The stock rows would evaluate the defaults.
			bare := make(sql.Schema, len(all))
			for i, col := range all {
				bare[i] = new(*col)
				bare[i].Default = nil
			}
			iter, err := stock(ctx, catalog, bare)
			if err != nil {
				return nil, err
			}
			rows, err := sql.RowIterToRows(ctx, iter)
			if err == nil {
				correctColumnRows(columns.TableSchema, rows)
				err = describeColumns(ctx, catalog, all, columns.TableSchema, rows)
			}
			if err == nil {
				err = showDeclaredTypes(ctx, columns.TableSchema, rows)
			}
			return sql.RowsToRowIter(rows...), err
		}
	}
	return table, found, err
}

// eachTable visits the tables that a query of information_schema is about.
func eachTable(ctx *sql.Context, catalog sql.Catalog, visit func(database string, table sql.Table, parts []describe.IndexPart)) error {
	databases, err := information_schema.AllDatabasesWithNames(ctx, catalog, false)
	for i := 0; i < len(databases) && err == nil; i++ {
		err = sql.DBTableIter(ctx, databases[i].Database, func(table sql.Table) (bool, error) {
			parts, err := describe.IndexParts(ctx, table)
			visit(databases[i].SchemaName, table, parts)
			return true, err
		})
	}
	return err
}

func statisticsRows(ctx *sql.Context, catalog sql.Catalog) (sql.RowIter, error) {
	var rows []sql.Row
	err := eachTable(ctx, catalog, func(database string, table sql.Table, parts []describe.IndexPart) {
		for _, part := range parts {
			rows = append(rows, append(sql.Row{"def", database, table.Name(), part.NonUnique(), database, part.Index}, part.Row()...))
		}
	})
	return sql.RowsToRowIter(rows...), err
}

// describeColumns corrects the rows of information_schema.columns in place. bound has every table's columns, with their defaults bound.
func describeColumns(ctx *sql.Context, catalog sql.Catalog, bound, schema sql.Schema, rows []sql.Row) error {
	type tableName struct{ database, table string }
	schemas, described := map[tableName]sql.Schema{}, map[tableName]map[string]describe.Column{}
	for _, col := range bound {
		name := tableName{col.DatabaseSource, col.Source}
		schemas[name] = append(schemas[name], col)
	}
	err := eachTable(ctx, catalog, func(database string, table sql.Table, parts []describe.IndexPart) {
		name := tableName{database, table.Name()}
		described[name] = describe.Columns(schemas[name], parts)
	})
	at := schema.IndexOfColName
	database, table, name := at("table_schema"), at("table_name"), at("column_name")
	value, key, extra, generation := at("column_default"), at("column_key"), at("extra"), at("generation_expression")
	for _, row := range rows {
		if column, ok := described[tableName{row[database].(string), row[table].(string)}][strings.ToLower(row[name].(string))]; ok {
			row[value], row[key], row[extra], row[generation] = column.Default, column.Key, column.Extra, column.Generation
		}
	}
	return err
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
