package exec

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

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
