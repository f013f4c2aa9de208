package exec

import (
	"bytes"
	"cmp"
	"container/heap"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
)

// sorter sorts one stream. If there is a contest, it holds about twice as many rows as win. When memory is short it spills a sorted run.
type sorter struct {
	x       *env
	node    *algebra.Sort
	rows    *table
	keys    *sortKeys
	order   []uint32
	runs    []*spool
	account *account

	// While there is a contest, the rows have no keys. tied is room for those that tie with the last of its winners.
	contest *contest
	tied    uint64
	picker  picker
}

func (x *env) sort(n *algebra.Sort, most int) ([]operator, error) {
	inputs, err := x.open(n.Input, x.coresFor(n.Input, nil))
	if err != nil {
		return nil, err
	}
	return x.sorted(n, inputs, most)
}

func (x *env) sorted(n *algebra.Sort, inputs []operator, most int) ([]operator, error) {
	kept := n.Needed
	for _, key := range n.Keys {
		kept = kept.With(key.Column)
	}
	if n.Contest != nil {
		kept = kept.With(n.Contest.Partition...)
	}
	sorters := make([]*sorter, len(inputs))
	for i := range sorters {
		sorters[i] = &sorter{x: x, node: n, rows: x.newTable(n.Needed), keys: x.newSortKeys(n.Keys), account: x.newAccount(), picker: picker{needed: kept}}
		if n.Contest != nil {
			sorters[i].rows, sorters[i].contest = x.newTable(kept), x.contestOf(n.Contest, i)
		}
	}
	err := x.drainEach(inputs, func(i int) func(*batch) error { return sorters[i].add })
	hasSpilled := slices.ContainsFunc(sorters, func(s *sorter) bool { return s.runs != nil })
	if err == nil {
		err = parallel.Each(len(sorters), len(sorters), func(i int) error {
			if hasSpilled {
				return sorters[i].spill()
			}
			return sorters[i].sort()
		})
	}
	if err != nil {
		return nil, err
	}
	first := sorters[0]
	for _, s := range sorters[1:] {
		if first.runs = append(first.runs, s.runs...); !hasSpilled {
			if err := first.absorb(s); err != nil {
				return nil, err
			}
		}
	}
	if hasSpilled {
		x.note(n, "spilled")
		runs, err := x.fewer(first.runs)
		return []operator{x.merged(runs, n.Needed.List())}, err
	}
	_, err = first.account.hold(first.rows.bytes + 4*int64(len(first.order)))
	streams := x.split(first.rows, first.order, most)
	// What comes after may want few rows, and be costly for each.
	streams[0].(*tableScan).size = min(x.batchSize(), max(int(min(n.Top, expr.BatchSize)), 32))
	return streams, err
}

// numbered gives a stream's rows their numbers from 0, in the query's column for those.
func (x *env) numbered(input operator) operator {
	t, out, count := new(table), new(batch), int64(0)
	t.addVector(x.query.RowNumber, &expr.BigintType, new(expr.Vector))
	return x.transformed(input, func(b *batch) (*batch, error) {
		v := t.columns[0].plain
		v.Reset(&expr.BigintType, b.size)
		for i := range v.Ints() {
			v.Ints()[i], count = count, count+1
		}
		// This part comes first, to hide any numbers that an operator below has given.
		out.size, out.parts = b.size, append(append(out.parts[:0], part{table: t, rows: firstRows[:b.size]}), b.parts...)
		return out, nil
	})
}

// sortedBy returns some columns of a stream in the order of one.
func (x *env) sortedBy(id algebra.ID, input operator, needed algebra.Set) (operator, error) {
	n := &algebra.Sort{Keys: []algebra.SortKey{{Column: id}}}
	n.Needed = needed
	return sole(x.sorted(n, []operator{input}, 1))
}

func (s *sorter) add(b *batch) (err error) {
	if s.contest != nil && s.contest.hasBegun() {
		selected, err := s.contest.enter(b)
		if err != nil || len(selected) == 0 {
			return err
		}
		b = s.picker.keep(b, selected)
	}
	if err = s.rows.append(s.x.ctx, b); s.contest == nil {
		s.keys.add(b)
	} else if err == nil && uint64(s.rows.size) >= 2*max(s.contest.Top, s.contest.places())+64+s.tied {
		err = s.prune()
	}
	bytes := s.rows.bytes + s.keys.bytes()
	if s.contest != nil {
		bytes += s.contest.bytes() + perSortKey*int64(s.rows.size)
	}
	spills, memoryErr := s.account.hold(bytes)
	if err = cmp.Or(err, memoryErr); spills && err == nil {
		return s.spill()
	}
	return err
}

// prune drops the rows that have lost the contest. It begins the contest once there are more rows than can win.
func (s *sorter) prune() error {
	judge, rows := s.contest.leading, s.x.tableOf(s.rows.ids)
	if !s.contest.hasBegun() {
		judge = s.contest.enter
	}
	err := drain(s.x.ctx, scanOf(s.rows), func(b *batch) error {
		selected, err := judge(b)
		if err != nil || len(selected) == 0 {
			return err
		}
		return rows.append(s.x.ctx, s.picker.keep(b, selected))
	})
	s.rows, s.tied = rows, 2*(uint64(rows.size)-min(uint64(rows.size), s.contest.places()))
	return err
}

