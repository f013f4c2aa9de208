package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
	"github.com/tqdb/tqdb/optimizer/internal/physical"
)

// locker is a session that knows whether its statement locks what it reads.
type locker interface {
	LocksReads() bool
}

// ErrUnsupported is the cause of the error for a query with a part that no operator runs.
var ErrUnsupported = logical.ErrUnsupported

// Plan returns the plan of a bound query, to which the threshold rule may have been applied.
func Plan(ctx *sql.Context, root sql.Node) (*operators.Query, error) {
	planned, err := logical.Translate(ctx, root)
	if err != nil {
		return nil, err
	}
	session, ok := ctx.Session.(locker)
	if planned, err = physical.Plan(ctx, planned, ok && session.LocksReads()); err != nil {
		return nil, err
	}
	schema, rollsUp := slices.Clone(root.Schema(ctx)), hasNode(root, isRollup)
	for i, output := range planned.Outputs {
		// The binder's type for a column of a set operation or a recursion is only a guess.
		typ := output.Bound.Type(ctx)
		if sqlexpr.AreAlike(sqlexpr.TypeOf(typ), sqlexpr.TypeOf(schema[i].Type)) {
			typ = schema[i].Type
		}
		schema[i] = schema[i].Copy()
		schema[i].Type, schema[i].Nullable = typ, schema[i].Nullable || rollsUp && output.Typed.Type.Nullable
	}
	return operators.NewQuery(planned, schema, isExplaining(ctx)), nil
}

// planAlone plans a threshold operator that is beneath go-mysql-server's iterators.
func planAlone(ctx *sql.Context, n sql.Node) (*operators.Query, error) {
	if p := n.(operator).Plan(); p.Limit > 0 && p.Limit < query.Uncapped {
		n = limitedTo(p.Limit, n)
	}
	return Plan(Explaining(ctx), n)
}

func limitedTo(rows uint64, n sql.Node) sql.Node {
	return plan.NewLimit(expression.NewLiteral(int64(rows), types.Int64), n)
}

func isRollup(n sql.Node) bool {
	group, ok := n.(*plan.GroupBy)
	return ok && slices.ContainsFunc(group.GroupByExprs, is.A[sqlexpr.Rollup])
}
