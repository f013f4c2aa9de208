package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// conditionOf returns the place of a node's condition, or nil if it has none.
func conditionOf(n sql.Node) *sql.Expression {
	switch n := n.(type) {
	case *plan.Filter:
		return &n.Expression
	case *plan.Having:
		return &n.Cond
	case *plan.JoinNode:
		if n.Filter != nil {
			return &n.Filter
		}
	}
	return nil
}

// eachCondition changes the conditions of a plan in place. It reaches those of derived tables
// and subqueries too, which the threshold rule may absorb before the analyzer gets to them.
func eachCondition(n sql.Node, change func(sql.Expression) sql.Expression) {
	if condition := conditionOf(n); condition != nil {
		*condition = change(*condition)
	}
	if holder, ok := n.(sql.Expressioner); ok {
		eachSubquery(holder.Expressions(), func(query sql.Node) { eachCondition(query, change) })
	}
	for _, child := range n.Children() {
		eachCondition(child, change)
	}
}

func eachSubquery(exprs []sql.Expression, visit func(sql.Node)) {
	for _, e := range exprs {
		if subquery, ok := e.(*plan.Subquery); ok {
			visit(subquery.Query)
		} else if e != nil {
			eachSubquery(e.Children(), visit)
		}
	}
}

// exposeConditions shows the planners the comparisons that an index or a join can use.
func exposeConditions(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !plan.IsDDLNode(root) {
		eachCondition(root, func(condition sql.Expression) sql.Expression {
			if like, ok := condition.(*expression.Like); ok && like.Escape == nil {
				// It is that of a SHOW. simplifyFilters would take the backslashes in its pattern for characters, unless it has an ESCAPE.
				return expression.NewLike(like.LeftChild, like.RightChild, expression.NewLiteral(`\`, types.LongText))
			}
			return sqlexpr.Expose(sqlexpr.AsCondition(ctx, condition))
		})
	}
	return root, transform.SameTree, nil
}

// thenCompileConditions gives the conditions back to package expr once their columns have their places in a row.
func thenCompileConditions(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, same, err := stock(ctx, root)
		if err == nil && !plan.IsDDLNode(n) {
			eachCondition(n, func(condition sql.Expression) sql.Expression { return sqlexpr.Compile(ctx, condition) })
		}
		return n, same, err
	}
}

// Condition does the same for one node, in place. A simple statement inside another has been through none of our passes.
func Condition(ctx *sql.Context, n sql.Node) {
	if condition := conditionOf(n); condition != nil {
		*condition = sqlexpr.Compile(ctx, *condition)
	}
}

// indexConditions exposes the conditions of such a statement on their way to becoming the ranges of an index.
type indexConditions struct {
	limit.IndexRanges
}

// Next implements [sql.ExpressionTreeFilter].
func (c indexConditions) Next(e sql.Expression) sql.Expression {
	return c.IndexRanges.Next(spellOutRowIn(sqlexpr.Expose(e)))
}

// spellOutRowIn rewrites (a, b) IN (...) with =, AND and OR. The planner does that itself, but before a condition is exposed here.
func spellOutRowIn(e sql.Expression) sql.Expression {
	in, ok := e.(*expression.InTuple)
	if !ok || !is[expression.Tuple](in.Left()) || !is[expression.Tuple](in.Right()) {
		return e
	}
	var rows []sql.Expression
	subjects := in.Left().Children()
	for _, row := range in.Right().Children() {
		if !is[expression.Tuple](row) || len(row.Children()) != len(subjects) {
			return e
		}
		var equalities []sql.Expression
		for i, value := range row.Children() {
			equalities = append(equalities, expression.NewEquals(subjects[i], value))
		}
		rows = append(rows, expression.JoinAnd(equalities...))
	}
	return expression.JoinOr(rows...)
}

// opaque is an expression that a stock rule must not recognise. It has the same values as the one inside.
type opaque struct {
	sql.Expression
}

func (o opaque) Inner() sql.Expression      { return o.Expression }
func (o opaque) Children() []sql.Expression { return []sql.Expression{o.Expression} }

func (opaque) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return opaque{children[0]}, nil
}

func (o opaque) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, o.Expression)
}

// retyped is an expression with another type for the same values.
type retyped struct {
	sql.Expression
	typ sql.Type
}

func (r retyped) Type(*sql.Context) sql.Type { return r.typ }
func (r retyped) Children() []sql.Expression { return []sql.Expression{r.Expression} }

func (r retyped) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return retyped{children[0], r.typ}, nil
}
