package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// Steps puts meters on go-mysql-server's operators, which neither count their memory nor look for
// cancellation. Its methods are steps in the table of package rowexec: each returns nil for a
// node that it leaves to the next step.
type Steps struct {
	base sql.NodeExecBuilder
}

// Step builds a node's rows, or returns nil.
type Step[N sql.Node] = func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error)

// NewSteps returns steps that build their metered nodes with base.
func NewSteps(base sql.NodeExecBuilder) Steps { return Steps{base} }

// Sort charges for the rows that are sorted, and lets the sort be cancelled.
func (b Steps) Sort(ctx *sql.Context, n *plan.Sort, row sql.Row) (sql.RowIter, error) {
	if isMetered(n.Child) {
		return nil, nil
	}
	return b.base.Build(ctx, plan.NewSort(interruptibleOrder(n.SortConditions), meter(n.Child, untilClosed)), row)
}

// Window charges for the input of window functions.
func (b Steps) Window(ctx *sql.Context, n *plan.Window, row sql.Row) (sql.RowIter, error) {
	if isMetered(n.Child) {
		return nil, nil
	}
	return b.base.Build(ctx, plan.NewWindow(n.SelectExprs, meter(n.Child, untilClosed)), row)
}

// HashLookup charges for a hash table. The node holds the table, so it is changed in place.
func (Steps) HashLookup(_ *sql.Context, n *plan.HashLookup, _ sql.Row) (sql.RowIter, error) {
	n.Child = meter(n.Child, forGood)
	return nil, nil
}

// CachedResults charges for the rows that the node keeps, and changes it in place.
func (Steps) CachedResults(_ *sql.Context, n *plan.CachedResults, _ sql.Row) (sql.RowIter, error) {
	n.Child = meter(n.Child, forGood)
	return nil, nil
}

// Join polls at each row on the left. That leads to one pass over the right, which is in
// memory or polls for itself.
func (b Steps) Join(ctx *sql.Context, n *plan.JoinNode, row sql.Row) (sql.RowIter, error) {
	if isMetered(n.Left()) {
		return nil, nil
	}
	polling, err := n.WithChildren(ctx, meter(n.Left(), notHeld), n.Right())
	if err != nil {
		return nil, err
	}
	return b.base.Build(ctx, polling, row)
}

// ChargeOutput wraps a step whose iterator remembers each row that it returns.
func ChargeOutput[N sql.Node](build Step[N]) Step[N] {
	return func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error) {
		rows, err := build(ctx, n, row)
		if rows == nil || err != nil {
			return nil, err
		}
		return newMeter(ctx, rows, untilClosed), nil
	}
}

// ChargeSetOp is [ChargeOutput] for those set operations that remove duplicates or sort.
func ChargeSetOp(build Step[*plan.SetOp]) Step[*plan.SetOp] {
	charged := ChargeOutput(build)
	return func(ctx *sql.Context, n *plan.SetOp, row sql.Row) (sql.RowIter, error) {
		if n.Distinct || len(n.SortConditions) > 0 {
			return charged(ctx, n, row)
		}
		return build(ctx, n, row)
	}
}

// IsCharged reports whether a sort is the copy that [Steps.Sort] has made.
func IsCharged(n *plan.Sort) bool { return isMetered(n.Child) }
