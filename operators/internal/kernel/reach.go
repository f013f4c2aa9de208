package kernel

import (
	"context"
	"slices"

	"github.com/tqdb/tqdb/internal/column"
)

// Reach is a search from each of some groups along the edges of a graph. Every
// trie has two levels.
type Reach struct {
	// Seeds leads from a group to the nodes where it starts. If it is nil, each node is
	// a group that starts at itself.
	Seeds *column.Trie
	Steps *column.Trie
	// Ends leads from a node to the members that reaching it finds. If it is nil, the node is the member.
	Ends *column.Trie
	// Groups, Nodes and Members bound the codes of each.
	Groups, Nodes, Members int

	// Cap is how many members a group needs. Its search stops there, so the closure is never built.
	Cap uint64
	// Rounds is the most steps in a path.
	Rounds  int
	Workers int
	Budget  *column.Budget
}

func follow(trie *column.Trie, code uint32, self []uint32) []uint32 {
	if trie == nil {
		return append(self[:0], code)
	}
	return trie.Under(code)
}

// Run returns the distinct pairs of a group and a member, in order of group.
func (r Reach) Run(ctx context.Context) (groups, members []uint32, err error) {
	p := &program{Problem: &Problem{Domains: []int{r.Nodes + r.Members}, Workers: r.Workers, Budget: r.Budget}, ctx: ctx, work: make([]Work, 1)}
	type pairs struct{ groups, members []uint32 }
	parts := make([]pairs, blocks(r.Groups))
	err = guarded(func() {
		defer p.disband()
		p.eachBlock(r.Groups, func(w *worker, first, end int) {
			part := &parts[first/blockKeys]
			for group := uint32(first); int(group) < end; group++ {
				part.members = r.search(w, group, part.members)
				found := len(part.members) - len(part.groups)
				check(r.Budget.Charge(16 * int64(found)))
				for range found {
					part.groups = append(part.groups, group)
				}
			}
		})
	})
	total := 0
	for _, part := range parts {
		total += len(part.groups)
	}
	groups, members = slices.Grow(groups, total), slices.Grow(members, total)
	for _, part := range parts {
		groups, members = append(groups, part.groups...), append(members, part.members...)
	}
	return groups, members, err
}

// search appends a group's members, nearest first.
func (r Reach) search(w *worker, group uint32, members []uint32) []uint32 {
	seen, stamp := w.newStamp(0)
	visited, found := seen[:r.Nodes], seen[r.Nodes:]
	var start, end [1]uint32
	// The nodes of the queue up to roundEnd are left by the latest of so many steps.
	queue, wanted, rounds, roundEnd := w.touched[:0], r.Cap, 0, 0
	for next, head := follow(r.Seeds, group, start[:]), 0; wanted > 0; head++ {
		w.tick(len(next) + 1)
		for i := 0; i < len(next) && wanted > 0; i++ {
			if visited[next[i]] == stamp {
				continue
			}
			visited[next[i]], queue = stamp, append(queue, next[i])
			for _, member := range follow(r.Ends, next[i], end[:]) {
				if found[member] != stamp && wanted > 0 {
					found[member], members, wanted = stamp, append(members, member), wanted-1
				}
			}
		}
		if head == roundEnd {
			rounds, roundEnd = rounds+1, len(queue)
		}
		if head == len(queue) || rounds > r.Rounds {
			break
		}
		next = follow(r.Steps, queue[head], nil)
	}
	w.touched = queue
	return members
}
