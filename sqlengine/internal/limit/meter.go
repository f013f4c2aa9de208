package limit

import (
	"slices"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
)

// holding says for how long the reader of some rows keeps them.
type holding int

const (
	notHeld holding = iota
	untilClosed
	forGood
)

// metered is a node whose rows poll the statement, and are charged to it.
type metered struct {
	sql.Node
	held holding
}

func isMetered(n sql.Node) bool {
	_, is := n.(*metered)
	return is
}

func meter(n sql.Node, held holding) sql.Node {
	if isMetered(n) {
		return n
	}
	return &metered{n, held}
}

func (m *metered) Children() []sql.Node { return []sql.Node{m.Node} }

func (m *metered) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &metered{children[0], m.held}, nil
}

func (m *metered) Describe(ctx *sql.Context, options sql.DescribeOptions) string {
	return sql.Describe(ctx, m.Node, options)
}

func (m *metered) BuildRowIter(ctx *sql.Context, b sql.NodeExecBuilder, row sql.Row) (sql.RowIter, error) {
	rows, err := b.Build(ctx, m.Node, row)
	if err != nil {
		return nil, err
	}
	return newMeter(ctx, rows, m.held), nil
}

// account is the part of a statement's memory that one operator holds.
type account struct {
	statement *statement
	bytes     atomic.Int64
}

func (a *account) charge(bytes int64) {
	a.bytes.Add(bytes)
	a.statement.memory.held.Add(bytes)
}

func (a *account) release() { a.statement.memory.held.Add(-a.bytes.Swap(0)) }

type meterIter struct {
	sql.RowIter
	account
	held holding
}

func newMeter(ctx *sql.Context, rows sql.RowIter, held holding) sql.RowIter {
	s := statementOf(ctx)
	if s == nil {
		return rows
	}
	return &meterIter{RowIter: rows, account: account{statement: s}, held: held}
}

func (m *meterIter) Next(ctx *sql.Context) (sql.Row, error) {
	row, err := m.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	if m.held != notHeld {
		m.charge(rowBytes(row))
	}
	return row, m.statement.poll(ctx)
}

func (m *meterIter) Close(ctx *sql.Context) error {
	if m.held != forGood {
		m.release()
	}
	return m.RowIter.Close(ctx)
}

// sortKey lets a sort be cancelled, since it is evaluated in each comparison.
type sortKey struct {
	sql.Expression
}

func (k sortKey) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return k.Expression.Eval(ctx, row)
}

func (k sortKey) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, k.Expression)
}

func interruptibleOrder(order sql.SortConditions) sql.SortConditions {
	if len(order) > 0 {
		order = slices.Clone(order)
		order[0].Expr = sortKey{order[0].Expr}
	}
	return order
}
