package sqlexpr

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// Key makes bytes of the values on one side of an equality. Those of the two sides are the same exactly where the values are equal.
type Key struct {
	compared *expr.Expr
}

// NewKeys returns the keys for the values of two expressions.
func NewKeys(ctx *sql.Context, left, right sql.Expression) (_, _ Key, err error) {
	operands, err := translateAll(ctx, []sql.Expression{left, right})
	if err != nil {
		return Key{}, Key{}, err
	}
	for i, operand := range operands {
		operands[i] = expr.Relayed(operand, func(typ expr.Type) expr.Ref { return &Leaf{expression.NewGetField(0, SQLType(&typ), "", true), typ} })
	}
	if operands, err = expr.Comparable(Session{lasting(ctx)}, "=", operands[0], operands[1]); err != nil {
		return Key{}, Key{}, err
	}
	return Key{operands[0]}, Key{operands[1]}, nil
}

// Append appends the key of a value, which may be NULL. No key is a prefix of another.
func (k Key) Append(ctx *sql.Context, key []byte, value any) ([]byte, error) {
	r := newRunner(ctx, nil)
	defer r.release()
	r.single[0] = value
	r.row = r.single[:]
	v, err := r.evaluator.Eval(k.compared, r, expr.All(1))
	r.single[0] = nil
	return v.AppendKey(key, &k.compared.Type, 0), err
}

// HasHiddenDigits reports whether an expression's values have more places than they show, and so than they have once boxed.
func HasHiddenDigits(e sql.Expression) bool {
	call, ok := e.(*Call)
	return ok && call.exprType().Kind == expr.Decimal && call.exprType().Held > call.exprType().Scale
}

// HaveOneKey reports whether two expressions are equal exactly where their keys in package codec are, so that an index or a dictionary can join them.
func HaveOneKey(ctx *sql.Context, left, right sql.Expression) bool {
	leftCodec, leftOK := codec.ForExpression(ctx, left)
	rightCodec, rightOK := codec.ForExpression(ctx, right)
	return leftOK && rightOK && leftCodec.Comparable(rightCodec) && !HasHiddenDigits(left) && !HasHiddenDigits(right) &&
		(!types.IsTime(left.Type(ctx)) || !castsDates(ctx, left, right))
}

// castsDates reports whether a comparison of two dates casts one of them first, which may make it NULL.
func castsDates(ctx *sql.Context, left, right sql.Expression) bool {
	given, err := translateAll(ctx, []sql.Expression{left, right})
	if err != nil {
		return true
	}
	compared, err := expr.Comparable(Session{lasting(ctx)}, "=", given[0], given[1])
	return err != nil || !slices.Equal(given, compared)
}
