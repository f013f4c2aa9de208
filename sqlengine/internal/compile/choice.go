package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// IF, IFNULL, COALESCE and CASE return one of several values as it is, and may claim
// a type that does not hold it. So the values are first given one type.

// choosing is for a function that returns one of its arguments from first on.
func choosing(first int) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		typ := unify(ctx, args[min(first, len(args)):])
		e, err := stock.NewInstance(ctx, args)
		if err != nil {
			return nil, err
		}
		return withType(ctx, e, typ), nil
	}
}

func correctCase(ctx *sql.Context, stock *expression.Case) (sql.Expression, error) {
	branches, values := slices.Clone(stock.Branches), []sql.Expression{}
	for _, branch := range branches {
		values = append(values, branch.Value)
	}
	otherwise := stock.Else
	if otherwise != nil {
		values = append(values, otherwise)
	}
	typ := unify(ctx, values)
	for i := range branches {
		branches[i].Value = values[i]
	}
	if otherwise != nil {
		otherwise = values[len(branches)]
	}
	return withType(ctx, expression.NewCase(stock.Expr, branches, otherwise), typ), nil
}

func withType(ctx *sql.Context, e sql.Expression, typ sql.Type) sql.Expression {
	if typ == nil {
		return e
	}
	if text, ok := e.Type(ctx).(sql.StringType); ok && types.IsTextOnly(typ) && text.Collation() == typ.(sql.StringType).Collation() {
		return e
	}
	return widened{retyped{e, typ}}
}

// unify changes values in place, and returns their type, or nil if the stock one will do.
func unify(ctx *sql.Context, values []sql.Expression) sql.Type {
	typed := slices.DeleteFunc(slices.Clone(values), func(e sql.Expression) bool { return e.Type(ctx) == types.Null })
	has := func(is func(sql.Type) bool) bool {
		return slices.ContainsFunc(typed, func(e sql.Expression) bool { return is(e.Type(ctx)) })
	}
	switch {
	case has(types.IsBinaryType):
		return nil
	case has(types.IsTextOnly) || has(hasNames):
		for i := range values {
			values[i] = spelled(ctx, values[i])
		}
		if slices.ContainsFunc(values, func(e sql.Expression) bool {
			return e.Type(ctx) != types.Null && !isText(ctx)(e) && !is[*expression.Literal](e)
		}) {
			return nil
		}
		collation, _ := strongestCollation(ctx, values)
		return types.CreateLongText(collation)
	case has(types.IsDecimal) && !has(types.IsFloat), has(types.IsTime):
		typ := comparedAs(ctx, typed)
		for i := 0; i < len(values) && typ != nil; i++ {
			values[i] = widened{retyped{values[i], typ}}
		}
		return typ
	}
	return nil
}
