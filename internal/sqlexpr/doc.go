// Package sqlexpr is the edge between go-mysql-server's expression trees and package expr.
//
// The parser lowers operators to calls, except AND, OR, NOT and IS NULL. The binder then makes a [Call] of
// each of those and of every function that expr has, and an [Aggregate] of most aggregates. A Call's
// constant operands are not among its children, so use [Operation] to see them all.
//
// [Translate] turns such a tree into one typed expression. Whatever else is in it, such as a column, a
// variable, a subquery or a rare function, becomes an input that go-mysql-server evaluates.
//
// The planners know only go-mysql-server's own comparisons. [Expose] rewrites a condition into those, with
// each constant in the type of its column, and [Compile] gives the planned condition back to expr.
//
// [TypeOf] and [SQLType] convert types, and [Box] and [Unbox] values. A [Target] converts what is assigned
// to a column, a [Key] what a join hashes, and a [Common] the columns of a UNION. The text of a Call
// (text.go) is the stored form of defaults, generated columns, checks and indexes on expressions.
package sqlexpr
