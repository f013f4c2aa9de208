package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// MySQL keeps groups, and the values that GROUP_CONCAT sorts, in temporary tables, and what it reads back from those is not quite
// what it put in. It needs no such table where the conditions fix every primary key, since there is then at most one row.

// concatSingleRow gives a GROUP_CONCAT of one row the text of its values. A BIT then shows as bytes, and a column's zero date does not warn.
func concatSingleRow(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	group, ok := n.(*plan.GroupBy)
	if !ok {
		return n, transform.SameTree, nil
	}
	return transform.OneNodeExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		changes := func(arg sql.Expression) bool {
			return types.IsBit(arg.Type(ctx)) || types.IsTime(arg.Type(ctx)) && is.A[*expression.GetField](arg)
		}
		if call, ok := e.(*sqlexpr.Aggregate); ok && slices.ContainsFunc(call.Children(), changes) {
			if plain := call.OfTexts(); plain != nil && hasSingleRow(ctx, group.Child) {
				return plain, transform.NewTree, nil
			}
		}
		return e, transform.SameTree, nil
	})
}

// readExtremesBack selects MIN and MAX of groups as columns of a table. That of NULL is then bytes, and text warns when it is read as a number.
func readExtremesBack(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	project, ok := n.(*plan.Project)
	if !ok {
		return n, transform.SameTree, nil
	}
	group, ok := project.Child.(*plan.GroupBy)
	if !ok || len(group.GroupByExprs) == 0 {
		return n, transform.SameTree, nil
	}
	var extremes sql.ColSet
	for _, e := range group.SelectDeps {
		call, ok := e.(sql.FunctionExpression)
		isExtreme := ok && is.A[sql.Aggregation](e) && slices.Contains([]string{"min", "max"}, strings.ToLower(call.FunctionName()))
		// TEXT and BLOB columns are read without a warning in any case.
		if isExtreme && (is.A[*expression.Literal](e.Children()[0]) || !types.IsTextBlob(e.Type(ctx))) {
			extremes.Add(e.(sql.IdExpression).Id())
		}
	}
	if extremes.Empty() || hasSingleRow(ctx, group.Child) {
		return n, transform.SameTree, nil
	}
	return transform.OneNodeExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		field, ok := e.(*expression.GetField)
		if !ok || !extremes.Contains(field.Id()) {
			return e, transform.SameTree, nil
		}
		switch typ := field.Type(ctx); {
		case typ.Type() == sqltypes.Null:
			return Retyped(field, types.LongBlob, true), transform.NewTree, nil
		case types.IsText(typ) && !slices.ContainsFunc(project.Projections, func(top sql.Expression) bool { return Unaliased(top) == e }):
			return sqlexpr.AsText(ctx, field), transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	})
}

// hasSingleRow reports whether a node is an inner join of tables whose conditions give a constant to each column of their primary keys.
// It looks only at integers, which no comparison takes for equal unless they are.
func hasSingleRow(ctx *sql.Context, n sql.Node) bool {
	var conditions []sql.Expression
	if !hasKeyedTables(ctx, n, &conditions) {
		return false
	}
	schema := n.Schema(ctx)
	fixed := make([]bool, len(schema))
	position := func(e sql.Expression) int {
		if field, ok := e.(*expression.GetField); ok && types.IsInteger(field.Type(ctx)) {
			return schema.IndexOf(field.Name(), field.Table())
		}
		return -1
	}
	equate := func(column, value sql.Expression) {
		if at, from := position(column), position(value); at >= 0 && (from >= 0 && fixed[from] || sqlexpr.IsValue(value) && types.IsInteger(value.Type(ctx))) {
			fixed[at] = true
		}
	}
	// A constant passes along one more equality in each round.
	const rounds = 4
	for range rounds {
		for _, condition := range conditions {
			switch name, args := sqlexpr.Operation(condition); {
			case name == "=":
				equate(args[0], args[1])
				equate(args[1], args[0])
			case name == "between" && args[1].String() == args[2].String():
				equate(args[0], args[1])
			}
		}
	}
	for i, col := range schema {
		if col.PrimaryKey && !fixed[i] {
			return false
		}
	}
	return true
}

// hasKeyedTables reports whether a node only joins and filters tables that have primary keys, and appends its conditions.
func hasKeyedTables(ctx *sql.Context, n sql.Node, conditions *[]sql.Expression) bool {
	switch n := n.(type) {
	case *plan.ResolvedTable:
		return slices.ContainsFunc(n.Schema(ctx), func(col *sql.Column) bool { return col.PrimaryKey })
	case *plan.Filter:
		*conditions = append(*conditions, expression.SplitConjunction(ctx, n.Expression)...)
	case *plan.JoinNode:
		if !n.Op.IsInner() && !n.Op.IsCross() {
			return false
		}
		*conditions = append(*conditions, expression.SplitConjunction(ctx, n.Filter)...)
	case *plan.TableAlias:
	default:
		return false
	}
	return !slices.ContainsFunc(n.Children(), func(child sql.Node) bool { return !hasKeyedTables(ctx, child, conditions) })
}
