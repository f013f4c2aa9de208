package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
)

const (
	// timedRuns is how many runs of a query are timed. They are its first: there is none to warm up.
	timedRuns = 5
	keptRows  = 1000
)

// answer is a result, with its values taken as integers. digest does not depend on the order of the rows.
type answer struct {
	rows   int
	digest uint64
	first  [][]int64
	// values has every row as the driver gave it, if the engine keeps values.
	values [][]any
}

func (a *answer) keep(row []any) { a.rows, a.values = a.rows+1, append(a.values, slices.Clone(row)) }

// timing is the median time of a query in milliseconds, or infinity if it gave no answer.
type timing struct {
	ms float64
	answer
}

var noAnswer = timing{ms: math.Inf(1)}

func (t timing) answered() bool { return t.ms > 0 && !math.IsInf(t.ms, 1) }

// measure returns the median of a query's runs. before, if set, runs ahead of each.
func (e *engine) measure(query string, before func() error) (timing, error) {
	runs, err := e.repeat(query, before)
	return median(runs), err
}

// repeat returns a query's runs in order. If one gives no answer, it stops, and returns only that one.
func (e *engine) repeat(query string, before func() error) (runs []timing, err error) {
	for range timedRuns {
		if before != nil {
			if err := before(); err != nil {
				return []timing{noAnswer}, err
			}
		}
		run, err := e.once(query)
		if err != nil || !run.answered() {
			return []timing{noAnswer}, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

func median(runs []timing) timing {
	slices.SortFunc(runs, func(a, b timing) int { return cmp.Compare(a.ms, b.ms) })
	return runs[len(runs)/2]
}

func (e *engine) once(query string) (timing, error) {
	// Cancelling a query from the client would cost a server's connection. A context that could be
	// cancelled would also add two of the client's goroutines, and their waking, to each time.
	ctx, query := context.WithoutCancel(e.ctx), e.dialect(query)
	switch e.name {
	case mariaDB:
		query = fmt.Sprintf("SET STATEMENT max_statement_time = %g FOR %s", e.timeout.Seconds(), query)
	case postgres:
		if err := e.exec(fmt.Sprint("SET statement_timeout = ", e.timeout.Milliseconds())); err != nil {
			return noAnswer, err
		}
		defer func() { _ = e.exec("RESET statement_timeout") }() // The next statement would fail too.
	case duckDB:
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(e.ctx, e.timeout)
		defer cancel()
	}
	var result answer
	visit := asIntegers(func(row []int64) {
		if result.rows, result.digest = result.rows+1, result.digest+hash(row); result.rows <= keptRows {
			result.first = append(result.first, slices.Clone(row))
		}
	})
	if e.keepsValues {
		visit = result.keep
	}
	start := time.Now()
	err := e.eachRow(ctx, query, visit)
	took := time.Since(start)
	if err != nil && ((e.limited && reachedLimit(err)) || (e.name != tqdb && (took >= e.timeout || ranOutOfRoom(err)))) {
		return noAnswer, e.ctx.Err()
	}
	if err != nil {
		return noAnswer, fmt.Errorf("%.300s: %w", query, err)
	}
	return timing{took.Seconds() * 1000, result}, nil
}

func reachedLimit(err error) bool {
	const timedOut, outOfMemory = 3024, 3170
	failure, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && (failure.Number == timedOut || failure.Number == outOfMemory)
}

func ranOutOfRoom(err error) bool {
	return slices.ContainsFunc([]string{"Out of Memory", "temp_file_limit", "is full"}, func(text string) bool {
		return strings.Contains(err.Error(), text)
	})
}

// eachRow reuses the row that it gives to visit.
func (e *engine) eachRow(ctx context.Context, query string, visit func(row []any)) (err error) {
	run := func() (*sql.Rows, error) { return e.conn.QueryContext(ctx, query) }
	if e.prepares {
		statement, err := e.conn.PrepareContext(ctx, query)
		if err != nil {
			return err
		}
		defer func() { _ = statement.Close() }() // The server does not answer this.
		run = func() (*sql.Rows, error) { return statement.QueryContext(ctx) }
	}
	rows, err := run()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	names, err := rows.Columns()
	values, targets := make([]any, len(names)), make([]any, len(names))
	for i := range values {
		targets[i] = &values[i]
	}
	for err == nil && rows.Next() {
		err = rows.Scan(targets...)
		visit(values)
	}
	return errors.Join(err, rows.Err())
}

// asIntegers adapts visit to eachRow. It too reuses the row.
func asIntegers(visit func(row []int64)) func([]any) {
	var row []int64
	return func(values []any) {
		row = row[:0]
		for _, value := range values {
			row = append(row, asInteger(value))
		}
		visit(row)
	}
}

func hash(row []int64) (h uint64) {
	for _, n := range row {
		h = (h ^ uint64(n)) * 0x9E3779B97F4A7C15
		h ^= h >> 29
	}
	return h
}

// asInteger gives each driver's form of a value the same number. Text is hashed, unless it is a number.
func asInteger(value any) int64 {
	var text string
	switch v := value.(type) {
	case int32:
		return int64(v)
	case int64:
		return v
	case []byte:
		text = string(v)
	case string:
		text = v
	default:
		text = fmt.Sprint(v)
	}
	if text != "" && text[0] <= '9' {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n
		}
	}
	return int64(crc32.ChecksumIEEE([]byte(text)))
}
