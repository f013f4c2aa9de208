package optimizer

import (
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// subquery is a count of a block whose conditions may read enclosing queries. EXISTS
// and IN are comparisons of such counts with zero.
type subquery struct {
	block
	count *count
	// tally is nil until something is found to use the count.
	tally *query.Tally
}

// addSubquery returns the field that has a block's count.
func (b *builder) addSubquery(body block, c *count) sql.Expression {
	slot := b.newSlot(nil)
	b.subqueries[slot] = &subquery{block: body, count: c}
	return expression.NewGetField(slot, types.Int64, c.Label, false)
}

// subquery rewrites an expression that is a subquery, or EXISTS or IN of one.
func (f flattener) subquery(e sql.Expression, rel *relation) (result sql.Expression, err error) {
	if f.optional {
		return nil, standAside(isAbsorbable, "an outer join has a subquery")
	}
	if result = f.known[e]; result != nil {
		return result, nil
	}
	switch e := e.(type) {
	case *plan.Subquery:
		result, err = f.scalar(e, rel)
	case *plan.ExistsSubquery:
		var body *relation
		if body, err = f.flattenSubquery(e.Query, rel, anyRow); err == nil {
			result = f.exists(body.block)
		}
	case *plan.InSubquery:
		result, err = f.in(e, rel)
	}
	if err == nil {
		f.known[e] = result
	}
	return result, err
}

// asked is what is wanted of a subquery.
type asked int

const (
	everyRow asked = iota
	anyRow
	firstValue
)

// flattenSubquery makes an atom of an uncorrelated subquery that it cannot flatten.
func (f flattener) flattenSubquery(subquery *plan.Subquery, rel *relation, asked asked) (*relation, error) {
	if subquery.Volatile() {
		return nil, standAside(isAbsorbable, "a subquery is volatile")
	}
	n, err := f.prepare(subquery)
	if err != nil {
		return nil, err
	}
	if limit, ok := n.(*plan.Limit); ok && asked != everyRow && f.rowCount(limit.Limit) > 0 {
		n = limit.Child
	}
	source, skipped := n, uint64(0)
	if offset, ok := n.(*plan.Offset); ok && asked == anyRow && f.rowCount(offset.Offset) > 0 {
		source, skipped = offset.Child, min(f.rowCount(offset.Offset), query.Uncapped-2)
	}
	isCorrelated := !subquery.Correlated().Empty()
	f.outer, f.known, f.recursion = append(slices.Clip(f.outer), rel), map[sql.Expression]sql.Expression{}, nil
	// GroupPrune is better at groups with several keys, but cannot be correlated.
	if f.asked, f.mostKeys = asked, 1; isCorrelated {
		f.mostKeys = math.MaxInt
	}
	body, err := f.flatten(source)
	if err == nil && (asked == everyRow || skipped > 0) {
		err = body.allUsable()
	}
	if err == nil && skipped > 0 && len(body.atoms) > 0 {
		return f.beyond(skipped, body), nil
	} else if err == nil && skipped > 0 {
		err = standAside(isAbsorbable, "a subquery skips its only row")
	}
	if err == nil {
		f.hasThreshold = f.hasThreshold || len(body.atoms) > 1
	}
	if !isAside(err) || isCorrelated || readsEnclosingRecursion(n) {
		return body, err
	}
	if asked != everyRow {
		n = limitedTo(1, n)
	}
	return f.addUnnamedSubplan(n)
}

// addUnnamedSubplan makes an atom of a subquery, whose columns nothing refers to by id.
func (b *builder) addUnnamedSubplan(n sql.Node) (*relation, error) {
	return b.addSubplan(plan.NewSubqueryAlias("subquery", "", n), make([]sql.ColumnId, len(n.Schema(b.ctx))))
}

func (b *builder) exists(body block, conditions ...sql.Expression) sql.Expression {
	body.conditions = slices.Concat(body.conditions, conditions)
	if len(body.atoms) == 0 {
		return expression.NewIsTrue(expression.JoinAnd(append(body.conditions, expression.NewTrue())...))
	}
	return expression.NewGreaterThan(b.addSubquery(body, newCount("EXISTS", identity{})), expression.NewLiteral(int64(0), types.Int64))
}

// comparands is the two sides of IN.
type comparands struct {
	left []sql.Expression
	*relation
}

func (f flattener) flattenIn(in *plan.InSubquery, rel *relation) (c comparands, err error) {
	left, isRow := in.LeftChild.(expression.Tuple)
	if !isRow {
		left = expression.Tuple{in.LeftChild}
	}
	if c.left, err = f.substituteAll(left, rel); err != nil {
		return c, err
	}
	subquery, ok := in.RightChild.(*plan.Subquery)
	if !ok || f.readsSubquery(expression.Tuple(c.left)) {
		return c, standAside(isAbsorbable, "IN has a subquery on its left")
	}
	if c.relation, err = f.flattenSubquery(subquery, rel, everyRow); err == nil && len(c.columns) != len(left) {
		err = standAside(isValid, "the sides of IN differ in their number of columns")
	}
	return c, err
}

func (c comparands) equalities() []sql.Expression {
	conditions := make([]sql.Expression, len(c.left))
	for i, left := range c.left {
		conditions[i] = expression.NewEquals(left, c.columns[i])
	}
	return conditions
}

// in is true if some row is equal, and otherwise NULL if some row might be.
func (f flattener) in(in *plan.InSubquery, rel *relation) (sql.Expression, error) {
	c, err := f.flattenIn(in, rel)
	if err != nil {
		return nil, err
	}
	result := f.exists(c.block, c.equalities()...)
	leftMayBeNull, rightMayBeNull := slices.ContainsFunc(c.left, f.mayBeNull), slices.ContainsFunc(c.columns, f.mayBeNull)
	var doubts []func(comparands) sql.Expression
	if len(c.left) > 1 && (leftMayBeNull || rightMayBeNull) {
		doubts = append(doubts, func(c comparands) sql.Expression {
			return f.exists(c.block, expression.NewIsNull(expression.JoinAnd(c.equalities()...)))
		})
	}
	if len(c.left) == 1 && rightMayBeNull {
		doubts = append(doubts, func(c comparands) sql.Expression { return f.exists(c.block, expression.NewIsNull(c.columns[0])) })
	}
	if len(c.left) == 1 && leftMayBeNull {
		doubts = append(doubts, func(c comparands) sql.Expression {
			return expression.NewAnd(expression.NewIsNull(c.left[0]), f.exists(c.block))
		})
	}
	for _, doubt := range doubts {
		// Each count needs atoms of its own.
		if c, err = f.flattenIn(in, rel); err != nil {
			return nil, err
		}
		result = expression.NewOr(result, expression.NewAnd(doubt(c), expression.NewLiteral(nil, types.Null)))
	}
	return result, nil
}

func isSemiJoin(condition sql.Expression) bool {
	return is.A[*plan.ExistsSubquery](condition) || is.A[*plan.InSubquery](condition)
}

// semiJoin joins the subquery of an EXISTS or IN that must hold. Its atoms
// are no part of the relation's identity, so they multiply no rows.
func (f flattener) semiJoin(condition sql.Expression, rel *relation) error {
	if in, ok := condition.(*plan.InSubquery); ok {
		c, err := f.flattenIn(in, rel)
		if err == nil {
			rel.block = rel.and(c.block).and(block{conditions: c.equalities()})
		}
		return err
	}
	body, err := f.flattenSubquery(condition.(*plan.ExistsSubquery).Query, rel, anyRow)
	if err == nil {
		rel.block = rel.and(body.block)
	}
	return err
}
