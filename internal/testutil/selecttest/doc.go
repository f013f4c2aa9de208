// Package selecttest compares tqdb with MySQL on seeded random queries that use all of SELECT. It has only tests.
//
// Each seed gives one schema with its rows, and some hundred queries. Every query has one right answer:
// wherever the order of rows could show, the generator writes a total order. A query on which the servers
// differ is shrunk, with its tables, and printed as input for a client.
//
//	go test ./internal/testutil/selecttest -v -run Select -queries 20000 -seed 7 -without window,rollup
//
// The files, in the order of a query's life:
//
//	schema_test.go      the types, tables, indexes and rows
//	tree_test.go        a query's text, as a tree from which parts can be removed
//	generate_test.go    the generator's state, its features, and scopes of names
//	query_test.go       query blocks, set operations and ORDER BY
//	from_test.go        tables, joins and common table expressions
//	expr_test.go        values, conditions and subqueries
//	aggregate_test.go   grouping and aggregates
//	window_test.go      window functions
//	indexed_test.go     queries that an index can answer
//	servers_test.go     running a query, with a timeout, on a server that may crash
//	spelling_test.go    other ways to write a query, which avoid MySQL's faults
//	judge_test.go       comparing answers, and recognising MySQL's faults
//	shrink_test.go      shrinking a query and its tables
//	report_test.go      the tally
package selecttest
