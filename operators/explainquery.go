package operators

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators/internal/threshold"
)

// Explain describes the plan, and what it has done if it is measured.
func (q *Query) Explain() *explain.Step {
	d := &describer{Query: q, shown: map[algebra.Node]bool{}}
	root := d.step(q.plan.Root)
	for _, output := range q.plan.Outputs {
		root.Inputs = append(root.Inputs, d.subqueries(&output.Traits)...)
	}
	return root
}

type describer struct {
	*Query
	// shown has the plans that are referred to in several places, once they have been described.
	shown map[algebra.Node]bool
}

func (d *describer) step(n algebra.Node) *explain.Step {
	switch n := n.(type) {
	case *algebra.Foreign:
		return d.foreign(n)
	case *algebra.GroupPrune:
		return d.threshold(n, threshold.Explainer.Groups)
	case algebra.ThresholdNode:
		return d.threshold(n, threshold.Explainer.Rows)
	}
	s := &explain.Step{Rows: n.Props().Rows, Cost: time.Duration(n.Props().Cost)}
	for _, input := range algebra.Inputs(n) {
		s.Inputs = append(s.Inputs, d.step(input))
	}
	d.describe(s, n)
	algebra.EachTraits(n, func(t *algebra.Traits) { s.Inputs = append(s.Inputs, d.subqueries(t)...) })
	return d.measured(s, n)
}

func (d *describer) measured(s *explain.Step, n algebra.Node) *explain.Step {
	if report := d.options.Report; report != nil && report.HasRun() {
		s.Actual = new(explain.Actual)
		if work := report.Of(n); work != nil {
			*s.Actual = explain.Actual{Rows: work.Rows, Runs: work.Runs, Time: work.Time / time.Duration(max(work.Streams, 1)), Notes: work.Notes}
		}
	}
	return s
}

func (d *describer) foreign(n *algebra.Foreign) *explain.Step {
	s := explain.Of(n.Source)
	if s.Rows, s.Cost = n.Rows, time.Duration(n.Cost); n.Input != nil {
		s.Inputs = append(s.Inputs, d.step(n.Input))
	}
	return d.measured(s, n)
}

func (d *describer) threshold(node algebra.ThresholdNode, describe func(threshold.Explainer) *explain.Step) *explain.Step {
	n := node.Common()
	x := threshold.Explainer{Plan: n.Plan, Input: func(child query.Child) *explain.Step { return d.step(n.ArmOf(child).Input) }}
	if report := d.options.Report; report != nil && report.Of(node) != nil {
		x.Report = report.Of(node).Threshold
	}
	s := describe(x)
	s.Rows, s.Cost = n.Rows, time.Duration(n.Cost)
	return d.measured(s, node)
}

func (d *describer) subqueries(t *algebra.Traits) (steps []*explain.Step) {
	for _, sub := range t.Subqueries {
		if sub.Planned != nil && !d.shown[sub.Planned.Input] {
			d.shown[sub.Planned.Input] = true
			steps = append(steps, &explain.Step{Name: fmt.Sprint("subquery ", sub.Number), IsSubquery: true, Inputs: []*explain.Step{d.step(sub.Planned.Input)}})
		}
	}
	return steps
}

func (d *describer) name(id algebra.ID) string { return d.plan.Columns.Of(id).Field.String() }

func (d *describer) names(ids []algebra.ID) string { return explain.List(ids, ", ", d.name) }

func (d *describer) order(keys []algebra.SortKey) string {
	return explain.List(keys, ", ", func(key algebra.SortKey) string {
		return d.name(key.Column) + map[bool]string{true: " DESC"}[key.Descending]
	})
}

func conjunction(conditions []*algebra.Expr) string {
	return explain.List(conditions, " AND ", func(e *algebra.Expr) string { return shown(e.Bound).String() })
}

