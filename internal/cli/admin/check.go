// Package admin checks, backs up and restores databases.
package admin

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/kv"
)

// call runs one of the server's own procedures, and visits its rows. Its warnings go to notes, unless that is nil.
func call(ctx context.Context, target client.Target, procedure string, notes io.Writer, visit func(*sql.Rows) error) (err error) {
	// Opening a directory would make a database in it.
	if target.DSN == "" {
		if entries, err := os.ReadDir(target.DataDir); err != nil {
			return err
		} else if len(entries) == 0 {
			return fmt.Errorf("%s holds no database", target.DataDir)
		}
		target.ReadOnly = hasDamagedFile(ctx, target.DataDir)
	}
	c, err := client.Open(ctx, target)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	if err := eachRow(ctx, c, "CALL mysql."+procedure+"()", visit); err != nil || notes == nil {
		return err
	}
	return eachRow(ctx, c, "SHOW WARNINGS", func(rows *sql.Rows) error {
		var level, code, message string
		if err := rows.Scan(&level, &code, &message); err != nil {
			return err
		}
		_, err := fmt.Fprintln(notes, "note:", message)
		return err
	})
}

func eachRow(ctx context.Context, c *client.Client, query string, visit func(*sql.Rows) error) error {
	rows, err := c.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }() // Err has told all.
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// hasDamagedFile reports whether a directory that can be opened had better not be written to.
// The opening that follows reports why any other cannot be.
func hasDamagedFile(ctx context.Context, dir string) bool {
	store, err := kv.Open(kv.Options{Dir: dir, ReadOnly: true})
	return err == nil && errors.Is(errors.Join(store.Verify(ctx), store.Close()), kv.ErrDamaged)
}

// Check writes a line for each table, problem and note, and fails if there is any problem.
func Check(ctx context.Context, target client.Target, out io.Writer) error {
	tables, damaged, files := 0, 0, ""
	err := call(ctx, target, "tqdb_check", out, func(rows *sql.Rows) error {
		var database, table, problems string
		var count uint64
		if err := rows.Scan(&database, &table, &count, &problems); err != nil {
			return err
		}
		if table == "" {
			files = problems
			return nil
		}
		verdict := "ok"
		if tables++; problems != "" {
			damaged++
			verdict = "DAMAGED\n  " + strings.ReplaceAll(problems, "\n", "\n  ")
		}
		_, err := fmt.Fprintf(out, "%q.%q: %d rows, %s\n", database, table, count, verdict)
		return err
	})
	if err != nil {
		return err
	}
	if files != "" {
		return errors.New(files)
	} else if damaged > 0 {
		return fmt.Errorf("%d of %d tables are damaged", damaged, tables)
	}
	_, err = fmt.Fprintf(out, "%d tables, no problems\n", tables)
	return err
}
