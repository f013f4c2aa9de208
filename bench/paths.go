package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

var pathHops = []int{2, 4, 10}

// pathTasks returns the paper's three queries on a graph, each at every number of hops.
func pathTasks(g graph) (tasks []*task) {
	next := g.successors()
	for i, q := range []struct{ plain, rewrite func(hops int) string }{{paths.Q1, rewrittenQ1}, {paths.Q2, rewrittenQ2}, {paths.Q3, rewrittenQ3}} {
		for _, hops := range pathHops {
			t := &task{name: fmt.Sprintf("%s q%d h%d", g.name, i+1, hops), plain: q.plain(hops), rewrite: q.rewrite(hops)}
			if tasks = append(tasks, t); i > 0 {
				continue
			}
			t.verify = func(_ *engine, a answer) error {
				return eachRight(a, func(row []int64) bool { return connects(next, row[0], row[1], hops) })
			}
		}
	}
	return tasks
}

func (b *bench) paths() error {
	graphs := []graph{generated(3000, 10)}
	switch edges, err := paths.ReadIMDb(b.imdb); {
	case errors.Is(err, fs.ErrNotExist):
		note("Leaving out the imdb graph: name movie_link.csv with IMDB=FILE.")
	case err != nil:
		return err
	default:
		graphs = slices.Insert(graphs, 0, graph{"imdb", edges})
	}
	tasks := make([][]*task, len(graphs))
	for i, g := range graphs {
		tasks[i] = pathTasks(g)
	}
	var peak float64
	for _, name := range []string{tqdb, duckDB, postgres, mariaDB} {
		err := b.with(name, func(e *engine) (err error) {
			for i := 0; i < len(graphs) && err == nil; i++ {
				err = e.timePaths(graphs[i], tasks[i])
			}
			if err == nil && name == tqdb {
				peak, err = e.peakMB()
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return b.reportPaths(slices.Concat(tasks...), peak)
}

func (e *engine) timePaths(g graph, tasks []*task) error {
	if err := e.load(g); err != nil {
		return err
	}
	variant, write := rewritten, (func() error)(nil)
	if node := 0; e.name == tqdb {
		// An edge between two new nodes is on no longer path, so the answers stay as they are.
		variant, write = afterWrite, func() error {
			node -= 2
			return e.exec(fmt.Sprintf("INSERT INTO r VALUES (%d, %d)", node, node+1))
		}
	}
	for i, t := range tasks {
		run := func(variant string, before func() error) error {
			// A query that gave no answer is not tried with more hops.
			if i%len(pathHops) > 0 && !tasks[i-1].times[e.name+variant].answered() {
				t.note(e.name+variant, noAnswer)
				return nil
			}
			return e.time(t, variant, before)
		}
		if err := errors.Join(run("", nil), run(variant, write)); err != nil {
			return err
		}
	}
	if e.name == tqdb {
		return e.timeReplays(named(tasks, " q3 "))
	}
	return nil
}

func named(tasks []*task, part string) []*task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return !strings.Contains(t.name, part) })
}

func (b *bench) reportPaths(tasks []*task, peakMB float64) error {
	table("The paper's queries", tasks, tqdb, tqdb+afterWrite, replay, duckDB, duckDB+rewritten, postgres, postgres+rewritten, mariaDB, mariaDB+rewritten)
	warm := b.speedUps(tasks, tqdb, duckDB+rewritten)
	targets("Targets for the paper's queries")
	b.atLeast(fmt.Sprintf("Times faster than rewritten DuckDB, geometric mean of %d cells", len(tasks)), geometricMean(warm), 45)
	b.atLeast("The same, with a write before every query", geometricMean(b.speedUps(tasks, tqdb+afterWrite, duckDB+rewritten)), 30)
	b.atLeast("The same, warm, in the worst cell", slices.Min(warm), 1)
	if streamed := named(tasks, "imdb q1"); len(streamed) > 0 {
		b.atMost("Times slower than indexed MariaDB, in the worst imdb q1 cell", 1/slices.Min(b.speedUps(streamed, tqdb, mariaDB)), 1)
	}
	const manyRows = 50_000
	long := slices.DeleteFunc(named(tasks, " q3 "), func(t *task) bool { return t.times[tqdb].rows < manyRows })
	b.atMost(fmt.Sprintf("Times slower than the replay, in the worst q3 cell of over %d rows", manyRows), 1/slices.Min(b.speedUps(long, tqdb, replay)), 1.3)
	b.atMost("Peak resident memory (MB)", peakMB, 300)
	return b.draw(chart{
		name: "paths", title: "The paper's queries at 10 hops",
		tasks: named(tasks, "h10"), columns: []string{tqdb, duckDB + rewritten, postgres + rewritten},
	})
}
