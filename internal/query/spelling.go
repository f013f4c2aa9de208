package query

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// SpellingReader returns a part of an expression that may tell apart two spellings of some
// text, such as 'a' and 'A' where the collation ignores case. It returns nil if no part does.
func SpellingReader(ctx *sql.Context, e sql.Expression, isText func(sql.Expression) bool) sql.Expression {
	if isText(e) {
		return nil
	}
	if slices.ContainsFunc(e.Children(), isText) && !ignoresSpellings(ctx, e) {
		return e
	}
	for _, child := range e.Children() {
		if reader := SpellingReader(ctx, child, isText); reader != nil {
			return reader
		}
	}
	return nil
}

// ignoresSpellings reports whether an expression is a test for NULL, or compares text by its own collation.
func ignoresSpellings(ctx *sql.Context, e sql.Expression) bool {
	op, isComparison := e.(expression.Comparer)
	if !isComparison {
		_, isNullTest := e.(*expression.IsNull)
		return isNullTest
	}
	isLiteralText := func(e sql.Expression) bool {
		_, isLiteral := e.(*expression.Literal)
		return isLiteral && types.IsTextOnly(e.Type(ctx))
	}
	left, leftOK := codec.ForExpression(ctx, op.Left())
	right, rightOK := codec.ForExpression(ctx, op.Right())
	return isLiteralText(op.Left()) || isLiteralText(op.Right()) || (leftOK && rightOK && left.Comparable(right))
}
