package sqlexpr

import (
	"cmp"
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
)

// Call is an operator or a function that package expr evaluates.
//
// Its constant operands are not among its children. go-mysql-server would replace each by a literal, which has
// lost its collation's rank and a quotient's extra digits, and would raise the errors of a CASE arm that is not taken.
type Call struct {
	name string
	args []sql.Expression
	// children has the operands that are not constant, with the values of a row in its place.
	children []sql.Expression
	// ctx is that of binding. go-mysql-server often passes none, or an empty one, when it rewrites an expression.
	ctx *sql.Context
	// format gives the text, if the name does not decide it.
	format func(name string, args []sql.Expression) string
	// convertsTo is set for a conversion to a common type.
	convertsTo *expr.Type
	// isSent says that the values go straight to a client. See [AsSent].
	isSent bool

	once    sync.Once
	expr    *expr.Expr
	sqlType sql.Type
	// sentText is set if the values are boxed as the text that a client is sent.
	sentText *expr.Expr
	err      error
}

var (
	_ sql.FunctionExpression = (*Call)(nil)
	_ sql.CollationCoercible = (*Call)(nil)
)

func newCall(ctx *sql.Context, name string, args ...sql.Expression) *Call {
	return &Call{name: name, args: args, children: appendVarying(nil, args), ctx: lasting(ctx)}
}

func appendVarying(list, args []sql.Expression) []sql.Expression {
	for _, arg := range args {
		if row, ok := arg.(expression.Tuple); ok {
			list = appendVarying(list, row)
		} else if !isFixed(arg) {
			list = append(list, arg)
		}
	}
	return list
}

// isFixed reports whether an operand is made of literals alone.
func isFixed(e sql.Expression) bool {
	switch e := e.(type) {
	case *expression.Literal:
		return true
	case *Call:
		return len(e.children) == 0
	case *expression.Not, *expression.And, *expression.Or, *expression.IsNull:
		return !slices.ContainsFunc(e.Children(), func(child sql.Expression) bool { return !isFixed(child) })
	}
	return false
}

// Compile returns a condition that package expr evaluates whole, and whose values are true, false and nil.
func Compile(ctx *sql.Context, condition sql.Expression) sql.Expression {
	if call, ok := condition.(*Call); condition == nil || ok && (call.name == Truth || call.exprType().Variant == expr.Boolean) {
		return condition
	}
	return newCall(ctx, Truth, condition)
}

func (c *Call) typed() (*expr.Expr, error) {
	c.once.Do(func() {
		if c.expr, c.err = c.translate(); c.err != nil {
			c.expr = expr.NullLiteral()
		} else if c.expr.Source == nil {
			c.expr.Source = c
		}
		if c.sqlType = SQLType(&c.expr.Type); c.isSent {
			c.sentText = c.expr.SentText()
		}
	})
	return c.expr, c.err
}

func (c *Call) translate() (*expr.Expr, error) {
	if c.convertsTo == nil {
		return apply(c.ctx, c.name, c.args)
	}
	typed, err := Translate(c.ctx, c.args[0])
	if err != nil {
		return nil, err
	}
	return expr.Convert(typed, *c.convertsTo), nil
}

// exprType is the type of NULL for a call that is wrong. Binding or evaluating it gives the error.
func (c *Call) exprType() *expr.Type {
	e, _ := c.typed()
	return &e.Type
}

// Eval implements [sql.Expression].
func (c *Call) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	e, err := c.typed()
	if err != nil {
		return nil, err
	}
	if ctx == nil {
		ctx = c.ctx
	}
	return evaluate(ctx, cmp.Or(c.sentText, e), row)
}

// AsSent returns a call whose values are its [expr.Expr.SentText], which must not be grouped or hashed.
// It returns nil for an expression that has none.
func AsSent(e sql.Expression) sql.Expression {
	call, ok := e.(*Call)
	if !ok || !call.exprType().IsNumber() || call.expr.SentText() == nil {
		return nil
	}
	sent := newCall(call.ctx, call.name, call.args...)
	sent.isSent = true
	return sent
}

