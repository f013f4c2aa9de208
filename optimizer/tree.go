package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/decompose"
)

// decompose gives a question its tree.
func (p *planner) decompose(q *query.Question) error {
	needed := p.joined.Or(p.Output).Or(q.Counted).Or(q.NotNull)
	graph := decompose.Query{Ranks: []query.VarSet{p.Output, q.Counted}, Small: p.small}
	// Row identities stay out of the search, so that they end up as leaves.
	leaves := map[*query.Atom][]query.Var{}
	searched := map[*query.Atom]query.VarSet{}
	for _, atom := range p.builder.Atoms {
		vars := atom.Vars().And(needed)
		v, hasIdentity := p.identities[atom]
		switch {
		case vars.Empty():
			// Even an atom that nothing refers to must have a row.
			v, err := p.identityOf(atom)
			if err != nil {
				return err
			}
			vars = query.SetOf(v)
		case hasIdentity && vars.Has(v) && vars.Len() > 1:
			vars, leaves[atom] = vars.Minus(query.SetOf(v)), []query.Var{v}
		}
		if v, ok := p.Rows[atom]; ok && !p.Output.Has(v) && q == p.Questions[0] {
			leaves[atom] = append(leaves[atom], v)
		}
		searched[atom] = vars
		graph.Atoms = append(graph.Atoms, decompose.Atom{Vars: vars, Rows: p.estimateRows(atom)})
	}
	for _, predicate := range p.builder.Predicates {
		graph.Predicates = append(graph.Predicates, predicate.Vars())
	}
	if q.Tree, q.Width = decompose.Tree(graph); q.Tree == nil {
		return standAside(isSmallEnough, "the join's width is more than %d", decompose.MaxWidth)
	}

	nodes := slices.Collect(q.Tree.All())
	for _, atom := range p.builder.Atoms {
		key := searched[atom]
		parent := nodes[slices.IndexFunc(nodes, func(n *query.Node) bool { return key.Has(n.Var) && key.Within(n.Bag()) })]
		for _, v := range leaves[atom] {
			leaf := &query.Node{Var: v, Key: key}
			parent.Children = append(parent.Children, leaf)
			parent, key = leaf, key.With(v)
		}
	}
	return nil
}

// estimateRows guesses that an equality keeps a hundredth of the rows, and any other filter a third.
func (p *planner) estimateRows(atom *query.Atom) float64 {
	rows := p.facts[atom].rows
	for _, filter := range atom.Filters {
		switch filter.(type) {
		case *expression.Equals, *expression.NullSafeEquals, *expression.InTuple:
			rows /= 100
		default:
			rows /= 3
		}
	}
	return rows
}
