// Package difftest checks random queries on random data. It has only tests.
//
// Every expression and query is generated as SQL text together with the function
// that evaluates it with MySQL's semantics, so this evaluator shares no code with the
// engine. It judges the engine on small tables, with the rule on and off, and MySQL
// judges it. A second run has boundary values: integers either side of 2^53 and 2^63,
// long decimals, fractions of a second, ENUMs and binary strings. On tables of some thousands
// of rows, MySQL is the oracle, and so it is for a few fixed queries over each column type.
//
// Each query is of one of the families in families_test.go. A failure is printed as
// input for a client, under the subtest of what it is held against: "rule", "stock"
// or "evaluator". With -v there is a tally for each family.
//
//	go test ./internal/testutil/difftest -v -timeout 0 -queries 100000 -boundary 100000 -medium 5000 -medium-stock 2s
//	go test ./internal/testutil/difftest -v -run Brute -family count,page -stock=false -aside
//
// To see a failure again, give its -seed and -queries 50 or -boundary 50, with the same -family.
package difftest