// shown returns a condition with its dates as SQL writes them, and without most of a long list.
func shown(e sql.Expression) sql.Expression {
	const longestList = 10
	switch e := e.(type) {
	case *expression.Literal:
		if at, ok := e.Val.(time.Time); ok {
			return expression.NewLiteral(strings.TrimSuffix(at.Format("2006-01-02 15:04:05.999999"), " 00:00:00"), types.LongText)
		}
	case expression.Tuple:
		if len(e) > longestList {
			return shown(append(slices.Clone(e[:longestList-1]), expression.NewUnresolvedColumn(fmt.Sprint(len(e)-longestList+1, " more"))))
		}
	case *sqlexpr.Call, *algebra.SubqueryValue:
		return e
	}
	children := slices.Clone(e.Children())
	for i, child := range children {
		children[i] = shown(child)
	}
	if _, isComparison := e.(expression.Comparer); isComparison || is.A[expression.Tuple](e) || is.A[*expression.And](e) || is.A[*expression.Or](e) || is.A[*expression.Not](e) {
		e, _ = e.WithChildren(nil, children...) // These fail only on a wrong number of them.
	}
	return e
}

func (d *describer) describe(s *explain.Step, n algebra.Node) {
	switch n := n.(type) {
	case *algebra.Read:
		d.read(s, n)
	case *algebra.Join:
		d.join(s, n)
	case *algebra.Aggregate:
		d.aggregate(s, n)
	case *algebra.Filter:
		s.Named("Filter").Add("", conjunction(n.Conditions))
	case *algebra.Compute:
		s.Named("Compute").Add("", explain.List(n.Exprs, ", ", (*algebra.Expr).String))
	case *algebra.Sort:
		s.Extra = "Using filesort"
		if s.Named("Sort").Add("", d.order(n.Keys)); n.Top > 0 {
			s.Named("TopN").Add("keep", fmt.Sprint(n.Top))
		} else if n.Contest != nil {
			s.Named("TopN").Add("keep", fmt.Sprint(n.Contest.Top)).Add("for each", d.names(n.Contest.Partition))
		}
	case *algebra.Cutoff:
		s.Named("Cutoff").Add("best possible", explain.List(n.Bounds, ", ", (*algebra.Expr).String))
	case *algebra.Limit:
		if s.Named("Limit"); n.Count < math.MaxInt64 {
			s.Add("", fmt.Sprint(n.Count))
		}
		if n.Offset > 0 {
			s.Add("offset", fmt.Sprint(n.Offset))
		}
		if n.IsOneByOne {
			s.Add("", "for one outer row at a time")
		} else if n.Counter != nil {
			s.Add("", "with FoundRows")
		}
	case *algebra.Window:
		s.Named("Window").Add("", explain.List(n.Calls, ", ", func(call algebra.WindowCall) string { return call.Text }))
		s.Add("partition", d.names(n.Partition)).Add("order", d.order(n.Order))
	case *algebra.Shared:
		if s.Named("Shared").Add("", n.Source.Name); !d.shown[n.Source.Planned] {
			d.shown[n.Source.Planned], s.Inputs = true, []*explain.Step{d.step(n.Source.Planned)}
		}
	case *algebra.Recursion:
		s.Named("Recursion").Add("", n.Name)
	case *algebra.Previous:
		s.Named("LastRound").Add("", n.Name)
	case *algebra.Domain:
		s.Named("OuterValues").Add("", d.names(n.Parameters))
	case *algebra.Values:
		s.Named("Values").Add("", d.names(n.Columns))
	case *algebra.Union:
		s.Named("Union")
	case *algebra.Lock:
		s.Named("Lock").Add("", n.Read.Scan.Alias)
	case *algebra.Bet:
		s.Named("Either").Add("", "the first plan, or the second once that has cost as much")
	}
}

func (d *describer) read(s *explain.Step, n *algebra.Read) {
	table := &explain.Table{Alias: n.Scan.Alias, Access: "ALL", Found: n.Found, IsFiltered: len(n.Filter) > 0}
	s.Tables = []*explain.Table{table}
	if s.Named("Scan"); strings.EqualFold(n.Scan.Name, n.Scan.Alias) {
		s.Add("", n.Scan.Name)
	} else {
		s.Add("", n.Scan.Name+" AS "+n.Scan.Alias)
	}
	var used []string
	for _, search := range n.Searches {
		if search.Index >= 0 {
			index := n.Scan.Table.Indexes()[search.Index]
			used, table.Access = append(used, index.Name+map[bool]string{true: " backward"}[search.Descending]), accessOf(index, search)
			table.Keys = append(table.Keys, index.Name)
		}
	}
	if len(used) > 0 {
		s.Named("IndexScan").Add("index", strings.Join(used, " and "))
	}
	if n.Skips != 0 {
		s.Add("first row of each", d.name(n.Skips)).Extra = "Using index for group-by"
	}
	if len(used) > 1 {
		table.Access = "index_merge"
	}
	s.Add("where", conjunction(n.Filter))
}

