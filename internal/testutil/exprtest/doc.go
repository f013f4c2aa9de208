// Package exprtest compares tqdb with MySQL on seeded random expressions. It has only tests.
//
// A case is one statement, which puts an expression over boundary values in a select list, a filter, a join,
// an aggregate or an assignment. The servers must agree on the values, their type, the error's number, and
// whether there is a warning. A case on which they differ is shrunk to the smallest subexpression and the one
// row that show it, and the report groups such cases by that subexpression's operator.
//
//	go test ./internal/testutil/exprtest -v -cases 20000 -seed 7 -family time -mysql 127.0.0.1:3306
//
// The files, in the order of a case's life:
//
//	values_test.go      the columns, the literals and the tables
//	operators_test.go   the operators and functions, as patterns
//	generate_test.go    random expressions
//	place_test.go       the statements around them
//	servers_test.go     running a statement on both servers
//	judge_test.go       comparing answers, shrinking, and what SQL leaves open
//	report_test.go      the report
package exprtest
