// Package importer loads a text file into a table, wholly or not at all.
//
// It reads the file twice. The first reading profiles every value, so that a column's type and
// spelling are settled by all its rows before any is written. The second converts the rows, and
// either ingests them into a data directory or sends them as INSERT statements.
package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/internal/cli/importer/delimited"
)

// Options says where the rows go, and settles what would otherwise be worked out.
// Most are the flags of the same names.
type Options struct {
	Target client.Target
	Table  string
	delimited.Options
	Columns, Text, Null []string
	Decimal, DateOrder  string
	// Progress, if set, is a terminal on which to draw a bar.
	Progress io.Writer
}

// Result says what was imported.
type Result struct {
	Database string
	Rows     int64
	// Created has the definition of each column, if the table is new.
	Created []string
	// Notes tell the user what was assumed or left out.
	Notes []string
}

type job struct {
	Options
	source  *delimited.Source
	file    *delimited.File
	isNew   bool
	columns []*column
	rows    int64
	notes   []string
}

func (j *job) note(format string, args ...any) {
	j.notes = append(j.notes, fmt.Sprintf(format, args...))
}

// Check finds the mistakes in the options that show without a file.
func (o Options) Check() error {
	_, isMark := markFlags[o.Decimal]
	_, isOrder := orderFlags[o.DateOrder]
	switch {
	case o.Table == "":
		return errors.New("name the table to fill with --table")
	case !isName(o.Table):
		return fmt.Errorf("--table needs a name of 1 to %d characters that does not end in a space", maxNameLength)
	case o.Target.Database != "" && !isName(o.Target.Database):
		return fmt.Errorf("--database needs a name of 1 to %d characters that does not end in a space", maxNameLength)
	case slices.Contains([]string{"mysql", "information_schema"}, strings.ToLower(o.Target.Database)):
		return fmt.Errorf("database %s is the server's own; name another with --database", o.Target.Database)
	case o.Decimal != "" && !isMark:
		return fmt.Errorf("--decimal must be point or comma, not %q", o.Decimal)
	case o.DateOrder != "" && !isOrder:
		return fmt.Errorf("--date-order must be dmy, mdy or ymd, not %q", o.DateOrder)
	}
	return nil
}

func isName(name string) bool {
	return name != "" && utf8.ValidString(name) && utf8.RuneCountInString(name) <= maxNameLength && !strings.HasSuffix(name, " ")
}

// Import loads a file. The options must have passed their Check.
func Import(ctx context.Context, source *delimited.Source, options Options) (Result, error) {
	c, err := client.Open(ctx, options.Target)
	if err != nil {
		return Result{}, err
	}
	j := &job{Options: options, source: source}
	if err = j.run(ctx, c); errors.Is(err, errUnknownOutcome) {
		return Result{}, err
	} else if ctx.Err() != nil && err != nil {
		return Result{}, errors.New("interrupted; nothing was imported")
	} else if err != nil {
		return Result{}, fmt.Errorf("%s: %w; nothing was imported", source.Name, err)
	}
	result := Result{Database: c.Database, Rows: j.rows, Notes: append(j.file.Notes, j.notes...)}
	if j.isNew {
		result.Created = j.definitions()
	}
	return result, nil
}

// run closes the client.
func (j *job) run(ctx context.Context, c *client.Client) (err error) {
	if err := j.study(ctx, c); err != nil {
		return errors.Join(err, c.Close())
	}
	if j.Target.DSN == "" {
		if err := c.Close(); err != nil {
			return err
		}
		if err := j.ingest(ctx, c.Database); !errors.Is(err, catalog.ErrNeedsInsert) {
			return err
		}
		if c, err = client.Open(ctx, j.Target); err != nil {
			return err
		}
	}
	if err := j.insert(ctx, c); err != nil {
		return errors.Join(err, c.Close())
	}
	if err := c.Close(); err != nil {
		j.note("the rows are stored, but closing the data directory failed: %v", err)
	}
	return nil
}

// study is the first reading.
func (j *job) study(ctx context.Context, c *client.Client) error {
	existing, err := describe(ctx, c, j.Table)
	if err != nil {
		return err
	}
	j.isNew = existing == nil
	known := slices.Clone(j.Columns)
	for _, d := range existing {
		known = append(known, d.name)
	}
	if j.file, err = delimited.Open(ctx, j.source, j.Options.Options, known); err != nil {
		return err
	}
	if err := j.findColumns(existing); err != nil {
		return err
	}
	err = j.read(ctx, "checking ", func(line int, fields []delimited.Field) error {
		for _, c := range j.columns {
			if field := fields[c.field]; len(field.Text) > 0 && !j.isNull(field) {
				c.add(line, field.Text)
			}
		}
		j.rows++
		return nil
	})
	if err != nil {
		return err
	}
	if err := j.dropUnwanted(existing); err != nil {
		return err
	}
	return j.settle()
}

// read visits the file's rows, under a progress bar.
func (j *job) read(ctx context.Context, activity string, visit func(line int, fields []delimited.Field) error) error {
	if j.Progress == nil {
		return j.file.Rows(ctx, func(int) {}, visit)
	}
	bar := progressbar.NewOptions64(j.source.Size, progressbar.OptionSetWriter(j.Progress), progressbar.OptionSetDescription(activity),
		progressbar.OptionShowBytes(true), progressbar.OptionSetWidth(25), progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	// A bar that cannot be drawn is no reason to stop.
	defer func() { _ = bar.Finish() }()
	return j.file.Rows(ctx, func(bytes int) { _ = bar.Add(bytes) }, visit)
}
