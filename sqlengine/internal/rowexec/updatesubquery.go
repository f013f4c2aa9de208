package rowexec

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// The planner may turn the subquery of an UPDATE of one table into a join. Such a join has only that
// table's columns, and gives each of its rows once.

// JoinsTables reports whether an UPDATE's join was written as one, and is not a subquery's.
func JoinsTables(ctx *sql.Context, n *plan.UpdateJoin) bool {
	return hasSeveralTables(n.Child.Schema(ctx))
}

func hasSeveralTables(schema sql.Schema) bool {
	return slices.ContainsFunc(schema, func(col *sql.Column) bool { return !strings.EqualFold(col.Source, schema[0].Source) })
}

// updateWithSubquery passes on every row of a subquery's join, and returns nil for any other. The stock builder would
// take equal rows for repeats of one, and leave rows that stay the same out of the count of rows found.
func (b *builder) updateWithSubquery(ctx *sql.Context, n *plan.UpdateJoin, row sql.Row) (sql.RowIter, error) {
	if JoinsTables(ctx, n) {
		return nil, nil
	}
	return b.stock.Build(ctx, n.Child, row)
}
