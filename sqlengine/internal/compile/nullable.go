package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// markOuterJoinColumnsNullable lets the selected columns of an outer join's optional side be NULL. The binder leaves
// them their tables' NOT NULL, which misleads clients and makes CREATE TABLE ... AS fail.
func markOuterJoinColumnsNullable(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if create, ok := root.(*plan.CreateTable); ok && create.Select() != nil {
		return root, transform.SameTree, markCopiedColumns(ctx, create)
	}
	if !HasNode(root, isOuterJoin) {
		return root, transform.SameTree, nil
	}
	return markNullable(ctx, root, sql.ColSet{})
}

// markNullable lets each selected column be NULL that can be in its input, or is among the given ones.
func markNullable(ctx *sql.Context, root sql.Node, given sql.ColSet) (sql.Node, transform.TreeIdentity, error) {
	return eachNode(func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		projector, ok := n.(sql.Projector)
		if !ok || len(n.Children()) != 1 {
			return n, transform.SameTree, nil
		}
		input, exprs := n.Children()[0].Schema(ctx), slices.Clone(n.(sql.Expressioner).Expressions())
		for i, e := range projector.ProjectedExprs() {
			marked, same, err := transform.Expr(ctx, e, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
				field, ok := e.(*expression.GetField)
				if !ok || field.IsNullable(ctx) {
					return e, transform.SameTree, nil
				}
				if at := input.IndexOf(field.Name(), field.Table()); !given.Contains(field.Id()) && (at < 0 || !input[at].Nullable) {
					return e, transform.SameTree, nil
				}
				return Retyped(field, field.Type(ctx), true), transform.NewTree, nil
			})
			if err != nil {
				return nil, same, err
			}
			exprs[i] = keepIdentity(e, marked)
		}
		n, err := n.(sql.Expressioner).WithExpressions(ctx, exprs...)
		return n, transform.NewTree, err
	})(ctx, root)
}

// markCopiedColumns corrects, in place, the columns of a new table that the binder has copied from its query.
func markCopiedColumns(ctx *sql.Context, create *plan.CreateTable) error {
	columns := create.PkSchema().Schema
	isCopied := slices.EqualFunc(columns, create.Select().Schema(ctx), func(a, b *sql.Column) bool {
		return a.Name == b.Name && a.Type.Equals(b.Type) && a.Nullable == b.Nullable
	})
	marked, _, err := markNullable(ctx, create.Select(), nullableAggregates(ctx, create.Select()))
	if err != nil || !isCopied || len(create.Indexes()) > 0 {
		return err
	}
	for i, col := range marked.Schema(ctx) {
		columns[i].Nullable = col.Nullable
	}
	return nil
}

// nullableAggregates returns the aggregates that are NULL over no rows. The stock MAX, MIN and others say that they never are.
func nullableAggregates(ctx *sql.Context, query sql.Node) (ids sql.ColSet) {
	transform.InspectExpressions(ctx, query, func(_ *sql.Context, e sql.Expression) bool {
		switch e := e.(type) {
		case *aggregation.Count, *aggregation.CountDistinct, *aggregation.BitAnd, *aggregation.BitOr, *aggregation.BitXor:
		case *sqlexpr.Aggregate:
			if e.IsNullable(ctx) {
				ids.Add(e.Id())
			}
		case sql.Aggregation:
			ids.Add(e.Id())
		}
		return true
	})
	return ids
}

// keepIdentity gives a rewritten expression what an alias or an aggregate forgets when its children change.
func keepIdentity(old, rewritten sql.Expression) sql.Expression {
	if alias, ok := old.(*expression.Alias); ok && alias.Unreferencable() {
		rewritten = rewritten.(*expression.Alias).AsUnreferencable()
	}
	if identified, ok := old.(sql.IdExpression); ok {
		return rewritten.(sql.IdExpression).WithId(identified.Id())
	}
	return rewritten
}

func isOuterJoin(n sql.Node) bool {
	join, ok := n.(*plan.JoinNode)
	return ok && (join.Op.IsLeftOuter() || join.Op.IsFullOuter())
}
