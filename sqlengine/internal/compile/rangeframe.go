package compile

import (
	"cmp"
	"io"
	"sort"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
)

// correctRangeFrames replaces, in place, each window frame that goes by values, the default one included.
// The stock frames read only the first sort key, and take it to ascend and never to be NULL.
func correctRangeFrames(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	window, ok := n.(*plan.Window)
	if !ok {
		return n, transform.SameTree, nil
	}
	for _, e := range window.SelectExprs {
		function, ok := Unaliased(e).(sql.WindowAdaptableExpression)
		if !ok || function.Window() == nil || len(function.Window().OrderBy) == 0 {
			continue
		}
		switch definition := function.Window(); {
		case definition.Frame == nil:
			definition.Frame = rangeFrame{plan.NewRangeUnboundedPrecedingToCurrentRowFrame()}
		case !is.A[rangeFrame](definition.Frame) && isRange(definition.Frame):
			definition.Frame = rangeFrame{definition.Frame}
		}
	}
	return n, transform.SameTree, nil
}

// isRange goes by a frame's text, as nothing else tells RANGE from ROWS.
func isRange(frame sql.WindowFrame) bool {
	return strings.HasPrefix(strings.ToUpper(frame.String()), "RANGE")
}

type rangeFrame struct {
	sql.WindowFrame
}

func (f rangeFrame) NewFramer(window *sql.WindowDefinition) (sql.WindowFramer, error) {
	// The stock frame rejects an offset from several keys.
	if _, err := f.WindowFrame.NewFramer(window); err != nil && cmp.Or(f.StartNPreceding(), f.StartNFollowing(), f.EndNPreceding(), f.EndNFollowing()) != nil {
		return nil, err
	}
	framer := &rangeFramer{keys: window.OrderBy}
	if !f.UnboundedPreceding() {
		framer.first = shifted(window.OrderBy, f.StartNPreceding(), f.StartNFollowing())
	}
	if !f.UnboundedFollowing() {
		framer.last = shifted(window.OrderBy, f.EndNPreceding(), f.EndNFollowing())
	}
	return framer, nil
}

// shifted returns the sort keys of a row that is some way before or after the current one.
func shifted(keys sql.SortConditions, preceding, following sql.Expression) []sql.Expression {
	bound := keys.ToExpressions()
	switch offset := cmp.Or(preceding, following); {
	case offset == nil:
	case (preceding != nil) == (keys[0].Order == sql.Descending):
		bound[0] = expression.NewPlus(bound[0], offset)
	default:
		bound[0] = expression.NewMinus(bound[0], offset)
	}
	return bound
}

// rangeFramer finds the frame of each row of a sorted partition in turn.
type rangeFramer struct {
	keys sql.SortConditions
	// first and last give the keys at a frame's ends. They are nil where it is unbounded.
	first, last []sql.Expression

	partition, frame sql.WindowInterval
	next             int
}

func (f *rangeFramer) NewFramer(partition sql.WindowInterval) (sql.WindowFramer, error) {
	return &rangeFramer{keys: f.keys, first: f.first, last: f.last, partition: partition, next: partition.Start}, nil
}

func (f *rangeFramer) Next(ctx *sql.Context, rows sql.WindowBuffer) (_ sql.WindowInterval, err error) {
	if f.next >= f.partition.End {
		return sql.WindowInterval{}, io.EOF
	}
	current := rows[f.next]
	f.frame, f.next = f.partition, f.next+1
	search := func(bound []sql.Expression, least int) int {
		return f.partition.Start + sort.Search(f.partition.End-f.partition.Start, func(i int) bool {
			order, failure := f.compare(ctx, rows[f.partition.Start+i], bound, current)
			err = cmp.Or(err, failure)
			return order >= least
		})
	}
	if f.first != nil {
		f.frame.Start = search(f.first, 0)
	}
	if f.last != nil {
		f.frame.End = max(search(f.last, 1), f.frame.Start)
	}
	return f.frame, err
}

// compare says where a row sorts, against a bound that is computed from the current row.
func (f *rangeFramer) compare(ctx *sql.Context, row sql.Row, bound []sql.Expression, current sql.Row) (order int, err error) {
	for i := 0; i < len(f.keys) && order == 0; i++ {
		key := f.keys[i]
		value, valueErr := key.Expr.Eval(ctx, row)
		limit, limitErr := bound[i].Eval(ctx, current)
		switch typ := key.Expr.Type(ctx); {
		case valueErr != nil || limitErr != nil:
			return 0, cmp.Or(valueErr, limitErr)
		case value == nil && limit == nil:
		case value == nil:
			order = -1
		case limit == nil:
			order = 1
		default:
			if !typ.Equals(bound[i].Type(ctx)) {
				typ = types.GetCompareType(typ, bound[i].Type(ctx))
			}
			if order, err = typ.Compare(ctx, value, limit); err != nil {
				return 0, err
			}
		}
		if key.Order == sql.Descending {
			order = -order
		}
	}
	return order, nil
}

func (f *rangeFramer) FirstIdx() int { return f.frame.Start }

func (f *rangeFramer) LastIdx() int { return f.frame.End }

func (f *rangeFramer) Interval() (sql.WindowInterval, error) { return f.frame, nil }
