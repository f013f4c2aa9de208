package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// compareNames has an ENUM or SET compared as text with anything but a number. The stock engine
// goes by their places in the type, even between two types.
func compareNames(ctx *sql.Context, e sql.Expression) sql.Expression {
	switch e := e.(type) {
	case *expression.LessThan, *expression.LessThanOrEqual, *expression.GreaterThan, *expression.GreaterThanOrEqual, *expression.Between:
	case *expression.Equals, *expression.NullSafeEquals:
		// These are right as they are, and can use an index.
		left, right := e.Children()[0], e.Children()[1]
		if is[*expression.Literal](left) || is[*expression.Literal](right) || left.Type(ctx).Equals(right.Type(ctx)) {
			return nil
		}
	case *plan.InSubquery:
		return inNames(ctx, e)
	default:
		return nil
	}
	operands := slices.Clone(e.Children())
	if !areNamesAndText(ctx, operands...) {
		return nil
	}
	for i := range operands {
		operands[i] = byName(ctx, operands[i])
	}
	compared, _ := e.WithChildren(ctx, operands...) // It fails only on a wrong number of them.
	return compared
}

func inNames(ctx *sql.Context, in *plan.InSubquery) sql.Expression {
	subquery, ok := in.RightChild.(*plan.Subquery)
	if !ok || !areNamesAndText(ctx, in.LeftChild, subquery) || in.LeftChild.Type(ctx).Equals(subquery.Type(ctx)) {
		return nil
	}
	if hasNames(subquery.Type(ctx)) {
		name := expression.NewAlias(ctx, "name", byName(ctx, resultsOf(ctx, subquery.Query)[0]))
		subquery = subquery.WithQuery(plan.NewProject(ctx, []sql.Expression{name}, subquery.Query))
	}
	return plan.NewInSubquery(ctx, byName(ctx, in.LeftChild), subquery)
}

// hasNames is false of system variables, whose values are text already.
func hasNames(typ sql.Type) bool {
	return (types.IsEnum(typ) || types.IsSet(typ)) && !is[sql.SystemVariableType](typ)
}

func areNamesAndText(ctx *sql.Context, operands ...sql.Expression) (found bool) {
	for _, e := range operands {
		typ := e.Type(ctx)
		if found = found || hasNames(typ); !hasNames(typ) && !types.IsTextOnly(typ) {
			return false
		}
	}
	return found
}

func byName(ctx *sql.Context, e sql.Expression) sql.Expression {
	if !hasNames(e.Type(ctx)) {
		return e
	}
	return memberNames{retyped{e, types.CreateLongText(e.Type(ctx).(sql.TypeWithCollation).Collation())}}
}

// memberNames is the text of an ENUM or SET.
type memberNames struct {
	retyped
}

// String differs from the column's, by which an index on it would be matched.
func (n memberNames) String() string { return "concat(" + n.Expression.String() + ")" }

func (n memberNames) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return memberNames{retyped{children[0], n.typ}}, nil
}

func (n memberNames) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := n.Expression.Eval(ctx, row)
	if value == nil || err != nil {
		return nil, err
	}
	text, _, err := types.ConvertToCollatedString(ctx, value, n.Expression.Type(ctx))
	return text, err
}
