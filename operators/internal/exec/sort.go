package exec

import (
	"cmp"
	"slices"
	"sort"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
)

// sorter gathers the rows of one stream. If there is a contest, it holds about twice as many rows as win. When memory is short it spills a sorted run.
type sorter struct {
	x       *env
	node    *algebra.Sort
	rows    *table
	runs    []*spool
	account *account
	// keys measures the keys of a few rows, if any is long. keyBytes is the most that a batch's have had on average.
	keys     *sortKeys
	keyBytes int64

	// contest may be nil. tied is room for the rows that tie with the last of its winners.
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
		sorters[i] = &sorter{x: x, node: n, rows: x.newTable(kept), keys: newSortKeys(n.Keys, x.typeOf), account: x.newAccount(), picker: picker{needed: kept}}
		if n.Contest != nil {
			sorters[i].contest = x.contestOf(n.Contest, i)
		}
	}
	err := x.drainEach(inputs, func(i int) func(*batch) error { return sorters[i].add })
	if err == nil && slices.ContainsFunc(sorters, func(s *sorter) bool { return s.runs != nil }) {
		return x.mergeSpilled(sorters)
	}
	first := sorters[0]
	for i := 0; i < len(sorters) && err == nil; i++ {
		if err = sorters[i].endContest(); i > 0 && err == nil {
			err = first.rows.appendAll(x.ctx, sorters[i].rows)
			sorters[i].account.release()
		}
	}
	if err != nil {
		return nil, err
	}
	order, err := first.order()
	if err != nil {
		return nil, err
	}
	_, err = first.account.hold(first.rows.bytes + 4*int64(len(order)))
	streams := x.split(first.rows, order, most)
	x.keepTogether(streams, n.Together)
	// What comes after may want few rows, and be costly for each.
	streams[0].(*tableScan).size = min(x.batchSize(), max(int(min(n.Top, expr.BatchSize)), 32))
	return streams, err
}

// keepTogether moves the ends of some consecutive scans, so that neighbouring rows which are equal in some columns are in the same one.
func (x *env) keepTogether(streams []operator, columns []algebra.ID) {
	for i := 1; i < len(streams) && columns != nil; i++ {
		before, after := streams[i-1].(*tableScan), streams[i].(*tableScan)
		edges := x.newBoundaries(columns)
		// It finds the first row that differs from the last of the scan before.
		before.end = max(before.end, before.at+1)
		before.end += sort.Search(len(before.order)-before.end, func(k int) bool {
			rows := []uint32{before.order[before.end-1], before.order[before.end+k]}
			return edges.mark(&batch{2, []part{{table: before.table, rows: rows}}})[1]
		})
		after.at, after.end = before.end, max(after.end, before.end)
		if after.at == len(after.order) {
			for _, empty := range streams[i:] {
				empty.(*tableScan).at, empty.(*tableScan).end = after.at, after.at
			}
			return
		}
	}
}

func (x *env) mergeSpilled(sorters []*sorter) ([]operator, error) {
	if err := parallel.Each(len(sorters), len(sorters), func(i int) error { return sorters[i].spill() }); err != nil {
		return nil, err
	}
	var runs []*spool
	for _, s := range sorters {
		runs = append(runs, s.runs...)
	}
	n := sorters[0].node
	x.note(n, "spilled")
	runs, err := x.fewer(runs)
	return []operator{x.merged(runs, n.Needed.List())}, err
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
	if err = s.rows.append(s.x.ctx, b); err == nil && s.contest != nil && uint64(s.rows.size) >= 2*max(s.contest.Top, s.contest.places())+64+s.tied {
		err = s.prune()
	}
	if s.rows.size > expr.BatchSize/8 {
		s.keyBytes = max(s.keyBytes, s.keys.averageBytes(b))
	}
	bytes := s.rows.bytes + (perSortKey+s.keyBytes)*int64(s.rows.size)
	if s.contest != nil {
		bytes += s.contest.bytes()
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

// endContest drops the last losers. Any later row is sorted whatever its place.
func (s *sorter) endContest() (err error) {
	if s.contest != nil && s.contest.hasBegun() {
		err = s.prune()
		s.contest.end()
	}
	s.contest = nil
	return err
}

// order returns the rows that are needed, in their order.
func (s *sorter) order() ([]uint32, error) {
	order, err := s.x.orderOf(s.rows, s.node.Keys)
	if s.node.Top > 0 {
		order = order[:min(uint64(len(order)), s.node.Top)]
	}
	return order, err
}

// spill writes the rows so far as a run, with their keys.
func (s *sorter) spill() error {
	if err := s.endContest(); err != nil {
		return err
	}
	order, err := s.order()
	if err != nil {
		return err
	}
	run, keys, out, scan := s.x.newSpool(append(s.node.Needed.List(), keyColumn)), new(table), new(batch), scanOf(s.rows)
	keys.addVector(keyColumn, &bytesType, new(expr.Vector))
	scan.order, scan.end = order, len(order)
	err = drain(s.x.ctx, scan, func(b *batch) error {
		v := keys.columns[0].plain
		v.Reset(&bytesType, b.size)
		s.keys.reset()
		s.keys.add(b)
		for i := range b.size {
			v.SetText(int32(i), string(s.keys.at(uint32(i))))
		}
		return run.add(b.with(part{table: keys, rows: firstRows[:b.size]}, out))
	})
	s.runs, s.rows = append(s.runs, run), s.x.tableOf(s.rows.ids)
	s.account.release()
	return cmp.Or(err, run.finish())
}
