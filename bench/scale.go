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

const afterRestart = ", after a restart"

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
	for _, size := range [][2]int{{100000, 10}, {300000, 10}, {1000000, 10}, {1000000, 25}} {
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
		if err == nil {
			err = b.with(duckDB, func(e *engine) error {
				return errors.Join(e.exec("SET memory_limit = '16GB'", "CREATE TABLE r (a INT, b INT)", "COPY r FROM "+quoted(file)), e.time(t, rewritten, nil))
			})
		}
		if err != nil {
			return err
		}
	}

	columns := []string{tqdb, tqdb + afterRestart, duckDB + rewritten}
	table("q2 at 3 hops, on large graphs", tasks, columns...)
	largest := tasks[len(tasks)-1]
	if !largest.times[duckDB+rewritten].answered() {
		// It may have run out of memory long before its time was up, so there is no ratio.
		delete(largest.times, duckDB+rewritten)
	}
	targets("Targets for large graphs")
	b.atLeast("Times faster than rewritten DuckDB on "+largest.name, b.speedUp(largest, tqdb, duckDB+rewritten), 35)
	b.atLeast("The same, after a restart", b.speedUp(largest, tqdb+afterRestart, duckDB+rewritten), 7)
	b.atMost("Peak resident memory (MB)", peaks[len(peaks)-1], 2000)
	b.atMost("Growth in time from 1 to 10 million edges", tasks[2].ms(tqdb)/tasks[0].ms(tqdb), 15)
	b.atMost("Growth in memory", peaks[2]/peaks[0], 15)
	return b.draw(chart{name: "scale", title: "q2 at 3 hops", tasks: tasks, columns: columns, xs: edges, xLabel: "Edges (millions)"})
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

// timeFromDisk imports a graph while the server is stopped, and then times its first query and later ones.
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
	t.note(tqdb+afterRestart, runs[0])
	t.note(tqdb, median(runs))
	return e.peakMB()
}
