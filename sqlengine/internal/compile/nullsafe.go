package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// correctNullSafe gives both sides of <=> one type of text. Between two types it
// ignores their collations.
func correctNullSafe(ctx *sql.Context, e sql.Expression) sql.Expression {
	equals, ok := e.(*expression.NullSafeEquals)
	if !ok {
		return nil
	}
	left, right := equals.Left(), equals.Right()
	leftType, rightType := left.Type(ctx), right.Type(ctx)
	if !types.IsTextOnly(leftType) || !types.IsTextOnly(rightType) || types.TypesEqual(leftType, rightType) {
		return nil
	}
	// A column that is left bare can still use its index.
	if literal, ok := right.(*expression.Literal); ok {
		if _, isField := left.(*expression.GetField); isField {
			return expression.NewNullSafeEquals(left, expression.NewLiteral(literal.Value(), leftType))
		}
	}
	common := types.CreateLongText(commonCollation(ctx, left, right))
	return expression.NewNullSafeEquals(retyped{left, common}, retyped{right, common})
}

func commonCollation(ctx *sql.Context, left, right sql.Expression) sql.CollationID {
	leftCollation, leftRank := sql.GetCoercibility(ctx, left)
	rightCollation, rightRank := sql.GetCoercibility(ctx, right)
	collation, _ := sql.ResolveCoercibility(leftCollation, leftRank, rightCollation, rightRank)
	return collation
}

// retyped is an expression with another type for the same values.
type retyped struct {
	sql.Expression
	typ sql.Type
}

func (r retyped) Type(*sql.Context) sql.Type { return r.typ }

func (r retyped) Children() []sql.Expression { return []sql.Expression{r.Expression} }

func (r retyped) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return retyped{children[0], r.typ}, nil
}

func (r retyped) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	collation, _ := r.typ.CollationCoercibility(ctx)
	_, rank := sql.GetCoercibility(ctx, r.Expression)
	return collation, rank
}
