package limit

import (
	"reflect"
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/regex"
)

// MatchFunction is the function that [Parser] puts around each LIKE and REGEXP, since
// nothing else can change what an operator is bound to. [BoundMatch] must bind it.
const MatchFunction = "bounded match"

var regexpLike = sync.OnceValue(func() sql.Function { return regex.NewRegistry()["regexp_like"] })

// BoundMatch returns a LIKE or REGEXP that obeys the limits, given the stock one.
func BoundMatch(ctx *sql.Context, e sql.Expression) (sql.Expression, error) {
	switch e := e.(type) {
	case *expression.Not:
		inner, err := BoundMatch(ctx, e.Child)
		return expression.NewNot(inner), err
	case *expression.Like:
		return boundLike(e), nil
	case *function.RegexpLike:
		return regexpLike().NewInstance(ctx, e.Children())
	}
	return e, nil
}

// mayMatch reports whether a text has LIKE, RLIKE or REGEXP, perhaps in quotes.
func mayMatch(text string) bool {
	for i := range len(text) {
		if c := text[i] | 0x20; c == 'k' && i >= 2 && hasPrefixFold(text[i-2:], "like") || c == 'x' && i >= 4 && hasPrefixFold(text[i-4:], "regexp") {
			return true
		}
	}
	return false
}

func hasPrefixFold(text, prefix string) bool {
	return strings.EqualFold(text[:min(len(text), len(prefix))], prefix)
}

// wrapMatches uses reflection to reach the clauses that ast.Walk passes by.
func wrapMatches(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return
		}
		if wrapMatches(v.Elem()); v.Elem().Type() != reflect.TypeFor[*ast.ComparisonExpr]() || !v.CanSet() {
			return
		}
		switch match := v.Interface().(*ast.ComparisonExpr); match.Operator {
		case ast.LikeStr, ast.NotLikeStr, ast.RegexpStr, ast.NotRegexpStr:
			v.Set(reflect.ValueOf(&ast.FuncExpr{Name: ast.NewColIdent(MatchFunction), Exprs: ast.SelectExprs{&ast.AliasedExpr{Expr: match}}}))
		}
	case reflect.Pointer:
		wrapMatches(v.Elem())
	case reflect.Slice:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() != reflect.Uint8; i++ {
			wrapMatches(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			wrapMatches(v.Field(i))
		}
	}
}
