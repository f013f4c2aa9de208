package optimizer

import (
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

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
func (*orNull) IsStrict()                        {}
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
