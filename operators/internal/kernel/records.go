package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/query"
)

// records is Algorithm 2. For each key of each node, it groups the ways to bind the
// subtree's variables by their state: all that the predicates that span the tree need
// to know of them, such as the capped count of a subquery so far.
//
// With b(x,y), c(x,z) and "count(y) × count(z) >= 3": if for one x the y have counts
// 1, 1, 2 and the z have 3, 2, then the y make the records (1, twice) and (2, once).
// Their c-join with the z's gives (2, twice) and (3, four times), so four answers.
//
// A record lists its alternatives, each a value and up to two more records. The
// answers can thus be counted from the root's records alone, enumerated with no
// dead ends, and drawn uniformly. Its memory is 12 bytes for each tuple of a bag
// and each state that the tuple can lead to.
type records struct {
	*worker
	states *states
	// keepsWays is false if the answers are only counted.
	keepsWays bool

	all  []record
	ways []way
}

// recordID is an index into records.all. The first is the empty binding.
type recordID = uint32

type record struct {
	// v is noVar in a record that only joins two others.
	v     query.Var
	state stateID
	// count stops at query.Uncapped. weight is the same number, inexact but unbounded.
	count  uint64
	weight float64
	// Its alternatives are ways[first:end].
	first, end uint32
}

const noVar = -1

type way struct {
	value       uint32
	left, right recordID
}

// recordNode is a node whose variable is shown or counted.
type recordNode struct {
	n        *node
	children []*recordNode
	// gates are the hidden children.
	gates []*counter
	parts []part
	// memo has the range of records of each key. pending gathers the ways of the key in hand.
	memo    setID
	pending []statedWay
	joined  []statedWay
}

type statedWay struct {
	way
	state stateID
}

// span is the records from first up to end.
type span struct {
	first, end recordID
}

var unitRecord = span{0, 1}

func (p *program) recordNode(n *node, s *states, above query.VarSet) *recordNode {
	r := &recordNode{n: n, memo: p.newSet(shapeOf(n.key, query.VarSet{})), parts: s.partsAt(n, above)}
	for _, child := range n.children {
		if child.below.Meets(p.Output.Or(p.Counted).Or(p.Carried)) {
			r.children = append(r.children, p.recordNode(child, s, above.With(n.v)))
		} else {
			r.gates = append(r.gates, p.counter(child, 1))
		}
	}
	return r
}

// of returns a node's records for the key in the registers.
func (r *records) of(n *recordNode) span {
	if !n.n.revisited {
		return r.afresh(n)
	}
	memo := r.memo(n.memo, n.n.key)
	if _, index := memo.find(r.regs); index >= 0 {
		return span{uint32(memo.counts[index] >> 32), uint32(memo.counts[index])}
	}
	found := r.afresh(n)
	index, _ := memo.add(r.worker, r.regs)
	memo.counts[index] = uint64(found.first)<<32 | uint64(found.end)
	return found
}

func (r *records) afresh(n *recordNode) span {
	values, _ := r.candidates(n.n)
	if r.Carried.Has(n.n.v) {
		values = values[:min(len(values), 1)]
	}
	n.pending = n.pending[:0]
	for _, value := range values {
		if r.tick(1); !r.bind(n.n, value) || r.product(n.gates, 1) == 0 {
			continue
		}
		left, right := unitRecord, unitRecord
		for _, child := range n.children {
			if left == unitRecord {
				left = right
			} else if right != unitRecord {
				n.joined = r.cJoin(n.joined[:0], 0, neutral, left, right)
				left = r.group(noVar, n.joined)
			}
			if right = r.of(child); right.first == right.end {
				break
			}
		}
		if right.first < right.end {
			n.pending = r.cJoin(n.pending, value, r.states.own(r.worker, n.parts), left, right)
		}
	}
	found := r.group(n.n.v, n.pending)
	r.account(n.n, len(values), 0, int(found.end-found.first))
	return found
}

// cJoin appends a way for each pair of records. Counts multiply, up to their caps.
func (r *records) cJoin(ways []statedWay, value uint32, own stateID, left, right span) []statedWay {
	room := cap(ways)
	for l := left.first; l < left.end; l++ {
		state := r.states.join(r.worker, own, r.all[l].state)
		for k := right.first; k < right.end; k++ {
			ways = append(ways, statedWay{way{value, l, k}, r.states.join(r.worker, state, r.all[k].state)})
		}
		r.tick(int(right.end - right.first))
	}
	if cap(ways) > room {
		r.charge(16 * (cap(ways) - room))
	}
	return ways
}

// group makes a record of the ways with each state. Multiplicities add.
func (r *records) group(v query.Var, ways []statedWay) span {
	byState := func(a, b statedWay) int { return int(a.state) - int(b.state) }
	if !slices.IsSortedFunc(ways, byState) {
		slices.SortStableFunc(ways, byState)
	}
	first, room := len(r.all), 40*cap(r.all)+12*cap(r.ways)
	for i, w := range ways {
		if i == 0 || w.state != ways[i-1].state {
			r.all = append(r.all, record{v: v, state: w.state, first: uint32(len(r.ways))})
		}
		last, left, right := &r.all[len(r.all)-1], &r.all[w.left], &r.all[w.right]
		last.count = min(last.count+times(left.count, right.count, query.Uncapped), query.Uncapped)
		last.weight += left.weight * right.weight
		if r.keepsWays {
			r.ways = append(r.ways, w.way)
		}
		last.end = uint32(len(r.ways))
	}
	if grown := 40*cap(r.all) + 12*cap(r.ways) - room; grown > 0 {
		r.charge(grown)
	}
	return span{uint32(first), uint32(len(r.all))}
}

// answers returns one record for all the bindings that the spanning predicates accept.
func (r *records) answers(root *recordNode) recordID {
	r.all = []record{{v: noVar, state: neutral, count: 1, weight: 1}}
	var accepted []statedWay
	for found := r.afresh(root); found.first < found.end; found.first++ {
		if r.states.accepts(r.worker, r.all[found.first].state) {
			accepted = append(accepted, statedWay{way: way{left: found.first}})
		}
	}
	if len(accepted) == 0 {
		r.all = append(r.all, record{v: noVar})
	}
	r.group(noVar, accepted)
	return recordID(len(r.all) - 1)
}

// pendingRecord is a list of records that are yet to be bound.
type pendingRecord struct {
	id   recordID
	next *pendingRecord
}

// each calls visit with every binding of a record, and of those that follow it, in the registers.
func (r *records) each(id recordID, next *pendingRecord, visit func()) {
	for id == 0 {
		if next == nil {
			visit()
			return
		}
		id, next = next.id, next.next
	}
	rec := r.all[id]
	for _, w := range r.ways[rec.first:rec.end] {
		if r.tick(1); rec.v != noVar {
			r.regs[rec.v] = w.value
		}
		right := pendingRecord{w.right, next}
		r.each(w.left, &right, visit)
	}
}
