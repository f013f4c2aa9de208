package optimizer

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
)

// maxPasses is how many sort keys are walked in order. Rows that tie on those are sorted.
const maxPasses = 4

// ordering is an ORDER BY.
type ordering struct {
	keys   []query.SortKey
	random *query.Random
	// unusable says why the rule cannot give the order, should it be wanted.
	unusable error
}

func (f flattener) sort(conditions sql.SortConditions, rel *relation) error {
	rel.order = ordering{}
	if rand, ok := conditions[0].Expr.(sql.FunctionExpression); ok && rand.FunctionName() == "rand" && len(conditions) == 1 {
		if len(rand.Children()) == 0 {
			rel.order.random = &query.Random{}
			return nil
		}
		value, _ := constantValue(f.ctx, rand.Children()[0])
		// A seed gives the rows of one table the order that it does in MySQL, which sampling would not.
		if seed, ok := codec.Integer(value); ok && len(rel.atoms) > 1 {
			rel.order.random = &query.Random{Seed: uint64(seed), Seeded: true}
			return nil
		}
	}
	for _, condition := range conditions {
		key, err := f.substitute(condition.Expr, rel)
		if err == nil && !isConstant(key) {
			rel.order.keys = append(rel.order.keys, query.SortKey{Column: query.Column{Expr: unwrap(key)}, Descending: condition.Order == sql.Descending})
			err = f.checkType(unwrap(key))
		}
		if !isAside(err) && err != nil {
			return err
		}
		rel.order.unusable = cmp.Or(rel.order.unusable, err)
	}
	return nil
}

// addOrder makes output variables of the first sort keys, and drops those that can break no tie.
func (p resultPlanner) addOrder(order *ordering) (err error) {
	result := p.result
	if result.Limit == 0 && (order.random != nil || len(order.keys) > 0) {
		result.Limit = query.Uncapped
	}
	var sorted query.VarSet
	walks := result.Limit < query.Uncapped
	for i := range order.keys {
		key := &order.keys[i]
		atom := p.soleAtom(key.Expr)
		if walks = walks && i < maxPasses && atom != nil; walks && p.decided(atom, result.Output) {
			term, err := p.term(key.Expr, false)
			if err != nil {
				return err
			}
			result.Output = result.Output.With(term.Var)
		}
		if term := p.findTerm(key.Expr, false); term != nil && result.Output.Has(term.Var) {
			sorted = sorted.With(term.Var)
		} else if walks = false; slices.ContainsFunc(query.Fields(key.Expr), p.varies) {
			return standAside(hasKeys, "a row has more than one value of %s", key.Expr)
		}
		if walks {
			key.Pass = newCount("", identity{}).Question
		}
		if result.Output.Within(p.closure(sorted, result.Output.Or(p.joined))) {
			order.keys = order.keys[:i+1]
			break
		}
	}
	result.Order, result.Random = order.keys, order.random
	return nil
}

// varies reports whether a column may differ among the answers that make one row of the result.
func (p resultPlanner) varies(field *expression.GetField) bool {
	atom, term := p.owners[field.Index()], p.findTerm(field, false)
	return atom != nil && !p.decided(atom, p.result.Output) && (term == nil || !p.result.Output.Has(term.Var))
}
