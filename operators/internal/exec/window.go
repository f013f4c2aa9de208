package exec

import (
	"cmp"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// cluster is some whole partitions of a window. It has in memory the columns that the calls read, and their results.
// The columns that only pass through are in a hold.
type cluster struct {
	x    *env
	args *table
	// partitions and peers have the first row of each partition and of each run of rows that sort alike, and then the number of rows.
	partitions, peers []int32
}

func (x *env) window(n *algebra.Window) (operator, error) {
	input, err := x.one(n.Input)
	if err != nil {
		return nil, err
	}
	sorted, reads, passed := slices.Clone(n.Partition), algebra.Set(nil), n.Needed
	for _, key := range n.Order {
		sorted = append(sorted, key.Column)
	}
	needsPeers := false
	for _, call := range n.Calls {
		reads, passed = reads.Union(call.Reads), passed.Minus(algebra.SetOf(call.Column))
		needsPeers = needsPeers || usesPeers(&call)
	}
	clusters, peers := x.newCutter(input, n.Partition), x.newBoundaries(sorted)
	return x.inChildren(func(x *env) (operator, error) {
		if clusters.isDone {
			return nil, nil
		}
		c, rest, account := &cluster{x: x, args: x.newTable(reads)}, x.newHold(passed.List()), x.newAccount()
		err := drain(x.ctx, clusters.cluster(), func(b *batch) (err error) {
			marks := clusters.marks
			if c.partitions = appendMarked(c.partitions, marks, c.args.size); needsPeers {
				marks, err = peers.mark(b)
			}
			c.peers = appendMarked(c.peers, marks, c.args.size)
			return cmp.Or(err, c.args.append(x.ctx, b), rest.add(b), account.require(c.args.bytes+8*int64(len(n.Calls)*c.args.size)))
		})
		c.partitions, c.peers = append(c.partitions, int32(c.args.size)), append(c.peers, int32(c.args.size))
		results := &table{size: c.args.size}
		for k := 0; k < len(n.Calls) && err == nil; k++ {
			var v *expr.Vector
			v, err = c.compute(&n.Calls[k], n.Order)
			results.addVector(n.Calls[k].Column, x.typeOf(n.Calls[k].Column), v)
		}
		out, own := new(batch), part{table: results}
		at := 0
		return x.transformed(rest.streams(1)[0], func(b *batch) (*batch, error) {
			own.rows, at = numbers(own.rows, at, b.size), at+b.size
			return b.with(own, out), nil
		}), err
	}), nil
}

func usesPeers(call *algebra.WindowCall) bool {
	switch call.Name {
	case "row_number", "ntile", "lag", "lead":
		return false
	case "rank", "dense_rank", "percent_rank", "cume_dist":
		return true
	}
	return call.Start.Kind != algebra.Unbounded || call.End.Kind != algebra.Unbounded
}

func appendMarked(rows []int32, marks []bool, first int) []int32 {
	for i, isMarked := range marks {
		if isMarked {
			rows = append(rows, int32(first+i))
		}
	}
	return rows
}

// place is where a row lies in its cluster.
type place struct {
	row int32
	// Its partition is the rows from first up to end, and its peers those from firstPeer up to endPeer.
	first, end, firstPeer, endPeer int32
	// run counts the runs of peers in its partition, up to its own.
	run int64
}

// each visits the rows in order.
func (c *cluster) each(visit func(*place) error) error {
	var p place
	partitions, peers := c.partitions, c.peers
	for ; int(p.row) < c.args.size; p.row++ {
		if p.row == p.end {
			p.first, p.end, p.run, partitions = p.row, partitions[1], 0, partitions[1:]
		}
		if p.row == p.endPeer {
			p.firstPeer, p.endPeer, p.run, peers = p.row, peers[1], p.run+1, peers[1:]
		}
		err := visit(&p)
		if err == nil && p.row%expr.BatchSize == 0 {
			err = c.x.ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// vector returns one of the columns that the calls read.
func (c *cluster) vector(id algebra.ID) (*expr.Vector, error) {
	col := c.args.columns[slices.Index(c.args.ids, id)]
	err := c.args.flatten(c.x.ctx, col)
	return col.plain, err
}

// rankings gives the integer of each function that numbers rows.
var rankings = map[string]func(p *place, buckets int64) int64{
	"row_number": func(p *place, _ int64) int64 { return int64(p.row-p.first) + 1 },
	"rank":       func(p *place, _ int64) int64 { return int64(p.firstPeer-p.first) + 1 },
	"dense_rank": func(p *place, _ int64) int64 { return p.run },
	"ntile": func(p *place, buckets int64) int64 {
		// The first buckets have one row more than the others.
		row, rows := int64(p.row-p.first), int64(p.end-p.first)
		size, larger := rows/buckets, rows%buckets
		if row < larger*(size+1) {
			return row/(size+1) + 1
		}
		return (row-larger)/size + 1
	},
}

var distributions = map[string]func(p *place) float64{
	"percent_rank": func(p *place) float64 { return float64(p.firstPeer-p.first) / float64(max(p.end-p.first-1, 1)) },
	"cume_dist":    func(p *place) float64 { return float64(p.endPeer-p.first) / float64(p.end-p.first) },
}

// compute returns a call's value on each row.
func (c *cluster) compute(call *algebra.WindowCall, order []algebra.SortKey) (*expr.Vector, error) {
	out := new(expr.Vector)
	out.Reset(c.x.typeOf(call.Column), c.args.size)
	if rank := rankings[call.Name]; rank != nil {
		return out, c.each(func(p *place) error { out.Ints()[p.row] = rank(p, call.N); return nil })
	} else if share := distributions[call.Name]; share != nil {
		return out, c.each(func(p *place) error { out.SetFloat(p.row, share(p)); return nil })
	}
	frame, err := c.framer(call, order)
	if err != nil {
		return nil, err
	} else if call.Aggregate != nil {
		return out, c.aggregate(call, frame, out)
	}
	return out, c.show(call, frame, out)
}

// show computes a function that gives its argument's value on some row.
func (c *cluster) show(call *algebra.WindowCall, frame framer, out *expr.Vector) error {
	values, err := c.vector(call.Value)
	var defaults *expr.Vector
	if call.Default != 0 && err == nil {
		defaults, err = c.vector(call.Default)
	}
	if err != nil {
		return err
	}
	name := call.Name
	return c.each(func(p *place) error {
		first, end, row := p.first, p.end, int64(p.row)
		switch name {
		case "lag":
			row -= call.N
		case "lead":
			row += call.N
		case "last_value":
			first, end = frame(p)
			row = int64(end) - 1
		default:
			first, end = frame(p)
			row = int64(first) + call.N - 1
		}
		switch {
		case row >= int64(first) && row < int64(end):
			out.Set(p.row, values, int32(row))
		case defaults != nil:
			out.Set(p.row, defaults, p.row)
		default:
			out.SetNull(p.row)
		}
		return nil
	})
}
