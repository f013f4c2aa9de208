package limit

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

const (
	// maxRowBytes is the longest packet that any client takes.
	maxRowBytes = 1 << 30
	// fewColumns cannot make too long a row, with the default max_allowed_packet.
	fewColumns = 16
)

var errRowTooLong = mysql.NewSQLError(erCapacityExceeded, mysql.SSUnknownSQLState, "A row would be longer than %d bytes", maxRowBytes)

// WideProject adds up the long values of a wide row as they are made.
func (b Steps) WideProject(ctx *sql.Context, n *plan.Project, row sql.Row) (sql.RowIter, error) {
	if len(n.Projections) <= fewColumns || slices.ContainsFunc(n.Projections, isWeighed) {
		return nil, nil
	}
	var long []int
	for i, e := range n.Projections {
		if mayBeLong(ctx, e) {
			long = append(long, i)
		}
	}
	if len(long) <= fewColumns {
		return nil, nil
	}
	counted, total := *n, new(int64)
	counted.Projections = slices.Clone(n.Projections)
	for _, i := range long {
		counted.Projections[i] = weighed{n.Projections[i], total, i == long[0]}
	}
	return b.base.Build(ctx, &counted, row)
}

func mayBeLong(ctx *sql.Context, e sql.Expression) bool {
	switch e.(type) {
	case *expression.Wrapper, *sql.ColumnDefaultValue, plan.ColDefaultExpression:
		// A projection knows defaults by their type.
		return false
	}
	typ := e.Type(ctx)
	return types.IsTextBlob(typ) || types.IsJSON(typ) || types.IsGeometry(typ)
}

// weighed adds the length of its value to that of the row so far.
type weighed struct {
	sql.Expression
	total   *int64
	isFirst bool
}

func isWeighed(e sql.Expression) bool {
	_, is := e.(weighed)
	return is
}

func (w weighed) Children() []sql.Expression { return []sql.Expression{w.Expression} }

func (w weighed) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	w.Expression = children[0]
	return w, nil
}

func (w weighed) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	if w.isFirst {
		*w.total = 0
	}
	value, err := w.Expression.Eval(ctx, row)
	if *w.total += valueBytes(value); *w.total > maxRowBytes {
		return nil, errRowTooLong
	}
	return value, err
}
