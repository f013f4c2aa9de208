package exec

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// cluster is some whole partitions of a window. The columns that the calls read are in one hold, and those that only pass through in another.
// Beside those it has two bits for each row. The results are made a batch at a time.
type cluster struct {
	x    *env
	args *hold
	// partitions and peers have the first row of each partition and of each run of rows that sort alike.
	partitions, peers rowSet
	// place is that of the latest row to have been given its results.
	place place
	// err is the first failure to read a value.
	err error
}

// rowSet has a bit for each of so many rows.
type rowSet struct {
	words []uint64
	size  int32
}

func (s *rowSet) add(marks []bool) {
	for _, isMarked := range marks {
		if s.size%64 == 0 {
			s.words = append(s.words, 0)
		}
		if isMarked {
			s.words[s.size/64] |= 1 << (s.size % 64)
		}
		s.size++
	}
}

// after returns the next row in the set, or the number of rows if there is none.
func (s *rowSet) after(row int32) int32 {
	for row++; row < s.size; row = (row | 63) + 1 {
		if word := s.words[row/64] >> (row % 64); word != 0 {
			return row + int32(bits.TrailingZeros64(word))
		}
	}
	return s.size
}

func (x *env) window(n *algebra.Window, most int) ([]operator, error) {
	if sort, ok := n.Input.(*algebra.Sort); !ok || sort.Together == nil {
		most = 1
	}
	return x.each(n.Input, most, func(input operator) operator { return x.windowed(input, n) })
}

// windowed returns a stream of whole partitions with the results of a window's calls.
func (x *env) windowed(input operator, n *algebra.Window) operator {
	sorted, reads, passed := slices.Clone(n.Partition), algebra.Set(nil), n.Needed
	for _, key := range n.Order {
		sorted = append(sorted, key.Column)
	}
	// Until its results are made, the column of a MIN or a MAX has its argument.
	needsPeers, extremes, arguments := false, []algebra.ID(nil), []*algebra.Expr(nil)
	for _, call := range n.Calls {
		passed, needsPeers = passed.Minus(algebra.SetOf(call.Column)), needsPeers || usesPeers(&call)
		if arg, _ := extremeOf(&call); arg != nil {
			extremes, arguments = append(extremes, call.Column), append(arguments, &algebra.Expr{Typed: arg})
			call.Reads = algebra.SetOf(call.Column, call.Start.Key, call.Start.At, call.End.Key, call.End.At)
		}
		reads = reads.Union(call.Reads)
	}
	if extremes != nil {
		input = x.compute(input, extremes, arguments)
	}
	clusters, peers := x.newCutter(input, n.Partition), x.newBoundaries(sorted)
	return x.inChildren(func(x *env) (operator, error) {
		if clusters.isDone {
			return nil, nil
		}
		c, rest := &cluster{x: x, args: x.newHold(reads.List()), place: place{row: -1}}, x.newHold(passed.List())
		err := drain(x.ctx, clusters.cluster(), func(b *batch) error {
			marks := clusters.marks
			if c.partitions.add(marks); needsPeers {
				marks = peers.mark(b)
			}
			c.peers.add(marks)
			return cmp.Or(c.args.add(b), rest.add(b))
		})
		if err != nil {
			return nil, err
		} else if c.args.rest != nil || rest.rest != nil {
			x.note(n, "spilled")
		}
		return c.withResults(n, rest.streams(1)[0])
	})
}

