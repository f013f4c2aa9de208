package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// computed takes its place from an expression, and its value from a function of its arguments.
// It is NULL if any of them is.
type computed struct {
	// describe spells the expression, given its arguments.
	describe func(args []sql.Expression) string
	args     []sql.Expression
	typ      sql.Type
	compute  computation
}

type computation func(ctx *sql.Context, values []any) (any, error)

var _ sql.CollationCoercible = (*computed)(nil)

func (c *computed) String() string             { return c.describe(c.args) }
func (c *computed) Type(*sql.Context) sql.Type { return c.typ }
func (c *computed) Children() []sql.Expression { return c.args }
func (*computed) IsNullable(*sql.Context) bool { return true }

// Operator tells one function from another where an expression is matched with an index, which otherwise goes by Go types.
func (c *computed) Operator() string {
	return c.typ.String() + " " + c.describe(slices.Repeat([]sql.Expression{expression.NewNot(expression.NewTrue())}, len(c.args)))
}

func (c *computed) Resolved() bool {
	return !slices.ContainsFunc(c.args, func(arg sql.Expression) bool { return !arg.Resolved() })
}

func (c *computed) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return &computed{c.describe, children, c.typ, c.compute}, nil
}

func (c *computed) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	collation, _ := c.typ.CollationCoercibility(ctx)
	_, rank := strongestCollation(ctx, c.args)
	return collation, rank
}

func (c *computed) Eval(ctx *sql.Context, row sql.Row) (_ any, err error) {
	values := make([]any, len(c.args))
	for i, arg := range c.args {
		if values[i], err = arg.Eval(ctx, row); values[i] == nil || err != nil {
			return nil, err
		}
	}
	return c.compute(ctx, values)
}

func strongestCollation(ctx *sql.Context, args []sql.Expression) (collation sql.CollationID, rank byte) {
	collation, rank = ctx.GetCollation(), 4
	for _, arg := range args {
		if own, ownRank := sql.GetCoercibility(ctx, arg); ownRank < rank && isCollated(arg.Type(ctx)) {
			collation, rank = own, ownRank
		}
	}
	return collation, rank
}

func isCollated(typ sql.Type) bool { return types.IsText(typ) || hasNames(typ) }

// call returns a function of MySQL's.
func call(name string, args []sql.Expression, typ sql.Type, compute computation) sql.Expression {
	return &computed{func(args []sql.Expression) string { return callText(name, args) }, args, typ, compute}
}

func callText(name string, args []sql.Expression) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = arg.String()
	}
	return name + "(" + strings.Join(texts, ",") + ")"
}

// adjusted changes an expression's values, and shows no sign of it.
func adjusted(e sql.Expression, typ sql.Type, adjust func(*sql.Context, any) (any, error)) sql.Expression {
	return &computed{func(args []sql.Expression) string { return args[0].String() }, []sql.Expression{e}, typ,
		func(ctx *sql.Context, values []any) (any, error) { return adjust(ctx, values[0]) }}
}

// converted gives an expression another type.
func converted(e sql.Expression, typ sql.Type) sql.Expression {
	return adjusted(e, typ, func(ctx *sql.Context, value any) (any, error) {
		value, _, err := typ.Convert(ctx, value)
		if sql.ErrTruncatedIncorrect.Is(err) {
			return value, nil
		}
		return value, err
	})
}

// annotated gives an expression a text of its own, by which the binder tells it from others.
func annotated(ctx *sql.Context, e sql.Expression, note string) sql.Expression {
	return described(ctx, e, func(e sql.Expression) string { return e.String() + " /* " + note + " */" })
}
