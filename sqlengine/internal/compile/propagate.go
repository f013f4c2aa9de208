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
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// propagateTypes corrects the types of set operations and recursive CTEs, from the bottom up and in subqueries too, and gives
// each reference the type of its column. The binder has typed them by its own guess, such as DATETIME(6) or DECIMAL(65,30).
// In a statement that mixes collations, it also gives each operand its column's coercibility.
func propagateTypes(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var found survey
	if found.node(ctx, root); !found.hasSetOperation && !found.mixesCollations {
		return root, transform.SameTree, nil
	}
	p := &propagator{beneath: map[sql.ColumnId]sql.Type{}}
	if found.mixesCollations {
		p.texts = newTextColumns(found.recursions)
	}
	return p.tree(ctx, root)
}

// survey finds whether a statement has any type to correct.
type survey struct {
	hasSetOperation, mixesCollations bool
	collation                        sql.CollationID
	recursions                       []*plan.RecursiveCte
}

func (s *survey) node(ctx *sql.Context, n sql.Node) {
	if recursion, ok := n.(*plan.RecursiveCte); ok {
		s.recursions = append(s.recursions, recursion)
	}
	s.hasSetOperation = s.hasSetOperation || s.recursions != nil || is.A[*plan.SetOp](n)
	if holder, ok := n.(sql.Expressioner); ok {
		s.expressions(ctx, holder.Expressions())
	}
	for _, child := range n.Children() {
		s.node(ctx, child)
	}
}

func (s *survey) expressions(ctx *sql.Context, exprs []sql.Expression) {
	for _, e := range exprs {
		switch e := e.(type) {
		case nil:
			continue
		case *plan.Subquery:
			s.node(ctx, e.Query)
		case unsettled:
			s.mixesCollations = true
		case *expression.GetField, *expression.Literal, *sqlexpr.Call:
			if typ, ok := e.Type(ctx).(sql.TypeWithCollation); ok {
				s.collation = cmp.Or(s.collation, typ.Collation())
				s.mixesCollations = s.mixesCollations || s.collation != typ.Collation()
			}
		}
		s.expressions(ctx, e.Children())
	}
}

type propagator struct {
	// beneath has the type of each column that has been passed.
	beneath map[sql.ColumnId]sql.Type
	// hasCorrected is set from the first correction on. Until then every reference has its column's type.
	hasCorrected bool
	texts        *textColumns
	err          error
}

func (p *propagator) tree(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return eachNode(p.node)(ctx, root)
}

func (p *propagator) node(ctx *sql.Context, n sql.Node) (_ sql.Node, armsAreSame transform.TreeIdentity, err error) {
	if n, armsAreSame, err = unifyArms(ctx, n, p.texts); err != nil {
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
		p.texts.record(ctx, n)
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
	p.texts.record(ctx, n)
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
	default:
		settled, err := p.texts.settle(ctx, e)
		if p.err = cmp.Or(p.err, err); err == nil && settled != nil {
			p.hasCorrected = true
			return settled
		}
	}
	return dropUnpromoted(ctx, e)
}
