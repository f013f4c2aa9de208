package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	mostRuns = 9
	// No run is started once a query has taken this long in all.
	enoughTime = 2 * time.Second
	keptRows   = 1000
)

// answer is a result of integers. digest does not depend on the order of the rows.
type answer struct {
	rows   int
	digest uint64
	first  [][]int64
}

func (a answer) agrees(b answer) bool { return a.rows == b.rows && a.digest == b.digest }

// timing is the median time of a query in milliseconds, or infinity if it gave no answer.
type timing struct {
	ms float64
	answer
}

var noAnswer = timing{ms: math.Inf(1)}

func (t timing) answered() bool { return t.ms > 0 && !math.IsInf(t.ms, 1) }

// measure runs a query once to warm up, unless that is slow, and then several times.
// before, if set, runs ahead of each timed run.
func (e *engine) measure(query string, before func() error) (timing, error) {
	var times []float64
	var last timing
	for start := time.Now(); len(times) <= mostRuns && time.Since(start) < enoughTime; {
		var err error
		if before != nil {
			err = before()
		}
		if err == nil {
			last, err = e.once(query)
		}
		if err != nil || !last.answered() {
			return last, err
		}
		times = append(times, last.ms)
	}
	times = times[min(1, len(times)-1):]
	slices.Sort(times)
	last.ms = times[len(times)/2]
	return last, nil
}

func (e *engine) once(query string) (timing, error) {
	ctx := e.ctx
	// Cancelling a query from the client would cost a server's connection.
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
		ctx, cancel = context.WithTimeout(ctx, e.timeout)
		defer cancel()
	}
	start := time.Now()
	result, err := e.drain(ctx, query)
	took := time.Since(start)
	if err != nil && e.name != tqdb && (took >= e.timeout || ranOutOfRoom(err)) {
		return noAnswer, e.ctx.Err()
	}
	if err != nil {
		return noAnswer, fmt.Errorf("%.300s: %w", query, err)
	}
	return timing{took.Seconds() * 1000, result}, nil
}

func ranOutOfRoom(err error) bool {
	return slices.ContainsFunc([]string{"Out of Memory", "temp_file_limit", "is full"}, func(text string) bool {
		return strings.Contains(err.Error(), text)
	})
}

func (e *engine) drain(ctx context.Context, query string) (a answer, err error) {
	rows, err := e.conn.QueryContext(ctx, query)
	if err != nil {
		return a, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	names, err := rows.Columns()
	values, targets := make([]any, len(names)), make([]any, len(names))
	for i := range values {
		targets[i] = &values[i]
	}
	row := make([]int64, len(names))
	for ; err == nil && rows.Next(); a.rows++ {
		err = rows.Scan(targets...)
		var hash uint64
		for i, value := range values {
			row[i] = asInteger(value)
			hash = (hash ^ uint64(row[i])) * 0x9E3779B97F4A7C15
			hash ^= hash >> 29
		}
		if a.digest += hash; a.rows < keptRows {
			a.first = append(a.first, slices.Clone(row))
		}
	}
	return a, errors.Join(err, rows.Err())
}

// asInteger gives each driver's form of a value the same number. Text is hashed.
func asInteger(value any) (n int64) {
	var text string
	switch v := value.(type) {
	case int32:
		return int64(v)
	case int64:
		return v
	case []byte:
		text = string(v)
	default:
		text = fmt.Sprint(v)
	}
	for _, c := range []byte(text) {
		n = n*131 + int64(c)
	}
	return n
}
