package compile

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
)

// propagateTypes corrects the types of set operations and recursive CTEs, from the bottom up and in subqueries too, and gives
// each reference the type of its column. The binder has typed them by its own guess, such as DATETIME(6) or DECIMAL(65,30).
func propagateTypes(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !hasSetOperation(root) {
		return root, transform.SameTree, nil
	}
	return (&propagator{beneath: map[sql.ColumnId]sql.Type{}}).tree(ctx, root)
}

func hasSetOperation(root sql.Node) bool {
	return HasNode(root, func(n sql.Node) bool {
		found := is.A[*plan.SetOp](n) || is.A[*plan.RecursiveCte](n)
		if holder, ok := n.(sql.Expressioner); ok {
			eachSubquery(holder.Expressions(), func(subquery *plan.Subquery) { found = found || hasSetOperation(subquery.Query) })
		}
		return found
	})
}

type propagator struct {
	// beneath has the type of each column that has been passed.
	beneath map[sql.ColumnId]sql.Type
	// hasCorrected is set from the first correction on. Until then every reference has its column's type.
	hasCorrected bool
	err          error
}

func (p *propagator) tree(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return eachNode(p.node)(ctx, root)
}

func (p *propagator) node(ctx *sql.Context, n sql.Node) (_ sql.Node, armsAreSame transform.TreeIdentity, err error) {
	if n, armsAreSame, err = unifyArms(ctx, n); err != nil {
		return nil, armsAreSame, err
	}
	p.hasCorrected = p.hasCorrected || armsAreSame == transform.NewTree
	switch n := n.(type) {
	case *plan.RecursiveCte:
		schema := slices.Clone(n.Schema(ctx))
		for i, col := range n.Left().Schema(ctx) {
			if types.IsTime(col.Type) {
				schema[i] = schema[i].Copy()
				schema[i].Type = col.Type
			}
		}
		p.hasCorrected = true
		return n.WithSchema(schema), transform.NewTree, nil
	case *plan.SubqueryAlias:
		schema := n.Schema(ctx)
		n.Columns().ForEach(func(id sql.ColumnId) {
			if len(schema) > 0 {
				p.beneath[id] = schema[0].Type
			}
			schema = schema[min(1, len(schema)):]
		})
	}
	n, same, err := rewriteExpressions(ctx, n, p.expression)
	if projector, ok := n.(sql.Projector); ok {
		for _, e := range projector.ProjectedExprs() {
			if named, ok := e.(sql.IdExpression); ok && named.Id() != 0 {
				p.beneath[named.Id()] = e.Type(ctx)
			}
		}
	}
	return n, same && armsAreSame, cmp.Or(p.err, err)
}

func (p *propagator) expression(ctx *sql.Context, e sql.Expression) sql.Expression {
	switch e := e.(type) {
	case *expression.GetField:
		if typ := p.beneath[e.Id()]; p.hasCorrected && typ != nil && !isSameType(typ, e.Type(ctx)) {
			return Retyped(e, typ, true)
		}
	case *plan.Subquery:
		query, same, err := p.tree(ctx, e.Query)
		if p.err = cmp.Or(p.err, err); err == nil && same == transform.NewTree {
			return e.WithQuery(query)
		}
	}
	return dropUnpromoted(ctx, e)
}
