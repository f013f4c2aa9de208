package physical

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// edge is a condition between items.
type edge struct {
	*algebra.Expr
	items algebra.Set
	// comparison is set if it is one whose operands each read some items. arms has those in each arm of an OR, if all have some.
	*comparison
	arms [][]*comparison
	// implied has the bounds that it sets if it is about a difference.
	implied []impliedBound
}

type comparison struct {
	name     string
	operands [2]*algebra.Expr
	// converted has them as they are compared, and sides the items that each reads.
	converted [2]*algebra.Expr
	sides     [2]algebra.Set
}

func (b *block) edgeOf(e *algebra.Expr) *edge {
	link := &edge{Expr: e, items: b.itemsOf(e.Reads)}
	if e.IsVolatile {
		return link
	}
	link.comparison = b.comparisonOf(e.Bound)
	if link.items.Sole() == 0 {
		link.implied = b.impliedBounds(e.Bound)
	}
	for _, arm := range armsOf(e) {
		var parts []*comparison
		for _, part := range arm {
			if c := b.comparisonOf(part); c != nil && c.isEquality() {
				parts = append(parts, c)
			}
		}
		if link.arms = append(link.arms, parts); parts == nil {
			link.arms = nil
			break
		}
	}
	return link
}

func (b *block) comparisonOf(e sql.Expression) *comparison {
	name, args := sqlexpr.Operation(e)
	if !sqlexpr.IsComparison(name) || len(args) != 2 {
		return nil
	}
	c := &comparison{name: name}
	for i, arg := range args {
		operand, err := algebra.NewExpr(b.ctx, arg)
		if err != nil || operand.Reads.IsEmpty() {
			// The error is that of a row.
			return nil
		}
		c.operands[i], c.sides[i] = operand, b.itemsOf(operand.Reads)
	}
	typed := abort.Must(expr.Comparable(sqlexpr.Session{Context: b.ctx}, name, c.operands[0].Typed, c.operands[1].Typed))
	c.converted = [2]*algebra.Expr{c.operands[0].As(typed[0]), c.operands[1].As(typed[1])}
	// Numbers that show a fixed count of places are equal within a tolerance.
	if typ := &typed[0].Type; typ.Kind == expr.Double && typ.Scale != expr.Unscaled || typ.Kind == expr.Null || typed[1].Type.Kind == expr.Null {
		return nil
	}
	return c
}

func (c *comparison) isEquality() bool { return c.name == "=" || c.name == "<=>" }

// oriented is a comparison of something that an item has with something that the rows before it have.
type oriented struct {
	*comparison
	condition *algebra.Expr
	// own is the position of the item's operand.
	own int
}

func (c *comparison) orient(condition *algebra.Expr, it *item, placed algebra.Set) (oriented, bool) {
	for own := 0; c != nil && own < 2; own++ {
		if c.sides[own].Sole() == it.bit && c.sides[1-own].Within(placed) {
			return oriented{c, condition, own}, true
		}
	}
	return oriented{}, false
}

func (o oriented) key() algebra.Key {
	return algebra.Key{Left: o.converted[1-o.own], Right: o.converted[o.own], MatchesNull: o.name == "<=>", Condition: o.condition}
}

// armKeys returns the keys in each arm of an OR, or nil unless each has some.
func (e *edge) armKeys(it *item, placed algebra.Set) (arms [][]oriented) {
	for _, arm := range e.arms {
		var keys []oriented
		for _, c := range arm {
			if o, ok := c.orient(e.Expr, it, placed); ok {
				keys = append(keys, o)
			}
		}
		if arms = append(arms, keys); keys == nil {
			return nil
		}
	}
	return arms
}