// accessOf returns MySQL's word for a search.
func accessOf(index column.Index, search column.Search) string {
	if len(search.Boxes) != 1 {
		return "range"
	}
	box := search.Boxes[0]
	switch {
	case len(box) == 0:
		return "index"
	case slices.ContainsFunc(box, func(r column.Restriction) bool { return r.Test != column.In || len(r.Values) != 1 }):
		return "range"
	case index.IsUnique && len(box) >= len(index.Columns):
		return "const"
	}
	return "ref"
}

func (d *describer) join(s *explain.Step, n *algebra.Join) {
	method := [...]string{algebra.Hash: "HashJoin", algebra.Lookup: "IndexJoin", algebra.Apply: "DependentJoin", algebra.Walk: "IndexWalk"}[n.Method]
	if n.Method == algebra.Hash && n.Band != nil {
		method = "RangeJoin"
	} else if n.Method == algebra.Hash && len(n.Keys) == 0 {
		method = "LoopJoin"
	}
	s.Named(method).Add("", [...]string{algebra.Left: "left", algebra.Semi: "semi", algebra.Anti: "anti", algebra.Counted: "counted", algebra.LeftCounted: "left, counted"}[n.Kind])
	s.Add("on", explain.List(n.Keys, " OR ", func(keys []algebra.Key) string {
		return explain.List(keys, " AND ", func(key algebra.Key) string {
			return key.Left.String() + map[bool]string{false: " = ", true: " <=> "}[key.MatchesNull] + key.Right.String()
		})
	}))
	if s.Add("where", conjunction(n.Tests())); n.Cap > 0 {
		s.Add("cap", fmt.Sprint(n.Cap))
	}
	if n.Method == algebra.Lookup || n.Method == algebra.Walk {
		lookup(s.Inputs[1], n)
	}
}

// lookup describes the right table of a join that searches it for each left row.
func lookup(s *explain.Step, n *algebra.Join) {
	read, table := n.Right.(*algebra.Read), s.Tables[0]
	s.Details, table.Keys, table.Access = s.Details[:1], nil, "ref"
	s.Rows, table.Found = n.Rows/n.Left.Props().Rows, n.Rows/n.Left.Props().Rows
	var used, values []string
	for _, probe := range n.Probes {
		index, keys := read.Scan.Table.Indexes()[probe.Index], 0
		for _, test := range probe.Tests {
			if values = append(values, test.Value.String()); test.Test == column.In {
				keys++
			}
		}
		switch table.Keys, used = append(table.Keys, index.Name), append(used, index.Name+map[bool]string{true: " backward"}[probe.Descending]); {
		case len(n.Probes) > 1:
			table.Access = "index_merge"
		case keys < len(probe.Tests):
			table.Access = "range"
		case index.IsUnique && keys >= len(index.Columns):
			table.Access = "eq_ref"
		}
	}
	if table.Ref = strings.Join(values, ","); n.Probes == nil {
		table.Ref = explain.List(n.Keys[0], ",", func(key algebra.Key) string { return key.Left.String() })
	}
	s.Named("Lookup").Add("index", cmp.Or(strings.Join(used, " and "), "in memory")).Add("where", conjunction(read.Filter))
}

func (d *describer) aggregate(s *explain.Step, n *algebra.Aggregate) {
	if len(n.Keys) > 0 && len(n.Clustered) == 0 {
		s.Extra = "Using temporary"
	}
	switch {
	case len(n.Calls) == 0 && !n.IsScalar:
		s.Named("Distinct")
	case len(n.Clustered) > 0:
		s.Named("StreamingAggregate")
	default:
		s.Named("Aggregate")
	}
	s.Add("", explain.List(n.Calls, ", ", func(call algebra.Call) string {
		if call.Weight != nil {
			return call.Aggregate.String() + " weighted by " + call.Weight.String()
		}
		return call.Aggregate.String()
	})).Add("by", d.names(n.Keys))
}
