// Package rowexec is the one builder, which turns the nodes of a plan into row iterators.
//
// [Install] has the table that says what happens to each type of node: which limits and
// privileges are checked, which locks are taken, and whether an iterator of ours replaces
// the stock one. Each of those iterators names the upstream fault that it avoids. Every other
// node is left to go-mysql-server's builder, which asks the threshold operators for their own iterators.
//
// The steps of a write also have its values converted for their columns by package expr (assign.go).
package rowexec
