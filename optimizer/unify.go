package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// asEquality recognises = and <=> between two atoms. Where the two sides are
// numbers of different kinds, or a number and text, it converts them as the comparison would.
func (b *builder) asEquality(condition sql.Expression) (eq query.Equality, ok bool) {
	switch condition := condition.(type) {
	case *expression.Equals:
		eq = query.Equality{Left: unwrap(condition.Left()), Right: unwrap(condition.Right())}
	case *expression.NullSafeEquals:
		eq = query.Equality{Left: unwrap(condition.Left()), Right: unwrap(condition.Right()), NullSafe: true}
	case *nullSafe:
		eq = query.Equality{Left: condition.left, Right: condition.right, NullSafe: true}
	default:
		return eq, false
	}
	if left, right := b.soleAtom(eq.Left), b.soleAtom(eq.Right); left == nil || right == nil || left == right {
		return eq, false
	}
	if !sqlexpr.HaveOneKey(b.ctx, eq.Left, eq.Right) {
		common, ok := sqlexpr.ComparedAsNumbers(b.ctx, eq.Left, eq.Right)
		if !ok {
			return eq, false
		}
		eq.Left, eq.Right = common.Convert(b.ctx, eq.Left), common.Convert(b.ctx, eq.Right)
	}
	return eq, true
}

// class is terms that are equal in every answer.
type class struct {
	members []sql.Expression
	notNull bool
	// outer is the term of an enclosing query that they equal, or nil.
	outer *query.Term
}

// correlation is an equality between an atom of the block, on its left, and one of an enclosing query.
type correlation struct {
	query.Equality
	condition sql.Expression
}

// unify sorts a block's conditions into filters, variables and predicates.
func (p *planner) unify(conditions []sql.Expression) error {
	var classes []*class
	var correlations []correlation
	var others []sql.Expression
	isOwn := func(e sql.Expression) bool { return slices.Contains(p.atoms, p.soleAtom(e)) }
	isPlain := func(e sql.Expression) bool { return isOwn(e) && p.soleAtom(e).Padding == nil }
	for _, condition := range conditions {
		eq, isEquality := p.asEquality(condition)
		if isEquality && !isOwn(eq.Left) {
			eq.Left, eq.Right = eq.Right, eq.Left
		}
		switch {
		case len(query.Fields(condition)) == 0:
			addFilter(p.atoms[0], condition)
		case isOwn(condition):
			addFilter(p.soleAtom(condition), condition)
		case isEquality && isPlain(eq.Left) && isPlain(eq.Right):
			classes = merge(classes, !eq.NullSafe, eq.Left, eq.Right)
		case isEquality && isPlain(eq.Left) && !isOwn(eq.Right):
			correlations = append(correlations, correlation{eq, condition})
		default:
			others = append(others, condition)
		}
	}
	for _, eq := range correlations {
		outer, err := p.term(eq.Right, false)
		if err != nil {
			return err
		}
		classes = merge(classes, !eq.NullSafe, eq.Left)
		if c := classes[len(classes)-1]; c.outer == nil {
			c.outer = outer
		} else if c.outer.Var != outer.Var {
			others = append(others, eq.condition)
		}
	}
	for _, c := range classes {
		if err := p.addClass(c); err != nil {
			return err
		}
	}
	return p.addPredicates(others)
}

func addFilter(atom *query.Atom, condition sql.Expression) {
	if atom.Padding != nil {
		atom.Padding.Filters = append(atom.Padding.Filters, condition)
	} else {
		atom.Filters = append(atom.Filters, condition)
	}
}

// merge puts some expressions in one class, which comes last.
func merge(classes []*class, notNull bool, sides ...sql.Expression) []*class {
	merged := &class{notNull: notNull}
	for _, side := range sides {
		at := slices.IndexFunc(classes, func(c *class) bool { return isAmong(side, c.members) })
		switch {
		case at >= 0:
			c := classes[at]
			merged.members, merged.notNull, merged.outer = append(merged.members, c.members...), merged.notNull || c.notNull, c.outer
			classes = slices.Delete(classes, at, at+1)
		case !isAmong(side, merged.members):
			merged.members = append(merged.members, side)
		}
	}
	return append(classes, merged)
}

func (p *planner) addClass(c *class) (err error) {
	var v query.Var
	if c.outer != nil {
		v = c.outer.Var
	} else if v, err = p.newVar(c.members[0].String()); err != nil {
		return err
	}
	for _, member := range c.members {
		atom := p.soleAtom(member)
		term := atom.Term(v)
		if term != nil {
			addFilter(atom, sameValue(term.Expr, member))
		} else {
			term = p.addTerm(atom, v, member)
		}
		term.NotNull, term.Borrowed = term.NotNull || c.notNull, c.outer != nil
	}
	return nil
}
