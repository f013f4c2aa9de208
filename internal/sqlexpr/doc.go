// Package sqlexpr is the edge between go-mysql-server's expression trees and package expr.
//
// The binder makes a [Call] of every operator and of every function that expr has, and an [Aggregate]
// of most aggregates. [Translate] turns such a tree into one typed expression. Whatever else is in it, such as
// a column, a variable, a subquery or a rare function, becomes an input that go-mysql-server evaluates.
//
// The planners know only go-mysql-server's own comparisons. [Expose] rewrites a condition into those, with
// each constant in the type of its column, and [Compile] gives the planned condition back to expr.
package sqlexpr
