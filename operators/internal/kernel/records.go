package kernel

import (
	"slices"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/bit"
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
// dead ends, and drawn uniformly.
//
// The root's values are taken one at a time, and what only that value needed is then
// dropped. Memory is at most 12 bytes for each tuple of a bag and each state that it can lead to.
type records struct {
	*worker
	root   *recordNode
	states *states
	// keepsWays is false if the answers are only counted.
	keepsWays bool

	all  []record
	ways []way
	// lasting is how much of all and ways later values of the root may still refer to.
	lasting struct{ all, ways int }
	// pending and joined are stacks of the ways that are yet to be grouped.
	pending, joined []statedWay
	// latest has, for each state, the last record made with it.
	latest []recordID
	// runs has, for each variable, the values to which a run refers.
	runs [][]uint32
}

func (w *worker) newRecords(root *recordNode, spans *spanning, keepsWays bool) *records {
	r := &records{worker: w, root: root, states: newStates(spans), keepsWays: keepsWays, runs: make([][]uint32, len(w.regs))}
	r.all, r.lasting.all = []record{{v: noVar, state: neutral, count: 1, weight: 1}}, 1
	return r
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
	// Its alternatives are ways[first:end], or if it is a run, just the values runs[v][first:end].
	first, end uint32
	isRun      bool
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
	// memo has the range of records of each key.
	memo setID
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

func (p *program) recordNode(n *node, s *spanning, above query.VarSet) *recordNode {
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
	if n.n.plain() && len(n.parts) == 0 {
		return r.run(n.n)
	}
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
	if !n.n.key.Has(r.root.n.v) {
		r.lasting.all, r.lasting.ways = len(r.all), len(r.ways)
	}
	return found
}

// run returns one record for all the values of a leaf, without reading them.
func (r *records) run(n *node) span {
	values, position := r.candidates(n)
	if r.Carried.Has(n.v) {
		values = values[:min(len(values), 1)]
	}
	if r.account(n, 1, 0, bit.Of(len(values) > 0)); len(values) == 0 {
		return span{}
	}
	if r.runs[n.v] == nil {
		r.runs[n.v] = n.level()
	}
	size := uint32(len(values))
	id := r.add(record{v: n.v, count: uint64(size), weight: float64(size), first: position, end: position + size, isRun: true})
	return span{id, id + 1}
}

func (r *records) add(rec record) recordID {
	r.all = append(reserve(r.worker, r.all, 1, 48), rec)
	return recordID(len(r.all) - 1)
}

// reserve makes room for n more elements of some size, and charges for it.
func reserve[T any](w *worker, list []T, n, size int) []T {
	if n <= cap(list)-len(list) {
		return list
	}
	more := max(n, cap(list))
	w.charge(size * (len(list) + more - cap(list)))
	return slices.Grow(list, more)
}

func (r *records) afresh(n *recordNode) span {
	values, _ := r.candidates(n.n)
	return r.among(n, values)
}

func (r *records) among(n *recordNode, values []uint32) span {
	base := len(r.pending)
	for _, value := range values {
		if r.tick(1); !r.bind(n.n, value) || r.product(n.gates, 1) == 0 {
			continue
		}
		left, right := unitRecord, unitRecord
		for _, child := range n.children {
			if left == unitRecord {
				left = right
			} else if right != unitRecord {
				r.joined = r.cJoin(r.joined[:0], 0, neutral, left, right)
				left = r.group(noVar, r.joined)
			}
			if right = r.of(child); right.first == right.end {
				break
			}
		}
		if right.first == right.end {
			continue
		}
		if r.pending = r.cJoin(r.pending, value, r.states.own(r.worker, n.parts), left, right); r.Carried.Has(n.n.v) {
			break
		}
	}
	found := r.group(n.n.v, r.pending[base:])
	r.pending = r.pending[:base]
	r.account(n.n, len(values), 0, int(found.end-found.first))
	return found
}

// cJoin appends a way for each pair of records. Counts multiply, up to their caps.
func (r *records) cJoin(ways []statedWay, value uint32, own stateID, left, right span) []statedWay {
	ways = reserve(r.worker, ways, int(left.end-left.first)*int(right.end-right.first), 16)
	for l := left.first; l < left.end; l++ {
		state := r.states.join(r.worker, own, r.all[l].state)
		for k := right.first; k < right.end; k++ {
			ways = append(ways, statedWay{way{value, l, k}, r.states.join(r.worker, state, r.all[k].state)})
		}
		r.tick(int(right.end - right.first))
	}
	return ways
}

// group makes a record of the ways with each state. Multiplicities add.
func (r *records) group(v query.Var, ways []statedWay) span {
	r.latest = append(r.latest, make([]recordID, len(r.states.values)-len(r.latest))...)
	first := recordID(len(r.all))
	for _, w := range ways {
		id := r.latest[w.state]
		if id < first || int(id) >= len(r.all) || r.all[id].state != w.state {
			id = r.add(record{v: v, state: w.state})
			r.latest[w.state] = id
		}
		rec, left, right := &r.all[id], &r.all[w.left], &r.all[w.right]
		rec.count = min(rec.count+times(left.count, right.count, query.Uncapped), query.Uncapped)
		rec.weight += left.weight * right.weight
		rec.end++
	}
	if r.keepsWays {
		next := uint32(len(r.ways))
		r.ways = reserve(r.worker, r.ways, len(ways), 12)[:len(r.ways)+len(ways)]
		for i := range r.all[first:] {
			rec := &r.all[int(first)+i]
			rec.first, rec.end, next = next, next, next+rec.end
		}
		for _, w := range ways {
			rec := &r.all[r.latest[w.state]]
			r.ways[rec.end] = w.way
			rec.end++
		}
	}
	return span{first, recordID(len(r.all))}
}

// answers returns one record for the bindings under the root's i'th value that the spanning predicates accept.
func (r *records) answers(i int) recordID {
	found := r.among(r.root, r.root.n.all[i:i+1])
	r.joined = r.joined[:0]
	for id := found.first; id < found.end; id++ {
		if r.states.accepts(r.worker, r.all[id].state) {
			r.joined = append(r.joined, statedWay{way: way{left: id}})
		}
	}
	switch len(r.joined) {
	case 0:
		return r.add(record{v: noVar})
	case 1:
		return r.joined[0].left
	}
	return r.group(noVar, r.joined).first
}

// drop forgets the records that the root's later values cannot need.
func (r *records) drop() { r.all, r.ways = r.all[:r.lasting.all], r.ways[:r.lasting.ways] }

// countAnswers counts up to limit. If weights is set, it gets the count under each of the root's values.
func (p *program) countAnswers(root *recordNode, spans *spanning, limit uint64, weights []float64) uint64 {
	var total atomic.Uint64
	check(p.Budget.Charge(8 * int64(len(weights))))
	defer p.disband()
	p.eachBlock(len(root.n.all), func(w *worker, first, end int) {
		if w.records == nil {
			w.records = w.newRecords(root, spans, false)
		}
		for i, r := first, w.records; i < end && (weights != nil || total.Load() < limit); i++ {
			id := r.answers(i)
			if addUpTo(&total, r.all[id].count, limit); weights != nil {
				weights[i] = r.all[id].weight
			}
			r.drop()
		}
	})
	return total.Load()
}

// eachAnswer calls visit with every answer in the registers.
func (r *records) eachAnswer(visit func()) {
	for i := range r.root.n.all {
		r.each(r.answers(i), nil, visit)
		r.drop()
	}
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
	if rec.isRun {
		for _, value := range r.runs[rec.v][rec.first:rec.end] {
			r.regs[rec.v] = value
			r.tick(1)
			r.each(0, next, visit)
		}
		return
	}
	for _, w := range r.ways[rec.first:rec.end] {
		if r.tick(1); rec.v != noVar {
			r.regs[rec.v] = w.value
		}
		right := pendingRecord{w.right, next}
		r.each(w.left, &right, visit)
	}
}
