package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/query"
)

// plannedTables is the most that the stock planner reorders. It joins more in the
// order of FROM, even where that is a product of them all.
const plannedTables = 15

// orderBigJoin puts each table of a long FROM list after one that a condition links it
// to, starting from a table with a condition of its own.
func orderBigJoin(ctx *sql.Context, n sql.Node, conditions []sql.Expression) sql.Node {
	rest := crossed(n)
	if len(rest) <= plannedTables {
		return n
	}
	var joined sql.Node
	var schema sql.Schema
	next := func(table sql.Node) bool {
		own := table.Schema(ctx)
		return slices.ContainsFunc(conditions, func(condition sql.Expression) bool {
			if joined != nil {
				return compares(condition, schema, own) || compares(condition, own, schema)
			}
			_, isEquality := condition.(*expression.Equals)
			fields := query.Fields(condition)
			return isEquality && len(fields) == 1 && own.Contains(fields[0].Name(), fields[0].Table())
		})
	}
	for len(rest) > 0 {
		at := max(slices.IndexFunc(rest, next), 0)
		if table := rest[at]; joined == nil {
			joined = table
		} else {
			joined = plan.NewCrossJoin(ctx, joined, table)
		}
		schema = append(schema, rest[at].Schema(ctx)...)
		rest = slices.Delete(rest, at, at+1)
	}
	return joined
}

func crossed(n sql.Node) []sql.Node {
	if join, ok := n.(*plan.JoinNode); ok && join.Op == plan.JoinTypeCross && join.Comment() == "" {
		return append(crossed(join.Left()), crossed(join.Right())...)
	}
	return []sql.Node{n}
}
