package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/decompose"
)

func tooWide() error {
	return standAside(isSmallEnough, "the join's width is more than %d", decompose.MaxWidth)
}

// decomposeAll gives every question and every pass of a sort its tree.
func (p resultPlanner) decomposeAll() error {
	first := p.result.Questions[0]
	for _, q := range p.result.Questions {
		if err := p.decompose(q, q == first, query.VarSet{}); err != nil {
			return err
		}
	}
	spans, err := p.trySpanning(first)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(p.result.Questions, func(q *query.Question) bool { return q.Tree == nil }) {
		return tooWide()
	}
	walks := !spans
	for i := range p.result.Order {
		key := &p.result.Order[i]
		if walks = walks && key.Pass != nil; walks {
			if err := p.decompose(key.Pass, true, query.SetOf(key.Term.Var)); err != nil {
				return err
			}
			walks = key.Pass.Tree != nil && key.Pass.Width <= first.Width
		}
		if !walks {
			key.Pass = nil
		}
	}
	return nil
}

// trySpanning lets the predicates on tallies span the tree, if that makes it narrower
// and the question is one that records can answer.
func (p resultPlanner) trySpanning(q *query.Question) (bool, error) {
	listed := p.result.Output.Or(q.Counted)
	if q.Width == 1 || len(p.result.Questions) > 1 || (!p.result.Output.Empty() && (!q.Counted.Empty() || q.Label != "")) {
		return false, nil
	}
	local, spanning := p.predicates, slices.Clone(p.predicates)
	for i, predicate := range local {
		if len(predicate.Tallies) > 0 && predicate.At.Within(listed) {
			spanning[i] = &query.Predicate{Formula: predicate.Formula, At: predicate.InputVars(), Spans: true}
		}
	}
	if slices.Equal(local, spanning) {
		return false, nil
	}
	narrow := *q
	p.predicates = spanning
	err := p.decompose(&narrow, true, query.VarSet{})
	if err != nil || narrow.Tree == nil || (q.Tree != nil && narrow.Width >= q.Width) || !narrow.Tree.ShowsOnTop(listed.Or(p.result.Carried())) {
		p.predicates = local
		return false, err
	}
	*q = narrow
	return true, nil
}

// decompose gives a question its tree, or none if it is too wide. carries says that it lists the rows.
func (p resultPlanner) decompose(q *query.Question, carries bool, root query.VarSet) error {
	var args query.VarSet
	if q.Fold != nil {
		args = q.Fold.Args.Vars()
	}
	g, err := p.newGraph(p.result.Output.Or(args).Or(q.Counted).Or(q.NotNull), query.VarSet{})
	if err != nil {
		return err
	}
	g.Ranks, g.Root = []query.VarSet{p.result.Output, args, q.Counted}, root
	for i, atom := range p.atoms {
		if v, ok := p.result.Rows[atom]; ok && carries && !p.result.Output.Has(v) {
			g.leaves[i] = append(g.leaves[i], v)
		}
	}
	if q.Tree, q.Width = decompose.Tree(g.Query); q.Tree != nil {
		g.addLeaves(q.Tree)
	}
	return nil
}

func (p *planner) decomposeTally() error {
	t := p.tally
	g, err := p.newGraph(t.Counted.Or(t.NotNull), t.Outer)
	if err != nil {
		return err
	}
	g.Ranks = []query.VarSet{t.Counted}
	for _, atom := range p.Atoms {
		// The enclosing queries' atoms help to cover a bag.
		if vars := atom.Vars().And(t.Outer); !vars.Empty() && atom.In.Encloses(t.Parent) {
			g.Atoms = append(g.Atoms, decompose.Atom{Vars: vars, Rows: estimateRows(atom)})
		}
	}
	if t.Trees, t.Width = decompose.Forest(g.Query, t.Outer); t.Trees == nil {
		return tooWide()
	}
	g.addLeaves(t.Trees...)
	for _, predicate := range p.predicates {
		if predicate.At.Within(t.Outer) {
			t.Trees[0].Key = t.Trees[0].Key.Or(predicate.At)
		}
	}
	return nil
}

// graph is a block as the search sees it. Row identities stay out of the search, so
// that they end up as leaves.
type graph struct {
	decompose.Query
	// leaves has those of each of the block's atoms.
	leaves [][]query.Var
}

func (p *planner) newGraph(wanted, given query.VarSet) (*graph, error) {
	g := &graph{decompose.Query{Small: p.small}, make([][]query.Var, len(p.atoms))}
	for i, atom := range p.atoms {
		vars, id := atom.Vars().And(wanted.Or(p.joined)), p.facts[atom].identity
		switch own := vars.Minus(given); {
		case own.Empty():
			// Even an atom that nothing refers to must have a row.
			v, err := p.identityOf(atom)
			if err != nil {
				return nil, err
			}
			vars = vars.With(v)
		case id != nil && own.Has(id.Var) && own.Len() > 1:
			vars, g.leaves[i] = vars.Minus(query.SetOf(id.Var)), []query.Var{id.Var}
		}
		g.Atoms = append(g.Atoms, decompose.Atom{Vars: vars, Rows: estimateRows(atom)})
	}
	for _, predicate := range p.predicates {
		if !predicate.Spans {
			g.Predicates = append(g.Predicates, predicate.At)
			continue
		}
		for _, tally := range predicate.Tallies {
			for _, tree := range tally.Trees {
				g.Predicates = append(g.Predicates, tree.Key)
			}
		}
	}
	return g, nil
}

func (g *graph) addLeaves(trees ...*query.Node) {
	var nodes []*query.Node
	for _, tree := range trees {
		nodes = slices.AppendSeq(nodes, tree.All())
	}
	for i, leaves := range g.leaves {
		key := g.Atoms[i].Vars
		parent := nodes[slices.IndexFunc(nodes, func(n *query.Node) bool { return key.Has(n.Var) && key.Within(n.Bag()) })]
		for _, v := range leaves {
			leaf := &query.Node{Var: v, Key: key}
			parent.Children = append(parent.Children, leaf)
			parent, key = leaf, key.With(v)
		}
	}
}

// estimateRows guesses that an equality keeps a hundredth of the rows, and any other filter a third.
func estimateRows(atom *query.Atom) float64 {
	rows := float64(atom.Rows)
	for _, filter := range atom.Filters {
		switch filter.(type) {
		case *expression.Equals, *expression.NullSafeEquals, *expression.InTuple:
			rows /= 100
		default:
			rows /= 3
		}
	}
	if atom.Padding != nil {
		return max(rows, estimateRows(atom.Padding.Anchor))
	}
	return rows
}
