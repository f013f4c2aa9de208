package main

import (
	"bufio"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

const (
	// The first query after an import finds the columns in files, and builds its tries. After another restart it finds those too.
	afterImport  = ", after an import"
	afterRestart = ", after a restart"
)

// scale is the paper's second experiment: q2 at three hops on ever larger graphs.
func (b *bench) scale() (err error) {
	dir, err := os.MkdirTemp("", "tqdb-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	defer func(usual time.Duration) { b.timeout = usual }(b.timeout)
	b.timeout *= 20

	var tasks []*task
	var edges, peaks []float64
	const halfMillion, million, tenMillion, largeGraph, hugeGraph = 0, 1, 4, 5, 6
	for _, size := range [][2]int{{50000, 10}, {100000, 10}, {300000, 10}, {500000, 10}, {1000000, 10}, {1000000, 25}, {4000000, 25}} {
		g, file := generated(size[0], size[1]), filepath.Join(dir, "r.csv")
		t := &task{name: g.name, plain: paths.Q2(3), rewrite: rewrittenQ2(3)}
		if err := g.save(file); err != nil {
			return err
		}
		tasks, edges = append(tasks, t), append(edges, float64(len(g.edges))/1e6)
		err := b.with(tqdb, func(e *engine) error {
			peak, err := e.timeFromDisk(t, file)
			peaks = append(peaks, peak)
			return err
		})
		if err == nil && len(tasks) <= hugeGraph {
			err = b.with(duckDB, func(e *engine) error {
				return errors.Join(e.exec("SET memory_limit = '16GB'", "CREATE TABLE r (a INT, b INT)", "COPY r FROM "+quoted(file)), e.time(t, rewritten, nil))
			})
		}
		if err != nil {
			return err
		}
	}

	columns := []string{tqdb, tqdb + afterImport, tqdb + afterRestart, duckDB + rewritten}
	table("q2 at 3 hops, on large graphs", tasks, columns...)
	largest := tasks[largeGraph]
	if !largest.times[duckDB+rewritten].answered() {
		// It may have run out of memory long before its time was up, so there is no ratio.
		delete(largest.times, duckDB+rewritten)
	}
	targets("Targets for large graphs")
	b.atLeast("Times faster than rewritten DuckDB on "+largest.name, b.speedUp(largest, tqdb, duckDB+rewritten), 35)
	b.atLeast("The same, after an import", b.speedUp(largest, tqdb+afterImport, duckDB+rewritten), 7)
	b.atMost("Peak resident memory (MB)", peaks[largeGraph], 2000)
	b.atMost("The same on "+tasks[hugeGraph].name, peaks[hugeGraph], 8000)
	for _, first := range []string{afterRestart, afterImport} {
		worst := 0.0
		for _, t := range tasks[halfMillion:hugeGraph] {
			worst = max(worst, t.ms(tqdb+first)/t.ms(tqdb))
		}
		b.atMost("Times the warm time, at worst up to 25 million edges"+first, worst, 2.5)
	}
	b.atMost("Growth in time from 1 to 10 million edges", tasks[tenMillion].ms(tqdb)/tasks[million].ms(tqdb), 15)
	b.atMost("Growth in memory", peaks[tenMillion]/peaks[million], 15)
	return b.draw(chart{name: "scale", title: "q2 at 3 hops", tasks: tasks[:hugeGraph], columns: columns, xs: edges[:hugeGraph], xLabel: "Edges (millions)"})
}

func (g graph) save(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for text, i := []byte("a,b\n"), 0; i < len(g.edges) && err == nil; text, i = text[:0], i+1 {
		text = append(strconv.AppendInt(text, int64(g.edges[i].A), 10), ',')
		_, err = out.Write(append(strconv.AppendInt(text, int64(g.edges[i].B), 10), '\n'))
	}
	return errors.Join(err, out.Flush(), file.Close())
}

// timeFromDisk imports a graph while the server is stopped, and then times its first query and later ones, and the first after a restart.
func (e *engine) timeFromDisk(t *task, file string) (peakMB float64, err error) {
	if err := e.exec("CREATE TABLE r (a INT, b INT)"); err != nil {
		return 0, err
	}
	err = e.restart(nil, func(data string) error { return e.importFile(data, "r", file) })
	if err != nil {
		return 0, err
	}
	runs, err := e.repeat(t.plain, nil)
	if err != nil {
		return 0, err
	}
	if slices.ContainsFunc(runs, func(run timing) bool { return run.digest != runs[0].digest }) {
		return 0, errors.New("the first answer differs from later ones")
	}
	t.note(tqdb+afterImport, runs[0])
	t.note(tqdb, median(runs))
	if peakMB, err = e.peakMB(); err != nil {
		return 0, err
	} else if err := e.restart(nil, nil); err != nil {
		return 0, err
	}
	first, err := e.once(t.plain)
	if t.note(tqdb+afterRestart, first); err == nil && first.digest != runs[0].digest {
		err = errors.New("the answer differs after a restart")
	}
	return peakMB, err
}
