package operators

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/threshold"
)

// ThresholdJoin stands for the operator that gives the distinct rows of a join: all of them, or as many as its cap.
type ThresholdJoin struct{ leaf }

// GroupPrune stands for the operator that gives the groups of a join whose counts lie within bounds.
type GroupPrune struct{ leaf }

// CJoin stands for the operator that gives the rows of a join by c-joins of records: for a condition on
// counts that are correlated with different branches of the join, or for a random sample.
type CJoin struct{ leaf }

// Planner makes a query of a tree.
type Planner func(ctx *sql.Context, root sql.Node) (*Query, error)

// NewThresholdJoin returns the node for a plan with no counts.
func NewThresholdJoin(plan *query.Plan, planner Planner) *ThresholdJoin {
	n := new(ThresholdJoin)
	n.leaf = leaf{self: n, plan: plan, planner: planner, describe: threshold.Explainer.Rows}
	return n
}

// NewGroupPrune returns the node for a plan with counts.
func NewGroupPrune(plan *query.Plan, planner Planner) *GroupPrune {
	n := new(GroupPrune)
	n.leaf = leaf{self: n, plan: plan, planner: planner, describe: threshold.Explainer.Groups}
	return n
}

// NewCJoin returns the node for a plan with no counts that joins records.
func NewCJoin(plan *query.Plan, planner Planner) *CJoin {
	n := new(CJoin)
	n.leaf = leaf{self: n, plan: plan, planner: planner, describe: threshold.Explainer.Rows}
	return n
}

// leaf is what go-mysql-server needs of those nodes. It has no children and no expressions for later rules to rewrite.
type leaf struct {
	self     sql.Node
	plan     *query.Plan
	describe func(threshold.Explainer) *explain.Step
	// planner makes alone, if the node is asked to run by itself.
	planner Planner
	alone   *Query
}

var (
	_ sql.ExecBuilderNode = (*leaf)(nil)
	_ sql.Projector       = (*leaf)(nil)
)

// Plan returns what the operator runs.
func (l *leaf) Plan() *query.Plan { return l.plan }

func (*leaf) Resolved() bool       { return true }
func (*leaf) IsReadOnly() bool     { return true }
func (*leaf) Children() []sql.Node { return nil }

func (l *leaf) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return withoutChildren(l.self, children)
}

func (l *leaf) Schema(*sql.Context) sql.Schema {
	schema := make(sql.Schema, len(l.plan.Columns))
	for i, col := range l.plan.Columns {
		schema[i] = col.Schema
	}
	return schema
}

// ProjectedExprs tells the nodes above which column has which id.
func (l *leaf) ProjectedExprs() []sql.Expression {
	fields := make([]sql.Expression, len(l.plan.Columns))
	for i, col := range l.plan.Columns {
		s := col.Schema
		fields[i] = expression.NewGetFieldWithTable(int(col.ID), 0, s.Type, s.DatabaseSource, s.Source, s.Name, s.Nullable)
	}
	return fields
}

func (l *leaf) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, row sql.Row) (_ sql.RowIter, err error) {
	if l.alone == nil {
		if l.alone, err = l.planner(ctx, l.self); err != nil {
			return nil, err
		}
	}
	return l.alone.BuildRowIter(ctx, builder, row)
}

func (l *leaf) String() string { return l.Explain().String() }

// Explain describes the plan, and what it has done if it has run by itself.
func (l *leaf) Explain() *explain.Step {
	if l.alone != nil {
		return l.alone.Explain()
	}
	var input func(query.Child) *explain.Step
	input = func(child query.Child) *explain.Step {
		if atom, ok := child.(*query.Atom); ok {
			return explain.Of(atom.Subplan)
		}
		return threshold.Explainer{Plan: child.(*query.Plan), Input: input}.Rows()
	}
	return l.describe(threshold.Explainer{Plan: l.plan, Input: input})
}

func withoutChildren(n sql.Node, children []sql.Node) (sql.Node, error) {
	if len(children) > 0 {
		return nil, sql.ErrInvalidChildrenNumber.New(n, len(children), 0)
	}
	return n, nil
}
