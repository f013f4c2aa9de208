package shell

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/tqdb/tqdb/internal/cli/client"
)

var (
	// The driver tells either a statement's rows or how many it changed, so we must choose first.
	changesRows = regexp.MustCompile(`(?i)^(INSERT|REPLACE|UPDATE|DELETE|LOAD)\b`)
	serverFile  = regexp.MustCompile(`(?i)^LOAD\s+DATA\s+INFILE\b`)
	localFile   = regexp.MustCompile(`(?is)^LOAD\s+DATA\s+(?:\w+\s+)?LOCAL\s+INFILE\s*(?:'((?:[^']|'')*)'|"([^"]*)")`)
)

var errInterrupted = &mysql.MySQLError{Number: 1317, SQLState: [5]byte([]byte("70100")), Message: "Query execution was interrupted"}

// run runs a statement and prints its results. The end of ctx stops the statement, but not the session.
func (s *shell) run(ctx context.Context, stmt statement) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	defer s.interruptWith(ctx)()
	started := time.Now()
	var outcome string
	var err error
	file := localFile.FindStringSubmatch(stmt.text)
	if file != nil {
		// A server may ask for any file. It gets only the one that the statement names.
		path := strings.ReplaceAll(file[1], "''", "'") + file[2]
		// The driver closes the session over a load that fails, so a mistyped name must not reach it.
		if _, err := os.Stat(path); err != nil {
			return &mysql.MySQLError{Number: 29, SQLState: [5]byte([]byte("HY000")), Message: err.Error()}
		}
		mysql.RegisterLocalFile(path)
		defer mysql.DeregisterLocalFile(path)
	}
	if changesRows.MatchString(stmt.text) && !strings.Contains(strings.ToUpper(stmt.text), "RETURNING") {
		outcome, err = s.exec(context.WithoutCancel(ctx), stmt)
	} else {
		outcome, err = s.query(ctx, stmt)
	}
	if client.ErrorNumber(err) == client.OptionPrevents && serverFile.MatchString(stmt.text) {
		s.say("LOAD DATA LOCAL INFILE reads a file of your own")
	}
	if file != nil && err != nil && s.client.PingContext(context.WithoutCancel(ctx)) != nil {
		return errors.New(describe(err) + "; a failed LOAD DATA LOCAL ends the session, and rolls back its transaction")
	}
	if err = cmp.Or(s.out.Flush(), err); err != nil {
		return err
	}
	if s.Timing {
		s.say("%s (%.3f s)", outcome, time.Since(started).Seconds())
	}
	// LOCAL turns a file's errors into warnings, which must not pass unseen.
	if file != nil {
		return s.warnings(context.WithoutCancel(ctx))
	}
	return nil
}

// interruptWith kills the running statement once ctx ends, until stop is called. One
// KILL is not enough: it may arrive before the statement does.
func (s *shell) interruptWith(ctx context.Context) (stop func()) {
	finished, idle := make(chan struct{}), make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		defer close(idle)
		for {
			if err := s.client.Interrupt(context.WithoutCancel(ctx)); err != nil {
				s.say("cannot stop the statement: %s", describe(err))
				return
			}
			select {
			case <-finished:
				return
			case <-time.After(100 * time.Millisecond):
			}
		}
	})
	return func() {
		if close(finished); !cancel() {
			<-idle
		}
	}
}

func (s *shell) exec(ctx context.Context, stmt statement) (outcome string, err error) {
	result, err := s.client.ExecContext(ctx, stmt.text)
	if err != nil {
		return "", err
	}
	changed, err := result.RowsAffected()
	return "OK, " + count(changed, "row") + " affected", err
}

func (s *shell) query(ctx context.Context, stmt statement) (outcome string, err error) {
	rows, err := s.client.QueryContext(context.WithoutCancel(ctx), stmt.text)
	if err != nil {
		return "", err
	}
	defer func() { err = cmp.Or(err, rows.Err(), rows.Close()) }()
	outcome = "OK"
	for more := true; more; more = rows.NextResultSet() {
		columns, err := columnsOf(rows)
		if err != nil {
			return "", err
		}
		if len(columns) == 0 {
			continue
		}
		n, err := s.print(ctx, rows, columns, stmt.vertical)
		if err != nil {
			return "", err
		}
		outcome = count(n, "row")
	}
	return outcome, nil
}

// print leaves a result that fails without its end, so that it cannot be taken for a whole one.
func (s *shell) print(ctx context.Context, rows *sql.Rows, columns []column, vertical bool) (n int64, err error) {
	newPrinter := formats[s.Format]
	if vertical {
		newPrinter = newVerticalPrinter
	}
	values, fields := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i, col := range columns {
		fields[i] = field{col, &values[i]}
	}
	p := newPrinter(s.out, columns)
	for ; rows.Next(); n++ {
		if ctx.Err() != nil {
			return n, errInterrupted
		}
		if err := rows.Scan(fields...); err != nil {
			return n, err
		}
		p.row(values)
	}
	if rows.Err() == nil {
		p.end()
	}
	return n, rows.Err()
}

func (s *shell) warnings(ctx context.Context) error {
	const shown = 10
	rows, err := s.client.QueryContext(ctx, "SHOW WARNINGS")
	if err != nil {
		return err
	}
	for n := 0; err == nil && rows.Next(); n++ {
		var level, code, message string
		if err = rows.Scan(&level, &code, &message); n == shown {
			s.say("SHOW WARNINGS lists more")
			break
		}
		s.say("%s %s: %s", level, code, message)
	}
	return errors.Join(err, rows.Err(), rows.Close())
}
