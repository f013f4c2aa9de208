package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/tqdb/tqdb/bench/internal/generate"
)

const (
	// A generated query is replaced if DuckDB needs longer than duckDBLimit or returns more than mostRows.
	duckDBLimit = 3 * time.Second
	mostRows    = 50_000
	mostDraws   = 10
	// DuckDB runs a query only once if it takes longer than slowDuckDBMS.
	slowDuckDBMS = 100
	// leastMySQLMS is the least time that a run on MySQL is allowed.
	leastMySQLMS = 50
)

// generatedQuery is a task that the generator drew.
type generatedQuery struct {
	task
	source *generate.Source
	// stopped says that MySQL's time is only the limit at which it was stopped.
	stopped bool
	// faults has tqdb's errors and wrong answers, and mySQLFaults MySQL's. Both are judged by DuckDB's answer.
	faults, mySQLFaults error
}

// cliffData is a data set that queries are generated for.
type cliffData struct {
	name   string
	schema *generate.Schema
	// load has the function that loads the data, by engine.
	load map[string]func(*engine) error
}

// cliffs searches generated queries for those on which tqdb is much slower than a peer.
func (b *bench) cliffs() error { return b.inDataDirectory(b.findCliffs) }

func (b *bench) findCliffs(dir string) error {
	const scale, tpchSet = 0.1, "tpch-0.1"
	app, files := (*engine).loadApp, tpchFiles(filepath.Join(dir, tpchSet, "csv"))
	generateTPCH := func(e *engine) error { return files.generateOrRead(e, scale) }
	var all []*generatedQuery
	replaced := 0
	for _, data := range []cliffData{
		{"everyday", generate.App, map[string]func(*engine) error{duckDB: app, tqdb: app, mySQL: app}},
		{tpchSet, generate.TPCH, map[string]func(*engine) error{duckDB: generateTPCH, tqdb: files.loadTQDB, mySQL: files.loadMySQL}},
	} {
		var queries []*generatedQuery
		for n := 1; n <= b.generated; n++ {
			if source := generate.NewSource(b.seed, n); source.Schema == data.schema && b.queries.MatchString(source.Name) {
				queries = append(queries, &generatedQuery{task: task{name: source.Name}, source: source})
			}
		}
		if len(queries) == 0 {
			continue
		}
		if err := b.timeGenerated(data, queries, &replaced); err != nil {
			return errors.Join(faultsOf(append(all, queries...)), err)
		}
		all = append(all, queries...)
	}
	if len(all) == 0 {
		note("Leaving out the suite cliffs: no query matches.")
		return nil
	}
	b.reportCliffs(all, replaced)
	var written error
	if b.keep != "" {
		written = os.WriteFile(filepath.Join(b.keep, fmt.Sprintf("cliffs-%d.sql", b.seed)), []byte(listing(all)), 0o600)
	}
	return errors.Join(faultsOf(all), written)
}

// timeGenerated draws the queries of one data set, and times them on each engine in turn.
func (b *bench) timeGenerated(data cliffData, queries []*generatedQuery, replaced *int) error {
	err := b.withRequired(duckDB, func(e *engine) error {
		// The copy gives DuckDB a time limit of its own.
		limited := *b
		limited.timeout = duckDBLimit
		e.bench, e.keepsValues = &limited, true
		err := errors.Join(data.load[duckDB](e), e.exec("SET default_null_order = 'NULLS_FIRST_ON_ASC_LAST_ON_DESC'"))
		for i := 0; i < len(queries) && err == nil; i++ {
			err = queries[i].draw(e, replaced)
		}
		return err
	})
	for _, name := range []string{tqdb, mySQL} {
		if err == nil {
			err = b.with(name, func(e *engine) error { return e.timeGenerated(data, queries) })
		}
	}
	for _, q := range queries {
		q.want = nil
	}
	return err
}