// endContest makes the keys of the rows that are left. Any later row is sorted whatever its place.
func (s *sorter) endContest() (err error) {
	if s.contest.hasBegun() {
		err = s.prune()
	}
	s.contest.end()
	s.contest = nil
	return cmp.Or(err, drain(s.x.ctx, scanOf(s.rows), func(b *batch) error { s.keys.add(b); return nil }))
}

func (s *sorter) sort() (err error) {
	if s.contest != nil {
		if err := s.endContest(); err != nil {
			return err
		}
	}
	if s.order, err = s.keys.sorted(s.x.ctx); s.node.Top > 0 {
		s.order = s.order[:min(uint64(len(s.order)), s.node.Top)]
	}
	return err
}

func (s *sorter) inOrder() operator {
	scan := scanOf(s.rows)
	scan.order, scan.end = s.order, len(s.order)
	return scan
}

// spill writes the rows so far as a run, with their keys.
func (s *sorter) spill() error {
	if err := s.sort(); err != nil {
		return err
	}
	run, keys, out := s.x.newSpool(append(s.node.Needed.List(), keyColumn)), new(table), new(batch)
	keys.addVector(keyColumn, &bytesType, new(expr.Vector))
	err := drain(s.x.ctx, s.inOrder(), func(b *batch) error {
		v := keys.columns[0].plain
		v.Reset(&bytesType, b.size)
		for i, row := range b.parts[0].rows {
			v.SetText(int32(i), string(s.keys.at(row)))
		}
		return run.add(b.with(part{table: keys, rows: firstRows[:b.size]}, out))
	})
	s.runs, s.rows, s.keys, s.order = append(s.runs, run), s.x.tableOf(s.rows.ids), s.x.newSortKeys(s.node.Keys), nil
	s.account.release()
	return cmp.Or(err, run.finish())
}

// absorb merges the sorted rows of a later stream into the sorter's.
func (s *sorter) absorb(other *sorter) error {
	offset, own, theirs := uint32(s.rows.size), s.order, other.order
	for row := range other.keys.ends {
		if s.keys.addKey(other.keys.at(uint32(row))); (row+1)%stretch == 0 && s.x.ctx.Err() != nil {
			return s.x.ctx.Err()
		}
	}
	s.order = make([]uint32, 0, len(own)+len(theirs))
	for len(own)+len(theirs) > 0 {
		if len(theirs) == 0 || len(own) > 0 && bytes.Compare(s.keys.at(own[0]), other.keys.at(theirs[0])) <= 0 {
			s.order, own = append(s.order, own[0]), own[1:]
		} else {
			s.order, theirs = append(s.order, theirs[0]+offset), theirs[1:]
		}
		if len(s.order)%stretch == 0 && s.x.ctx.Err() != nil {
			return s.x.ctx.Err()
		}
	}
	defer other.account.release()
	return s.rows.appendAll(s.x.ctx, other.rows)
}

// runHead is the next row of a run.
type runHead struct {
	rows   operator
	number int
	batch  *batch
	keys   *expr.Vector
	at     int32
}

// advance reports whether there is another row.
func (h *runHead) advance() (_ bool, err error) {
	if h.at++; h.batch != nil && int(h.at) < h.batch.size {
		return true, nil
	}
	if h.batch, err = h.rows.next(); h.batch != nil {
		keys, _ := h.batch.column(keyColumn)
		h.keys, h.at = keys.plain, 0
	}
	return h.batch != nil, err
}

// runHeads is a heap, with the first row on top.
type runHeads []*runHead

func (h runHeads) Len() int      { return len(h) }
func (h runHeads) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runHeads) Push(any)     {}

func (h runHeads) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].keys.Text(h[i].at), h[j].keys.Text(h[j].at)), h[i].number-h[j].number) < 0
}

func (h *runHeads) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

// fewer merges neighbouring runs until memory has room for a block of each.
func (x *env) fewer(runs []*spool) ([]*spool, error) {
	const leastRuns, perRun = 16, 4 * blockBytes
	for most := int(max(x.budget.Limit/perRun, leastRuns)); len(runs) > most; {
		var longer []*spool
		for some := range slices.Chunk(runs, most) {
			run := x.newSpool(some[0].ids)
			if err := cmp.Or(drain(x.ctx, x.merged(some, run.ids), run.add), run.finish()); err != nil {
				return nil, err
			}
			longer = append(longer, run)
		}
		runs = longer
	}
	return runs, nil
}

// merged returns the first columns of some sorted runs, in order. It holds a block of each.
func (x *env) merged(runs []*spool, ids []algebra.ID) operator {
	var heads runHeads
	out := x.tableOf(ids)
	return generator(func() (*batch, error) {
		for ; len(runs) > 0; runs = runs[1:] {
			head := &runHead{rows: runs[0].open(), number: -len(runs)}
			if hasRow, err := head.advance(); err != nil {
				return nil, err
			} else if hasRow {
				heads = append(heads, head)
				heap.Fix(&heads, len(heads)-1)
			}
		}
		for _, col := range out.columns {
			col.plain = newVector(col.typ)
		}
		for out.size = 0; len(heads) > 0 && out.size < x.batchSize(); out.size++ {
			head := heads[0]
			for k, col := range out.columns {
				col.plain.Set(col.plain.Grow(1), head.batch.parts[0].columns[k].plain, head.at)
			}
			if hasRow, err := head.advance(); err != nil {
				return nil, err
			} else if hasRow {
				heap.Fix(&heads, 0)
			} else {
				heap.Pop(&heads)
			}
		}
		if out.size == 0 {
			return nil, nil
		}
		return whole(out), nil
	})
}
