package main

import (
	_ "embed"
	"errors"
	"fmt"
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
	answered := answeredIn(tqdb, s.tasks)
	worst, name := b.worstBesideMySQL(answered, 0)
	heading("Everyday queries beside MySQL", "Measure", "Measured")
	line("Queries that tqdb answered", fmt.Sprintf("%d of %d", len(answered), len(s.tasks)))
	line("Times slower than MySQL, in the worst of those ("+name+")", figure(worst))
	return s.wrong
}
