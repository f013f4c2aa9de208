package main

import (
	"fmt"
	"math"
	"strings"
)

// The columns of a table are the engines, and these variants of them.
const (
	afterWrite = ", after a write"
	rewritten  = ", rewritten"
)

// task is one question, and its time in each column of a table.
type task struct {
	name string
	// rewrite is the best other SQL that we know. It may be empty.
	plain, rewrite string
	// duckOnly says that only DuckDB can run the rewrite.
	duckOnly bool
	// verify is set if several answers are right. Otherwise each must agree with tqdb's.
	verify func(*engine, answer) error

	// These serve a checkedSuite. oracle, if set, is the SQL for DuckDB, and want is DuckDB's answer.
	oracle string
	want   [][]any
	// ordered says that only one order of the rows is right.
	ordered bool

	times map[string]timing
}

func (t *task) ms(column string) float64 { return t.times[column].ms }

func (t *task) note(column string, result timing) {
	if t.times == nil {
		t.times = map[string]timing{}
	}
	t.times[column] = result
	note("%s, %s: %s ms", t.name, column, figure(result.ms))
}

// time fills one column of a task, and checks the answer. tqdb's own must come first.
func (e *engine) time(t *task, variant string, before func() error) error {
	query, column := t.plain, e.name+variant
	if variant == rewritten {
		if query = t.rewrite; query == "" || (t.duckOnly && e.name != duckDB) {
			return nil
		}
	}
	got, err := e.measure(query, before)
	if t.note(column, got); err != nil || !got.answered() {
		return err
	}
	if want := t.times[tqdb]; got.rows != want.rows || (t.verify == nil && got.digest != want.digest) {
		return fmt.Errorf("%s: %s gives %d rows that differ from tqdb's %d", t.name, column, got.rows, want.rows)
	}
	if t.verify == nil {
		return nil
	}
	if err := t.verify(e, got.answer); err != nil {
		return fmt.Errorf("%s: %s: %w", t.name, column, err)
	}
	return nil
}

// peerMS is a peer's time in a ratio. One that gave no answer is taken to have needed just the time allowed.
func (b *bench) peerMS(t *task, peer string) float64 {
	if math.IsInf(t.ms(peer), 1) {
		return b.timeout.Seconds() * 1000
	}
	return t.ms(peer)
}

// speedUp compares one of tqdb's columns with the fastest of some peers' columns. It is NaN if none ran.
func (b *bench) speedUp(t *task, column string, peers ...string) float64 {
	fastest := math.Inf(1)
	for _, peer := range peers {
		if ms := b.peerMS(t, peer); ms > 0 {
			fastest = min(fastest, ms)
		}
	}
	if math.IsInf(fastest, 1) {
		return math.NaN()
	}
	return fastest / t.ms(column)
}

func (b *bench) speedUps(tasks []*task, column string, peers ...string) (ratios []float64) {
	for _, t := range tasks {
		ratios = append(ratios, b.speedUp(t, column, peers...))
	}
	return ratios
}

func table(title string, tasks []*task, columns ...string) {
	heading(title+" (ms)", append([]string{"Query", "Rows"}, columns...)...)
	for _, t := range tasks {
		rows := 0
		for _, result := range t.times {
			rows = max(rows, result.rows) // A column without an answer has none.
		}
		row := []string{t.name, fmt.Sprint(rows)}
		for _, column := range columns {
			row = append(row, figure(t.ms(column)))
		}
		line(row...)
	}
}

// eachRight checks that an answer's rows all differ, and that each is right.
func eachRight(a answer, isRight func(row []int64) bool) error {
	seen := map[uint64]bool{}
	for _, row := range a.first {
		if seen[hash(row)] || !isRight(row) {
			return fmt.Errorf("the row %v is repeated or wrong", row)
		}
		seen[hash(row)] = true
	}
	return nil
}

// dialect respells MySQL for the engine.
func (e *engine) dialect(sql string) string {
	if e.name == duckDB {
		return strings.NewReplacer(" DIV ", " // ", "RAND()", "random()").Replace(sql)
	}
	return sql
}
