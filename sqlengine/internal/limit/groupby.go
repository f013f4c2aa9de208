package limit

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// GroupBy adds an aggregate that charges for each group, and takes its column off again.
func (b Steps) GroupBy(ctx *sql.Context, n *plan.GroupBy, row sql.Row) (sql.RowIter, error) {
	s := statementOf(ctx)
	if isMetered(n.Child) || s == nil {
		return nil, nil
	}
	keepsRows := slices.ContainsFunc(n.SelectDeps, keepsRows)
	if len(n.GroupByExprs) == 0 && !keepsRows {
		return nil, nil
	}
	const perAggregate = 64
	tally := &groupTally{
		Aggregation: aggregation.NewFirst(expression.NewLiteral(nil, types.Null)),
		account:     account{statement: s},
		perGroup:    perAggregate * int64(len(n.SelectDeps)+1),
		keepsRows:   keepsRows,
	}
	counted := *n
	counted.Child, counted.SelectDeps = meter(n.Child, notHeld), append(slices.Clip(n.SelectDeps), tally)
	rows, err := b.base.Build(ctx, &counted, row)
	if err != nil {
		return nil, err
	}
	return &talliedGroups{rows, tally}, nil
}

// keepsRows reports whether an aggregate's state grows with its input. It goes by the
// text, since corrections wrap the stock types.
func keepsRows(e sql.Expression) bool {
	if _, ok := e.(sql.Aggregation); !ok {
		return false
	}
	text := strings.ToLower(e.String())
	return strings.Contains(text, "distinct") || strings.HasPrefix(text, "group_concat") || strings.HasPrefix(text, "json_")
}

// groupTally only charges. The error comes from the input's meter, because the stock
// operator hangs if an aggregate fails while its input is not at an end.
type groupTally struct {
	sql.Aggregation
	account
	perGroup  int64
	keepsRows bool
}

func (t *groupTally) NewBuffer(*sql.Context) (sql.AggregationBuffer, error) {
	return &groupCharge{tally: t}, nil
}

type groupCharge struct {
	tally   *groupTally
	started bool
}

func (g *groupCharge) Update(_ *sql.Context, row sql.Row) error {
	switch {
	case !g.started:
		g.started = true
		g.tally.charge(g.tally.perGroup + rowBytes(row))
	case g.tally.keepsRows:
		g.tally.charge(rowBytes(row) / 2)
	}
	return nil
}

func (*groupCharge) Eval(*sql.Context) (any, error) { return nil, nil }
func (*groupCharge) Dispose(*sql.Context)           {}

type talliedGroups struct {
	sql.RowIter
	tally *groupTally
}

func (t *talliedGroups) Next(ctx *sql.Context) (sql.Row, error) {
	row, err := t.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	return slices.Clip(row[:len(row)-1]), nil
}

func (t *talliedGroups) Close(ctx *sql.Context) error {
	t.tally.release()
	return t.RowIter.Close(ctx)
}
