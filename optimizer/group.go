package optimizer

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/query"
)

// planGroups recognises GROUP BY ... HAVING over counts. Conditions that only bound
// a count are absorbed. The others stay in a HAVING above the operator.
func (r *rule) planGroups(having *plan.Having, above []sql.Node) (*replacement, error) {
	var projects []sql.Node
	n := having.Child
	for project, ok := n.(*plan.Project); ok; project, ok = n.(*plan.Project) {
		projects, n = append(projects, project), project.Child
	}
	groupBy, ok := n.(*plan.GroupBy)
	if !ok {
		return nil, standAside(hasThreshold, "HAVING has no count")
	}
	b := newBuilder(r.ctx)
	rel, err := b.flatten(groupBy.Child)
	if err != nil {
		return nil, err
	}
	req := request{total: len(groupBy.GroupByExprs) == 0}
	if req.groups.values, err = b.substituteAll(groupBy.GroupByExprs, rel); err != nil {
		return nil, err
	}
	counts := counts{ctx: r.ctx, byID: map[sql.ColumnId]*count{}}
	uses := append(expressionsOf(above...), computedBy(projects)...)
	if err := b.addGroupColumns(&req, groupBy, rel, referencesOf(append(uses, having.Cond)), counts.byID); err != nil {
		return nil, err
	}

	counts.follow(projects)
	rest := slices.DeleteFunc(conjuncts(having.Cond), counts.absorb)
	for _, use := range append(uses, rest...) {
		counts.noteUses(use)
	}
	if !slices.ContainsFunc(req.counts, func(c *count) bool { return c.compared }) {
		return nil, standAside(hasThreshold, "HAVING compares no count with a constant")
	}
	for _, c := range req.counts {
		c.settleCap()
	}

	p, err := b.plan(req)
	if err != nil {
		return nil, err
	}
	if len(rest) > 0 {
		projects = slices.Insert(projects, 0, sql.Node(plan.NewHaving(expression.JoinAnd(rest...), having.Child)))
	}
	return &replacement{p, projects}, nil
}

// computedBy returns the projected expressions that do more than pass a column along.
func computedBy(projects []sql.Node) []sql.Expression {
	return slices.DeleteFunc(expressionsOf(projects...), func(e sql.Expression) bool {
		_, passed := e.(*expression.GetField)
		return passed
	})
}

// addGroupColumns asks for each column of a GROUP BY.
func (b *builder) addGroupColumns(req *request, groupBy *plan.GroupBy, rel *relation, used *references, byID map[sql.ColumnId]*count) error {
	for i, schema := range groupBy.Schema(b.ctx) {
		e := groupBy.SelectDeps[i]
		col := query.Column{Schema: schema, ID: idOf(e)}
		var err error
		switch e.(type) {
		case sql.Aggregation:
			var c *count
			if c, err = b.count(e, rel); err == nil {
				req.counts, byID[col.ID], col.Count = append(req.counts, c), c, c.Question
			}
		default:
			// go-mysql-server also lists the columns that HAVING only counts.
			if !used.includes(col.ID, schema) {
				col.Expr = expression.NewLiteral(nil, schema.Type)
			} else if req.total {
				err = standAside(onlyCounts, "%s is neither grouped by nor counted", e)
			} else if col.Expr, err = b.substitute(e, rel); err == nil {
				col.Expr = unwrap(col.Expr)
			}
		}
		if err != nil {
			return err
		}
		req.columns = append(req.columns, col)
	}
	return nil
}

// count says what an aggregate counts. COUNT(*) counts the identities of a relation's rows.
func (b *builder) count(aggregate sql.Expression, rel *relation) (*count, error) {
	_, distinct := aggregate.(*aggregation.CountDistinct)
	if _, plain := aggregate.(*aggregation.Count); !plain && !distinct {
		return nil, standAside(onlyCounts, "%s is not a count", aggregate)
	}
	args, err := b.substituteAll(aggregate.Children(), rel)
	if err != nil {
		return nil, err
	}
	c := newCount(rel.identity)
	var texts []string
	for _, arg := range args {
		value, isConstant := constantValue(b.ctx, arg)
		switch {
		case isConstant && value == nil:
			return nil, standAside(onlyCounts, "%s counts nothing", aggregate)
		case isConstant && !distinct:
			texts = append(texts, "*")
		default:
			c.notNull, texts = append(c.notNull, arg), append(texts, arg.String())
		}
	}
	if c.Label = strings.Join(texts, ", "); distinct {
		c.of, c.Label = identity{values: args}, "DISTINCT "+c.Label
	}
	c.Label = "COUNT(" + c.Label + ")"
	return c, nil
}
