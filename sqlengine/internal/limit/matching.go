package limit

import (
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/regex"
)

// MatchFunction is the function that [CheckTree] puts around each LIKE and REGEXP, since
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

func wrapMatch(e ast.Expr) ast.Expr {
	if match, ok := e.(*ast.ComparisonExpr); ok {
		switch match.Operator {
		case ast.LikeStr, ast.NotLikeStr, ast.RegexpStr, ast.NotRegexpStr:
			return &ast.FuncExpr{Name: ast.NewColIdent(MatchFunction), Exprs: ast.SelectExprs{&ast.AliasedExpr{Expr: match}}}
		}
	}
	return e
}
