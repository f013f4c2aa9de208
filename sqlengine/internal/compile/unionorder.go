package compile

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
)

// The binder turns a position in a UNION's ORDER BY into a name, and so may sort by another
// column of that name. We put a marker before such a key, and go by the marker when the UNION runs.

// position is the marker, both as syntax and as what that is bound to.
type position struct {
	*expression.Literal
	at int
}

func (p position) Position() int { return p.at }

func (p position) String() string { return fmt.Sprint("column ", p.at+1) }

func (p position) WithResolvedChildren(context.Context, []any) (any, error) { return p, nil }

func (p position) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) {
	return p, nil
}

func markPositions(s *ast.SetOp) {
	isMarker := func(order *ast.Order) bool { return is.A[ast.InjectedExpr](order.Expr) }
	if len(s.OrderBy) == 0 || slices.ContainsFunc(s.OrderBy, isMarker) {
		return
	}
	var marked ast.OrderBy
	for _, order := range s.OrderBy {
		if number, ok := order.Expr.(*ast.SQLVal); ok && number.Type == ast.IntVal {
			if n, err := strconv.Atoi(string(number.Val)); err == nil && n > 0 {
				marked = append(marked, &ast.Order{Direction: order.Direction, Expr: ast.InjectedExpr{
					Expression: position{expression.NewLiteral(nil, types.Null), n - 1}, Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE},
				}})
			}
		}
		marked = append(marked, order)
	}
	s.OrderBy = marked
}

// encloseFirstArm makes a derived table of a first arm that is a UNION with its own LIMIT or
// ORDER BY, which the binder would apply to the whole.
func encloseFirstArm(s *ast.SetOp) {
	arm := s.Left
	for parens, ok := arm.(*ast.ParenSelect); ok; parens, ok = arm.(*ast.ParenSelect) {
		arm = parens.Select
	}
	if inner, ok := arm.(*ast.SetOp); ok && (inner.Limit != nil || len(inner.OrderBy) > 0) {
		s.Left = &ast.Select{SelectExprs: ast.SelectExprs{&ast.StarExpr{}}, From: ast.TableExprs{derivedTable(inner, "arm")}}
	}
}
