package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// pinnedCondition hides the columns of a condition too, so that a stock rule leaves it in its filter.
type pinnedCondition struct {
	sql.Expression
}

func (pinnedCondition) Children() []sql.Expression { return nil }

// hidingConditions hides from a stock rule those conjuncts of WHERE that it would get wrong.
func hidingConditions[T hiddenCondition | pinnedCondition](isUnsafe func(*sql.Context, *plan.Filter, sql.Expression) bool) func(rule) rule {
	return func(stock rule) rule {
		return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
			n, same, err := replaceConjuncts(ctx, root, func(filter *plan.Filter, e sql.Expression) sql.Expression {
				if isUnsafe(ctx, filter, e) {
					return sql.Expression(T{e})
				}
				return nil
			})
			if err != nil {
				return nil, same, err
			}
			if same {
				return stock(ctx, root)
			}
			if n, _, err = stock(ctx, n); err == nil {
				n, _, err = replaceConjuncts(ctx, n, revealCondition)
			}
			return n, transform.NewTree, err
		}
	}
}

func revealCondition(_ *plan.Filter, e sql.Expression) sql.Expression {
	if s, ok := e.(pinnedCondition); ok {
		return s.Expression
	}
	s, _ := e.(hiddenCondition)
	return s.Expression
}

// replaceConjuncts offers each conjunct of each filter to a function, which returns nil for one that stays.
func replaceConjuncts(ctx *sql.Context, root sql.Node, replace func(*plan.Filter, sql.Expression) sql.Expression) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		filter, ok := n.(*plan.Filter)
		if !ok {
			return n, transform.SameTree, nil
		}
		conjuncts, same := expression.SplitConjunction(ctx, filter.Expression), transform.SameTree
		for i, e := range conjuncts {
			if replaced := replace(filter, e); replaced != nil {
				conjuncts[i], same = replaced, transform.NewTree
			}
		}
		if same {
			return n, same, nil
		}
		return plan.NewFilter(ctx, expression.JoinAnd(conjuncts...), filter.Child), same, nil
	})
}

// hiddenCondition is a condition that one stock rule must not recognise.
type hiddenCondition struct {
	sql.Expression
}

func (h hiddenCondition) Children() []sql.Expression { return []sql.Expression{h.Expression} }

func (hiddenCondition) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return hiddenCondition{children[0]}, nil
}