// Type implements [sql.Expression].
func (c *Call) Type(*sql.Context) sql.Type {
	c.exprType()
	return c.sqlType
}

// IsNullable implements [sql.Expression].
func (c *Call) IsNullable(*sql.Context) bool { return c.exprType().Nullable }

// CollationCoercibility implements [sql.CollationCoercible].
func (c *Call) CollationCoercibility(*sql.Context) (sql.CollationID, byte) {
	return claimOf(c.exprType())
}

func claimOf(typ *expr.Type) (sql.CollationID, byte) {
	if typ.Collation == sql.Collation_Unspecified {
		return sql.Collation_binary, byte(typ.Coercibility)
	}
	return typ.Collation, byte(typ.Coercibility)
}

// Resolved implements [sql.Expression].
func (c *Call) Resolved() bool { return expression.ExpressionsResolved(c.children...) }

// Children implements [sql.Expression].
func (c *Call) Children() []sql.Expression { return slices.Clip(c.children) }

// WithChildren implements [sql.Expression].
func (c *Call) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	if len(children) != len(c.children) {
		return nil, sql.ErrInvalidChildrenNumber.New(c, len(children), len(c.children))
	} else if len(children) == 0 {
		return c, nil
	}
	changed := newCall(c.ctx, c.name, withVarying(c.args, &children)...)
	changed.format, changed.convertsTo, changed.isSent = c.format, c.convertsTo, c.isSent
	return changed, nil
}

// withVarying takes the replacements that appendVarying's result has had, from the start of a list.
func withVarying(args []sql.Expression, replacements *[]sql.Expression) []sql.Expression {
	args = slices.Clone(args)
	for i, arg := range args {
		if row, ok := arg.(expression.Tuple); ok {
			args[i] = expression.Tuple(withVarying(row, replacements))
		} else if !isFixed(arg) {
			args[i], *replacements = (*replacements)[0], (*replacements)[1:]
		}
	}
	return args
}

// FunctionName implements [sql.FunctionExpression].
func (c *Call) FunctionName() string { return c.name }

// Description implements [sql.FunctionExpression].
func (c *Call) Description() string { return c.name }

// Operator tells calls apart where go-mysql-server matches a condition with an index on an expression.
func (c *Call) Operator() string {
	blanks := slices.Repeat([]sql.Expression{expression.NewStar()}, len(c.children))
	return CallText(c.name, withVarying(c.args, &blanks))
}

func (c *Call) String() string {
	if c.format != nil {
		return c.format(c.name, c.args)
	}
	return CallText(c.name, c.args)
}

// clockCall is a function that reads the time at which the statement began, and so may not be stored in an index or a CHECK.
type clockCall struct {
	*Call
}

func (clockCall) IsNonDeterministic() bool { return true }

func (c clockCall) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) {
	return c, nil
}

// FaultIn returns the first [expr.Expr.Fault] of the calls in some expressions.
func FaultIn(exprs ...sql.Expression) (fault error) {
	for i := 0; i < len(exprs) && fault == nil; i++ {
		switch e := exprs[i].(type) {
		case *Call:
			typed, _ := e.typed() // Binding has reported any error.
			fault = typed.Fault()
		case *expression.And, *expression.Or, *expression.Not, *expression.IsNull, *expression.Alias:
			fault = FaultIn(e.Children()...)
		}
	}
	return fault
}

// SentText returns the expression that is evaluated in place of one that [AsSent] has made, and nil for any other.
func SentText(e sql.Expression) *expr.Expr {
	if call, ok := e.(*Call); ok && call.exprType() != nil {
		return call.sentText
	}
	return nil
}

// IsClock reports whether an expression is a call that gives the time at which the statement began.
func IsClock(e sql.Expression) bool { return is.A[clockCall](e) || is.A[*function.Now](e) }
