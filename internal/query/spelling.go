package query

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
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
	name, args := sqlexpr.Operation(e)
	if !sqlexpr.IsComparison(name) {
		return name == "is null"
	}
	isLiteralText := func(e sql.Expression) bool {
		return sqlexpr.IsValue(e) && types.IsTextOnly(e.Type(ctx))
	}
	left, leftOK := codec.ForExpression(ctx, args[0])
	right, rightOK := codec.ForExpression(ctx, args[1])
	return isLiteralText(args[0]) || isLiteralText(args[1]) || (leftOK && rightOK && left.Comparable(right))
}
