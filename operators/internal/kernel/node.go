package kernel

import (
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// node is a node of the tree, with the atoms and predicates that constrain its variable.
type node struct {
	v        query.Var
	key      query.VarSet
	children []*node
	// below is the variables of the subtree, v included.
	below query.VarSet
	// revisited says that different values above can lead to the same key.
	revisited bool

	// runs are the atoms in which earlier variables narrow v. If there are none,
	// v ranges over all.
	runs []run
	all  []uint32
	// heads are tries that start with v and that nothing else checks soon.
	heads  []*column.Trie
	checks []*test
}

// run is the values that follow a prefix in a trie.
type run struct {
	trie   *column.Trie
	prefix []query.Var
}

func (p *program) newNode(join *Join, tree, parent *query.Node, above query.VarSet) *node {
	var parentBag query.VarSet
	if parent != nil {
		parentBag = parent.Bag()
	}
	n := &node{v: tree.Var, key: tree.Key, below: query.SetOf(tree.Var), revisited: tree.Key != parentBag}
	path := above.With(n.v)
	for _, child := range tree.Children {
		c := p.newNode(join, child, tree, path)
		n.children, n.below = append(n.children, c), n.below.Or(c.below)
	}
	var starting []Atom
	for _, atom := range join.Atoms {
		if depth := slices.Index(atom.Vars, n.v); depth == 0 {
			starting = append(starting, atom)
		} else if depth > 0 {
			n.runs = append(n.runs, run{atom.Trie, atom.Vars[:depth]})
		}
	}
	// A run that the parent's variable does not narrow is the steadiest.
	changes := func(r run) int { return bit.Of(parent != nil && slices.Contains(r.prefix, parent.Var)) }
	slices.SortStableFunc(n.runs, func(a, b run) int { return changes(a) - changes(b) })
	if len(n.runs) == 0 {
		slices.SortStableFunc(starting, func(a, b Atom) int { return len(a.Trie.Levels[0].Values) - len(b.Trie.Levels[0].Values) })
		n.all, starting = starting[0].Trie.Levels[0].Values, starting[1:]
	}
	for _, atom := range starting {
		continues := func(child *node) bool { return len(atom.Vars) > 1 && child.v == atom.Vars[1] }
		if len(n.children) != 1 || !continues(n.children[0]) {
			n.heads = append(n.heads, atom.Trie)
		}
	}
	for _, predicate := range join.Predicates {
		if !predicate.Spans && tree.Completes(predicate.Vars, above, parentBag.Empty()) {
			n.checks = append(n.checks, p.test(predicate))
		}
	}
	return n
}

// checked reports whether a candidate can still fail at the node itself.
func (n *node) checked() bool { return len(n.heads)+len(n.checks) > 0 }

// plain reports whether the subtree is just one run of a trie, which needs no summary.
func (n *node) plain() bool { return len(n.children) == 0 && len(n.runs) <= 1 && !n.checked() }

// level returns the values among which a plain node's candidates have their positions.
func (n *node) level() []uint32 {
	if len(n.runs) == 0 {
		return n.all
	}
	return n.runs[0].trie.Levels[len(n.runs[0].prefix)].Values
}

// adjacency returns the runs and values of a node whose candidates are the
// second level of one trie, and the variable of the first.
func (n *node) adjacency() (from query.Var, runs column.Runs, values []uint32, ok bool) {
	if len(n.runs) != 1 || len(n.runs[0].prefix) != 1 {
		return 0, runs, nil, false
	}
	trie := n.runs[0].trie
	return n.runs[0].prefix[0], trie.Runs(), trie.Levels[1].Values, true
}

// copies finds a child that only counts the entries under each candidate in its
// trie, as duplicate rows are counted. It returns their offsets by position, and
// the other children.
func (n *node) copies(counted query.VarSet) (offsets []uint32, others []*node) {
	for i, child := range n.children {
		if len(n.runs) != 1 || !child.plain() || len(child.runs) != 1 || !counted.Has(child.v) {
			continue
		}
		mine, theirs := n.runs[0], child.runs[0]
		depth := len(mine.prefix)
		if mine.trie == theirs.trie && slices.Equal(theirs.prefix, append(mine.prefix[:depth:depth], n.v)) {
			levels := mine.trie.Levels
			if len(levels[depth+1].Values) > len(levels[depth].Values) {
				offsets = levels[depth].Start
			}
			return offsets, slices.Delete(slices.Clone(n.children), i, i+1)
		}
	}
	return nil, n.children
}

// impliesOne reports whether a child counts for exactly 1 under every candidate of the
// node, as the row identities of a table without duplicates do.
func (n *node) impliesOne(child *node, counted query.VarSet) bool {
	if !child.plain() || len(child.runs) != 1 {
		return false
	}
	theirs := child.runs[0]
	levels, depth := theirs.trie.Levels, len(theirs.prefix)
	continues := func(mine run) bool {
		return mine.trie == theirs.trie && theirs.prefix[depth-1] == n.v && slices.Equal(mine.prefix, theirs.prefix[:depth-1])
	}
	return slices.ContainsFunc(n.runs, continues) && (!counted.Has(child.v) || len(levels[depth].Values) == len(levels[depth-1].Values))
}

// candidates returns the values that the node's runs allow, in order. If there
// is one run, it also returns the position of the first in its level.
func (w *worker) candidates(n *node) (values []uint32, position uint32) {
	switch len(n.runs) {
	case 0:
		return n.all, 0
	case 1:
		return n.runs[0].find(w.regs)
	}
	var few [4][]uint32
	lists := few[:0]
	shortest := math.MaxInt
	for _, r := range n.runs {
		list, _ := r.find(w.regs)
		lists, shortest = append(lists, list), min(shortest, len(list))
	}
	w.account(n, shortest, 0, 0)
	return w.meet(n.v, lists), 0
}

func (r run) find(regs []uint32) (values []uint32, position uint32) {
	levels, runs := r.trie.Levels, r.trie.Runs()
	position, end := runs.Of(regs[r.prefix[0]])
	for depth := 1; ; depth++ {
		if values = levels[depth].Values[position:end]; depth == len(r.prefix) {
			return values, position
		}
		i, found := slices.BinarySearch(values, regs[r.prefix[depth]])
		if !found {
			return nil, 0
		}
		start := levels[depth].Start[position+uint32(i):]
		position, end = start[0], start[1]
	}
}

// bind sets the node's variable, and reports whether the node's own checks pass.
func (w *worker) bind(n *node, value uint32) bool {
	w.regs[n.v] = value
	for _, head := range n.heads {
		if !head.Has(value) {
			return false
		}
	}
	for _, t := range n.checks {
		if !w.passes(t) {
			return false
		}
	}
	return true
}
