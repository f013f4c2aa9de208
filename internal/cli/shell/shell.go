// Package shell runs SQL from a script or a terminal, and prints the results.
package shell

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/go-sql-driver/mysql"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/tqdb/tqdb/internal/cli/client"
)

// Options says how to run statements.
type Options struct {
	Target client.Target
	// Format is table, csv or json.
	Format string
	// Force goes on with a script after an error.
	Force bool
	// Timing reports on each statement of a script, as a terminal always does.
	Timing bool
	// History is the file that keeps a terminal's statements, or empty for none.
	History string
	// Out gets results, and Messages all else.
	Out, Messages io.Writer
}

type shell struct {
	Options
	client *client.Client
	out    *bufio.Writer
}

// with runs f in a session that uses the target's database.
func with(ctx context.Context, options Options, f func(*shell) error) (err error) {
	if formats[options.Format] == nil {
		return fmt.Errorf("--format must be table, csv or json, not %q", options.Format)
	}
	c, err := client.Open(ctx, options.Target)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	s := &shell{options, c, bufio.NewWriter(options.Out)}
	if err := s.start(ctx); err != nil {
		return err
	}
	return f(s)
}

func (s *shell) start(ctx context.Context) error {
	if s.Target.DSN != "" {
		// A server need not have the default database, nor let this user see it.
		if err := s.client.Exec(ctx, "USE "+client.Quote(s.client.Database)); s.client.Database != client.DefaultDatabase {
			return err
		}
		return nil
	}
	// The files and the engine are both this user's own.
	if err := s.client.Exec(ctx, "SET GLOBAL local_infile = 1"); err != nil {
		return err
	}
	return s.client.UseOrCreate(ctx)
}

// Script runs the statements of a script, and fails if one of them does.
func Script(ctx context.Context, options Options, script io.Reader) error {
	return with(ctx, options, func(s *shell) error {
		// Windows PowerShell saves a dump in UTF-16.
		lines, split, failures := bufio.NewReader(transform.NewReader(script, unicode.BOMOverride(transform.Nop))), newSplitter(), 0
		for more := true; more; {
			line, err := lines.ReadString('\n')
			if more = err == nil; !more && !errors.Is(err, io.EOF) {
				return err
			}
			if !split.pending() && quits(line) {
				break
			}
			statements := split.add(line)
			if !more {
				statements = append(statements, split.finish(false)...)
			}
			for _, stmt := range statements {
				err := s.run(ctx, stmt)
				if err == nil {
					continue
				}
				if client.ErrorNumber(err) == 0 {
					return fmt.Errorf("line %d: %w", stmt.line, err)
				}
				if err = fmt.Errorf("line %d: %s", stmt.line, describe(err)); !s.Force {
					return err
				}
				failures++
				s.say("%v", err)
			}
		}
		if failures > 0 {
			return fmt.Errorf("%s failed", count(int64(failures), "statement"))
		}
		return nil
	})
}

func (s *shell) say(format string, args ...any) {
	_, _ = fmt.Fprintln(s.Messages, printable(fmt.Sprintf(format, args...))) // There is nowhere else to say it.
}

func describe(err error) string {
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return printable(fmt.Sprintf("ERROR %d (%s): %s", failure.Number, failure.SQLState[:], failure.Message))
	}
	return err.Error()
}

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
