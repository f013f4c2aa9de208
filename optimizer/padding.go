package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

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
	var pending []sql.Expression
	for _, condition := range p.narrowToOneAnchor(optional, outer) {
		if p.readsSubquery(condition) {
			return standAside(isAbsorbable, "an outer join has a subquery")
		}
		if atoms := append(p.atomsOf(condition), optional.atoms[0]); len(atoms) <= 2 && slices.Contains(optional.atoms, atoms[0]) {
			atoms[0].Filters = append(atoms[0].Filters, condition)
		} else {
			pending = append(pending, condition)
		}
	}
	root, anchor := p.chooseAnchor(optional, outer, pending)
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
	if isBlind || slices.ContainsFunc(optional.atoms, isLoose) {
		return tooTangled(root)
	}
	if len(pending) == 0 {
		return nil
	}
	// A subplan need not give the same rows twice.
	if nested || len(root.Padding.Keys) == 0 || slices.ContainsFunc(optional.allAtoms(), func(atom *query.Atom) bool { return atom.Table == nil }) {
		return tooTangled(root)
	}
	return p.checkLater(optional, outer, root, expression.JoinAnd(pending...))
}

func tooTangled(root *query.Atom) error {
	return standAside(isJoin, "the outer join of %s cannot be hung from one table", root.Name)
}

// chooseAnchor finds one of an optional block's atoms and one outside it that a condition reads
// alone. It prefers an equality, and then the largest anchor, whose keys are likely to match fewest rows.
func (p *planner) chooseAnchor(optional, outer *block, conditions []sql.Expression) (root, anchor *query.Atom) {
	root, anchor = optional.atoms[0], outer.atoms[0]
	best := 0
	for _, condition := range conditions {
		atoms := p.atomsOf(condition)
		if len(atoms) == 2 && slices.Contains(optional.atoms, atoms[0]) {
			slices.Reverse(atoms)
		}
		joins := len(atoms) == 2 && slices.Contains(optional.atoms, atoms[1])
		if (len(atoms) > 1 && !joins) || !slices.Contains(p.atoms, atoms[0]) || slices.Contains(optional.allAtoms(), atoms[0]) {
			continue
		}
		score := len(atoms)
		if _, isEquality := p.asEquality(condition); isEquality {
			score = 3 + atoms[0].Rows
		}
		if score > best {
			if best, anchor = score, atoms[0]; joins {
				root = atoms[1]
			}
		}
	}
	return root, anchor
}

// checkLater sees to the part of an ON that is not between an atom and its anchor. Every anchor gets its
// padding beside its matches. A match must then pass that part, and padding stays where no match does.
func (p *planner) checkLater(optional, outer *block, root *query.Atom, rest sql.Expression) error {
	twin, err := optional.again()
	if err != nil {
		return err
	}
	root.Padding.Always = true
	isPadding := expression.NewIsNull(root.Present())
	outer.conditions = append(slices.Clip(outer.conditions),
		expression.NewOr(isPadding, rest), expression.NewOr(expression.NewNot(isPadding), expression.NewNot(p.exists(twin))))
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
	return slices.ContainsFunc(keys, func(key query.Equality) bool { return !key.NullSafe && is.A[*expression.GetField](key.Left) })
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
