package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// addClosure recognises linear reachability in the atom of a recursive CTE: a UNION of two
// columns, whose step keeps one and joins on the other. Any other is left to its subplan.
func (b *builder) addClosure(cte *plan.RecursiveCte, rel *relation) error {
	union := cte.Union()
	if !union.Distinct || union.Limit != nil || len(union.SortConditions) > 0 || len(rel.columns) != 2 {
		return nil
	}
	c := &query.Closure{Cap: query.Uncapped}
	err := b.planStep(c, cte.Right())
	if err == nil {
		c.By = 1 - c.Moving
		err = b.planBase(c, cte.Left())
	}
	if isAside(err) {
		return nil
	} else if err != nil {
		return err
	}
	fixed, moving := rel.columns[c.By], rel.columns[c.Moving]
	if b.isAlike(fixed, c.Base.Columns[0].Expr) && b.isAlike(moving, c.Base.Columns[1].Expr) &&
		b.isAlike(moving, c.Step.Columns[0].Expr) && b.isAlike(moving, c.Step.Columns[1].Expr) {
		rel.atoms[0].Closure, rel.identity = c, identity{values: slices.Clone(rel.columns)}
	}
	return nil
}

// isAlike reports whether a value needs no conversion to be put in a column.
func (b *builder) isAlike(column, value sql.Expression) bool {
	to, _ := codec.ForExpression(b.ctx, column)
	from, ok := codec.ForExpression(b.ctx, value)
	return ok && to.Comparable(from) && (types.IsInteger(to.Type()) || types.IsText(to.Type()))
}

func (r *rule) planBase(c *query.Closure, n sql.Node) error {
	f := r.newFlattener(nil)
	rel, err := f.flatten(n)
	if err == nil {
		c.Base, err = f.planPairs(rel.block, rel.columns[c.By], rel.columns[c.Moving])
	}
	return err
}

func (r *rule) planStep(c *query.Closure, n sql.Node) error {
	var readers []*query.Atom
	f := r.newFlattener(nil)
	f.recursion = &readers
	rel, err := f.flatten(n)
	if err != nil {
		return err
	}
	notLinear := standAside(isJoin, "the recursion is not reachability")
	if len(readers) != 1 || len(rel.columns) != 2 || !slices.Contains(rel.atoms, readers[0]) || len(rel.optionals)+len(f.subqueries) > 0 {
		return notLinear
	}
	self := readers[0]
	if sameExpression(rel.columns[0], self.Fields[0]) {
		c.Moving = 1
	}
	keys, rest := f.splitKeys(self, rel.conditions)
	to := rel.columns[c.Moving]
	if len(keys) != 1 || keys[0].NullSafe || !sameExpression(keys[0].Right, self.Fields[c.Moving]) ||
		!sameExpression(rel.columns[1-c.Moving], self.Fields[1-c.Moving]) || slices.Contains(f.atomsOf(expression.Tuple(append(rest, to))), self) {
		return notLinear
	}
	step := block{atoms: slices.DeleteFunc(rel.atoms, func(atom *query.Atom) bool { return atom == self }), conditions: rest}
	c.Step, err = f.planPairs(step, keys[0].Left, to)
	return err
}

func (b *builder) planPairs(body block, first, second sql.Expression) (*query.Plan, error) {
	values := []sql.Expression{unwrap(first), unwrap(second)}
	return b.plan(request{block: body, groups: identity{values: values}, columns: []query.Column{{Expr: values[0]}, {Expr: values[1]}}})
}

// capClosures stops each search at the cap, if one column of the closure is only counted.
func (p resultPlanner) capClosures() {
	for _, atom := range p.result.Atoms {
		c := atom.Closure
		if c == nil {
			continue
		}
		for _, by := range []int{1 - c.Moving, c.Moving} {
			if limit := p.membersNeeded(atom, atom.Fields[1-by]); limit < c.Cap {
				c.Cap, c.By = limit, by
			}
		}
	}
}

// membersNeeded returns how many values of one column are enough, for each value of the other.
func (p resultPlanner) membersNeeded(atom *query.Atom, member *expression.GetField) uint64 {
	reads := func(e sql.Expression) bool { return e != nil && slices.Contains(query.Fields(e), member) }
	// One value may be NULL, and each <> may reject another.
	spare := uint64(1)
	for _, filter := range atom.Filters {
		if reads(filter) && !p.rejectsOne(filter, member) {
			return query.Uncapped
		} else if reads(filter) {
			spare++
		}
	}
	if padding := atom.Padding; padding != nil && (slices.ContainsFunc(slices.Concat(padding.Residual, padding.Filters), reads) ||
		slices.ContainsFunc(padding.Keys, func(key query.Equality) bool { return reads(key.Right) })) {
		return query.Uncapped
	}
	var vars query.VarSet
	for _, term := range atom.Terms {
		if reads(term.Expr) {
			if term.Expr != member || term.Exact || term.Borrowed || p.isShared(term) {
				return query.Uncapped
			}
			vars = vars.With(term.Var)
		}
	}
	return min(p.largestCap(atom.In, vars)+spare, query.Uncapped)
}

func (p resultPlanner) rejectsOne(filter sql.Expression, member *expression.GetField) bool {
	not, ok := filter.(*expression.Not)
	if !ok {
		return false
	}
	name, sides := sqlexpr.Operation(not.Child)
	return name == "=" && !slices.ContainsFunc(sides, func(side sql.Expression) bool {
		return len(side.Children()) > 0 || !p.isAlike(member, side)
	})
}

// isShared reports whether anything but its own atom can reject a term's value.
func (p resultPlanner) isShared(term *query.Term) bool {
	predicates := p.predicates
	if term.Atom.In != nil {
		predicates = term.Atom.In.Predicates
	}
	return slices.ContainsFunc(p.Atoms, func(other *query.Atom) bool {
		return (other != term.Atom && other.Term(term.Var) != nil) || (other.In != nil && other.In.Outer.Has(term.Var))
	}) || slices.ContainsFunc(predicates, func(predicate *query.Predicate) bool { return predicate.Vars().Has(term.Var) })
}

// largestCap returns the most values of some variables that a tally, or else the result, can tell apart.
func (p resultPlanner) largestCap(tally *query.Tally, vars query.VarSet) (limit uint64) {
	result := p.result
	switch {
	case tally != nil && len(tally.Bounds) > 0:
		return query.Uncapped
	case tally != nil:
		return tally.Cap
	case vars.Meets(result.Output) && (result.Limit == 0 || result.Random != nil || len(result.Order) > 0):
		return query.Uncapped
	case vars.Meets(result.Output):
		return result.Limit
	}
	for _, q := range result.Questions {
		if q.Fold != nil && q.Fold.Args.Vars().Meets(vars) {
			return query.Uncapped
		}
		limit = max(limit, q.Cap)
	}
	return limit
}
