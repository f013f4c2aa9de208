package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
)

// The stock sorts evaluate their keys at each comparison, so RAND() gives no order and each warning comes many times.
// These steps compute the keys once, at the end of each row, and take them off again after the sort.

func (b *builder) sortOnComputedKeys(ctx *sql.Context, n *plan.Sort, row sql.Row) (sql.RowIter, error) {
	return b.withKeys(ctx, n.SortConditions, n.Child, row, func(keys sql.SortConditions, child sql.Node) sql.Node {
		return plan.NewSort(keys, child)
	})
}

func (b *builder) topOnComputedKeys(ctx *sql.Context, n *plan.TopN, row sql.Row) (sql.RowIter, error) {
	return b.withKeys(ctx, n.SortConditions, n.Child, row, func(keys sql.SortConditions, child sql.Node) sql.Node {
		return plan.NewTopN(keys, n.Limit, child).WithCalcFoundRows(n.CalcFoundRows)
	})
}

func (b *builder) withKeys(ctx *sql.Context, keys sql.SortConditions, child sql.Node, row sql.Row, sort func(sql.SortConditions, sql.Node) sql.Node) (sql.RowIter, error) {
	isComputed := func(key sql.SortCondition) bool {
		return !is.A[*expression.GetField](key.Expr) && !is.A[computedKey](key.Expr) && !is.A[paddedKey](key.Expr)
	}
	if !slices.ContainsFunc(keys, isComputed) {
		return nil, nil
	}
	var computed []sql.Expression
	keys = slices.Clone(keys)
	for i, key := range slices.Backward(keys) {
		if isComputed(key) {
			computed = slices.Insert(computed, 0, key.Expr)
			keys[i].Expr = computedKey{key.Expr, len(computed)}
		}
	}
	rows, err := b.stock.Build(ctx, child, row)
	if err != nil {
		return nil, err
	}
	keyed := &mapIter{rows, func(ctx *sql.Context, row sql.Row) (_ sql.Row, err error) {
		longer := append(make(sql.Row, 0, len(row)+len(computed)), row...)[:len(row)+len(computed)]
		for i := 0; i < len(computed) && err == nil; i++ {
			longer[len(row)+i], err = computed[i].Eval(ctx, row)
		}
		return longer, err
	}}
	if rows, err = b.stock.Build(ctx, sort(keys, started{child, keyed}), row); err != nil {
		return nil, err
	}
	return &mapIter{rows, func(_ *sql.Context, row sql.Row) (sql.Row, error) {
		return slices.Clip(row[:len(row)-len(computed)]), nil
	}}, nil
}

// started is a node whose rows have been asked for already.
type started struct {
	sql.Node
	rows sql.RowIter
}

func (s started) RowIter(*sql.Context, sql.Row) (sql.RowIter, error) { return s.rows, nil }

// computedKey reads a key by its distance from the end of a row.
type computedKey struct {
	sql.Expression
	distance int
}

func (k computedKey) Eval(_ *sql.Context, row sql.Row) (any, error) {
	return row[len(row)-k.distance], nil
}

type mapIter struct {
	sql.RowIter
	change func(*sql.Context, sql.Row) (sql.Row, error)
}

func (m *mapIter) Next(ctx *sql.Context) (sql.Row, error) {
	row, err := m.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	return m.change(ctx, row)
}
