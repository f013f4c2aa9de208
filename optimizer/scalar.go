package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// scalar rewrites a subquery of one value: a count, or failing that an uncorrelated total.
func (f flattener) scalar(subquery *plan.Subquery, rel *relation) (sql.Expression, error) {
	hadThreshold := f.hasThreshold
	value, err := f.scalarCount(subquery, rel)
	if !isAside(err) || rel != f.filtered || !subquery.Correlated().Empty() || subquery.Volatile() {
		return value, err
	}
	n, prepareErr := f.prepare(subquery)
	if prepareErr != nil || !isTotal(n) || len(n.Schema(f.ctx)) != 1 || readsEnclosingRecursion(n) {
		return nil, err
	}
	// Its one row multiplies nothing.
	total, err := f.addSubplan(plan.NewSubqueryAlias("subquery", "", n), make([]sql.ColumnId, 1))
	if err != nil {
		return nil, err
	}
	total.atoms[0].Rows, f.hasThreshold, rel.block = 1, hadThreshold, rel.and(total.block)
	return total.columns[0], nil
}

// isTotal reports whether a query has aggregates alone, and so exactly one row.
func isTotal(n sql.Node) bool {
	if project, ok := n.(*plan.Project); ok {
		return isTotal(project.Child)
	}
	groupBy, ok := n.(*plan.GroupBy)
	return ok && len(groupBy.GroupByExprs) == 0
}

func (f flattener) scalarCount(subquery *plan.Subquery, rel *relation) (sql.Expression, error) {
	body, err := f.flattenSubquery(subquery, rel, firstValue)
	if err != nil {
		return nil, err
	}
	if len(body.atoms) > 0 || len(body.columns) != 1 {
		return nil, standAside(isAbsorbable, "a subquery is not EXISTS, IN or a count")
	}
	value, err := usable(body.columns[0])
	if err != nil || len(body.conditions) == 0 {
		return value, err
	}
	return newOrNull(expression.JoinAnd(body.conditions...), value), nil
}

// isPinned reports whether a relation's conditions give each of some keys one value, from enclosing queries.
func (b *builder) isPinned(keys []sql.Expression, rel *relation) bool {
	own := rel.allAtoms()
	return !slices.ContainsFunc(keys, func(key sql.Expression) bool {
		return !slices.ContainsFunc(rel.conditions, func(condition sql.Expression) bool {
			eq, ok := b.asEquality(condition)
			if ok && sameExpression(eq.Right, key) {
				eq.Left, eq.Right = eq.Right, eq.Left
			}
			return ok && sameExpression(eq.Left, key) && !slices.Contains(own, b.soleAtom(eq.Right))
		})
	})
}

// noFirstValue rewrites (SELECT x ... LIMIT 1) IS NULL as NOT EXISTS, where x cannot be NULL.
// It returns nil for any other test.
func (f flattener) noFirstValue(test *expression.IsNull, rel *relation) (sql.Expression, error) {
	subquery, ok := test.Child.(*plan.Subquery)
	if !ok || f.optional {
		return nil, nil
	}
	if limit, ok := subquery.Query.(*plan.Limit); !ok || f.rowCount(limit.Limit) != 1 || is.A[*plan.Offset](limit.Child) {
		return nil, nil
	}
	body, err := f.flattenSubquery(subquery, rel, anyRow)
	if err != nil || len(body.columns) != 1 {
		return nil, err
	}
	value := unwrap(body.columns[0])
	isValue := func(field *expression.GetField) bool { return sameExpression(field, value) }
	if f.mayBeNull(value) && !slices.ContainsFunc(body.conditions, func(e sql.Expression) bool { return sqlexpr.RejectsNulls(e, isValue) }) {
		return nil, nil
	}
	return expression.NewNot(f.exists(body.block)), nil
}

// beyond returns a relation that has a row if another has more than so many.
func (f flattener) beyond(skipped uint64, rel *relation) *relation {
	f.hasThreshold = true
	count := f.addSubquery(rel.block, newCount("COUNT(*)", rel.identity))
	return &relation{block: block{conditions: []sql.Expression{expression.NewGreaterThan(count, expression.NewLiteral(int64(skipped), types.Int64))}}}
}
