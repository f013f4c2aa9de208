package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/operators"
)

// ruleID is clear of go-mysql-server's own.
const ruleID analyzer.RuleId = 10000

// Install adds the threshold rule to an analyzer. It runs after the first
// validations, while the plan still has the shape of the SQL.
//
// The rule applies where all of these hold:
//
//  1. There is a threshold: a LIMIT with no order over a join or DISTINCT, or a
//     HAVING that compares a count with a constant. SQL_CALC_FOUND_ROWS undoes a LIMIT.
//  2. Beneath it are inner joins of stored tables, views and derived tables.
//  3. No expression that it would absorb is volatile or has a subquery.
//  4. Nothing refers to an enclosing query.
//  5. Whatever is grouped, counted or made distinct comes from one table at a
//     time, and has a type with keys: not JSON or geometry.
//  6. Every aggregate is a COUNT.
//  7. There are at most maxAtoms tables and query.MaxVars variables, and the width
//     is at most decompose.MaxWidth.
//  8. go-mysql-server's later validations would accept the plan.
func Install(a *analyzer.Analyzer) {
	at := slices.IndexFunc(a.Batches, func(batch *analyzer.Batch) bool { return batch.Desc == "default-rules" })
	a.Batches = slices.Insert(a.Batches, at, &analyzer.Batch{
		Desc: "threshold", Iterations: 1, Rules: []analyzer.Rule{{Id: ruleID, Apply: apply}},
	})
}

// rule is one application of the rule to a query. The analyzer applies it again
// to each subquery that is left.
type rule struct {
	ctx      *sql.Context
	analyzer *analyzer.Analyzer
	scope    *plan.Scope
	flags    *sql.QueryFlags
}

func apply(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, _ analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	if on, err := sysvar.Threshold.Get(ctx); on == 0 || err != nil {
		return n, transform.SameTree, err
	}
	r := &rule{ctx, a, scope, flags}
	return r.rewrite(n, nil)
}

// rewrite walks down the nodes that finish a SELECT, looking for a threshold.
func (r *rule) rewrite(n sql.Node, above []sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var found *replacement
	var err error
	switch n := n.(type) {
	case *plan.Limit:
		found, err = r.planLimit(n)
	case *plan.Having:
		found, err = r.planGroups(n, above)
	case *plan.Project, *plan.Sort, *plan.Distinct, *plan.Offset, *plan.Window, *plan.Into:
	default:
		return n, transform.SameTree, nil
	}
	if found != nil {
		var replaced sql.Node
		if replaced, err = r.replace(n, found); err == nil {
			return replaced, transform.NewTree, nil
		}
	}
	if isAside(err) {
		explainAside(r.ctx, err)
	} else if err != nil {
		return nil, transform.SameTree, err
	}
	child, same, err := r.rewrite(n.Children()[0], append(above, n))
	if err != nil || same {
		return n, transform.SameTree, err
	}
	n, err = r.stack(n, child)
	return n, transform.NewTree, err
}

// replacement is a decision to run a plan in place of a node.
type replacement struct {
	plan *query.Plan
	// kept are the nodes that stay above the operator, from the top down.
	kept []sql.Node
}

func (r *rule) replace(original sql.Node, with *replacement) (sql.Node, error) {
	if err := r.validate(original); err != nil {
		return nil, err
	}
	for _, atom := range with.plan.Atoms {
		if derived, ok := atom.Subplan.(*plan.SubqueryAlias); ok {
			var err error
			if atom.Subplan, err = r.analyzeAlone(derived); err != nil {
				return nil, err
			}
		}
	}
	var n sql.Node = operators.NewGroupPrune(with.plan)
	if with.plan.Limit > 0 {
		n = operators.NewThresholdJoin(with.plan)
	}
	for _, parent := range slices.Backward(with.kept) {
		var err error
		if n, err = r.stack(parent, n); err != nil {
			return nil, err
		}
	}
	return n, nil
}

// stack gives a node a new child. A projection that only picks columns from one of
// our operators becomes part of it, which saves copying each row.
func (r *rule) stack(parent, child sql.Node) (sql.Node, error) {
	project, isProject := parent.(*plan.Project)
	operator, isOurs := child.(interface{ Plan() *query.Plan })
	if !isProject || !isOurs {
		return parent.WithChildren(r.ctx, child)
	}
	p := operator.Plan()
	var picked []query.Column
	for i, schema := range project.Schema(r.ctx) {
		field, isField := unwrap(project.Projections[i]).(*expression.GetField)
		at := slices.IndexFunc(p.Columns, func(col query.Column) bool { return isField && col.ID != 0 && col.ID == field.Id() })
		if at < 0 {
			return parent.WithChildren(r.ctx, child)
		}
		picked = append(picked, p.Columns[at])
		picked[i].Schema, picked[i].ID = schema, idOf(project.Projections[i])
	}
	p.Columns = picked
	return child, nil
}

// validate runs the checks that the absorbed nodes would have met later. If one
// fails, the stock plan is left to report it.
func (r *rule) validate(n sql.Node) error {
	for _, check := range analyzer.DefaultValidationRules {
		if _, _, err := check.Apply(r.ctx, r.analyzer, n, r.scope, analyzer.DefaultRuleSelector, r.flags); err != nil {
			return standAside(isValid, "%v", err)
		}
	}
	return nil
}

// analyzeAlone makes a derived table ready to run by itself.
func (r *rule) analyzeAlone(derived *plan.SubqueryAlias) (sql.Node, error) {
	var flags *sql.QueryFlags
	if r.flags != nil {
		flags = &sql.QueryFlags{Flags: r.flags.Flags.Copy()}
	}
	return r.analyzer.Analyze(r.ctx, derived.Child, (*plan.Scope)(nil).NewScopeFromSubqueryAlias(derived), flags)
}
