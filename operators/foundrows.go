package operators

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/query"
)

// FoundRows passes on the rows of a LIMIT, and sets FOUND_ROWS() by counting
// the rest without listing them. The planner makes it part of a [Query], so it runs by itself only where [ThresholdJoin] does.
type FoundRows struct {
	plan.UnaryNode
	count *GroupPrune
}

var _ sql.ExecBuilderNode = (*FoundRows)(nil)

// NewFoundRows takes a LIMIT, and a node that has one row of one count.
func NewFoundRows(limit sql.Node, count *GroupPrune) *FoundRows {
	return &FoundRows{plan.UnaryNode{Child: limit}, count}
}

// Count returns the plan of the count.
func (f *FoundRows) Count() *query.Plan { return f.count.plan }

// IsReadOnly implements [sql.Node].
func (f *FoundRows) IsReadOnly() bool { return f.Child.IsReadOnly() }

// WithChildren implements [sql.Node].
func (f *FoundRows) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	if len(children) != 1 {
		return nil, sql.ErrInvalidChildrenNumber.New(f, len(children), 1)
	}
	return &FoundRows{plan.UnaryNode{Child: children[0]}, f.count}, nil
}

func (f *FoundRows) String() string { return f.Explain().String() }

// Explain describes the plans of the page and of the count.
func (f *FoundRows) Explain() *explain.Step {
	limit := f.Child.(*plan.Limit)
	page := &explain.Step{Name: "Limit(" + limit.Limit.String() + ")", Inputs: []*explain.Step{explain.Of(limit.Child)}}
	return &explain.Step{Name: "FoundRows", Inputs: []*explain.Step{page, f.count.Explain()}}
}

// BuildRowIter implements [sql.ExecBuilderNode].
func (f *FoundRows) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, row sql.Row) (sql.RowIter, error) {
	counting, err := f.count.BuildRowIter(ctx, builder, row)
	if err != nil {
		return nil, err
	}
	total, err := counting.Next(ctx)
	if err = cmp.Or(err, counting.Close(ctx)); err != nil {
		return nil, err
	}
	rows, err := builder.Build(ctx, f.Child, row)
	if err != nil {
		return nil, err
	}
	return foundIter{rows, total[0].(int64)}, nil
}

type foundIter struct {
	sql.RowIter
	found int64
}

// Close comes after the LIMIT's own, which stores the rows that it saw.
func (f foundIter) Close(ctx *sql.Context) error {
	err := f.RowIter.Close(ctx)
	ctx.GetLastQueryInfo().FoundRows.Store(f.found)
	return err
}
