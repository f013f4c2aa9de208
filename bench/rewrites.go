package main

import (
	"fmt"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

// prunedPaths is the paper's rewrite: w<i> has at most k ends of paths of i hops for each start.
func prunedPaths(hops int, k int64) string {
	var ctes []string
	pairs := "SELECT DISTINCT a, b FROM r"
	for i := 1; i < hops; i++ {
		ctes = append(ctes, fmt.Sprintf(
			"w%d AS (SELECT a, b FROM (SELECT a, b, ROW_NUMBER() OVER (PARTITION BY a) AS n FROM (%s) d) t WHERE n <= %d)", i, pairs, k))
		pairs = fmt.Sprintf("SELECT DISTINCT r.a, w.b FROM r JOIN w%d w ON r.b = w.a", i)
	}
	return "WITH " + strings.Join(ctes, ", ")
}

func rewrittenQ1(hops int) string {
	return fmt.Sprintf("%s SELECT DISTINCT r.a, w.b FROM r JOIN w%d w ON r.b = w.a LIMIT %d", prunedPaths(hops, paths.Threshold), hops-1, paths.Threshold)
}

func rewrittenQ2(hops int) string { return rewrittenReach(hops, paths.Threshold) }

func rewrittenReach(hops int, k int64) string {
	return fmt.Sprintf("%s SELECT r.a FROM r JOIN w%d w ON r.b = w.a GROUP BY r.a HAVING COUNT(DISTINCT w.b) >= %d", prunedPaths(hops, k), hops-1, k)
}

// rewrittenQ3 carries capped counts along, which is much faster than the paper's form.
func rewrittenQ3(hops int) string {
	ctes := []string{"e AS (SELECT DISTINCT a, b FROM r)", "s1 AS (SELECT a, b, 1 AS n FROM e)"}
	for i := 2; i <= hops; i++ {
		ctes = append(ctes, fmt.Sprintf(
			"s%d AS (SELECT s.a, e.b, CAST(LEAST(%d, SUM(s.n)) AS INTEGER) AS n FROM s%d s JOIN e ON s.b = e.a GROUP BY s.a, e.b)", i, paths.Threshold, i-1))
	}
	return fmt.Sprintf("WITH %s SELECT a, b FROM s%d WHERE n >= %d", strings.Join(ctes, ", "), hops, paths.Threshold)
}
