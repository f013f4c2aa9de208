package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/tqdb/tqdb/internal/paths"
)

type graph struct {
	name  string
	edges []paths.Edge
}

func generated(nodes int) graph {
	return graph{fmt.Sprintf("ba-%d-10", nodes), paths.BarabasiAlbert(nodes, 10)}
}

// load replaces the table r. Only MariaDB, which has no hash join by default, gets indexes.
func (e *engine) load(g graph) error {
	if err := e.exec("DROP TABLE IF EXISTS r"); err != nil {
		return err
	}
	if err := paths.Load(e.ctx, e.conn, g.edges); err != nil {
		return err
	}
	switch e.name {
	case mariaDB:
		return e.exec("CREATE INDEX r_a ON r (a, b)", "CREATE INDEX r_b ON r (b, a)", "ANALYZE TABLE r")
	case postgres:
		return e.exec("ANALYZE r")
	}
	return nil
}

type pathQuery struct {
	name             string
	plain, rewritten func(hops int) string
}

var pathQueries = []pathQuery{{"q1", paths.Q1, rewrittenQ1}, {"q2", paths.Q2, rewrittenQ2}, {"q3", paths.Q3, rewrittenQ3}}

// cell is one query on one graph, and its time in each column of the table.
type cell struct {
	graph *graph
	pathQuery
	hops  int
	times map[string]timing
}

func (c *cell) String() string { return fmt.Sprintf("%s %s h%d", c.graph.name, c.name, c.hops) }

const (
	afterWrite = ", after a write"
	rewritten  = ", rewritten"
)

func (b *bench) paths() error {
	graphs := []graph{generated(3000)}
	switch edges, err := paths.ReadIMDb(b.imdb); {
	case errors.Is(err, fs.ErrNotExist):
		note("Leaving out the imdb graph: name movie_link.csv with IMDB=FILE.")
	case err != nil:
		return err
	default:
		graphs = slices.Insert(graphs, 0, graph{"imdb", edges})
	}
	var cells []*cell
	for i := range graphs {
		for _, q := range pathQueries {
			for _, hops := range []int{2, 4, 10} {
				cells = append(cells, &cell{&graphs[i], q, hops, map[string]timing{}})
			}
		}
	}
	var peak float64
	for _, name := range []string{tqdb, duckDB, postgres, mariaDB} {
		err := b.with(name, func(e *engine) (err error) {
			if err = e.timeCells(cells); err == nil && name == tqdb {
				peak, err = e.peakMB()
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	b.reportPaths(cells, peak)
	return nil
}

func (e *engine) timeCells(cells []*cell) error {
	// An edge between two new nodes is on no longer path, so the answers stay as they are.
	node := 0
	write := func() error {
		node -= 2
		return e.exec(fmt.Sprintf("INSERT INTO r VALUES (%d, %d)", node, node+1))
	}
	for i, c := range cells {
		if i == 0 || c.graph != cells[i-1].graph {
			if err := e.load(*c.graph); err != nil {
				return err
			}
		}
		run := func(column, query string, before func() error) (err error) {
			// A query that gave no answer is not tried with more hops.
			if i > 0 && cells[i-1].name == c.name && !cells[i-1].times[column].answered() {
				c.times[column] = noAnswer
				return nil
			}
			if c.times[column], err = e.measure(query, before); err != nil {
				return err
			}
			note("%s, %s: %s ms", c, column, figure(c.times[column].ms))
			return c.check(column)
		}
		err := run(e.name, c.plain(c.hops), nil)
		if err == nil && e.name == tqdb {
			err = run(e.name+afterWrite, c.plain(c.hops), write)
		} else if err == nil {
			err = run(e.name+rewritten, c.rewritten(c.hops), nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// check compares an answer with tqdb's. Any ten pairs answer q1, so those are looked up in the graph.
func (c *cell) check(column string) error {
	got, want := c.times[column], c.times[tqdb]
	if !got.answered() {
		return nil
	}
	if c.name != "q1" {
		if !got.agrees(want.answer) {
			return fmt.Errorf("%s: %s gives %d rows that differ from tqdb's %d", c, column, got.rows, want.rows)
		}
		return nil
	}
	right := map[paths.Edge]bool{}
	for _, row := range got.first {
		if pair := (paths.Edge{A: int32(row[0]), B: int32(row[1])}); c.graph.connects(pair, c.hops) {
			right[pair] = true
		}
	}
	if got.rows != paths.Threshold || len(right) != got.rows {
		return fmt.Errorf("%s: %s gives %v, of which only %v are answers", c, column, got.first, slices.Collect(maps.Keys(right)))
	}
	return nil
}

func (g *graph) connects(pair paths.Edge, hops int) bool {
	reached := map[int32]bool{pair.A: true}
	for range hops {
		next := map[int32]bool{}
		for _, edge := range g.edges {
			if reached[edge.A] {
				next[edge.B] = true
			}
		}
		reached = next
	}
	return reached[pair.B]
}

func (b *bench) reportPaths(cells []*cell, peakMB float64) {
	columns := []string{tqdb, tqdb + afterWrite, duckDB, duckDB + rewritten, postgres, postgres + rewritten, mariaDB, mariaDB + rewritten}
	heading("The paper's queries (ms)", append([]string{"Graph, query, hops", "Rows"}, columns...)...)
	var warm, cold, pruned []float64
	streaming := []float64{0}
	for _, c := range cells {
		row := []string{c.String(), fmt.Sprint(c.times[tqdb].rows)}
		for _, column := range columns {
			row = append(row, figure(c.times[column].ms))
		}
		line(row...)
		// A peer that gave no answer is taken to have needed just the time allowed.
		peer := min(c.times[duckDB+rewritten].ms, b.timeout.Seconds()*1000)
		warm, cold = append(warm, peer/c.times[tqdb].ms), append(cold, peer/c.times[tqdb+afterWrite].ms)
		if c.name != "q3" {
			pruned = append(pruned, peer/c.times[tqdb].ms)
		}
		if c.name == "q1" && c.graph.name == "imdb" && c.times[mariaDB].answered() {
			streaming = append(streaming, c.times[tqdb].ms/c.times[mariaDB].ms)
		}
	}
	targets("Targets for the paper's queries")
	b.atLeast(fmt.Sprintf("Times faster than rewritten DuckDB, geometric mean of %d cells", len(cells)), geometricMean(warm), 10)
	b.atLeast("The same, first query after a write", geometricMean(cold), 3)
	b.atLeast("The same, warm, in the worst q1 or q2 cell", slices.Min(pruned), 1)
	b.atMost("Times slower than indexed MariaDB, in the worst imdb q1 cell", slices.Max(streaming), 5)
	b.atMost("Peak resident memory (MB)", peakMB, 300)
}
