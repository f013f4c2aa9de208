package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// conditionOf returns the place of a node's condition, or nil if it has none.
func conditionOf(n sql.Node) *sql.Expression {
	switch n := n.(type) {
	case *plan.Filter:
		if QueryOf(n) == nil {
			return &n.Expression
		}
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
		eachSubquery(holder.Expressions(), func(subquery *plan.Subquery) { eachCondition(subquery.Query, change) })
	}
	for _, child := range n.Children() {
		eachCondition(child, change)
	}
}

func eachSubquery(exprs []sql.Expression, visit func(*plan.Subquery)) {
	for _, e := range exprs {
		if subquery, ok := e.(*plan.Subquery); ok {
			visit(subquery)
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
			return sqlexpr.Expose(ctx, sqlexpr.AsCondition(ctx, condition))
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
