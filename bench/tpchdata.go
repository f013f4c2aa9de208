package main

import (
	_ "embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-sql-driver/mysql"
)

var (
	//go:embed workloads/tpch-schema.sql
	tpchSchema string
	tpchTables = []string{"region", "nation", "supplier", "customer", "part", "partsupp", "orders", "lineitem"}
)

// tpchFiles is a directory with a CSV file for each table.
type tpchFiles string

func (f tpchFiles) of(table string) string { return filepath.Join(string(f), table+".csv") }

// forEachTable fills in a statement with each table's name and file.
func (f tpchFiles) forEachTable(format string) (statements []string) {
	for _, table := range tpchTables {
		statements = append(statements, fmt.Sprintf(format, table, quoted(f.of(table))))
	}
	return statements
}

// generateOrRead gives DuckDB the tables. It generates them and writes the files, unless those exist.
func (f tpchFiles) generateOrRead(e *engine, scale float64) error {
	generated := false
	err := makeOnce(string(f), func(dir string) error {
		generated = true
		// tqdb import would trim the spaces around a value without quotes.
		export := tpchFiles(dir).forEachTable("COPY %s TO %s (HEADER, FORCE_QUOTE *)")
		return e.exec(slices.Insert(export, 0, fmt.Sprintf("CALL dbgen(sf = %g)", scale))...)
	})
	if err != nil || generated {
		return err
	}
	return e.exec(slices.Insert(f.forEachTable("COPY %s FROM %s (HEADER)"), 0, "CALL dbgen(sf = 0)")...)
}

func tpchDefinitions() (tables, indexes []string) {
	statements := strings.Split(bareSQL(tpchSchema), ";")
	return statements[:len(tpchTables)], statements[len(tpchTables):]
}

// loadTQDB creates the indexes first, since an import writes them as sorted files.
func (f tpchFiles) loadTQDB(e *engine) error {
	if err := e.exec(slices.Concat(tpchDefinitions())...); err != nil {
		return err
	}
	return e.restart(nil, func(data string) (err error) {
		for i := 0; i < len(tpchTables) && err == nil; i++ {
			err = e.importFile(data, tpchTables[i], f.of(tpchTables[i]))
		}
		return err
	})
}

// loadMySQL creates the indexes last, and writes no redo log meanwhile. Both make it faster.
func (f tpchFiles) loadMySQL(e *engine) error {
	tables, indexes := tpchDefinitions()
	return e.exec(slices.Concat(
		[]string{"ALTER INSTANCE DISABLE INNODB REDO_LOG"}, tables, f.loadStatements(), indexes,
		[]string{"ALTER INSTANCE ENABLE INNODB REDO_LOG", "ANALYZE TABLE " + strings.Join(tpchTables, ", ")},
	)...)
}

func (f tpchFiles) loadStatements() []string {
	for _, table := range tpchTables {
		mysql.RegisterLocalFile(f.of(table))
	}
	return f.forEachTable(`LOAD DATA LOCAL INFILE %[2]s INTO TABLE %[1]s FIELDS TERMINATED BY ',' ENCLOSED BY '"' IGNORE 1 LINES`)
}