// draw takes the first query of the source that DuckDB answers within the limits, with its answer and its time.
// It passes over the first draw if that has no rows, since an empty answer checks little.
func (q *generatedQuery) draw(e *engine, replaced *int) error {
	for attempt := range mostDraws {
		query := q.source.Next()
		first, err := e.once(query.DuckDB)
		if e.ctx.Err() != nil {
			return e.ctx.Err()
		}
		if !first.answered() || first.rows > mostRows {
			note("Replacing %s, %v: %s", q.name, cmp.Or(err, errors.New("which is too slow or too long")), query.DuckDB)
			*replaced++
			continue
		}
		if attempt == 0 && first.rows == 0 {
			continue
		}
		q.plain, q.oracle, q.ordered, q.want = query.MySQL, query.DuckDB, query.Ordered, first.values
		runs := []timing{first}
		for err == nil && first.ms < slowDuckDBMS && len(runs) < timedRuns {
			var run timing
			run, err = e.once(q.oracle)
			runs = append(runs, run)
		}
		q.record(duckDB, runs, err)
		return nil
	}
	return fmt.Errorf("%s: none of %d draws was answered", q.name, mostDraws)
}

// timeGenerated fills the column of tqdb or MySQL. tqdb's must come first.
func (e *engine) timeGenerated(data cliffData, queries []*generatedQuery) error {
	if err := e.loadOrReuse(data.name, data.load[e.name]); err != nil {
		return err
	}
	if e.keepsValues = true; e.name == mySQL {
		if err := e.warmBufferPool(); err != nil {
			return err
		}
	}
	err := e.limit(e.timeout)
	for i := 0; i < len(queries) && err == nil; i++ {
		if q := queries[i]; e.name == mySQL {
			q.timeMySQL(e)
		} else {
			runs, failure := e.repeat(q.plain, nil)
			q.record(tqdb, runs, failure)
		}
		err = e.conn.PingContext(e.ctx)
	}
	return err
}

// warmBufferPool has MySQL read every index, so that a run is not stopped for waiting on the disk.
func (e *engine) warmBufferPool() error {
	var scans []string
	const indexes = "SELECT table_name, index_name FROM information_schema.statistics WHERE table_schema = 'bench' AND seq_in_index = 1 " +
		"UNION SELECT table_name, NULL FROM information_schema.tables WHERE table_schema = 'bench'"
	err := e.eachRow(e.ctx, indexes, func(row []any) {
		hint := "USE INDEX ()"
		if row[1] != nil {
			hint = fmt.Sprintf("FORCE INDEX (`%s`)", row[1])
		}
		// A plain COUNT(*) would read the primary key, whatever the hint.
		scans = append(scans, fmt.Sprintf("SELECT SUM(1) FROM `%s` %s", row[0], hint))
	})
	return errors.Join(err, e.exec(scans...))
}

// timeMySQL stops a run once it is slower than tqdb, since a longer time could not show a cliff. A stopped
// run counts as the limit, which can only overstate tqdb's ratio. Three of them settle the median.
func (q *generatedQuery) timeMySQL(e *engine) {
	limitMS := math.Ceil(max(leastMySQLMS, e.peerMS(&q.task, tqdb)))
	err := e.limit(time.Duration(limitMS) * time.Millisecond)
	var runs []timing
	for stops := 0; err == nil && len(runs) < timedRuns && stops <= timedRuns/2; {
		var run timing
		if run, err = e.once(q.plain); !run.answered() {
			stops++
		}
		runs = append(runs, run)
	}
	if q.record(mySQL, runs, err) && !q.times[mySQL].answered() {
		q.times[mySQL], q.stopped = timing{ms: limitMS}, true
	}
}

// record notes the median of some runs, and reports whether they were free of errors and wrong answers.
func (q *generatedQuery) record(column string, runs []timing, err error) bool {
	var s checkedSuite
	s.record(&q.task, column, runs, err)
	// Hundreds of results would make this process's garbage collector disturb the times.
	result := q.times[column]
	result.values = nil
	if q.times[column] = result; column == mySQL {
		q.mySQLFaults = s.wrong
	} else {
		q.faults = errors.Join(q.faults, s.wrong)
	}
	return s.wrong == nil
}

func faultsOf(queries []*generatedQuery) (all error) {
	for _, q := range queries {
		if q.faults != nil {
			all = errors.Join(all, fmt.Errorf("%w\n\t%s", q.faults, q.plain))
		}
	}
	return all
}
