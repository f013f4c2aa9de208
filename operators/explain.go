package operators

import (
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/query"
)

func tree(title string, children []string) string {
	printer := sql.NewTreePrinter()
	// These fail only if called twice.
	_ = printer.WriteNode("%s", title)
	_ = printer.WriteChildren(children...)
	return printer.String()
}

func names(plan *query.Plan, vars query.VarSet) string {
	var list []string
	for v := range vars.All() {
		list = append(list, plan.Vars[v].Name)
	}
	return "{" + strings.Join(list, ", ") + "}"
}

func explainGroups(plan *query.Plan) string {
	title := "GroupPrune(by: " + names(plan, plan.Output)
	var joins []string
	for _, q := range plan.Questions {
		if q.Label != "" {
			title += ", " + explainBounds(q)
		}
		joins = append(joins, explainJoin(plan, q))
	}
	return tree(title+")", joins)
}

func explainBounds(q *query.Question) string {
	switch {
	case q.Max < query.Uncapped:
		return fmt.Sprintf("%s BETWEEN %d AND %d", q.Label, q.Min, q.Max)
	case q.Min > 0:
		return fmt.Sprintf("%s >= %d", q.Label, q.Min)
	default:
		return q.Label
	}
}

func explainJoin(plan *query.Plan, q *query.Question) string {
	limit := fmt.Sprint(max(q.Cap, plan.Limit))
	if max(q.Cap, plan.Limit) == query.Uncapped {
		limit = "none"
	}
	schedule := "sweep"
	if plan.Limit > 0 {
		schedule = "pull"
	} else if hasDeepOutput(q.Tree, plan.Output) {
		schedule = "pinned sweep"
	}
	// Carried variables only fetch values, and would clutter the plan.
	root := q.Tree.Only(q.Tree.Vars().Minus(carried(plan)))
	lines := []string{explainBag(plan, root, query.VarSet{})}
	for _, atom := range plan.Atoms {
		if atom.Subplan != nil && q == plan.Questions[0] {
			lines = append(lines, tree("subplan "+atom.Name, []string{atom.Subplan.String()}))
		}
	}
	return tree(fmt.Sprintf("ThresholdJoin(width: %d, cap: %s, schedule: %s)", q.Width, limit, schedule), lines)
}

// hasDeepOutput reports whether an output variable lies beneath one that is not.
func hasDeepOutput(root *query.Node, output query.VarSet) bool {
	for n := range root.All() {
		if !output.Has(n.Var) && n.Vars().Meets(output) {
			return true
		}
	}
	return false
}

// explainBag names each atom and predicate at the node that completes it.
func explainBag(plan *query.Plan, n *query.Node, above query.VarSet) string {
	path, below := above.With(n.Var), n.Vars().Minus(query.SetOf(n.Var))
	var parts []string
	for _, atom := range plan.Atoms {
		if vars := atom.Vars(); vars.Has(n.Var) && !vars.Meets(below) {
			parts = append(parts, explainAtom(atom))
		}
	}
	for _, predicate := range plan.Predicates {
		if vars := predicate.Vars(); vars.Has(n.Var) && vars.Within(path) {
			parts = append(parts, "check "+predicate.Expr.String())
		}
	}
	title := "bag " + names(plan, n.Bag())
	if len(parts) > 0 {
		title += ": " + strings.Join(parts, ", ")
	}
	var children []string
	for _, child := range n.Children {
		children = append(children, explainBag(plan, child, path))
	}
	return tree(title, children)
}

func explainAtom(atom *query.Atom) string {
	conditions := make([]string, len(atom.Filters))
	for i, filter := range atom.Filters {
		conditions[i] = filter.String()
	}
	if len(conditions) == 0 {
		return atom.Name
	}
	return atom.Name + " where " + strings.Join(conditions, " AND ")
}
