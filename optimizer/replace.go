package optimizer

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
)

// operator is any of ours.
type operator interface {
	sql.Node
	Plan() *query.Plan
}

// isAccelerated reports whether a node is an operator of ours, or has been offered one.
func isAccelerated(n sql.Node) bool { return is.A[operator](n) || logical.PruningOf(n) != nil }

// finish readies a plan to run in place of a node, or to be offered for it.
func (r *rule) finish(p *query.Plan, original sql.Node, isOffered bool) error {
	if err := r.validate(original); err != nil {
		return err
	}
	if err := r.preferOrdinary(p, original, isOffered); err != nil {
		return err
	}
	return r.analyzeSubplans(p)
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

// ownFlags keeps what the analyzer finds out about a part from being taken to hold of the whole.
func (r *rule) ownFlags() *sql.QueryFlags {
	if r.flags == nil {
		return nil
	}
	return &sql.QueryFlags{Flags: r.flags.Flags.Copy()}
}

// prepare takes a subquery through the rules that came before ours, and validates it.
func (r *rule) prepare(subquery *plan.Subquery) (sql.Node, error) {
	scope := r.scope.NewScopeFromSubqueryExpression(r.root, subquery.Correlated())
	batch := r.analyzer.Batches[batchAt(r.analyzer, "once-before")]
	n, _, err := batch.Eval(r.ctx, r.analyzer, subquery.Query, scope, analyzer.DefaultRuleSelector, r.ownFlags())
	if err != nil {
		return nil, standAside(isValid, "%v", err)
	}
	if hasNode(n, isRollup) {
		return nil, standAside(isValid, "a subquery has WITH ROLLUP")
	}
	return n, r.validate(n)
}

// analyzeSubplans takes each derived table that is an atom through the passes that come before planning.
// An engine that has only the rule goes on to plan it.
func (r *rule) analyzeSubplans(p *query.Plan) (err error) {
	planning := batchAt(r.analyzer, "planning")
	for _, atom := range p.Atoms {
		if derived, ok := atom.Subplan.(*plan.SubqueryAlias); ok && err == nil {
			scope, flags := (*plan.Scope)(nil).NewScopeFromSubqueryAlias(derived), r.ownFlags()
			if atom.Subplan, atom.IsStock = derived.Child, planning < 0; atom.IsStock {
				atom.Subplan, err = r.analyzer.Analyze(r.ctx, atom.Subplan, scope, flags)
			}
			for i := 0; i < planning && err == nil; i++ {
				atom.Subplan, _, err = r.analyzer.Batches[i].Eval(r.ctx, r.analyzer, atom.Subplan, scope, analyzer.DefaultRuleSelector, flags)
			}
		}
		if atom.Closure != nil && err == nil {
			err = cmp.Or(r.analyzeSubplans(atom.Closure.Base), r.analyzeSubplans(atom.Closure.Step))
		}
	}
	return err
}

// stack gives a node new children. What one of our operators can do or has done
// is left to it, which saves work on each row.
func (r *rule) stack(parent sql.Node, children []sql.Node) (sql.Node, error) {
	if child, ok := children[0].(operator); ok {
		switch parent := parent.(type) {
		case *plan.Project:
			if r.pickColumns(parent, child.Plan()) {
				return child, nil
			}
		case *plan.Having:
			rest := slices.DeleteFunc(conjuncts(parent.Cond), func(e sql.Expression) bool { return r.ensures(child.Plan(), e) })
			if len(rest) == 0 {
				return child, nil
			}
			return plan.NewHaving(expression.JoinAnd(rest...), child), nil
		}
	}
	return parent.WithChildren(r.ctx, children...)
}

func columnFor(p *query.Plan, e sql.Expression) (query.Column, bool) {
	field, isField := unwrap(e).(*expression.GetField)
	at := slices.IndexFunc(p.Columns, func(col query.Column) bool { return isField && col.ID != 0 && col.ID == field.Id() })
	if at < 0 {
		return query.Column{}, false
	}
	return p.Columns[at], true
}

// pickColumns makes a projection part of a plan, if it computes nothing.
func (r *rule) pickColumns(project *plan.Project, p *query.Plan) bool {
	var picked []query.Column
	for i, schema := range project.Schema(r.ctx) {
		col, ok := columnFor(p, project.Projections[i])
		if !ok {
			return false
		}
		col.Schema, col.ID = schema, idOf(project.Projections[i])
		picked = append(picked, col)
	}
	p.Columns = picked
	return true
}

// ensures reports whether the bounds of a plan's counts make a condition true.
func (r *rule) ensures(p *query.Plan, condition sql.Expression) bool {
	subject, within, ok := comparison(r.ctx, condition)
	if !ok || !within.isRange {
		return false
	}
	col, _ := columnFor(p, subject)
	return col.Answer != nil && col.Answer.Fold == nil && within.min <= col.Answer.Min && col.Answer.Max <= within.max
}
