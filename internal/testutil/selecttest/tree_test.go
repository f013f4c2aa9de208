package selecttest

import (
	"fmt"
	"slices"
	"strings"
)

// node is a piece of a query. The shrinker may remove an optional node, or replace a node with a simpler one.
//
// A node whose text is empty is gone, and so is whatever needs it, up to the nearest list. One node may stand in
// several places. So removing a table also removes its columns from the select list, GROUP BY and ORDER BY,
// and an order that was total stays total.
type node struct {
	write    func(*rendering) string
	feature  string
	optional bool
	simpler  []*node
	// isQuery marks a node that can be tried as the whole statement, and order is that query's total ORDER BY.
	isQuery bool
	order   *node

	removed     bool
	replacement *node
}

// rendering is one pass over a tree.
type rendering struct {
	texts map[*node]string
	// workarounds are those that the text is to have.
	workarounds workaround
	// nodes has every node that was reached, parents first.
	nodes []*node
}

func (r *rendering) text(n *node) string {
	if n == nil || n.removed {
		return ""
	}
	if n.replacement != nil {
		return r.text(n.replacement)
	}
	text, ok := r.texts[n]
	if !ok {
		r.nodes = append(r.nodes, n)
		text = n.write(r)
		r.texts[n] = text
	}
	return text
}

// statement is a query as it is sent.
type statement struct {
	root    *node
	text    string
	ordered bool
	nodes   []*node
}

func render(root *node) statement {
	r := &rendering{texts: map[*node]string{}}
	s := statement{root: root, text: r.text(root), ordered: r.text(root.order) != ""}
	s.nodes = slices.DeleteFunc(r.nodes, func(n *node) bool { return r.texts[n] == "" || !strings.Contains(s.text, r.texts[n]) })
	return s
}

func (s statement) features() (features []string) {
	for _, n := range s.nodes {
		if n.feature != "" {
			features = append(features, n.feature)
		}
	}
	slices.Sort(features)
	return slices.Compact(features)
}

// omissible is a part of a sequence that can be gone without the sequence being gone.
type omissible struct{ *node }

// seq concatenates nodes and printed values. It is gone if one of the nodes is.
func seq(parts ...any) *node {
	return &node{write: func(r *rendering) string {
		var b strings.Builder
		for _, part := range parts {
			switch part := part.(type) {
			case omissible:
				b.WriteString(r.text(part.node))
			case *node:
				text := r.text(part)
				if text == "" {
					return ""
				}
				b.WriteString(text)
			default:
				fmt.Fprint(&b, part)
			}
		}
		return b.String()
	}}
}

// list joins the items that are left. It is gone if all are.
func list(separator string, items ...*node) *node {
	return &node{write: func(r *rendering) string {
		var texts []string
		for _, item := range items {
			if text := r.text(item); text != "" {
				texts = append(texts, text)
			}
		}
		return strings.Join(texts, separator)
	}}
}

// firstOf is the first of the choices that is not gone.
func firstOf(choices ...*node) *node {
	return &node{write: func(r *rendering) string {
		for _, choice := range choices {
			if text := r.text(choice); text != "" {
				return text
			}
		}
		return ""
	}}
}

// optional is a sequence that the shrinker may remove.
func optional(parts ...any) *node {
	n := seq(parts...)
	n.optional = true
	return n
}

// needing is n for as long as another node is there.
func (n *node) needing(other *node) *node {
	return &node{write: func(r *rendering) string {
		if r.text(other) == "" {
			return ""
		}
		return r.text(n)
	}}
}

// position is the number of an item among those that are left.
func position(items []*node, i int) *node {
	return (&node{write: func(r *rendering) string {
		number := 1
		for _, item := range items[:i] {
			if r.text(item) != "" {
				number++
			}
		}
		return fmt.Sprint(number)
	}}).needing(items[i])
}

// or offers the shrinker some replacements.
func (n *node) or(simpler ...*node) *node {
	n.simpler = append(n.simpler, simpler...)
	return n
}

// tag counts a node under a feature.
func tag(feature string, n *node) *node {
	tagged := seq(n)
	tagged.feature = feature
	return tagged
}
