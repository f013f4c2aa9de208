package logical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

func (t *translator) group(n *plan.GroupBy, s *scope) relation {
	rel := t.node(n.Child, s)
	rows, mark := rel.node, PruningOf(n)
	grouped := slices.DeleteFunc(slices.Clone(n.GroupByExprs), func(e sql.Expression) bool { return is.A[sqlexpr.Rollup](e) || is.A[*Pruning](e) })
	node := &algebra.Aggregate{IsScalar: len(grouped) == 0}
	keys := t.expressions(grouped, s)
	for i, key := range keys {
		// A row of values stands for each of them.
		for _, value := range partsOf(key) {
			node.Keys = append(node.Keys, t.computed(&rel, value, false))
		}
		if alias, ok := grouped[i].(*expression.Alias); ok && algebra.TraitsOf(key).IsVolatile {
			s.bind(&binding{id: alias.Id(), name: alias.Name(), value: t.field(node.Keys[len(node.Keys)-1])})
		}
	}
	// What the calls read is translated before any of them is bound.
	var results []*binding
	for _, e := range n.SelectDeps {
		if call, ok := e.(sql.Aggregation); ok {
			results = append(results, &binding{id: call.Id(), name: call.String(), value: t.call(call, node, s)})
		}
	}
	for _, b := range results {
		s.bind(b)
	}
	if len(node.Calls) == 0 && node.IsScalar && len(results) > 0 {
		// The binder takes ANY_VALUE for an aggregate.
		return rel
	}
	switch {
	case mark != nil && mark.Keys != nil:
		node.Pruned = t.survivors(mark, *node, rows, keys, s)
	case mark != nil:
		node.Pruned = t.replacement(mark.Plan, &rel, s)
	case len(grouped) < len(n.GroupByExprs):
		t.rollUp(&rel, node, grouped, keys, s)
	case node.IsScalar:
		for id := range algebra.Provides(rel.node).All() {
			t.query.Columns.Of(id).Type.Nullable = true
		}
	}
	node.Input, rel.node, rel.outputs, rel.isGrouped = rel.node, node, nil, true
	return rel
}

func partsOf(e sql.Expression) []sql.Expression {
	if row, ok := e.(expression.Tuple); ok {
		return row
	}
	return []sql.Expression{e}
}

// call adds an aggregate to a node, and returns its value.
func (t *translator) call(bound sql.Aggregation, node *algebra.Aggregate, s *scope) sql.Expression {
	args := t.expressions(bound.Children(), s)
	var call sql.Expression
	switch bound := bound.(type) {
	case *aggregation.AnyValue:
		return args[0]
	case *aggregation.Count:
		if sqlexpr.CountsEveryRow(t.ctx, bound) {
			args[0] = expression.NewLiteral(true, types.Boolean)
		}
		call = abort.Must(sqlexpr.BindAggregate(t.ctx, "count", args...))
	default:
		call = abort.Must(sqlexpr.Adopt(t.ctx, abort.Must(bound.WithChildren(t.ctx, args...))))
	}
	own, ok := call.(*sqlexpr.Aggregate)
	if !ok {
		abort.Check(unsupported(bound))
	}
	typ, sqlType := abort.Must(own.Typed()).Type, bound.Type(t.ctx)
	if !sqlexpr.AreAlike(sqlexpr.TypeOf(sqlType), typ) {
		sqlType = own.Type(t.ctx)
	}
	id := t.query.Columns.AddNamed(own.String(), sqlType, typ)
	node.Calls = append(node.Calls, algebra.Call{Column: id, Aggregate: own, Traits: algebra.TraitsOf(own)})
	return t.field(id)
}

// rollup has the items of a GROUP BY ... WITH ROLLUP.
type rollup struct {
	// texts has each as the query wrote it. values are NULL where flags are 1.
	texts         []string
	values, flags []algebra.ID
}

// rollUp groups each row once for every prefix of the keys, with NULL for the others. The rows come with the totals last.
func (t *translator) rollUp(rel *relation, node *algebra.Aggregate, grouped, keys []sql.Expression, s *scope) {
	r, levels := new(rollup), &algebra.Values{Input: rel.node, Tuples: make([][]*algebra.Expr, len(node.Keys)+1)}
	for k, key := range node.Keys {
		col := *t.query.Columns.Of(key)
		col.Type.Nullable = true
		value, flag := t.query.Columns.Add(col.Field, col.Type), t.query.Columns.AddNamed("GROUPING("+col.Field.String()+")", types.Int64, expr.BigintType)
		for kept := range levels.Tuples {
			if k < kept {
				levels.Tuples[kept] = append(levels.Tuples[kept], t.integer(0), t.compiled(t.field(key)))
			} else {
				levels.Tuples[kept] = append(levels.Tuples[kept], t.integer(1), t.null())
			}
		}
		levels.Columns, r.values, r.flags = append(levels.Columns, flag, value), append(r.values, value), append(r.flags, flag)
		rel.order = append(rel.order, sortKey{value: t.field(flag)}, sortKey{value: t.field(value)})
	}
	for k, e := range grouped {
		if alias, ok := e.(*expression.Alias); ok {
			s.bind(&binding{id: alias.Id(), name: alias.Name(), value: t.field(r.values[k])})
			e = alias.Child
		}
		if field, ok := e.(*expression.GetField); ok {
			if b, home := s.find(field); home == s && algebra.AreSame(b.value, keys[k]) {
				b.value = t.field(r.values[k])
			}
		}
		r.texts = append(r.texts, e.String())
	}
	rel.node, node.Keys, s.rollup = levels, levels.Columns, r
}

// rolledUp returns the value of an item of the GROUP BY, or of GROUPING. It returns nil for any other expression.
func (t *translator) rolledUp(e sql.Expression, s *scope) (value sql.Expression) {
	const erFieldInGroupingNotGroupBy = 3602
	r := s.rollup
	call, isGrouping := e.(sqlexpr.Grouping)
	if !isGrouping {
		if at := slices.Index(r.texts, e.String()); at >= 0 && len(e.Children()) > 0 {
			return t.field(r.values[at])
		}
		return nil
	}
	for i, arg := range call.Tuple {
		at := slices.Index(r.values, algebra.IDOf(t.expression(arg, s)))
		switch {
		case at < 0:
			abort.Check(mysql.NewSQLError(erFieldInGroupingNotGroupBy, mysql.SSUnknownSQLState, "Argument #%d of GROUPING function is not in GROUP BY", i+1))
		case value == nil:
			value = t.field(r.flags[at])
		default:
			value = abort.Must(sqlexpr.Bind(t.ctx, "+", abort.Must(sqlexpr.Bind(t.ctx, "*", value, t.integer(2).Bound)), t.field(r.flags[at])))
		}
	}
	return value
}
