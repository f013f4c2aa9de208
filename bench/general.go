package main

import (
	"fmt"
	"slices"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

// stars is a general threshold query: three edges from one node, where the ends of the
// first two have at least 50 pairs of successors between them.
const stars = `SELECT x.a, x.b, y.b AS c, z.b AS d FROM r x JOIN r y ON y.a = x.a JOIN r z ON z.a = x.a
WHERE (SELECT COUNT(*) FROM r u, r v WHERE u.a = x.b AND v.a = y.b) >= 50`

const degrees = "WITH degree AS (SELECT a, COUNT(*) AS n FROM r GROUP BY a)"

// countedStars is Algorithm 2, written out.
const countedStars = degrees + `,
record AS (SELECT r.a, LEAST(d.n, 50) AS n, COUNT(*) AS times FROM r JOIN degree d ON d.a = r.b GROUP BY r.a, LEAST(d.n, 50))
SELECT SUM(x.times * y.times * z.n) FROM record x JOIN record y ON y.a = x.a JOIN degree z ON z.a = x.a WHERE x.n * y.n >= 50`

const firstStar = degrees + `
SELECT x.a, x.b, y.b, z.b FROM r x JOIN r y ON y.a = x.a JOIN r z ON z.a = x.a
JOIN degree u ON u.a = x.b JOIN degree v ON v.a = y.b WHERE u.n * v.n >= 50 LIMIT 1`

// sampledStars numbers all the stars, draws more numbers than it needs, and rejects.
const sampledStars = degrees + `,
edge AS (SELECT a, b, ROW_NUMBER() OVER (PARTITION BY a) - 1 AS i FROM r),
span AS (SELECT a, n, CAST(SUM(n * n * n) OVER (ORDER BY a) - n * n * n AS BIGINT) AS low FROM degree),
draw AS (SELECT DISTINCT CAST(FLOOR(RAND() * (SELECT SUM(n * n * n) FROM degree)) AS BIGINT) AS t FROM range(10000)),
star AS (SELECT a, (t - low) % n AS i, (t - low) DIV n % n AS j, (t - low) DIV (n * n) AS k FROM draw ASOF JOIN span ON t >= low)
SELECT s.a, x.b, y.b, z.b FROM star s
JOIN edge x ON x.a = s.a AND x.i = s.i JOIN edge y ON y.a = s.a AND y.i = s.j JOIN edge z ON z.a = s.a AND z.i = s.k
JOIN degree u ON u.a = x.b JOIN degree v ON v.a = y.b WHERE u.n * v.n >= 50 ORDER BY RAND() LIMIT 1000`

const reach = `WITH RECURSIVE reach (a, b) AS (SELECT a, b FROM r UNION SELECT reach.a, r.b FROM reach JOIN r ON reach.b = r.a)
SELECT a FROM reach GROUP BY a HAVING COUNT(*) >= 50`

// prunedReach builds the closure only of the nodes that lead to none with 50 successors.
const prunedReach = `WITH RECURSIVE
heavy (a) AS (SELECT a FROM r GROUP BY a HAVING COUNT(DISTINCT b) >= 50 UNION SELECT r.a FROM r JOIN heavy ON r.b = heavy.a),
reach (a, b) AS (SELECT a, b FROM r WHERE a NOT IN (SELECT a FROM heavy) UNION SELECT reach.a, r.b FROM reach JOIN r ON reach.b = r.a)
SELECT a FROM heavy UNION ALL SELECT a FROM reach GROUP BY a HAVING COUNT(*) >= 50`

const triangles = `SELECT x.a FROM r x JOIN r y ON y.a = x.b JOIN r z ON z.a = x.a AND z.b = y.b GROUP BY x.a HAVING COUNT(*) >= 10`

func generalTasks(g graph) []*task {
	next := g.successors()
	areStars := func(_ *engine, a answer) error {
		return eachRight(a, func(row []int64) bool {
			isNoEdge := func(end int64) bool { return !slices.Contains(next[row[0]], end) }
			return !slices.ContainsFunc(row[1:], isNoEdge) && len(next[row[1]])*len(next[row[2]]) >= 50
		})
	}
	tasks := []*task{
		{name: "stars, count", plain: "SELECT COUNT(*) FROM (" + stars + ") s", rewrite: countedStars},
		{name: "stars, first row", plain: stars + " LIMIT 1", rewrite: firstStar, verify: areStars},
		{name: "stars, 1,000 samples", plain: stars + " ORDER BY RAND() LIMIT 1000", rewrite: sampledStars, duckOnly: true, verify: areStars},
		{name: "reach, k = 50", plain: reach, rewrite: prunedReach},
		{name: "triangles, k = 10", plain: triangles},
	}
	for _, k := range []int64{10, 1000, 43917, 1e16} {
		tasks = append(tasks, &task{name: fmt.Sprint("q2 h4, k = ", k), plain: paths.Reaching(4, k), rewrite: rewrittenReach(4, k)})
	}
	return tasks
}

// general times the rest of the paper's questions, on a million edges.
func (b *bench) general() error {
	g := generated(100000, 10)
	tasks := generalTasks(g)
	peaks := map[*task]float64{}
	for _, name := range []string{tqdb, duckDB, mariaDB} {
		err := b.with(name, func(e *engine) error {
			err := e.load(g)
			for _, t := range tasks {
				if err == nil {
					err = e.time(t, "", nil)
				}
				if err == nil && name == tqdb {
					peaks[t], err = e.peakMB()
				} else if err == nil {
					err = e.time(t, rewritten, nil)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}

	peers := []string{duckDB, duckDB + rewritten, mariaDB, mariaDB + rewritten}
	table("General threshold queries on "+g.name, tasks, append([]string{tqdb}, peers...)...)
	targets("Targets for general threshold queries")
	starTasks := named(tasks, "stars")
	b.atLeast("Stars counted (billions)", float64(tasks[0].times[tqdb].first[0][0])/1e9, 1)
	b.atMost("Slowest of the stars' count, first row and samples (ms)", max(tasks[0].ms(tqdb), tasks[1].ms(tqdb), tasks[2].ms(tqdb)), 1000)
	b.atMost("Peak resident memory up to those (MB)", peaks[starTasks[len(starTasks)-1]], 500)
	b.atMost("Reach (ms)", named(tasks, "reach")[0].ms(tqdb), 1000)
	b.atLeast("Triangles, times faster than DuckDB", b.speedUp(named(tasks, "triangles")[0], tqdb, duckDB), 1)
	b.atMost("Peak resident memory in all (MB)", peaks[tasks[len(tasks)-1]], 1000)
	b.atLeast("Times faster than the fastest other column, geometric mean", geometricMean(b.speedUps(tasks, tqdb, peers...)), 5)
	return nil
}
