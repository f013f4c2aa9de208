package compile

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// KeepLikeEscapes spells out ESCAPE for each pattern with a backslash among the bindings, as
// the parser does for literals. The analyzer would search for such a pattern's prefix as it stands.
func KeepLikeEscapes(stmt ast.Statement, bindings map[string]ast.Expr) {
	for _, value := range bindings {
		if text, ok := value.(*ast.SQLVal); ok && bytes.ContainsRune(text.Val, '\\') {
			parse.Visit(stmt, func(node ast.SQLNode) { keepLikeEscape(node, bindings) })
			return
		}
	}
}

func keepLikeEscape(node ast.SQLNode, bindings map[string]ast.Expr) {
	like, ok := node.(*ast.ComparisonExpr)
	if !ok || like.Escape != nil || (like.Operator != ast.LikeStr && like.Operator != ast.NotLikeStr) {
		return
	}
	pattern, ok := like.Right.(*ast.SQLVal)
	if ok && pattern.Type == ast.ValArg {
		pattern, ok = bindings[string(pattern.Val[1:])].(*ast.SQLVal)
	}
	if ok && bytes.ContainsRune(pattern.Val, '\\') {
		like.Escape = ast.NewStrVal([]byte(`\`))
	}
}

// spellOutEscape does the same for SHOW ... LIKE, whose pattern is no expression until it is bound.
func spellOutEscape(_ *sql.Context, e sql.Expression) sql.Expression {
	if like, ok := e.(*expression.Like); ok && like.Escape == nil {
		if pattern, ok := like.RightChild.(*expression.Literal); ok && strings.Contains(fmt.Sprint(pattern.Value()), `\`) {
			return expression.NewLike(like.LeftChild, pattern, expression.NewLiteral(`\`, types.LongText))
		}
	}
	return nil
}

// likeBytes makes LIKE BINARY heed case. The stock one goes by the column's collation.
func likeBytes(like *ast.ComparisonExpr) {
	isBinary := func(e ast.Expr) bool { unary, ok := e.(*ast.UnaryExpr); return ok && unary.Operator == ast.BinaryStr }
	if (like.Operator == ast.LikeStr || like.Operator == ast.NotLikeStr) && isBinary(like.Right) && !isBinary(like.Left) {
		like.Left = &ast.UnaryExpr{Operator: ast.BinaryStr, Expr: like.Left}
	}
}
