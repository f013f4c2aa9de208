package rowexec

import (
	"errors"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// groupBy tells groups apart by their keys. The stock iterator goes by a hash, in which 1.0 is
// not 1.00, and hangs if an expression fails while much of its input is unread.
func (b *builder) groupBy(ctx *sql.Context, n *plan.GroupBy, row sql.Row) (_ sql.RowIter, err error) {
	if len(n.GroupByExprs) == 0 && hasOnlyAnyValue(n.SelectDeps) {
		return nil, nil
	}
	adopted := *n
	adopted.SelectDeps = slices.Clone(n.SelectDeps)
	for i, e := range n.SelectDeps {
		if adopted.SelectDeps[i], err = sqlexpr.Adopt(ctx, e); err != nil {
			return nil, err
		}
	}
	input, err := b.stock.Build(ctx, n.Child, row)
	if err != nil {
		return nil, err
	}
	return &groupIter{node: &adopted, input: input}, nil
}

// hasOnlyAnyValue reports whether the binder has taken ANY_VALUE for the only aggregate. The stock iterator then keeps every row.
func hasOnlyAnyValue(exprs []sql.Expression) bool {
	return slices.ContainsFunc(exprs, func(e sql.Expression) bool { return is.A[*aggregation.AnyValue](e) }) &&
		!slices.ContainsFunc(exprs, func(e sql.Expression) bool { return is.A[sql.Aggregation](e) && !is.A[*aggregation.AnyValue](e) })
}

// groupIter lists groups in the order of their first rows.
type groupIter struct {
	node   *plan.GroupBy
	input  sql.RowIter
	isRead bool
	// groups has the buffers of each group that is yet to be listed, end to end.
	groups []sql.AggregationBuffer
}

func (g *groupIter) Next(ctx *sql.Context) (_ sql.Row, err error) {
	if !g.isRead {
		g.isRead = true
		if err := g.read(ctx); !errors.Is(err, io.EOF) {
			return nil, err
		}
		if len(g.groups) == 0 && len(g.node.GroupByExprs) == 0 {
			if err := g.addGroup(ctx); err != nil {
				return nil, err
			}
		}
	}
	if len(g.groups) == 0 {
		return nil, io.EOF
	}
	row := make(sql.Row, g.width())
	for i := range g.node.SelectDeps {
		if row[i], err = g.groups[i].Eval(ctx); err != nil {
			return nil, err
		}
	}
	g.dispose(ctx, g.width())
	return row[:len(g.node.SelectDeps)], nil
}

// width is how many buffers a group has. One with nothing to compute still has a place.
func (g *groupIter) width() int { return max(len(g.node.SelectDeps), 1) }

// read ends with io.EOF if all is well.
func (g *groupIter) read(ctx *sql.Context) error {
	keyer, values, places := rowkey.NewKeyer(ctx, g.node.GroupByExprs), make(sql.Row, len(g.node.GroupByExprs)), map[string]int{}
	for {
		row, err := g.input.Next(ctx)
		for i := 0; i < len(values) && err == nil; i++ {
			values[i], err = g.node.GroupByExprs[i].Eval(ctx, row)
		}
		if err != nil {
			return err
		}
		key := keyer.Key(ctx, values)
		at, found := places[string(key)]
		if !found {
			at = len(g.groups)
			places[string(key)], err = at, g.addGroup(ctx)
		}
		for i := 0; i < len(g.node.SelectDeps) && err == nil; i++ {
			err = g.groups[at+i].Update(ctx, row)
		}
		if err != nil {
			return err
		}
	}
}

func (g *groupIter) addGroup(ctx *sql.Context) error {
	for _, e := range g.node.SelectDeps {
		aggregate, ok := e.(sql.Aggregation)
		if !ok {
			aggregate = aggregation.NewFirst(e)
		}
		buffer, err := aggregate.NewBuffer(ctx)
		if err != nil {
			return err
		}
		g.groups = append(g.groups, buffer)
	}
	if len(g.node.SelectDeps) == 0 {
		g.groups = append(g.groups, nil)
	}
	return nil
}

func (g *groupIter) dispose(ctx *sql.Context, n int) {
	for _, buffer := range g.groups[:n] {
		if buffer != nil {
			buffer.Dispose(ctx)
		}
	}
	clear(g.groups[:n])
	g.groups = g.groups[n:]
}

func (g *groupIter) Close(ctx *sql.Context) error {
	g.dispose(ctx, len(g.groups))
	return g.input.Close(ctx)
}
