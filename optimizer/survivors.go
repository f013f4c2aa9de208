package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
)

// pruneFirst offers an operator that only counts, and so finds the groups that meet a threshold. The ordinary operators then compute
// the other aggregates for those groups alone. It returns nil if there is no such threshold, or one operator had better do it all.
func (g *groupQuery) pruneFirst() (sql.Node, error) {
	if g.uncounted == nil && (!slices.ContainsFunc(g.counts, isFold) || !g.isLarge()) || slices.ContainsFunc(g.groups.values, g.isInexact) {
		return nil, nil
	}
	counts := slices.DeleteFunc(slices.Clone(g.counts), isFold)
	if !slices.ContainsFunc(counts, func(c *count) bool { return c.Min > 1 }) {
		if offered, err := g.pruneByCondition(); offered != nil || err != nil {
			return offered, err
		}
	}
	if !slices.ContainsFunc(counts, func(c *count) bool { return c.Min > 1 || c.Max < query.Uncapped }) || g.uncounted == nil && !g.isJoin(g.rel) {
		// A fold over one table costs no more than finding its groups again.
		return nil, nil
	}
	return g.offerKeys(counts)
}

func isFold(c *count) bool { return c.Fold != nil }

// isInexact reports whether a key may differ from its group's value, which has been rounded, or is a row of values.
func (g *groupQuery) isInexact(key sql.Expression) bool {
	typed, err := sqlexpr.Translate(g.ctx, key)
	return err != nil || typed.Type.Held > typed.Type.Scale || typed.Type.Kind == expr.Double && typed.Type.Scale != expr.Unscaled || g.readsSubquery(key)
}

// offerKeys offers the operator that has the keys of the groups, and some of their counts.
func (g *groupQuery) offerKeys(counts []*count) (sql.Node, error) {
	g.counts, g.columns = counts, slices.DeleteFunc(g.columns, func(col query.Column) bool {
		return !slices.ContainsFunc(counts, func(c *count) bool { return c.Question == col.Answer })
	})
	keys := make([]int, len(g.groups.values))
	for k, key := range g.groups.values {
		keys[k], g.columns = len(g.columns), append(g.columns, query.Column{Schema: &sql.Column{Type: key.Type(g.ctx)}, Expr: key})
	}
	p, err := g.finished(true)
	if err != nil {
		return nil, err
	}
	for k, at := range keys {
		if p.Columns[at].Term == nil {
			keys[k] = -1
		}
	}
	return logical.WithPruning(g.node, p, keys), nil
}

// pruneByCondition is pruneFirst for an aggregate that counts the rows which meet a condition, and must find some.
// The operator sees only those rows. It returns nil if there is no such aggregate.
func (g *groupQuery) pruneByCondition() (sql.Node, error) {
	for i, e := range g.node.SelectDeps {
		condition, counting := g.conditionalCount(e)
		if answer := g.columns[i].Answer; condition == nil || g.uses[i].min == 0 || answer != nil && answer.Fold == nil {
			continue
		}
		c, err := g.aggregate(counting, g.rel)
		if err == nil && c.Fold == nil {
			err = g.require(sqlexpr.Expose(g.ctx, sqlexpr.AsCondition(g.ctx, condition)), g.rel)
		}
		if isAside(err) || err == nil && c.Fold != nil {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		c.settle(g.uses[i], g.most)
		col := &g.columns[i]
		g.block, col.Answer, col.Expr, col.Schema = g.rel.block, c.Question, nil, &sql.Column{Name: col.Schema.Name, Type: types.Int64}
		if g.uncounted != nil || len(g.counts) > 1 {
			return g.offerKeys([]*count{c})
		}
		g.counts = []*count{c}
		p, err := g.finished(true)
		if err != nil {
			return nil, err
		}
		return logical.WithPruning(g.node, p, nil), nil
	}
	return nil, nil
}

// conditionalCount takes apart SUM(c), SUM(IF(c, 1, 0)), COUNT(DISTINCT IF(c, x, NULL)) and their like, with IF or CASE. It returns c and
// the count of the rows that meet it, which is the same wherever it is not 0. It returns nil for any other expression.
func (r *rule) conditionalCount(e sql.Expression) (condition, counting sql.Expression) {
	function, isFunction := e.(*sqlexpr.Aggregate)
	isSum := isFunction && function.FunctionName() == "sum"
	if len(e.Children()) != 1 || !isSum && !is.A[*aggregation.Count](e) && !is.A[*aggregation.CountDistinct](e) {
		return nil, nil
	}
	everyRow, arg := aggregation.NewCount(expression.NewTrue()), e.Children()[0]
	name, args := sqlexpr.Operation(arg)
	isChoice := name == "if" || name == "case" && len(args) <= 3
	isConstant := func(at int, wanted int64) bool {
		value, ok := constantValue(r.ctx, args[at])
		n, isInteger := codec.Integer(value)
		return ok && isInteger && n == wanted
	}
	isNull := isChoice && (len(args) == 2 || types.IsNull(r.ctx, args[2]))
	switch {
	case isSum && name != "" && isTruthValue(arg):
		return arg, everyRow
	case isSum && isChoice && types.IsInteger(arg.Type(r.ctx)) && isConstant(1, 1) && (isNull || isConstant(2, 0)):
		return args[0], everyRow
	case isSum || !isNull:
		return nil, nil
	}
	counting, err := e.WithChildren(r.ctx, args[1])
	if err != nil {
		return nil, nil
	}
	return args[0], counting
}

// isTruthValue reports whether an operator gives only 0, 1 and NULL.
func isTruthValue(e sql.Expression) bool {
	name, _ := sqlexpr.Operation(e)
	return sqlexpr.IsComparison(name) || slices.Contains([]string{"<>", "and", "or", "not", "xor", "in", "between", "like", "is null", "is true", "is false"}, name)
}
