package main

import (
	_ "embed"
	"errors"
	"strings"
)

//go:embed workloads/everyday-queries.sql
var everydayQueries string

// everyday times queries that are one step outside the shapes of the app suite, on the same data.
func (b *bench) everyday() error {
	var s checkedSuite
	for name, text := range namedQueries(everydayQueries) {
		plain, oracle, _ := strings.Cut(text, "-- oracle:\n")
		s.add(b, &task{name: name, plain: bareSQL(plain), oracle: bareSQL(oracle)}, true)
	}
	if len(s.tasks) == 0 {
		note("Leaving out the suite everyday: no query matches.")
		return nil
	}
	err := b.withRequired(duckDB, func(e *engine) error {
		if err := e.loadApp(); err != nil {
			return err
		}
		return s.timeDuckDB(e)
	})
	for _, name := range []string{tqdb, mySQL} {
		if err == nil {
			err = b.with(name, func(e *engine) error { return s.timeServer(e, "everyday", (*engine).loadApp) })
		}
	}
	if err != nil {
		return errors.Join(s.wrong, err)
	}

	table("Everyday queries", s.tasks, tqdb, duckDB, mySQL)
	targets("Targets for everyday queries")
	b.atLeast("Times faster than the faster peer, geometric mean", geometricMean(b.speedUps(s.tasks, tqdb, duckDB, mySQL)), 2)
	worst, name := b.worstBesideMySQL(s.tasks, mySQLSlackMS)
	b.atMost("Ratio to MySQL's time plus 0.5 ms, in the worst query ("+name+")", worst, 2)
	return s.wrong
}
