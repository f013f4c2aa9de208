// Package compile turns a statement's syntax tree into a plan.
//
// [NewAnalyzer] sets up the parser, whose last pass is [Syntax]. That corrects what go-mysql-server's
// binder would get wrong, and lowers operators to calls (operators.go). [ProvideFunctions] has the
// binder make expressions of package sqlexpr from those calls, and from the functions that package expr has.
//
// [Compile] binds the statement, and takes the result through the passes that passes.go lists in
// order. The threshold rule is one of them. Two others show the planners the comparisons in each
// condition, and then give the planned condition back to package expr (conditions.go).
//
// Most other passes of our own correct a wrong answer of go-mysql-server's, and each has a file
// that names the fault. The tests run those cases on the stock engine too: when one starts to
// pass there, its correction can go.
package compile
