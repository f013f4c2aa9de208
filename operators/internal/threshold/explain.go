package threshold

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// Explainer writes a plan as a tree. If the plan has run, it adds what was done.
type Explainer struct {
	*query.Plan
	Report *Report
	// Input describes one of the operator's inputs.
	Input func(query.Child) *explain.Step
	// work is that of the question being written, or nil.
	work []kernel.Work
}

func tree(title string, children ...*explain.Step) *explain.Step {
	return &explain.Step{Name: title, Inputs: children}
}

func (x Explainer) names(vars query.VarSet) string {
	return "{" + explain.List(vars.Slice(), ", ", func(v query.Var) string { return x.Names[v] }) + "}"
}

func capText(limit uint64) string {
	if limit == query.Uncapped {
		return "none"
	}
	return fmt.Sprint(limit)
}

// Groups describes a [Prune].
func (x Explainer) Groups() *explain.Step {
	title := "GroupPrune(by: " + x.names(x.Output)
	var joins []*explain.Step
	for _, q := range x.Questions {
		switch {
		case q.Max < query.Uncapped:
			title += fmt.Sprintf(", %s BETWEEN %d AND %d", q.Label, q.Min, q.Max)
		case q.Min > 0:
			title += fmt.Sprintf(", %s >= %d", q.Label, q.Min)
		case q.Label != "":
			title += ", " + q.Label
		}
		joins = append(joins, x.join(q, capText(q.Cap), "", q == x.Questions[0]))
	}
	return tree(title+")", joins...)
}

// Rows describes a [Join] or a [CJoin].
func (x Explainer) Rows() *explain.Step {
	q, limit, order := x.Questions[0], "none", ""
	if x.Limit > 0 && !x.SortsAll() {
		limit = capText(x.Limit)
	}
	if x.IsSampled() {
		order = ", order: random"
	} else if len(x.Order) > 0 && !x.SortsAll() {
		q, order = x.Order[0].Pass, ", order: "+explain.List(x.Order, ", ", func(key query.SortKey) string {
			return key.Expr.String() + map[bool]string{true: " DESC"}[key.Descending]
		})
	}
	return x.join(q, limit, order, true)
}

func (x Explainer) join(q *query.Question, limit, order string, withSources bool) *explain.Step {
	if x.Report != nil {
		x.work = x.Report.work[q]
	}
	name, schedule := "ThresholdJoin", scheduleOf(x.Plan, q, !wantsFew(x.Plan, q.Cap))
	if x.JoinsRecords() {
		name = "CJoin"
	}
	if x.Report != nil && x.Report.schedules[q] != nil {
		schedule = strings.Join(x.Report.schedules[q], " then ")
	}
	// Carried variables only fetch values, and would clutter the plan.
	lines := []*explain.Step{x.bag(q.Tree.Only(q.Tree.Vars().Minus(x.Carried())), query.VarSet{}, nil, x.Predicates)}
	for _, predicate := range x.Predicates {
		if predicate.Spans {
			lines = append(lines, tree("c-join check "+predicate.Expr.String()))
		}
	}
	var tallies []*query.Tally
	for _, atom := range x.Atoms {
		if atom.In != nil && !slices.Contains(tallies, atom.In) {
			tallies, lines = append(tallies, atom.In), append(lines, x.tally(atom.In))
		}
	}
	if withSources {
		lines = append(lines, x.sources()...)
	}
	return tree(fmt.Sprintf("%s(width: %d, cap: %s, schedule: %s%s)", name, q.Width, limit, schedule, order), lines...)
}

func (x Explainer) tally(t *query.Tally) *explain.Step {
	limit := capText(t.Cap)
	if len(t.Bounds) > 0 {
		limit = "above " + explain.List(t.Bounds, " and ", func(term *query.Term) string { return term.Expr.String() })
	}
	var bags []*explain.Step
	for _, root := range t.Trees {
		bags = append(bags, x.bag(root, t.Outer, t, t.Predicates))
	}
	join := tree(fmt.Sprintf("ThresholdJoin(width: %d, cap: %s)", t.Width, limit), bags...)
	return tree(fmt.Sprintf("GroupPrune(by: %s, %s)", x.names(t.Outer), t.Label), join)
}

// sources shows where the atoms that are not tables come from.
func (x Explainer) sources() (lines []*explain.Step) {
	for _, atom := range x.Atoms {
		switch c := atom.Closure; {
		case c != nil:
			title := fmt.Sprintf("closure %s(by: %s, cap: %s)", atom.Name, atom.Fields[c.By], capText(c.Cap))
			if c.Rounds < math.MaxInt {
				title = fmt.Sprintf("%s, steps: %d)", strings.TrimSuffix(title, ")"), c.Rounds)
			}
			lines = append(lines, tree(title, tree("base", x.edges(c.Base)), tree("step", x.edges(c.Step))))
		case atom.Subplan != nil:
			lines = append(lines, tree("subplan "+atom.Name, x.Input(atom)))
		}
	}
	return lines
}

func (x Explainer) edges(plan *query.Plan) *explain.Step {
	if plan.ListsTerms() {
		return Explainer{Plan: plan}.Rows()
	}
	return x.Input(plan)
}

// bag names each atom and predicate at the node that completes it.
func (x Explainer) bag(n *query.Node, above query.VarSet, in *query.Tally, predicates []*query.Predicate) *explain.Step {
	path, below := above.With(n.Var), n.Vars().Minus(query.SetOf(n.Var))
	var parts []string
	var tables []*explain.Table
	for _, atom := range x.Atoms {
		if vars := atom.Vars(); atom.In == in && vars.Has(n.Var) && !vars.Meets(below) {
			parts = append(parts, x.atom(atom))
			tables = append(tables, &explain.Table{Alias: atom.Name, Access: "threshold", Found: float64(atom.Rows), IsFiltered: len(atom.Filters) > 0})
		}
	}
	for _, predicate := range predicates {
		if !predicate.Spans && n.Completes(predicate.At, above, above.Empty() || (in != nil && above == in.Outer)) {
			parts = append(parts, "check "+predicate.Expr.String())
		}
	}
	title := "bag " + x.names(n.Bag())
	if len(parts) > 0 {
		title += ": " + strings.Join(parts, ", ")
	}
	if x.work != nil {
		work := x.work[n.Var]
		title += fmt.Sprintf(" (read: %d, kept: %d, pruned: %d)", work.Read, work.Kept, work.Pruned)
	}
	var children []*explain.Step
	for _, child := range n.Children {
		children = append(children, x.bag(child, path, in, predicates))
	}
	return &explain.Step{Name: title, Tables: tables, Inputs: children}
}

func (x Explainer) atom(atom *query.Atom) string {
	text := atom.Name
	where := func(keyword string, conditions []sql.Expression) {
		if len(conditions) > 0 {
			text += keyword + explain.List(conditions, " AND ", sql.Expression.String)
		}
	}
	if where(" where ", atom.Filters); atom.Padding != nil {
		text += map[bool]string{false: " or NULLs", true: " and NULLs"}[atom.Padding.Always]
		where(" then ", atom.Padding.Filters)
	}
	if x.Report != nil && x.Report.reads[atom] != "" {
		text += " [" + x.Report.reads[atom] + "]"
	}
	return text
}
