package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"

	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// correctDistinctAggregate makes COUNT(DISTINCT) respect collations, and tell ('a,', 'b') from ('a', ',b').
func correctDistinctAggregate(_ *sql.Context, e sql.Expression) sql.Expression {
	if stock, ok := e.(*aggregation.CountDistinct); ok {
		return countDistinct{stock}
	}
	return nil
}

type countDistinct struct {
	*aggregation.CountDistinct
}

func (c countDistinct) NewBuffer(ctx *sql.Context) (sql.AggregationBuffer, error) {
	return &distinctCounter{c.Children(), rowkey.NewSet(ctx, c.Children()), make(sql.Row, len(c.Children()))}, nil
}

type distinctCounter struct {
	args   []sql.Expression
	seen   rowkey.Set
	values sql.Row
}

func (d *distinctCounter) Update(ctx *sql.Context, row sql.Row) (err error) {
	for i, arg := range d.args {
		if d.values[i], err = arg.Eval(ctx, row); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(d.values, func(value any) bool { return value == nil }) {
		d.seen.Add(ctx, d.values)
	}
	return nil
}

func (d *distinctCounter) Eval(*sql.Context) (any, error) { return int64(d.seen.Len()), nil }

func (*distinctCounter) Dispose(*sql.Context) {}
