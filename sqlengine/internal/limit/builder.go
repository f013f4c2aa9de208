package limit

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Install makes an analyzer's rules, operators and procedures obey the limits.
func Install(a *analyzer.Analyzer) {
	a.ExecBuilder.PriorityBuilder = builder{base: a.ExecBuilder, next: a.ExecBuilder.PriorityBuilder}
	a.Runner = runner{a.Runner}
	a.Catalog.AuthHandler = binder{a.Catalog.AuthHandler}
	for _, batch := range a.Batches {
		batch.Rules = slices.Clone(batch.Rules)
		for i, rule := range batch.Rules {
			batch.Rules[i].Apply = interruptible(rule.Apply, i == 0)
		}
	}
}

// interruptible looks for cancellation before a rule, and at the memory too if it polls.
func interruptible(rule analyzer.RuleFunc, polls bool) analyzer.RuleFunc {
	return func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		err := ctx.Err()
		if polls {
			err = Poll(ctx)
		}
		if err != nil {
			return nil, transform.SameTree, err
		}
		return rule(ctx, a, n, scope, selector, flags)
	}
}

// binder polls at each table that a statement names, since each brings all its columns.
type binder struct {
	sql.AuthorizationHandler
}

func (b binder) HandleAuth(ctx *sql.Context, state sql.AuthorizationQueryState, auth ast.AuthInformation) error {
	if err := Poll(ctx); err != nil {
		return err
	}
	return b.AuthorizationHandler.HandleAuth(ctx, state, auth)
}

// builder puts meters on the stock operators, which neither count their memory nor look
// for cancellation.
type builder struct {
	base *rowexec.BaseBuilder
	next sql.NodeExecBuilder
}

// Build returns nil for a node that the stock builder should run.
func (b builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	if err := guardGeometry(ctx, n); err != nil {
		return nil, err
	}
	switch n := n.(type) {
	case *plan.Sort:
		if !isMetered(n.Child) {
			return b.base.Build(ctx, plan.NewSort(interruptibleOrder(n.SortConditions), meter(n.Child, untilClosed)), row)
		}
	case *plan.Window:
		if !isMetered(n.Child) {
			return b.base.Build(ctx, plan.NewWindow(n.SelectExprs, meter(n.Child, untilClosed)), row)
		}
	case *plan.HashLookup:
		// These two keep their rows in the node, so a copy would not do.
		n.Child = meter(n.Child, forGood)
	case *plan.CachedResults:
		n.Child = meter(n.Child, forGood)
	case *plan.GroupBy:
		return b.groupBy(ctx, n, row)
	case *plan.Distinct:
		return b.meterOutput(ctx, n, row, untilClosed)
	case *plan.SetOp:
		if n.Distinct || len(n.SortConditions) > 0 {
			return b.meterOutput(ctx, n, row, untilClosed)
		}
	case *plan.JoinNode:
		return b.join(ctx, n, row)
	case *plan.RecursiveCte:
		return b.recursiveCTE(ctx, n, row)
	case *plan.Project:
		return b.project(ctx, n, row)
	case *plan.Call:
		return b.call(ctx, n, row)
	}
	return b.next.Build(ctx, n, row)
}

func (b builder) meterOutput(ctx *sql.Context, n sql.Node, row sql.Row, held holding) (sql.RowIter, error) {
	rows, err := b.next.Build(ctx, n, row)
	if rows == nil || err != nil {
		return nil, err
	}
	return newMeter(ctx, rows, held), nil
}

// join polls at each row on the left. That leads to one pass over the right, which is in
// memory or polls for itself.
func (b builder) join(ctx *sql.Context, n *plan.JoinNode, row sql.Row) (sql.RowIter, error) {
	if isMetered(n.Left()) {
		return nil, nil
	}
	if rows, err := b.meterOutput(ctx, n, row, notHeld); rows != nil || err != nil {
		return rows, err
	}
	polling, err := n.WithChildren(ctx, meter(n.Left(), notHeld), n.Right())
	if err != nil {
		return nil, err
	}
	return b.base.Build(ctx, polling, row)
}
