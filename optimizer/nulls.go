package optimizer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/sqlexpr"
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

// strictOperators are NULL whenever an operand is.
var strictOperators = strings.Fields("not truth cast negate = < <= > >= + - * / div % date_add date_sub")

// followsNulls reports whether an expression is sure to be NULL when some fields are.
func followsNulls(e sql.Expression, isNull func(*expression.GetField) bool) bool {
	follows := func(e sql.Expression) bool { return followsNulls(e, isNull) }
	switch e := e.(type) {
	case *expression.GetField:
		return isNull(e)
	case *expression.And, *expression.Or:
		return follows(e.Children()[0]) && follows(e.Children()[1])
	case *expression.Alias, *orNull:
		return slices.ContainsFunc(e.Children(), follows)
	}
	name, args := sqlexpr.Operation(e)
	if name == "in" || name == "between" || name == "like" {
		return follows(args[0])
	}
	return slices.Contains(strictOperators, name) && slices.ContainsFunc(args, follows)
}

// orNull is its right child where the left one is true, and otherwise NULL. Unlike
// IF, it keeps the type as it is.
type orNull struct {
	expression.BinaryExpressionStub
	// compiled is the left child as it is evaluated. It is made on first use.
	compiled sql.Expression
}

func newOrNull(condition, value sql.Expression) sql.Expression {
	return &orNull{BinaryExpressionStub: expression.BinaryExpressionStub{LeftChild: condition, RightChild: value}}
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
	if o.compiled == nil {
		o.compiled = sqlexpr.Compile(ctx, o.LeftChild)
	}
	if truth, err := o.compiled.Eval(ctx, row); err != nil || truth != true {
		return nil, err
	}
	return o.RightChild.Eval(ctx, row)
}

// nullSafe is <=>, spelled out.
type nullSafe struct {
	*expression.Or
	left, right sql.Expression
}

func sameValue(left, right sql.Expression) sql.Expression {
	bothNull := expression.NewAnd(expression.NewIsNull(left), expression.NewIsNull(right))
	return &nullSafe{expression.NewOr(expression.NewEquals(left, right), bothNull).(*expression.Or), left, right}
}

// Inner implements [sqlexpr.Transparent].
func (n *nullSafe) Inner() sql.Expression { return n.Or }
