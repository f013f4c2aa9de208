package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
)

// An UPDATE or DELETE of a join must change only the tables that it names, since it needs no more than SELECT on the rest.

// correctDeleteTargets corrects the targets of a DELETE. The binder takes the first table with
// a target's name, although that may have an alias, or be another database's in a derived table.
func correctDeleteTargets(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		remove, ok := n.(*plan.DeleteFrom)
		if !ok || !remove.HasExplicitTargets() {
			return n, transform.SameTree, nil
		}
		tables, targets := TablesIn(remove.Child), slices.Clone(remove.GetDeleteTargets())
		for i, target := range targets {
			isNamed := func(table plan.TableIdNode) bool {
				return is.A[sql.Nameable](target) && strings.EqualFold(table.Name(), target.(sql.Nameable).Name())
			}
			if at := slices.IndexFunc(tables, isNamed); at >= 0 {
				targets[i] = tables[at]
			}
		}
		return remove.WithExplicitTargets(targets), transform.NewTree, nil
	})
}

// truncateOnlyPlainDeletes keeps a DELETE that lists its targets from being considered for TRUNCATE,
// which binds every trigger of the database with the user's privileges.
func truncateOnlyPlainDeletes(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if remove, ok := n.(*plan.DeleteFrom); ok && remove.HasExplicitTargets() {
			return n, transform.SameTree, nil
		}
		return stock(ctx, n)
	}
}
