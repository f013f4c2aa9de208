package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

const (
	// fullScale is the scale at which memory is measured, and then limited.
	fullScale    = 1
	littleMemory = ", 64 MiB"
)

var (
	// leastShare is the share of DuckDB's speed that tqdb should have, by scale.
	leastShare = map[float64]float64{0.1: 0.7, fullScale: 0.5}
	// mayTie has the queries whose ORDER BY is not total.
	mayTie = []string{"q03", "q05", "q10", "q11", "q18"}
)

// tpch times the 22 queries of TPC-H at each scale.
func (b *bench) tpch() error {
	return b.inDataDirectory(func(dir string) (err error) {
		for i := 0; i < len(b.scales) && err == nil; i++ {
			err = b.tpchAt(b.scales[i], dir)
		}
		return err
	})
}

func (b *bench) tpchAt(scale float64, dir string) error {
	set := fmt.Sprint("tpch-", scale)
	files := tpchFiles(filepath.Join(dir, set, "csv"))
	var s checkedSuite
	err := b.withRequired(duckDB, func(e *engine) error {
		if err := s.addTPCH(e, filepath.Join(dir, "tpch-queries")); err != nil || len(s.tasks) == 0 {
			return err
		}
		if err := files.generateOrRead(e, scale); err != nil {
			return err
		}
		return s.timeDuckDB(e)
	})
	if err != nil {
		return err
	} else if len(s.tasks) == 0 {
		note("Leaving out %s: no query matches.", set)
		return nil
	}
	var peak float64
	err = b.with(tqdb, func(e *engine) (err error) {
		if err = s.timeServer(e, set, files.loadTQDB); err != nil || scale != fullScale {
			return err
		}
		if peak, err = e.peakMB(); err != nil {
			return err
		}
		return s.runInLittleMemory(e)
	})
	if err == nil {
		err = b.with(mySQL, func(e *engine) error { return s.timeServer(e, set, files.loadMySQL) })
	}
	if err == nil {
		b.reportTPCH(s.tasks, scale, peak)
	}
	return errors.Join(s.wrong, err)
}

// addTPCH takes DuckDB's queries, which MySQL accepts as they are, and writes each to a file in dir.
func (s *checkedSuite) addTPCH(e *engine, dir string) error {
	written := os.MkdirAll(dir, 0o750)
	err := e.eachRow(e.ctx, "SELECT query_nr, query FROM tpch_queries() ORDER BY query_nr", func(row []any) {
		name, text := fmt.Sprintf("q%02d", row[0]), asText(row[1])
		s.add(e.bench, &task{name: name, plain: bareSQL(text)}, !slices.Contains(mayTie, name))
		written = errors.Join(written, os.WriteFile(filepath.Join(dir, name+".sql"), []byte(text), 0o600))
	})
	return errors.Join(err, written)
}

// runInLittleMemory runs each query once on a server that starts with nothing cached.
// This tests answers and not speed, so a query gets ten times as long.
func (s *checkedSuite) runInLittleMemory(e *engine) error {
	if err := e.restart(nil, nil); err != nil {
		return err
	}
	err := errors.Join(e.exec("SET tqdb_query_memory = 67108864"), e.limit(10*e.timeout))
	for i := 0; i < len(s.tasks) && err == nil; i++ {
		run, failure := e.once(s.tasks[i].plain)
		s.record(s.tasks[i], tqdb+littleMemory, []timing{run}, failure)
		err = e.conn.PingContext(e.ctx)
	}
	return err
}

func (b *bench) reportTPCH(tasks []*task, scale, peakMB float64) {
	title, columns := fmt.Sprint("TPC-H at scale ", scale), []string{tqdb, duckDB, mySQL}
	if scale == fullScale {
		columns = slices.Insert(columns, 1, tqdb+littleMemory)
	}
	table(title, tasks, columns...)
	targets("Targets for " + title)
	const speed = "Share of DuckDB's speed, geometric mean"
	share := geometricMean(b.speedUps(tasks, tqdb, duckDB))
	if least, ok := leastShare[scale]; ok {
		b.atLeast(speed, share, least)
	} else {
		line(speed, figure(share), "", "")
	}
	// Twice MySQL's time plus a millisecond is twice the sum of its time and half a millisecond.
	worst, name := b.worstBesideMySQL(tasks, 0.5)
	b.atMost("Ratio to MySQL's time plus 0.5 ms, in the worst query ("+name+")", worst, 2)
	if scale == fullScale {
		b.atMost("Peak resident memory (MB)", peakMB, 3000)
		b.atLeast("Right answers with 64 MiB for a query, after a restart", float64(len(answeredIn(tqdb+littleMemory, tasks))), float64(len(tasks)))
	}
}
