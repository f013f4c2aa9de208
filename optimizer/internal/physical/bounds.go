package physical

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// bounder bounds an expression, some of whose columns are not known, by interval arithmetic. Each function that it looks
// into is NULL if an operand is, and NULL sorts first.
type bounder struct {
	*planner
	known algebra.Set
	// extreme returns the least or the greatest value that a term can have, other than NULL. It returns nil if that is not known.
	extreme func(term sql.Expression, isGreatest bool) sql.Expression
	// nullIsBest says that the bound must be NULL if the expression can be. nulls has a truth value for each term that may make it so.
	nullIsBest bool
	nulls      []sql.Expression
}

// best returns a value that sorts no later than any of an expression's, or nil.
func (b *bounder) best(e sql.Expression, isDescending bool) sql.Expression {
	bound := b.bound(e, isDescending, true)
	if bound == nil || b.nulls == nil {
		return bound
	}
	return b.call("if", expression.JoinOr(b.nulls...), expression.NewLiteral(nil, types.Null), bound)
}

// bound returns an upper or a lower bound, or nil. Only a whole expression may be other than a number.
func (b *bounder) bound(e sql.Expression, isUpper, isWhole bool) sql.Expression {
	typed := b.compiled(e)
	typ := &typed.Typed.Type
	if !isWhole && !isPlainNumber(typ) {
		return nil
	} else if typed.Reads.Within(b.known) {
		return e
	}
	if typ.Held <= typ.Scale && typ.Kind != expr.Enum && typ.Kind != expr.Set {
		if found := b.ofTerm(typed, isUpper); found != nil {
			return found
		}
	}
	name, args := sqlexpr.Operation(e)
	of := func(i int, isUpper bool) sql.Expression { return b.bound(args[i], isUpper, false) }
	choice := map[bool]string{false: "least", true: "greatest"}[isUpper]
	switch {
	case name == "+" || name == "greatest" || name == "least" || name == "floor" || name == "ceil":
		bounds := make([]sql.Expression, len(args))
		for i := range args {
			bounds[i] = of(i, isUpper)
		}
		return b.apply(name, bounds...)
	case name == "-":
		return b.apply(name, of(0, isUpper), of(1, !isUpper))
	case name == "negate":
		return b.apply(name, of(0, !isUpper))
	case name == "*" && isUnsignedLiteral(args[0]):
		return b.apply(name, args[0], of(1, isUpper))
	case (name == "*" || name == "/") && isUnsignedLiteral(args[1]):
		return b.apply(name, of(0, isUpper), args[1])
	case name == "*":
		low, high, otherLow, otherHigh := of(0, false), of(0, true), of(1, false), of(1, true)
		return b.apply(choice, b.apply(name, low, otherLow), b.apply(name, low, otherHigh), b.apply(name, high, otherLow), b.apply(name, high, otherHigh))
	case name == "abs" && isUpper:
		return b.apply(choice, b.apply(name, of(0, false)), b.apply(name, of(0, true)))
	case name == "abs":
		return b.apply("greatest", of(0, false), b.apply("negate", of(0, true)), integer(0))
	case (name == "/" || name == "div" || name == "round") && algebra.TraitsOf(args[1:]...).Reads.Within(b.known):
		at := func(end sql.Expression) sql.Expression {
			return b.apply(name, append([]sql.Expression{end}, args[1:]...)...)
		}
		if name == "round" {
			return at(of(0, isUpper))
		}
		return b.apply(choice, at(of(0, false)), at(of(0, true)))
	}
	return nil
}

// isUnsignedLiteral reports whether an expression is a literal number that is not negative.
func isUnsignedLiteral(e sql.Expression) bool {
	return isLiteral(e) && types.IsNumber(e.Type(nil)) && !strings.HasPrefix(e.String(), "-")
}

func isPlainNumber(typ *expr.Type) bool {
	return typ.Kind == expr.Int && typ.Variant <= expr.Boolean || typ.Kind == expr.Decimal || typ.Kind == expr.Double && typ.Scale == expr.Unscaled
}

func (b *bounder) ofTerm(term *algebra.Expr, isUpper bool) sql.Expression {
	found := b.extreme(term.Bound, isUpper)
	if found != nil && b.nullIsBest && term.Typed.Type.Nullable {
		hasNull := b.extreme(expression.NewIsNull(term.Bound), true)
		if hasNull == nil {
			return nil
		}
		b.nulls = append(b.nulls, hasNull)
	}
	return found
}

// apply returns nil if an operand is. It leaves out the repeated operands of a choice.
func (b *bounder) apply(name string, args ...sql.Expression) sql.Expression {
	if slices.Contains(args, nil) {
		return nil
	} else if name != "greatest" && name != "least" {
		return b.call(name, args...)
	}
	var distinct []sql.Expression
	for _, arg := range args {
		if !slices.ContainsFunc(distinct, func(known sql.Expression) bool { return algebra.AreSame(known, arg) }) {
			distinct = append(distinct, arg)
		}
	}
	if len(distinct) == 1 {
		return distinct[0]
	}
	return b.call(name, distinct...)
}
