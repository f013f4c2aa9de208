package optimizer

import (
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
)

// rejectsNulls reports whether a condition cannot be true when some fields are NULL.
func rejectsNulls(condition sql.Expression, isNull func(*expression.GetField) bool) bool {
	switch e := unwrap(condition).(type) {
	case *expression.And:
		return rejectsNulls(e.LeftChild, isNull) || rejectsNulls(e.RightChild, isNull)
	case *expression.Or:
		return rejectsNulls(e.LeftChild, isNull) && rejectsNulls(e.RightChild, isNull)
	case *expression.Not:
		if test, ok := e.Child.(*expression.IsNull); ok {
			return followsNulls(test.Child, isNull)
		}
	}
	return followsNulls(condition, isNull)
}

// followsNulls reports whether an expression is sure to be NULL when some fields are.
func followsNulls(e sql.Expression, isNull func(*expression.GetField) bool) bool {
	follows := func(e sql.Expression) bool { return followsNulls(e, isNull) }
	switch e := e.(type) {
	case *expression.GetField:
		return isNull(e)
	case *expression.And, *expression.Or:
		return follows(e.Children()[0]) && follows(e.Children()[1])
	case *expression.InTuple, *expression.Between, *expression.Like, query.WrappedLike:
		return follows(e.Children()[0])
	case *expression.Alias, *expression.Not, *expression.Convert, *orNull,
		*expression.Equals, *expression.LessThan, *expression.LessThanOrEqual, *expression.GreaterThan, *expression.GreaterThanOrEqual,
		*expression.Arithmetic, *expression.Div, *expression.IntDiv, *expression.Mod, *expression.UnaryMinus:
		return slices.ContainsFunc(e.Children(), follows)
	}
	return false
}

// orNull is its right child where the left one is true, and otherwise NULL. Unlike
// IF, it keeps the type as it is.
type orNull struct {
	expression.BinaryExpressionStub
}

func newOrNull(condition, value sql.Expression) sql.Expression {
	return &orNull{expression.BinaryExpressionStub{LeftChild: condition, RightChild: value}}
}

func (o *orNull) String() string                 { return fmt.Sprintf("IF(%s, %s, NULL)", o.LeftChild, o.RightChild) }
func (o *orNull) Type(ctx *sql.Context) sql.Type { return o.RightChild.Type(ctx) }
func (*orNull) IsNullable(*sql.Context) bool     { return true }

func (o *orNull) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, o.RightChild)
}

func (o *orNull) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return newOrNull(children[0], children[1]), nil
}

func (o *orNull) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	if truth, err := sql.EvaluateCondition(ctx, o.LeftChild, row); err != nil || !sql.IsTrue(truth) {
		return nil, err
	}
	return o.RightChild.Eval(ctx, row)
}

// nullSafe is <=>, spelled out since go-mysql-server's own ignores collations.
type nullSafe struct {
	*expression.Or
	left, right sql.Expression
}

func sameValue(left, right sql.Expression) sql.Expression {
	bothNull := expression.NewAnd(expression.NewIsNull(left), expression.NewIsNull(right))
	return &nullSafe{expression.NewOr(expression.NewEquals(left, right), bothNull).(*expression.Or), left, right}
}
