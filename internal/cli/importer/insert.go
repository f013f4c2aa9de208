package importer

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/client"
)

// batchBytes keeps a statement well within a server's max_allowed_packet.
const batchBytes = 256 << 10

// insert adds the rows by SQL. An existing table gets them in one transaction.
func (j *job) insert(ctx context.Context, c *client.Client) error {
	// appendLiteral relies on the character set, and on a mode in which backslashes escape.
	for _, setting := range []string{"NAMES utf8mb4", "sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO'", "autocommit = 1"} {
		if err := c.Exec(ctx, "SET "+setting); err != nil {
			return err
		}
	}
	if err := c.UseOrCreate(ctx); err != nil {
		return err
	}
	if j.isNew {
		return j.insertNew(ctx, c)
	}
	return j.insertAtOnce(ctx, c)
}

func (j *job) insertAtOnce(ctx context.Context, c *client.Client) error {
	if err := c.Exec(ctx, "BEGIN"); err != nil {
		return err
	}
	// The end of ctx closes the connection, which may be waiting for a lock.
	if err := j.insertInto(ctx, ctx, c, client.Quote(j.Table)); err != nil {
		return err
	}
	return finish(ctx, c, "COMMIT")
}

// insertNew fills a table under another name and then renames it, so no transaction bounds its size.
func (j *job) insertNew(ctx context.Context, c *client.Client) error {
	// The end of ctx would close the connection that must clean up.
	steady := context.WithoutCancel(ctx)
	staging := "tqdb_import_" + strings.ToLower(rand.Text()[:8])
	columns, rename := " ("+strings.Join(j.definitions(), ", ")+")", "RENAME TABLE "+staging+" TO "+client.Quote(j.Table)
	// With no such table yet, this only shows whether the user may rename and drop it.
	if client.ErrorNumber(c.Exec(ctx, rename)) == client.TableAccessDenied {
		if err := c.Exec(ctx, "CREATE TABLE "+client.Quote(j.Table)+columns); err != nil {
			return err
		}
		if err := j.insertAtOnce(ctx, c); err != nil {
			return fmt.Errorf("%w; the table was created", err)
		}
		return nil
	}
	if err := c.Exec(steady, "CREATE TABLE "+staging+columns); err != nil {
		return err
	}
	err := j.insertInto(ctx, steady, c, staging)
	if err == nil {
		err = finish(ctx, c, rename)
	}
	if err != nil && c.Exec(steady, "DROP TABLE "+staging) != nil {
		return fmt.Errorf("%w; drop the table %s if it is left", err, staging)
	}
	return err
}

func (j *job) definitions() (sql []string) {
	for _, c := range j.columns {
		sql = append(sql, client.Quote(c.name)+" "+c.sqlType)
	}
	return sql
}

var errUnknownOutcome = errors.New("the connection was lost at the last step, so check whether the rows arrived")

// finish runs the statement that makes the rows appear.
func finish(ctx context.Context, c *client.Client, statement string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	err := c.Exec(context.WithoutCancel(ctx), statement)
	if err != nil && client.ErrorNumber(err) == 0 {
		return fmt.Errorf("%w: %w", errUnknownOutcome, err)
	}
	return err
}

// insertInto reads the file until ctx ends, and abandons a statement when sending does.
func (j *job) insertInto(ctx, sending context.Context, c *client.Client, table string) error {
	names := j.names()
	for i, name := range names {
		names[i] = client.Quote(name)
	}
	b := &batch{client: c, head: "INSERT INTO " + table + " (" + strings.Join(names, ", ") + ") VALUES "}
	err := j.values(ctx, func(line int, row []value) error {
		if b.add(line, row); len(b.tuples) < batchBytes {
			return nil
		}
		return b.send(sending)
	})
	if err != nil {
		return err
	}
	return b.send(sending)
}

// batch is the rows of one INSERT.
type batch struct {
	client *client.Client
	head   string
	// tuples has a comma after each.
	tuples []byte
	// ends and lines say, for each row, where it ends in tuples and starts in the file.
	ends, lines []int
}

func (b *batch) add(line int, row []value) {
	separator := byte('(')
	for _, v := range row {
		b.tuples, separator = v.appendLiteral(append(b.tuples, separator)), ','
	}
	b.tuples = append(b.tuples, "),"...)
	b.ends, b.lines = append(b.ends, len(b.tuples)), append(b.lines, line)
}

func (b *batch) send(ctx context.Context) error {
	if len(b.ends) == 0 {
		return nil
	}
	if err := b.exec(ctx, 0, len(b.ends)); err != nil {
		return b.blame(ctx, err)
	}
	b.tuples, b.ends, b.lines = b.tuples[:0], b.ends[:0], b.lines[:0]
	return nil
}

func (b *batch) exec(ctx context.Context, from, to int) error {
	start := 0
	if from > 0 {
		start = b.ends[from-1]
	}
	return b.client.Exec(ctx, b.head+string(b.tuples[start:b.ends[to-1]-1]))
}

// blame finds the row at fault by halves. Autocommit goes off so that the rows inserted on
// the way are not kept, even if the failure has ended the transaction.
func (b *batch) blame(ctx context.Context, err error) error {
	const lockTimeout, deadlock = 1205, 1213
	number := client.ErrorNumber(err)
	if number == 0 || number == lockTimeout || number == deadlock || b.client.Exec(ctx, "SET autocommit = 0") != nil {
		return err
	}
	from, to := 0, len(b.ends)
	for to-from > 1 {
		if middle := (from + to) / 2; b.exec(ctx, from, middle) == nil {
			from = middle
		} else {
			to = middle
		}
	}
	if alone := b.exec(ctx, from, to); client.ErrorNumber(alone) == number {
		return fmt.Errorf("line %d: %w", b.lines[from], alone)
	}
	return fmt.Errorf("lines %d to %d: %w", b.lines[0], b.lines[len(b.lines)-1], err)
}

func (v value) appendLiteral(sql []byte) []byte {
	switch v.form {
	case formNull:
		return append(sql, "NULL"...)
	case formInteger:
		return strconv.AppendInt(sql, v.integer, 10)
	case formTime:
		return v.time.AppendFormat(sql, "'2006-01-02 15:04:05.999999'")
	}
	// A decimal is quoted too: a parser may take a long one for a float.
	sql = append(sql, '\'')
	for _, c := range v.text {
		switch c {
		case '\'', '\\':
			sql = append(sql, c, c)
		case 0:
			sql = append(sql, `\0`...)
		default:
			sql = append(sql, c)
		}
	}
	return append(sql, '\'')
}
