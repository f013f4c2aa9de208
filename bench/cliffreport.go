package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/bench/internal/generate"
)

const (
	worstShown = 15
	// Twice MySQL's time plus a millisecond is twice the sum of its time and mySQLSlackMS.
	mySQLSlackMS = 0.5
)

func (b *bench) reportCliffs(queries []*generatedQuery, replaced int) {
	ranMySQL := queries[0].ms(mySQL) != 0
	toMySQL := func(q *generatedQuery) float64 { return q.ms(tqdb) / (b.peerMS(&q.task, mySQL) + mySQLSlackMS) }
	if ranMySQL {
		worstRatios("Generated queries: the worst ratios to MySQL's time plus 0.5 ms", queries, toMySQL)
	}
	worstRatios("Generated queries: the worst ratios to DuckDB's time", queries, func(q *generatedQuery) float64 { return q.ms(tqdb) / q.ms(duckDB) })
	b.speedUpsByConstruct(queries)

	targets(fmt.Sprintf("Targets for %d generated queries of seed %d", len(queries), b.seed))
	within, worst, name := math.NaN(), math.NaN(), "none"
	if ranMySQL {
		within = 100 * float64(countOf(queries, func(q *generatedQuery) bool { return toMySQL(q) <= 2 })) / float64(len(queries))
		q := slices.MaxFunc(queries, func(x, y *generatedQuery) int { return cmp.Compare(toMySQL(x), toMySQL(y)) })
		worst, name = toMySQL(q), q.name
	}
	b.atLeast("Queries within twice MySQL's time plus 1 ms (%)", within, 98)
	b.atMost("Ratio to MySQL's time plus 0.5 ms, in the worst query ("+name+")", worst, 20)
	tally := func(measure string, counts func(*generatedQuery) bool) {
		line(measure, fmt.Sprint(countOf(queries, counts)), "", "")
	}
	tally("Queries on which tqdb fails, or differs from DuckDB", func(q *generatedQuery) bool { return q.faults != nil })
	tally("Queries on which MySQL does", func(q *generatedQuery) bool { return q.mySQLFaults != nil })
	tally("Queries with no rows", func(q *generatedQuery) bool { return q.times[duckDB].rows == 0 })
	tally("Queries that MySQL answered within 1 ms", func(q *generatedQuery) bool { return ranMySQL && q.ms(mySQL) <= 1 })
	tally("Queries on which MySQL was stopped", func(q *generatedQuery) bool { return q.stopped })
	line(fmt.Sprintf("Draws replaced, since DuckDB failed, took over %v or gave over %d rows", duckDBLimit, mostRows), fmt.Sprint(replaced), "", "")
	for _, q := range queries {
		if q.mySQLFaults != nil {
			fmt.Printf("\n%v\n\n```sql\n%s```\n", q.mySQLFaults, listing([]*generatedQuery{q}))
		}
	}
}

func countOf(queries []*generatedQuery, counts func(*generatedQuery) bool) (n int) {
	for _, q := range queries {
		if counts(q) {
			n++
		}
	}
	return n
}

// worstRatios prints the queries with the greatest ratios, and then their SQL.
func worstRatios(title string, queries []*generatedQuery, ratio func(*generatedQuery) float64) {
	worst := slices.SortedStableFunc(slices.Values(queries), func(x, y *generatedQuery) int { return cmp.Compare(ratio(y), ratio(x)) })
	worst = worst[:min(len(worst), worstShown)]
	heading(title, "Query", "Rows", "tqdb (ms)", "MySQL (ms)", "DuckDB (ms)", "Ratio")
	for _, q := range worst {
		line(q.name, fmt.Sprint(q.times[duckDB].rows), figure(q.ms(tqdb)), q.mySQLFigure(), figure(q.ms(duckDB)), figure(ratio(q)))
	}
	fmt.Printf("\n```sql\n%s```\n", listing(worst))
}

func (q *generatedQuery) mySQLFigure() string {
	if q.stopped {
		return "over " + figure(q.ms(mySQL))
	}
	return figure(q.ms(mySQL))
}

// listing returns the queries as a file of SQL, each under its name and its times.
func listing(queries []*generatedQuery) string {
	var entries []string
	for _, q := range queries {
		entries = append(entries, fmt.Sprintf("-- name: %s\n-- %d rows; ms: tqdb %s, MySQL %s, DuckDB %s\n%s;\n",
			q.name, q.times[duckDB].rows, figure(q.ms(tqdb)), q.mySQLFigure(), figure(q.ms(duckDB)), q.plain))
	}
	return strings.Join(entries, "\n")
}

func (b *bench) speedUpsByConstruct(queries []*generatedQuery) {
	heading("Generated queries: speed-up over the faster peer", "Construct", "Queries", "Answered by tqdb", "Geometric mean of those")
	for _, construct := range append(generate.Constructs(), "all") {
		var tasks []*task
		for _, q := range queries {
			if construct == q.source.Construct || construct == "all" {
				tasks = append(tasks, &q.task)
			}
		}
		if answered := answeredIn(tqdb, tasks); len(tasks) > 0 {
			line(construct, fmt.Sprint(len(tasks)), fmt.Sprint(len(answered)), figure(geometricMean(b.speedUps(answered, tqdb, duckDB, mySQL))))
		}
	}
	fmt.Printf("\nThe speed-ups are lower bounds: MySQL is stopped after %d ms or tqdb's time, whichever is longer, and counts as having taken that.\n", leastMySQLMS)
	fmt.Printf("DuckDB runs a query once if that takes over %d ms, and gets other SQL where it needs it, as for a join by either end of an edge.\n", slowDuckDBMS)
}
