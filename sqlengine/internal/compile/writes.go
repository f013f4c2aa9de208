package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer"
)

// FoundBy is the condition of a filter whose rows a query finds. The nodes beneath that filter never
// run. They show go-mysql-server which tables an UPDATE or DELETE writes, and where their columns lie in a row.
type FoundBy struct {
	*operators.Query
}

// Type implements [sql.Expression].
func (FoundBy) Type(*sql.Context) sql.Type { return types.Boolean }

// IsNullable implements [sql.Expression].
func (FoundBy) IsNullable(*sql.Context) bool { return false }

// Eval implements [sql.Expression].
func (FoundBy) Eval(*sql.Context, sql.Row) (any, error) {
	return nil, sql.ErrUnsupportedFeature.New("testing a row against the plan of a write")
}

// Children implements [sql.Expression].
func (f FoundBy) Children() []sql.Expression { return f.Expressions() }

// WithChildren implements [sql.Expression].
func (f FoundBy) WithChildren(ctx *sql.Context, arguments ...sql.Expression) (sql.Expression, error) {
	query, err := f.WithExpressions(ctx, arguments...)
	return FoundBy{query.(*operators.Query)}, err
}

// QueryOf returns the query that finds a node's rows, if that is a filter with a [FoundBy]. Otherwise it returns nil.
func QueryOf(n sql.Node) *operators.Query {
	if filter, ok := n.(*plan.Filter); ok {
		found, _ := filter.Expression.(FoundBy)
		return found.Query
	}
	return nil
}

// planWrites plans the reading half of each UPDATE and DELETE. Unless all is set, it leaves a DELETE that may yet become a TRUNCATE.
func planWrites(all bool) analyzer.RuleFunc {
	return func(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		if plan.IsDDLNode(root) && !is.A[*plan.Block](root) {
			return root, transform.SameTree, nil
		}
		return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			isUpdate := is.A[*plan.UpdateSource](n)
			if !isUpdate && !is.A[*plan.DeleteFrom](n) {
				return n, transform.SameTree, nil
			}
			source := n.Children()[0]
			if QueryOf(source) != nil || !isQuery(source) || isOneSystemTable(source) || !all && !isUpdate && is.A[*plan.ResolvedTable](source) {
				return n, transform.SameTree, nil
			}
			if len(TablesIn(source)) > 1 {
				var err error
				if source, err = withRowNumbers(ctx, source, isTargetOf(n)); err != nil {
					return nil, transform.SameTree, err
				}
			}
			query, _, err := analyzeParts(ctx, a, source, scope, selector, flags)
			if err == nil {
				query, _, err = validateQuery(ctx, a, query, scope, selector, flags)
			}
			if err != nil {
				return nil, transform.SameTree, err
			}
			found, err := optimizer.Plan(ctx, query)
			if err != nil {
				return nil, transform.SameTree, err
			}
			tables, err := tablesOnly(ctx, source, isUpdate)
			if err == nil {
				n, err = n.WithChildren(ctx, plan.NewFilter(ctx, FoundBy{found}, tables))
			}
			return n, transform.NewTree, err
		})
	}
}

// isOneSystemTable reports whether a write's rows are those of one table that is not stored, such as mysql.user.
// Its editor knows a row only by the very values that the table gave, which a vector may round.
func isOneSystemTable(n sql.Node) bool {
	switch n := n.(type) {
	case *plan.Filter, *plan.Sort, *plan.Limit, *plan.Offset, *plan.TableAlias:
		return isOneSystemTable(n.Children()[0])
	case *plan.ResolvedTable:
		return !IsStored(n)
	}
	return false
}

// tablesOnly returns a FROM clause without its conditions, and without the queries of its derived tables.
// An UPDATE passes over the padding of an outer join only if that join is on top, so with liftsOuter it is made so.
func tablesOnly(ctx *sql.Context, n sql.Node, liftsOuter bool) (sql.Node, error) {
	switch n := n.(type) {
	case *plan.Filter, *plan.Sort, *plan.Limit, *plan.Offset:
		return tablesOnly(ctx, n.Children()[0], liftsOuter)
	case *plan.SubqueryAlias:
		return n.WithChildren(ctx, plan.NewEmptyTableWithSchema(n.Child.Schema(ctx)))
	case *plan.JoinNode:
		left, err := tablesOnly(ctx, n.Left(), false)
		if err != nil {
			return nil, err
		}
		right, err := tablesOnly(ctx, n.Right(), false)
		kind := plan.JoinTypeInner
		if isOuterJoin(n) || liftsOuter && HasNode(n, isOuterJoin) {
			kind = plan.JoinTypeLeftOuter
		}
		return plan.NewJoin(ctx, left, right, kind, expression.NewLiteral(false, types.Boolean)), err
	}
	return n, nil
}

// exceptInWrites spares a write the check that nothing names the hidden column of an index on an expression.
// The binder itself assigns to that column, in ON DUPLICATE KEY UPDATE and in triggers.
func exceptInWrites(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if is.A[*plan.InsertInto](n) || is.A[*plan.TriggerBeginEndBlock](n) || is.A[*plan.CreateTrigger](n) {
			return n, transform.SameTree, nil
		}
		return stock(ctx, n)
	}
}
