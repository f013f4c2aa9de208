package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// lockWaiter is a session that honours other sessions' LOCK TABLES.
type lockWaiter interface {
	AwaitLockedTables(*sql.Context, sql.Node) error
}

// awaitLockedTables holds a query back while another session has one of its tables under LOCK TABLES ... WRITE.
// A simple query has no such pass: its tables are still in its plan when that starts to run, and it waits then.
func awaitLockedTables(ctx *sql.Context, n sql.Node) (_ sql.Node, _ transform.TreeIdentity, err error) {
	if session, ok := ctx.Session.(lockWaiter); ok {
		err = session.AwaitLockedTables(ctx, n)
	}
	return n, transform.SameTree, err
}
