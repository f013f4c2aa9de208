// Package sqllogictest runs files in the format of SQLite's sqllogictest against
// anything that speaks MySQL. testdata has tqdb's own.
//
// The API meant for users of tqdb is [github.com/tqdb/tqdb/sqlengine].
package sqllogictest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// Report is the outcome of one file.
type Report struct {
	Passed   int
	Failures []Failure
	// With Options.HugeLimit, Limited counts the queries that were given a LIMIT, and
	// Fired those of them whose plan has a threshold operator.
	Limited, Fired int
}

// Options change how a file is run.
type Options struct {
	// HugeLimit ends each query that has no LIMIT with one that it cannot reach. The
	// answer stays the same, but tqdb's threshold rule gets to plan it.
	HugeLimit bool
	// Progress, if set, is called after each record.
	Progress func(done, total int)
}

const hugeLimit = "\nLIMIT 1000000000000"

var (
	isSelect          = regexp.MustCompile(`(?i)^[\s(]*(SELECT|WITH)\b`)
	hasLimit          = regexp.MustCompile(`(?i)\bLIMIT\b`)
	thresholdOperator = regexp.MustCompile(`\b(ThresholdJoin|GroupPrune|CJoin)\b`)
)

// fires reports whether the threshold rule plans a query. One that cannot be explained fails when it is run.
func fires(ctx context.Context, conn *sql.Conn, query string) bool {
	rows, err := conn.QueryContext(ctx, "EXPLAIN "+query)
	if err != nil {
		return false
	}
	plan, err := record{types: "T"}.read(rows)
	return err == nil && slices.ContainsFunc(plan, thresholdOperator.MatchString)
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
func RunFile(ctx context.Context, conn *sql.Conn, path string) (Report, error) {
	return Options{}.RunFile(ctx, conn, path)
}

// RunFile is like the function [RunFile], with these options.
func (o Options) RunFile(ctx context.Context, conn *sql.Conn, path string) (report Report, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return report, err
	}
	records, err := parse(string(text))
	if err != nil {
		return report, fmt.Errorf("%s: %w", path, err)
	}
	labelled := map[string]string{}
	for i, r := range records {
		if o.HugeLimit && r.types != "" && isSelect.MatchString(r.sql) && !hasLimit.MatchString(r.sql) {
			r.sql = strings.TrimRight(r.sql, "; \t") + hugeLimit
			if report.Limited++; fires(ctx, conn, r.sql) {
				report.Fired++
			}
		}
		switch err := r.run(ctx, conn, labelled); {
		case ctx.Err() != nil:
			return report, ctx.Err()
		case err != nil:
			report.Failures = append(report.Failures, Failure{path, r.line, r.sql, err})
		default:
			report.Passed++
		}
		if o.Progress != nil {
			o.Progress(i+1, len(records))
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