// withResults adds the value of each call to the cluster's rows.
func (c *cluster) withResults(n *algebra.Window, rows operator) (_ operator, err error) {
	results, out, calls := new(table), new(batch), make([]windowFunction, len(n.Calls))
	for k := 0; k < len(calls) && err == nil; k++ {
		results.addVector(n.Calls[k].Column, c.x.typeOf(n.Calls[k].Column), new(expr.Vector))
		calls[k], err = c.function(&n.Calls[k], n.Order)
	}
	return c.x.transformed(rows, func(b *batch) (*batch, error) {
		for _, col := range results.columns {
			col.plain.Reset(col.typ, b.size)
		}
		for i := int32(0); int(i) < b.size && c.err == nil; i++ {
			c.advance()
			for k, call := range calls {
				call(&c.place, results.columns[k].plain, i)
			}
		}
		results.size = b.size
		return b.with(part{table: results, rows: firstRows[:b.size]}, out), c.err
	}), err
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

// place is where a row lies in its cluster.
type place struct {
	row int32
	// Its partition is the rows from first up to end, and its peers those from firstPeer up to endPeer.
	first, end, firstPeer, endPeer int32
	// run counts the runs of peers in its partition, up to its own.
	run int64
}

// advance goes on to the next row.
func (c *cluster) advance() {
	p := &c.place
	if p.row++; p.row == p.end {
		p.first, p.end, p.run = p.row, c.partitions.after(p.row), 0
	}
	if p.row == p.endPeer {
		p.firstPeer, p.endPeer, p.run = p.row, c.peers.after(p.row), p.run+1
	}
}

func (c *cluster) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// columnReader reads one of the columns that the calls read. It is quick while the rows that it is asked for move on from one or two places.
type columnReader struct {
	cluster *cluster
	cursor  cursor
	column  int
	reads   int
}

func (c *cluster) reader(id algebra.ID) *columnReader {
	t := c.args.memory
	r := &columnReader{cluster: c, cursor: cursor{hold: c.args}, column: slices.Index(t.ids, id)}
	c.fail(t.flatten(c.x.ctx, t.columns[r.column]))
	return r
}

// at returns where a row's value is. That is valid until the second call after this one. It is NULL if the cluster has failed.
func (r *columnReader) at(row int32) (*expr.Vector, int32) {
	c, t := r.cluster, r.cursor.memory
	if r.reads++; r.reads%expr.BatchSize == 0 {
		c.fail(c.x.ctx.Err())
	}
	if c.err == nil {
		if int(row) < t.size {
			return t.columns[r.column].plain, row
		}
		p, err := r.cursor.seek(int(row))
		if c.fail(err); err == nil {
			return p.columns[r.column].plain, row - int32(p.first)
		}
	}
	null := expr.NewConstant(t.columns[r.column].typ)
	null.SetNull(0)
	return null, 0
}

// copy sets position i of a vector to a row's value.
func (r *columnReader) copy(row int32, out *expr.Vector, i int32) {
	from, j := r.at(row)
	out.Set(i, from, j)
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

// windowFunction sets position i of a vector to a call's value on a row. It is given the rows in order, and reports any error to the cluster.
type windowFunction func(p *place, out *expr.Vector, i int32)

func (c *cluster) function(call *algebra.WindowCall, order []algebra.SortKey) (windowFunction, error) {
	if rank := rankings[call.Name]; rank != nil {
		return func(p *place, out *expr.Vector, i int32) { out.Ints()[i] = rank(p, call.N) }, nil
	} else if share := distributions[call.Name]; share != nil {
		return func(p *place, out *expr.Vector, i int32) { out.SetFloat(i, share(p)) }, nil
	}
	frame := c.framer(call, order)
	if _, sign := extremeOf(call); sign != 0 {
		return c.extreme(call, sign, frame), nil
	} else if call.Aggregate != nil {
		return c.aggregate(call, frame)
	}
	return c.show(call, frame), nil
}

// show computes a function that gives its argument's value on some row.
func (c *cluster) show(call *algebra.WindowCall, frame framer) windowFunction {
	values, name := c.reader(call.Value), call.Name
	var defaults *columnReader
	if call.Default != 0 {
		defaults = c.reader(call.Default)
	}
	return func(p *place, out *expr.Vector, i int32) {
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
			values.copy(int32(row), out, i)
		case defaults != nil:
			defaults.copy(p.row, out, i)
		default:
			out.SetNull(i)
		}
	}
}
