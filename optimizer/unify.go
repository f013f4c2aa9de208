package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
)

// atomsOf returns the atoms that an expression reads.
func (b *builder) atomsOf(e sql.Expression) []*query.Atom {
	var atoms []*query.Atom
	for _, field := range query.Fields(e) {
		if atom := b.AtomOf(field.Index()); !slices.Contains(atoms, atom) {
			atoms = append(atoms, atom)
		}
	}
	return atoms
}

// checkKeyed makes sure that an expression is a constant or can be a term.
func (b *builder) checkKeyed(e sql.Expression) error {
	switch atoms := b.atomsOf(e); {
	case len(atoms) > 1:
		return standAside(hasKeys, "%s mixes several tables", e)
	case len(atoms) == 1:
		if c, ok := codec.ForExpression(b.ctx, e); !ok || !c.HasKey() {
			return standAside(hasKeys, "%s has the type %s", e, e.Type(b.ctx))
		}
	}
	return nil
}

// equality is a condition that one key can decide.
type equality struct {
	left, right sql.Expression
	nullSafe    bool
}

// asEquality recognises = and <=> between two atoms. Where the two sides are
// numbers of different kinds, or a number and text, it converts them as the comparison would.
func (b *builder) asEquality(condition sql.Expression) (eq equality, ok bool) {
	switch condition := condition.(type) {
	case *expression.Equals:
		eq = equality{unwrap(condition.Left()), unwrap(condition.Right()), false}
	case *expression.NullSafeEquals:
		eq = equality{unwrap(condition.Left()), unwrap(condition.Right()), true}
	default:
		return eq, false
	}
	if len(b.atomsOf(eq.left)) != 1 || len(b.atomsOf(eq.right)) != 1 {
		return eq, false
	}
	left, leftOK := codec.ForExpression(b.ctx, eq.left)
	right, rightOK := codec.ForExpression(b.ctx, eq.right)
	if !leftOK || !rightOK {
		return eq, false
	}
	if left.Comparable(right) {
		return eq, true
	}
	both := func(is func(sql.Type) bool) bool { return is(left.Type()) && is(right.Type()) }
	isExact := func(t sql.Type) bool { return types.IsInteger(t) || types.IsDecimal(t) }
	convert := func(to string, length, scale int) equality {
		return equality{
			expression.NewConvertWithLengthAndScale(eq.left, to, length, scale),
			expression.NewConvertWithLengthAndScale(eq.right, to, length, scale), eq.nullSafe,
		}
	}
	switch {
	case both(isExact):
		return convert(expression.ConvertToDecimal, types.DecimalTypeMaxPrecision, types.DecimalTypeMaxScale), true
	case both(types.IsTextOnly):
		return eq, false
	default:
		return convert(expression.ConvertToDouble, 0, 0), both(func(t sql.Type) bool { return isExact(t) || types.IsFloat(t) || types.IsTextOnly(t) })
	}
}

// class is terms that are equal in every answer.
type class struct {
	members []sql.Expression
	notNull bool
}

// unify sorts the conditions into filters, variables and predicates.
func (b *builder) unify() error {
	var classes []*class
	var others []sql.Expression
	for _, condition := range b.conditions {
		atoms := b.atomsOf(condition)
		if len(atoms) <= 1 {
			atom := append(atoms, b.Atoms[0])[0]
			atom.Filters = append(atom.Filters, condition)
		} else if eq, ok := b.asEquality(condition); ok {
			classes = merge(classes, eq)
		} else {
			others = append(others, condition)
		}
	}
	for _, c := range classes {
		if err := b.addClass(c); err != nil {
			return err
		}
	}
	for _, condition := range others {
		if err := b.addPredicate(condition); err != nil {
			return err
		}
	}
	return nil
}

func merge(classes []*class, eq equality) []*class {
	merged := &class{notNull: !eq.nullSafe}
	for _, side := range []sql.Expression{eq.left, eq.right} {
		isSide := func(e sql.Expression) bool { return sameExpression(e, side) }
		at := slices.IndexFunc(classes, func(c *class) bool { return slices.ContainsFunc(c.members, isSide) })
		switch {
		case at >= 0:
			merged.members, merged.notNull = append(merged.members, classes[at].members...), merged.notNull || classes[at].notNull
			classes = slices.Delete(classes, at, at+1)
		case !slices.ContainsFunc(merged.members, isSide):
			merged.members = append(merged.members, side)
		}
	}
	return append(classes, merged)
}

