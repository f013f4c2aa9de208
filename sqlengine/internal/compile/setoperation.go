package compile

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder refuses an EXCEPT or INTERSECT that reads a recursive table, even after the recursion has ended.
// So it is bound as a UNION, with a last sort key that says what it is.

// trueOperation is that key, both as syntax and as what that is bound to.
type trueOperation struct {
	*expression.Literal
	name string
}

func (o trueOperation) String() string { return o.name }

func (o trueOperation) WithResolvedChildren(context.Context, []any) (any, error) { return o, nil }

func (o trueOperation) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) {
	return o, nil
}

func disguiseSetOperations(stmt ast.Statement) {
	var operations []*ast.SetOp
	recursive := map[*ast.SetOp]bool{}
	parse.Visit(stmt, func(node ast.SQLNode) {
		switch node := node.(type) {
		case *ast.With:
			for _, table := range node.Ctes {
				parse.Visit(table.Expr, func(part ast.SQLNode) {
					if operation, ok := part.(*ast.SetOp); ok && node.Recursive && readsTable(operation, table.As) {
						recursive[operation] = true
					}
				})
			}
		case *ast.SetOp:
			operations = append(operations, node)
		}
	})
	for _, s := range slices.Backward(operations) {
		if recursive[s] {
			continue
		}
		if encloseFirstArm(s); !strings.HasPrefix(s.Type, ast.UnionStr) {
			s.OrderBy = append(s.OrderBy, &ast.Order{Direction: ast.AscScr, Expr: injected(trueOperation{expression.NewLiteral(nil, types.Null), s.Type})})
			if s.Type == ast.ExceptAllStr || s.Type == ast.IntersectAllStr {
				s.Type = ast.UnionAllStr
			} else {
				s.Type = ast.UnionStr
			}
		}
	}
	for s := range recursive {
		encloseFirstArm(s)
	}
}

func readsTable(root ast.SQLNode, name ast.TableIdent) (found bool) {
	parse.Visit(root, func(node ast.SQLNode) {
		table, ok := node.(ast.TableName)
		found = found || ok && table.DbQualifier.IsEmpty() && strings.EqualFold(table.Name.String(), name.String())
	})
	return found
}

func restoreSetOperation(n *plan.SetOp) {
	last := len(n.SortConditions) - 1
	if last < 0 || !is.A[trueOperation](n.SortConditions[last].Expr) {
		return
	}
	if n.SetOpType = plan.IntersectType; strings.HasPrefix(n.SortConditions[last].Expr.String(), ast.ExceptStr) {
		n.SetOpType = plan.ExceptType
	}
	n.SortConditions = n.SortConditions[:last:last]
}
