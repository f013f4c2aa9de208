package decompose

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/query"
)

func atoms(edges ...[]query.Var) (q Query) {
	for _, edge := range edges {
		q.Atoms = append(q.Atoms, Atom{query.SetOf(edge...), 100})
	}
	return q
}

func ring(n query.Var, closed bool) (edges [][]query.Var) {
	for v := range n {
		if closed || v+1 < n {
			edges = append(edges, []query.Var{v, (v + 1) % n})
		}
	}
	return edges
}

func clique(n query.Var) (edges [][]query.Var) {
	for a := range n {
		for b := range a {
			edges = append(edges, []query.Var{a, b})
		}
	}
	return edges
}

// requireValid checks that every atom lies in a bag, and that keys come from the parent's bag.
func requireValid(t *testing.T, q Query, root *query.Node) {
	nodes := slices.Collect(root.All())
	require.Len(t, nodes, root.Vars().Len())
	require.True(t, root.Key.Empty())
	for _, n := range nodes {
		for _, child := range n.Children {
			require.True(t, child.Key.Within(n.Bag()))
		}
	}
	for _, atom := range q.Atoms {
		require.True(t, slices.ContainsFunc(nodes, func(n *query.Node) bool { return atom.Vars.Within(n.Bag()) }))
	}
}

func TestKnownWidths(t *testing.T) {
	for name, c := range map[string]struct {
		edges [][]query.Var
		width int
	}{
		"long chain":       {ring(62, false), 1},
		"star":             {[][]query.Var{{0, 1}, {0, 2}, {0, 3}}, 1},
		"composite keys":   {[][]query.Var{{0, 1, 2}, {1, 2, 3}, {2, 3, 4}}, 1},
		"covered triangle": {append(ring(3, true), []query.Var{0, 1, 2}), 1},
		"cross product":    {[][]query.Var{{0, 1}, {2, 3}}, 1},
		"triangle":         {ring(3, true), 2},
		"long cycle":       {ring(61, true), 2},
		"clique of 6":      {clique(6), 3},
		"clique of 8":      {clique(8), 4},
		"clique of 11":     {clique(11), 0},
	} {
		q := atoms(c.edges...)
		root, width := Tree(q)
		require.Equal(t, c.width, width, name)
		if width > 0 {
			requireValid(t, q, root)
		}
	}
}

// leastWidth tries every order of elimination.
func leastWidth(s *search, edges []query.VarSet, left query.VarSet) int {
	best := MaxWidth + 1
	for v := range left.All() {
		var bag query.VarSet
		for _, edge := range edges {
			if edge.Has(v) {
				bag = bag.Or(edge.And(left))
			}
		}
		width := 1
		for !s.covers(bag, width) {
			width++
		}
		if rest := left.Minus(query.SetOf(v)); width < best && !rest.Empty() {
			width = max(width, leastWidth(s, append(slices.Clip(edges), bag), rest))
		}
		best = min(best, width)
	}
	return best
}

func TestWidthIsLeast(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		var q Query
		var edges []query.VarSet
		for range 2 + rng.IntN(12) {
			var edge query.VarSet
			for range 2 + rng.IntN(5)/4 {
				edge = edge.With(query.Var(rng.IntN(7)))
			}
			q.Atoms, edges = append(q.Atoms, Atom{edge, rng.Float64()}), append(edges, edge)
		}
		q.Ranks = []query.VarSet{query.SetOf(query.Var(rng.IntN(7)), query.Var(rng.IntN(7)))}
		root, width := Tree(q)
		requireValid(t, q, root)
		s, all := newSearch(q)
		require.Equal(t, leastWidth(s, edges, all), width, "seed %d", seed)
	}
}

func TestRootIsTheWantedVariableOfTheSmallestAtom(t *testing.T) {
	q := atoms(ring(5, false)...)
	q.Ranks = []query.VarSet{query.SetOf(0, 4)}
	q.Atoms[1].Rows = 1
	root, _ := Tree(q)
	require.Equal(t, query.Var(0), root.Var)

	q.Atoms[3].Rows = 10
	root, _ = Tree(q)
	require.Equal(t, query.Var(4), root.Var)
}
