package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
)

func (b *builder) setOptional(atoms []*query.Atom, optional bool) {
	for _, atom := range atoms {
		b.facts[atom].optional = optional
	}
}

// makeInner merges into a block each optional one whose padding its conditions reject.
func (b *builder) makeInner(outer *block) {
	for i := 0; i < len(outer.optionals); i++ {
		optional := outer.optionals[i]
		atoms := optional.allAtoms()
		isPadded := func(field *expression.GetField) bool { return slices.Contains(atoms, b.owners[field.Index()]) }
		if slices.ContainsFunc(outer.conditions, func(e sql.Expression) bool { return rejectsNulls(e, isPadded) }) {
			outer.atoms, outer.conditions = slices.Concat(outer.atoms, optional.atoms), slices.Concat(outer.conditions, optional.conditions)
			outer.optionals = slices.Concat(outer.optionals[:i], optional.optionals, outer.optionals[i+1:])
			// Its conditions may reject the padding of an earlier one.
			i = -1
		}
	}
	for _, optional := range outer.optionals {
		b.makeInner(optional)
	}
}

// markRead adds the atoms that some expressions read, even through subqueries.
func (b *builder) markRead(read map[*query.Atom]bool, exprs ...sql.Expression) {
	var markBlock func(*block)
	markBlock = func(body *block) {
		b.markRead(read, body.conditions...)
		for _, optional := range body.optionals {
			markBlock(optional)
		}
	}
	for _, field := range query.Fields(expression.Tuple(exprs)) {
		read[b.owners[field.Index()]] = true
		if s := b.subqueries[field.Index()]; s != nil {
			markBlock(&s.block)
			b.markRead(read, slices.Concat(s.count.args, s.count.of.values)...)
		}
	}
}

// dropUnused removes the optional blocks that are not read, and do not multiply the listed atoms' rows.
func (b *builder) dropUnused(outer *block, read map[*query.Atom]bool, listed []*query.Atom) {
	b.markRead(read, outer.conditions...)
	for i, optional := range slices.Backward(outer.optionals) {
		if slices.ContainsFunc(optional.allAtoms(), func(atom *query.Atom) bool {
			return read[atom] || (slices.Contains(listed, atom) && !b.matchesOnce(optional))
		}) {
			b.dropUnused(optional, read, listed)
		} else {
			outer.optionals = slices.Concat(outer.optionals[:i], outer.optionals[i+1:])
		}
	}
}

// matchesOnce reports whether an optional block is one table, joined on its primary key.
func (b *builder) matchesOnce(optional *block) bool {
	atom := optional.atoms[0]
	keys, _ := b.splitKeys(atom, optional.conditions)
	return len(optional.allAtoms()) == 1 && b.hasKey(atom, func(field *expression.GetField) bool { return isKeyed(keys, field) })
}

func isKeyed(keys []query.Equality, field *expression.GetField) bool {
	return slices.ContainsFunc(keys, func(key query.Equality) bool { return sameExpression(key.Right, field) })
}

// splitKeys finds the equalities between an atom, on their right, and another.
func (b *builder) splitKeys(atom *query.Atom, conditions []sql.Expression) (keys []query.Equality, rest []sql.Expression) {
	for _, condition := range conditions {
		eq, ok := b.asEquality(condition)
		if ok && b.soleAtom(eq.Left) == atom {
			eq.Left, eq.Right = eq.Right, eq.Left
		}
		if ok && b.soleAtom(eq.Right) == atom {
			keys = append(keys, eq)
		} else {
			rest = append(rest, condition)
		}
	}
	return keys, rest
}

// padAll gives the atoms of a block's optional blocks their padding. nested says that the block is one itself.
func (p *planner) padAll(outer *block, nested bool) error {
	for _, optional := range outer.optionals {
		if err := p.padBlock(optional, outer, nested); err != nil {
			return err
		}
		if err := p.padAll(optional, true); err != nil {
			return err
		}
	}
	return nil
}

