// Package generate draws seeded queries over the benchmark's application data and TPC-H at scale 0.1.
//
// A query is made in three steps. A join is a random tree of tables with filters. A construct, such as a
// threshold on groups or the latest row of each group, makes a SELECT of it. A wrapper may then take a page
// of that SELECT, count it, or use it as a subquery. A draw that does not fit together, or whose estimated
// size is too great, is rejected and drawn again.
//
// Every query has one right answer. Each SELECT knows the keys that tell its rows apart, and they end every
// ORDER BY. Only text that sorts alike in binary and in MySQL's default collation is compared. DuckDB must
// be set to sort NULL as the least value.
package generate
