package compile

import (
	"slices"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The stock engine rounds what a DECIMAL column is compared with to the column's places, so
// that 25.55 is not more than 25.549. The binder does so to literals, and comparisons to the rest.

// keepPlaces keeps a comparison's literals from the binder.
func keepPlaces(comparison *ast.ComparisonExpr) {
	comparison.Left, comparison.Right = withPlacesKept(comparison.Left), withPlacesKept(comparison.Right)
}

func withPlacesKept(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.SQLVal:
		if e.Type == ast.FloatVal {
			return callOf(wideLiteral, e)
		}
	case *ast.ParenExpr:
		e.Expr = withPlacesKept(e.Expr)
	}
	return e
}

// KeepPlaces does for a statement's bindings what the parser does for its literals.
func KeepPlaces(stmt ast.Statement, bindings map[string]ast.Expr) {
	for _, value := range bindings {
		if number, ok := value.(*ast.SQLVal); ok && number.Type == ast.FloatVal {
			parse.Visit(stmt, func(node ast.SQLNode) {
				if comparison, ok := node.(*ast.ComparisonExpr); ok {
					keepPlacesOfBinding(comparison.Left, bindings)
					keepPlacesOfBinding(comparison.Right, bindings)
				}
			})
			return
		}
	}
}

func keepPlacesOfBinding(e ast.Expr, bindings map[string]ast.Expr) {
	if parameter, ok := e.(*ast.SQLVal); ok && parameter.Type == ast.ValArg {
		if name := string(parameter.Val[1:]); bindings[name] != nil {
			bindings[name] = withPlacesKept(bindings[name])
		}
	}
}

// widenLiteral gives a DECIMAL more digits than a column has. The binder leaves such a literal alone.
func widenLiteral(_ *sql.Context, literal *expression.Literal) (sql.Expression, error) {
	if !types.IsDecimal(literal.Typ) || scaleOfType(literal.Typ) > types.DecimalTypeMaxScale {
		return literal, nil
	}
	return expression.NewLiteral(literal.Value(), types.MustCreateDecimalType(types.DecimalTypeMaxPrecision, scaleOfType(literal.Typ))), nil
}

// compareExactly changes operands in place, and reports whether it did.
func compareExactly(ctx *sql.Context, operands []sql.Expression) (changed bool) {
	for i, e := range operands {
		typ, ok := e.Type(ctx).(sql.DecimalType)
		if !ok {
			continue
		}
		isFiner := func(other sql.Expression) bool { return mayBeFiner(ctx, other, typ.Scale()) }
		switch {
		case slices.ContainsFunc(operands, func(other sql.Expression) bool { return types.IsFloat(other.Type(ctx)) && isFiner(other) }):
			operands[i], changed = asDouble(e), true
		case !roundsOthers(typ):
		case slices.ContainsFunc(operands, isFiner):
			operands[i], changed = exact{retyped{e, types.MustCreateDecimalType(typ.Precision(), typ.Scale())}}, true
		case len(operands) == 2 && !is[*expression.Literal](e):
			// Like types are compared without conversions.
			if literal, ok := operands[1-i].(*expression.Literal); ok && types.IsDecimal(literal.Typ) && !literal.Typ.Equals(typ) {
				if value, _, err := typ.Convert(ctx, literal.Value()); err == nil {
					operands[1-i], changed = expression.NewLiteral(value, typ), true
				}
			}
		}
	}
	return changed
}

// asDouble is for a DECIMAL beside a DOUBLE, which the stock comparison would make a DECIMAL, and 0 if it is large.
func asDouble(e sql.Expression) sql.Expression {
	if literal, ok := e.(*expression.Literal); ok {
		if d, ok := literal.Value().(*apd.Decimal); ok {
			f, _ := d.Float64() // No DECIMAL is beyond a DOUBLE.
			return expression.NewLiteral(f, types.Float64)
		}
	}
	return exact{retyped{converted(e, types.Float64), types.Float64}}
}

var finest = apd.New(1, -types.DecimalTypeMaxScale-1)

// roundsOthers tells the type of a column from that of a computed DECIMAL.
func roundsOthers(typ sql.DecimalType) bool {
	converted, err := typ.ConvertToDecimal(finest)
	return err == nil && converted.IsZero()
}

// mayBeFiner reports whether an expression's values may have more places than scale, or fit no DECIMAL.
func mayBeFiner(ctx *sql.Context, e sql.Expression, scale uint8) bool {
	typ := e.Type(ctx)
	if types.IsInteger(typ) || typ == types.Null {
		return false
	}
	if literal, ok := e.(*expression.Literal); ok {
		number, err := types.InternalDecimalType.ConvertToDecimal(literal.Value())
		if number == nil || err != nil {
			return err != nil
		}
		reduced, _ := new(apd.Decimal).Reduce(number)
		const wholeDigits = types.DecimalTypeMaxPrecision - types.DecimalTypeMaxScale
		return -reduced.Exponent > int32(scale) || types.IsFloat(typ) && reduced.NumDigits()+int64(reduced.Exponent) > wholeDigits
	}
	return !types.IsDecimal(typ) || scaleOfType(typ) > scale
}

// exact is a number with a type that rounds nothing.
type exact struct {
	retyped
}

// String differs from the column's, by which an index on it would be matched.
func (e exact) String() string { return "exact(" + e.Expression.String() + ")" }

func (e exact) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return exact{retyped{children[0], e.typ}}, nil
}
