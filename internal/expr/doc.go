// Package expr is MySQL's values and expressions, evaluated over typed vectors. It is the one
// place that says what a comparison, a cast, a function, an aggregate or an assignment means.
//
// An [Expr] is built from [Input]s and literals by [Call], which settles its [Type] by MySQL's rules
// and folds it if it is constant. It is immutable, and may be shared by goroutines. An [Evaluator]
// runs it on a batch of rows, of which a [Selection] picks those that count:
//
//	price := expr.Input(expr.DecimalType(15, 2), ref)
//	dear, err := expr.Call(scope, ">", price, expr.IntLiteral(100))
//	kept, err = evaluator.Filter(dear, batch, rows, kept[:0])
//
// A result has each value at the position of its row. A node evaluates an argument only for the
// rows that need it, so an arm of CASE that is not taken raises no error and no warning.
//
// The operators that scans spend their time in have loops of their own over flat slices. The
// other functions are written for one row (see [function]), and read their arguments through
// the conversions of convert.go. To add one, give it a line in a [family].
//
// Beside expressions, an [Aggregate] summarizes groups, a [Column] converts the values that are assigned
// to it, and [Evaluator.Bounds] places a constant among the keys of an index. Package sqlexpr
// connects all of these to go-mysql-server's trees and values.
package expr
