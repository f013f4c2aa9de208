// Package sqllogictest runs files in the format of SQLite's sqllogictest against
// anything that speaks MySQL. testdata has tqdb's own.
package sqllogictest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
)

// Report is the outcome of one file.
type Report struct {
	Passed   int
	Failures []Failure
}

// Failure is a record that did not give what the file says.
type Failure struct {
	Path string
	Line int
	SQL  string
	Err  error
}

func (f Failure) String() string { return fmt.Sprintf("%s:%d: %v\n%s", f.Path, f.Line, f.Err, f.SQL) }

// RunFile runs a file's records on a connection, whose database should be empty.
// It returns an error only if the file cannot be read or ctx ends.
func RunFile(ctx context.Context, conn *sql.Conn, path string) (report Report, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return report, err
	}
	records, err := parse(string(text))
	if err != nil {
		return report, fmt.Errorf("%s: %w", path, err)
	}
	labelled := map[string]string{}
	for _, r := range records {
		switch err := r.run(ctx, conn, labelled); {
		case ctx.Err() != nil:
			return report, ctx.Err()
		case err != nil:
			report.Failures = append(report.Failures, Failure{path, r.line, r.sql, err})
		default:
			report.Passed++
		}
	}
	return report, nil
}

func (r record) run(ctx context.Context, conn *sql.Conn, labelled map[string]string) error {
	if r.types == "" {
		_, err := conn.ExecContext(ctx, r.sql)
		switch {
		case !r.fails:
			return err
		case err == nil:
			return errors.New("the statement should have failed")
		default:
			return nil
		}
	}
	rows, err := conn.QueryContext(ctx, r.sql)
	if err != nil {
		return err
	}
	values, err := r.read(rows)
	if err != nil {
		return err
	}
	if !r.matches(values) {
		const shown = 40
		return fmt.Errorf("got %q, want %q", values[:min(len(values), shown)], r.want[:min(len(r.want), shown)])
	}
	if earlier, ok := labelled[r.label]; ok && r.label != "" && earlier != hashed(values) {
		return fmt.Errorf("the result differs from an earlier one labelled %s", r.label)
	}
	labelled[r.label] = hashed(values)
	return nil
}