func (b *builder) addClass(c *class) error {
	v, err := b.newVar(query.Variable{Name: c.members[0].String(), NotNull: c.notNull})
	if err != nil {
		return err
	}
	for _, member := range c.members {
		atom := b.atomsOf(member)[0]
		if twin := atom.Term(v); twin != nil {
			atom.Filters = append(atom.Filters, expression.NewOr(
				expression.NewEquals(twin.Expr, member),
				expression.NewAnd(expression.NewIsNull(twin.Expr), expression.NewIsNull(member)),
			))
		} else {
			b.addTerm(atom, v, member)
		}
	}
	return nil
}

func (b *builder) newVar(variable query.Variable) (query.Var, error) {
	if len(b.Vars) == query.MaxVars {
		return 0, standAside(isSmallEnough, "the query joins or groups by more than %d values", query.MaxVars)
	}
	b.Vars = append(b.Vars, variable)
	return query.Var(len(b.Vars) - 1), nil
}

func (b *builder) addTerm(atom *query.Atom, v query.Var, e sql.Expression) *query.Term {
	term := &query.Term{Atom: atom, Var: v, Expr: e}
	if e != nil {
		term.Codec, _ = codec.ForExpression(b.ctx, e)
	}
	atom.Terms = append(atom.Terms, term)
	return term
}

// findTerm returns the term for an expression of one atom, or nil.
func (b *builder) findTerm(e sql.Expression, exact bool) *query.Term {
	for _, atom := range b.atomsOf(e) {
		for _, term := range atom.Terms {
			if term.Expr != nil && term.Exact == (exact && term.Codec.HasSpellings()) && sameExpression(term.Expr, e) {
				return term
			}
		}
	}
	return nil
}

// term returns the term for an expression of one atom, with a new variable if need be.
func (b *builder) term(e sql.Expression, exact bool) (*query.Term, error) {
	if term := b.findTerm(e, exact); term != nil {
		return term, nil
	}
	v, err := b.newVar(query.Variable{Name: e.String()})
	if err != nil {
		return nil, err
	}
	term := b.addTerm(b.atomsOf(e)[0], v, e)
	term.Exact = exact && term.Codec.HasSpellings()
	return term, nil
}

// addPredicate makes terms of a condition's inputs. A part that is true or false
// by one atom alone is one input, so that the rows need not be told apart further.
func (b *builder) addPredicate(condition sql.Expression) error {
	var predicate query.Predicate
	var visit func(e sql.Expression) (sql.Expression, error)
	visit = func(e sql.Expression) (sql.Expression, error) {
		_, isField := e.(*expression.GetField)
		if isField || (isTruthValue(e) && len(b.atomsOf(e)) == 1) {
			term, err := b.term(e, true)
			if err != nil {
				return nil, err
			}
			if !isField {
				b.small = b.small.With(term.Var)
			}
			predicate.Inputs = append(predicate.Inputs, query.Input{Slot: b.Slots, Term: term})
			b.Slots++
			return expression.NewGetField(b.Slots-1, e.Type(b.ctx), e.String(), true), nil
		}
		children := slices.Clone(e.Children())
		for i, child := range children {
			var err error
			if children[i], err = visit(child); err != nil {
				return nil, err
			}
		}
		if len(children) == 0 {
			return e, nil
		}
		return e.WithChildren(b.ctx, children...)
	}
	var err error
	predicate.Expr, err = visit(condition)
	b.Predicates = append(b.Predicates, predicate)
	return err
}

func isTruthValue(e sql.Expression) bool {
	switch e.(type) {
	case expression.Comparer, *expression.And, *expression.Or, *expression.Not, *expression.Like,
		*expression.IsNull, *expression.IsTrue, *expression.Between:
		return true
	}
	return false
}
