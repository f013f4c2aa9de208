// Package compile turns a statement's syntax tree into a plan.
//
// [Compile] binds the statement with go-mysql-server's binder, and takes the result through the
// passes that passes.go lists in order. Most passes of our own correct a wrong answer of
// go-mysql-server's, and each has a file that names the fault. The tests run those cases on
// the stock engine too: when one starts to pass there, its correction can go.
package compile
