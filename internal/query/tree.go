package query

import "iter"

// Node is a node of a tree decomposition in which each node brings in one variable.
// The variables of any atom or predicate lie on one path from the root.
type Node struct {
	Var Var
	// Key is the separator: the variables above the node on which its subtree depends.
	Key      VarSet
	Children []*Node
}

// Bag returns the node's key and its own variable.
func (n *Node) Bag() VarSet { return n.Key.With(n.Var) }

// Completes reports whether the node is the first at which some variables are all
// bound, given those above it.
func (n *Node) Completes(vars, above VarSet, isRoot bool) bool {
	return (vars.Has(n.Var) && vars.Within(above.With(n.Var))) || (isRoot && vars.Within(n.Key))
}

// All yields the nodes of the subtree, each before its children.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.walk(yield) }
}

func (n *Node) walk(yield func(*Node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, child := range n.Children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// Vars returns the variables that the subtree brings in.
func (n *Node) Vars() VarSet {
	vars := SetOf(n.Var)
	for _, child := range n.Children {
		vars = vars.Or(child.Vars())
	}
	return vars
}

// Only returns a copy of the tree without the leaves whose variable is not in vars.
// The root always stays.
func (n *Node) Only(vars VarSet) *Node {
	kept := &Node{Var: n.Var, Key: n.Key}
	for _, child := range n.Children {
		if len(child.Children) > 0 || vars.Has(child.Var) {
			kept.Children = append(kept.Children, child.Only(vars))
		}
	}
	return kept
}

// ShowsOnTop reports whether the variables of shown are all above the others.
func (n *Node) ShowsOnTop(shown VarSet) bool {
	for node := range n.All() {
		if !shown.Has(node.Var) && node.Vars().Meets(shown) {
			return false
		}
	}
	return true
}
