// Package difftest checks random queries on random data against a brute-force
// evaluator with MySQL's semantics. It has only tests.
//
// Every expression and query is generated as SQL text together with the function
// that evaluates it, so the evaluator shares no code with the engine.
//
//	go test ./internal/difftest -queries 100000 -timeout 0
package difftest
