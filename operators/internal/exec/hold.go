package exec

import (
	"slices"
	"sort"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// hold keeps rows that are to be read again in their order: the first in memory, and any for which that has no room on disk.
type hold struct {
	x       *env
	memory  *table
	rest    *spool
	account *account
	// perRow is the memory that a row will take beside its columns.
	perRow int64
}

func (x *env) newHold(ids []algebra.ID) *hold {
	return &hold{x: x, memory: x.tableOf(ids), account: x.newAccount()}
}

func (h *hold) add(b *batch) error {
	if h.rest != nil {
		return h.rest.add(b)
	}
	if err := h.memory.append(h.x.ctx, b); err != nil {
		return err
	}
	spills, err := h.account.hold(h.memory.bytes + h.perRow*int64(h.memory.size))
	if spills {
		h.rest = h.x.newSpool(h.memory.ids)
	}
	return err
}

func (h *hold) size() int {
	if h.rest == nil {
		return h.memory.size
	}
	return h.memory.size + h.rest.size
}

// streams returns the rows. None may be added afterwards.
func (h *hold) streams(most int) []operator {
	streams := h.x.split(h.memory, nil, most)
	if last := len(streams) - 1; h.rest != nil {
		streams[last] = inTurn(streams[last], h.rest.open())
	}
	return streams
}

// collect reads a plan into a hold.
func (x *env) collect(n algebra.Node, ids []algebra.ID) (*hold, error) {
	h, reading := x.newHold(ids), x.child()
	defer reading.close()
	input, err := reading.one(n)
	if err == nil {
		err = drain(x.ctx, input, h.add)
	}
	return h, err
}

// cursor reads a hold's rows by their numbers, for one stream. No row may be added to a hold that it has read from disk.
// It has the last two blocks that it has needed in memory, so that it can follow two places, such as the ends of a frame.
type cursor struct {
	*hold
	// pages has the rows that are in memory, the latest block, and the one before.
	pages [3]page
	scan  tableScan
	rows  []uint32
}

// seek returns the page that has a row. It is valid until the second block after it is read.
func (c *cursor) seek(row int) (*page, error) {
	if row < c.memory.size {
		c.pages[0].table = c.memory
		return &c.pages[0], nil
	}
	latest := &c.pages[1]
	if latest.has(row) {
		return latest, nil
	} else if c.pages[1], c.pages[2] = c.pages[2], c.pages[1]; latest.has(row) {
		return latest, nil
	} else if err := c.rest.finish(); err != nil {
		return nil, err
	}
	blocks := c.rest.blocks
	err := c.rest.load(latest, blocks[sort.Search(len(blocks), func(k int) bool { return c.memory.size+blocks[k].end > row })])
	latest.first += c.memory.size
	return latest, err
}

func (p *page) has(row int) bool { return p.table != nil && row >= p.first && row < p.first+p.size }

// each gives a function the batches of the rows from first up to end.
func (c *cursor) each(first, end int, use func(*batch) error) error {
	for first < end {
		p, err := c.seek(first)
		if err != nil {
			return err
		}
		s := &c.scan
		s.table, s.at, s.end, s.size, s.most = p.table, first-p.first, min(end-p.first, p.size), expr.BatchSize, expr.BatchSize
		first = p.first + s.end
		if err := drain(c.x.ctx, s, use); err != nil {
			return err
		}
	}
	return nil
}

// pick returns a part with up to a batch of rows, of which any may be [expr.NoRow] if isPadded. It is valid until the next call.
func (c *cursor) pick(rows []uint32, isPadded bool) (part, error) {
	if c.rest == nil {
		return part{c.memory, rows, isPadded}, nil
	}
	// The rows are copied in their own order, so that no block is read twice.
	wanted := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(rows))), func(row uint32) bool { return row == expr.NoRow })
	picked := c.x.tableOf(c.memory.ids)
	c.rows = resized(c.rows, len(rows))
	for i, row := range rows {
		if at, found := slices.BinarySearch(wanted, row); found {
			row = uint32(at)
		}
		c.rows[i] = row
	}
	for len(wanted) > 0 {
		p, err := c.seek(int(wanted[0]))
		if err != nil {
			return part{}, err
		}
		n := 0
		for ; n < len(wanted) && p.has(int(wanted[n])); n++ {
			wanted[n] -= uint32(p.first)
		}
		if err := picked.append(c.x.ctx, &batch{n, []part{{table: p.table, rows: wanted[:n]}}}); err != nil {
			return part{}, err
		}
		wanted = wanted[n:]
	}
	return part{picked, c.rows, isPadded}, nil
}
