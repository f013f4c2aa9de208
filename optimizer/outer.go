package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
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
		if slices.ContainsFunc(outer.conditions, func(e sql.Expression) bool { return sqlexpr.RejectsNulls(e, isPadded) }) {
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