// padBlock arranges an optional block's atoms in a tree, which hangs from one atom outside it.
func (p *planner) padBlock(optional, outer *block, nested bool) error {
	isOwn := func(atom *query.Atom) bool { return slices.Contains(optional.atoms, atom) }
	root, anchor := optional.atoms[0], outer.atoms[0]
	var pending []sql.Expression
	for _, condition := range p.narrowToOneAnchor(optional, outer) {
		if p.readsSubquery(condition) {
			return standAside(isAbsorbable, "an outer join has a subquery")
		}
		atoms := p.atomsOf(condition)
		if len(atoms) == 0 || (len(atoms) == 1 && isOwn(atoms[0])) {
			atom := append(atoms, optional.atoms[0])[0]
			atom.Filters = append(atom.Filters, condition)
			continue
		}
		pending = append(pending, condition)
		if outside := slices.DeleteFunc(slices.Clone(atoms), isOwn); len(outside) > 0 {
			if anchor = outside[0]; len(outside) < len(atoms) {
				root = atoms[slices.IndexFunc(atoms, isOwn)]
			}
		}
	}
	// take removes the conditions that read no atom but two.
	take := func(a, b *query.Atom) (taken []sql.Expression) {
		pending = slices.DeleteFunc(pending, func(condition sql.Expression) bool {
			within := !slices.ContainsFunc(p.atomsOf(condition), func(atom *query.Atom) bool { return atom != a && atom != b })
			if within {
				taken = append(taken, condition)
			}
			return within
		})
		return taken
	}
	p.pad(root, anchor, take(root, anchor), nested)
	for placed := []*query.Atom{root}; len(placed) > 0; placed = placed[1:] {
		for _, atom := range optional.atoms {
			if atom.Padding != nil {
				continue
			}
			if conditions := take(atom, placed[0]); len(conditions) > 0 {
				p.pad(atom, placed[0], conditions, true)
				atom.Padding.Required, placed = true, append(placed, atom)
			}
		}
	}
	isLoose := func(atom *query.Atom) bool { return atom.Padding == nil }
	// An anchor that an inner outer join pads cannot tell whether the enclosing one did.
	isBlind := nested && !slices.Contains(outer.atoms, anchor) && !hasStrictKey(root.Padding.Keys)
	if len(pending) > 0 || slices.ContainsFunc(optional.atoms, isLoose) || isBlind || !slices.Contains(p.atoms, anchor) || slices.Contains(optional.allAtoms(), anchor) {
		return standAside(isJoin, "the outer join of %s reads more than one table on a side", root.Name)
	}
	return nil
}

// narrowToOneAnchor returns an optional block's conditions. If they read several atoms
// outside it, it tries to respell them with one, by the equalities that hold out there.
func (p *planner) narrowToOneAnchor(optional, outer *block) []sql.Expression {
	own := optional.allAtoms()
	outside := slices.DeleteFunc(p.atomsOf(expression.Tuple(optional.conditions)), func(atom *query.Atom) bool { return slices.Contains(own, atom) })
	for i := 0; i < len(outside) && len(outside) > 1; i++ {
		keys, _ := p.splitKeys(outside[i], outer.conditions)
		var respell func(sql.Expression) (sql.Expression, error)
		respell = func(e sql.Expression) (sql.Expression, error) {
			field, isField := e.(*expression.GetField)
			if !isField {
				return mapChildren(p.ctx, e, respell)
			}
			if atom := p.soleAtom(field); atom == outside[i] || slices.Contains(own, atom) {
				return e, nil
			}
			for _, key := range keys {
				if sameExpression(key.Left, field) && !p.hasSpellings(field) && key.Right.Type(p.ctx).Equals(field.Type(p.ctx)) {
					return key.Right, nil
				}
			}
			return nil, standAside(isJoin, "%s has no equal", field)
		}
		if respelled, err := respell(expression.Tuple(optional.conditions)); err == nil {
			return respelled.Children()
		}
	}
	return optional.conditions
}

func hasStrictKey(keys []query.Equality) bool {
	return slices.ContainsFunc(keys, func(key query.Equality) bool { return !key.NullSafe && is[*expression.GetField](key.Left) })
}

// pad joins an atom to its anchor. If needsAnchor is set, nothing matches the anchor's own padding.
func (p *planner) pad(atom, anchor *query.Atom, conditions []sql.Expression, needsAnchor bool) {
	atom.Padding = &query.Padding{Anchor: anchor}
	if atom.Padding.Keys, atom.Padding.Residual = p.splitKeys(atom, conditions); needsAnchor && !hasStrictKey(atom.Padding.Keys) {
		atom.Padding.Residual = append(atom.Padding.Residual, anchor.Present())
	}
}

// copyAnchorTerms joins a padded atom to its anchor on all that decides a match.
func (p *planner) copyAnchorTerms(atom *query.Atom) error {
	copyTerm := func(e sql.Expression, exact bool) error {
		theirs, err := p.term(e, exact)
		if err == nil && atom.Term(theirs.Var) == nil {
			own := p.addTerm(atom, theirs.Var, e)
			own.Exact, own.Copies = theirs.Exact, theirs
		}
		return err
	}
	for _, key := range atom.Padding.Keys {
		if err := copyTerm(key.Left, false); err != nil {
			return err
		}
	}
	for _, field := range query.Fields(expression.Tuple(atom.Padding.Residual)) {
		if atom.Ordinal(field.Index()) >= 0 {
			continue
		}
		if err := copyTerm(field, true); err != nil {
			return err
		}
	}
	return nil
}
