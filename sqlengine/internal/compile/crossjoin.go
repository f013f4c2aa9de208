package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/query"
)

// joinOnComparisons makes WHERE's comparisons into the conditions of cross joins.
// The stock rule moves any condition with such a comparison somewhere inside it,
// even to where its other columns do not exist.
func joinOnComparisons(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		filter, ok := n.(*plan.Filter)
		if !ok {
			return n, transform.SameTree, nil
		}
		rest := expression.SplitConjunction(ctx, filter.Expression)
		child, err := takeComparisons(ctx, orderBigJoin(ctx, filter.Child, rest), &rest)
		switch {
		case err != nil || child == filter.Child:
			return n, transform.SameTree, err
		case len(rest) == 0:
			return child, transform.NewTree, nil
		default:
			return plan.NewFilter(ctx, expression.JoinAnd(rest...), child), transform.NewTree, nil
		}
	})
}

func takeComparisons(ctx *sql.Context, n sql.Node, conditions *[]sql.Expression) (sql.Node, error) {
	join, ok := n.(*plan.JoinNode)
	if !ok {
		return n, nil
	}
	left, right := join.Left(), join.Right()
	var err error
	isInner := join.Op == plan.JoinTypeInner || join.Op == plan.JoinTypeCross
	if isInner || join.Op == plan.JoinTypeLeftOuter {
		if left, err = takeComparisons(ctx, left, conditions); err != nil {
			return nil, err
		}
	}
	if isInner {
		if right, err = takeComparisons(ctx, right, conditions); err != nil {
			return nil, err
		}
	}
	var taken []sql.Expression
	if join.Op == plan.JoinTypeCross {
		leftSchema, rightSchema := left.Schema(ctx), right.Schema(ctx)
		*conditions = slices.DeleteFunc(*conditions, func(condition sql.Expression) bool {
			links := compares(condition, leftSchema, rightSchema) || compares(condition, rightSchema, leftSchema)
			if links {
				taken = append(taken, condition)
			}
			return links
		})
	}
	switch {
	case len(taken) > 0:
		return plan.NewInnerJoin(ctx, left, right, expression.JoinAnd(taken...)).WithComment(join.Comment()), nil
	case left != join.Left() || right != join.Right():
		return join.WithChildren(ctx, left, right)
	default:
		return n, nil
	}
}

// compares reports whether a condition compares a column of one schema with one of another.
func compares(condition sql.Expression, first, second sql.Schema) bool {
	comparison, ok := condition.(expression.Comparer)
	isIn := func(e sql.Expression, schema sql.Schema) bool {
		field, ok := e.(*expression.GetField)
		return ok && schema.Contains(field.Name(), field.Table())
	}
	return ok && isIn(comparison.Left(), first) && isIn(comparison.Right(), second)
}

// maxReorderedTables is the most that the stock planner reorders. It joins more in the
// order of FROM, even where that is a product of them all.
const maxReorderedTables = 15

// orderBigJoin puts each table of a long FROM list after one that a condition links it
// to, starting from a table with a condition of its own.
func orderBigJoin(ctx *sql.Context, n sql.Node, conditions []sql.Expression) sql.Node {
	rest := crossJoinedTables(n)
	if len(rest) <= maxReorderedTables {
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

func crossJoinedTables(n sql.Node) []sql.Node {
	if join, ok := n.(*plan.JoinNode); ok && join.Op == plan.JoinTypeCross && join.Comment() == "" {
		return append(crossJoinedTables(join.Left()), crossJoinedTables(join.Right())...)
	}
	return []sql.Node{n}
}
