package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// These steps correct a write in place, and leave it to go-mysql-server to run.

func prepareInsert(ctx *sql.Context, n *plan.InsertInto, _ sql.Row) (sql.RowIter, error) {
	return nil, correctInsert(ctx, n)
}

func prepareUpdate(ctx *sql.Context, n *plan.Update, _ sql.Row) (sql.RowIter, error) {
	return nil, compareTextAsBinary(ctx, n.Child)
}

func prepareAssignments(ctx *sql.Context, n *plan.UpdateSource, _ sql.Row) (sql.RowIter, error) {
	correctUpdates(ctx, n.UpdateExprs, storedColumns(ctx, n.Child), n.Ignore)
	return nil, nil
}

func prepareSet(ctx *sql.Context, n *plan.Set, _ sql.Row) (sql.RowIter, error) {
	correctAssignments(ctx, n.Exprs, nil, false)
	assignVariablesAsText(ctx, n.Exprs)
	checkTimeZones(n.Exprs)
	return nil, nil
}

// refuseTruncatedView is needed because the stock builder would empty the table behind a view.
func refuseTruncatedView(_ *sql.Context, n *plan.Truncate, _ sql.Row) (sql.RowIter, error) {
	if view, ok := n.Child.(*plan.SubqueryAlias); ok {
		return nil, sql.ErrExpectedTableFoundView.New(view.Name())
	}
	return nil, nil
}
