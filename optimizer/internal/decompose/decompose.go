// Package decompose finds a tree decomposition of least width.
//
// It works from the root down. Choosing a variable splits the rest into
// components, each of which becomes a subtree whose key is the chosen variables
// that it touches. Every decomposition can be had this way.
//
// For an acyclic query some choice always keeps the bag within one atom, and any
// such choice will do: this is ear removal in reverse, and needs no search. A
// cyclic query is searched with backtracking, at one width after another. If that
// takes more than searchSteps, the best-looking choice is taken at each step.
package decompose

import (
	"cmp"
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/query"
)

const (
	// MaxWidth is the widest decomposition that is worth running.
	MaxWidth = 4
	// searchSteps bounds the bags that a search weighs, to a few milliseconds' worth.
	searchSteps = 10000
)

// Atom is a relation's variables and its estimated size.
type Atom struct {
	Vars query.VarSet
	Rows float64
}

// Query is a hypergraph, and what is wanted of it.
type Query struct {
	Atoms []Atom
	// Predicates must each fit in a bag, but cover nothing.
	Predicates []query.VarSet
	// Ranks lists sets of variables that should come as near the root as the width
	// allows, the most important first.
	Ranks []query.VarSet
	// Small variables have so few values that they need no cover.
	Small query.VarSet
	// Root, if not empty, has the one variable that must be the root of a Tree.
	Root query.VarSet
}

type search struct {
	Query
	// touches is the variables that share an atom or a predicate with each, and joins only an atom.
	touches, joins [query.MaxVars]query.VarSet
	atomsOf        [query.MaxVars][]query.VarSet
	rows           [query.MaxVars]float64
	rank           [query.MaxVars]int

	width, steps int
	backtracks   bool
	solved       map[query.VarSet]*query.Node
}

// Tree returns a decomposition of the atoms' variables and its width, or nil if
// it found none within MaxWidth.
func Tree(q Query) (root *query.Node, width int) {
	s, all := newSearch(q)
	width = s.widen(func() bool {
		root = s.solve(all, query.VarSet{})
		return root != nil
	})
	return root, width
}

// Forest is like Tree where some variables are given. It has a tree for each
// component of the rest, or none if it fails.
func Forest(q Query, given query.VarSet) (roots []*query.Node, width int) {
	s, all := newSearch(q)
	width = s.widen(func() (ok bool) {
		roots, ok = s.solveAll(all.Minus(given))
		return ok
	})
	return roots, width
}

// widen returns the least width at which an attempt succeeds, or 0.
func (s *search) widen(attempt func() bool) int {
	for s.width = 1; s.width <= MaxWidth; s.width++ {
		// Small variables can hide a cycle, so with them even width 1 needs a search.
		for _, s.backtracks = range []bool{false, true} {
			if s.backtracks && s.width == 1 && s.Small.Empty() {
				continue
			}
			if s.solved = (map[query.VarSet]*query.Node{}); attempt() {
				return s.width
			}
		}
	}
	return 0
}

func newSearch(q Query) (s *search, all query.VarSet) {
	s = &search{Query: q}
	for _, atom := range q.Atoms {
		for v := range atom.Vars.All() {
			if !all.Has(v) {
				s.rows[v] = math.Inf(1)
				if s.rank[v] = slices.IndexFunc(q.Ranks, func(vars query.VarSet) bool { return vars.Has(v) }); s.rank[v] < 0 {
					s.rank[v] = len(q.Ranks)
				}
			}
			s.joins[v] = s.joins[v].Or(atom.Vars)
			s.atomsOf[v] = append(s.atomsOf[v], atom.Vars)
			s.rows[v] = min(s.rows[v], atom.Rows)
		}
		all = all.Or(atom.Vars)
	}
	s.touches = s.joins
	for _, predicate := range q.Predicates {
		for v := range predicate.All() {
			s.touches[v] = s.touches[v].Or(predicate)
		}
	}
	return s, all
}

// solve decomposes a component within the width, or returns nil. The component decides its key.
func (s *search) solve(component, key query.VarSet) *query.Node {
	if n, done := s.solved[component]; done {
		return n
	}
	var n *query.Node
	for _, v := range s.choices(component, key) {
		if n = s.choose(v, component, key); n != nil || !s.backtracks || s.steps > searchSteps {
			break
		}
	}
	s.solved[component] = n
	return n
}

func (s *search) choose(v query.Var, component, key query.VarSet) *query.Node {
	children, ok := s.solveAll(component.Minus(query.SetOf(v)))
	if !ok {
		return nil
	}
	return &query.Node{Var: v, Key: key, Children: children}
}

// solveAll decomposes each component of some variables.
func (s *search) solveAll(rest query.VarSet) (trees []*query.Node, ok bool) {
	for !rest.Empty() {
		part, touched := s.component(rest)
		tree := s.solve(part, touched.Minus(part))
		if tree == nil {
			return nil, false
		}
		trees, rest = append(trees, tree), rest.Minus(part)
	}
	// The one most likely to fail goes first.
	slices.SortStableFunc(trees, func(a, b *query.Node) int { return cmp.Compare(s.fewestRows(a), s.fewestRows(b)) })
	return trees, true
}

func (s *search) fewestRows(n *query.Node) float64 {
	rows := s.rows[n.Var]
	for _, child := range n.Children {
		rows = min(rows, s.fewestRows(child))
	}
	return rows
}

// component returns the variables of within that are connected to its first, and all that they touch.
func (s *search) component(within query.VarSet) (part, touched query.VarSet) {
	for v := range within.All() {
		touched = s.touches[v]
		break
	}
	for fresh := touched.And(within); !fresh.Empty(); fresh = touched.And(within).Minus(part) {
		for v := range fresh.All() {
			touched = touched.Or(s.touches[v])
		}
		part = part.Or(fresh)
	}
	return part, touched
}

// choices lists the variables whose bag is within the width, the most promising first.
func (s *search) choices(component, key query.VarSet) []query.Var {
	var vars []query.Var
	var cover, loose [query.MaxVars]int8
	if component.Meets(s.Root) {
		component = component.And(s.Root)
	}
	for v := range component.All() {
		if s.backtracks {
			s.steps++
		}
		// A small variable must still be narrowed by the key, or it multiplies the work for nothing.
		if !key.Empty() && !s.joins[v].Meets(key) {
			loose[v] = 1
		}
		for width := 1; width <= s.width; width++ {
			if s.covers(key.With(v).Minus(s.Small), width) {
				vars, cover[v] = append(vars, v), int8(width)
				break
			}
		}
	}
	slices.SortStableFunc(vars, func(a, b query.Var) int {
		return cmp.Or(
			cmp.Compare(loose[a], loose[b]),
			cmp.Compare(cover[a], cover[b]),
			cmp.Compare(s.rank[a], s.rank[b]),
			cmp.Compare(s.rows[a], s.rows[b]),
			cmp.Compare(len(s.atomsOf[b]), len(s.atomsOf[a])),
		)
	})
	return vars
}

// covers reports whether so many atoms can hold all of a bag.
func (s *search) covers(bag query.VarSet, atoms int) bool {
	if bag.Empty() || atoms == 0 {
		return bag.Empty()
	}
	// The variable in the fewest atoms leaves the fewest ways to go on.
	var options []query.VarSet
	for v := range bag.All() {
		if options == nil || len(s.atomsOf[v]) < len(options) {
			options = s.atomsOf[v]
		}
	}
	if s.backtracks {
		s.steps += len(options) / 4
	}
	return slices.ContainsFunc(options, func(atom query.VarSet) bool { return s.covers(bag.Minus(atom), atoms-1) })
}
