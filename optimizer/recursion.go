package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// addClosure recognises linear reachability in the atom of a recursive CTE: two columns, whose step keeps one and joins on the
// other. It is a UNION of just those, or has a third column that counts the steps up to a bound. Any other is left to its subplan.
func (b *builder) addClosure(cte *plan.RecursiveCte, rel *relation) error {
	union, hasDepth := cte.Union(), len(rel.columns) == 3
	if union.Limit != nil || len(union.SortConditions) > 0 || !hasDepth && (!union.Distinct || len(rel.columns) != 2) {
		return nil
	}
	c := &query.Closure{Cap: query.Uncapped, Rounds: math.MaxInt}
	depth, err := b.planStep(c, cte.Right())
	if err == nil {
		c.By = c.Fixed
		err = b.planBase(c, cte.Left(), depth)
	}
	if isAside(err) {
		return nil
	} else if err != nil {
		return err
	}
	atom, fixed, moving := rel.atoms[0], rel.columns[c.Fixed], rel.columns[c.Moving]
	switch {
	case !b.isAlike(fixed, c.Base.Columns[0].Expr) || !b.isAlike(moving, c.Base.Columns[1].Expr) ||
		!b.isAlike(moving, c.Step.Columns[0].Expr) || !b.isAlike(moving, c.Step.Columns[1].Expr):
	case hasDepth:
		b.facts[atom].pairs = c
	default:
		atom.Closure, rel.identity = c, identity{values: slices.Clone(rel.columns)}
	}
	return nil
}

// isAlike reports whether a value needs no conversion to be put in a column.
func (b *builder) isAlike(column, value sql.Expression) bool {
	to, _ := codec.ForExpression(b.ctx, column)
	from, ok := codec.ForExpression(b.ctx, value)
	return ok && to.Comparable(from) && (types.IsInteger(to.Type()) || types.IsText(to.Type()))
}

// depthColumn is a column of a recursion that each step computes from itself alone, for as long as a guard on it holds.
type depthColumn struct {
	ordinal     int
	next, guard sql.Expression
}

func notReachability() error { return standAside(isJoin, "the recursion is not reachability") }

// rounds returns how many steps follow a first value. It fails if the recursion could be stopped for having too many.
func (d *depthColumn) rounds(ctx *sql.Context, first sql.Expression) (int, error) {
	allowed, err := sysvar.CTEMaxRecursionDepth.Get(ctx)
	value, _ := constantValue(ctx, first)
	for rounds := 0; err == nil && int64(rounds) < min(allowed, math.MaxInt8); rounds++ {
		n, isInteger := codec.Integer(value)
		// Every type of integer holds these.
		if !isInteger || n < 0 || n > math.MaxInt8 {
			break
		}
		at := func(e sql.Expression) any {
			known, _, err := transform.Expr(ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
				if is.A[*expression.GetField](e) {
					return expression.NewLiteral(n, types.Int64), transform.NewTree, nil
				}
				return e, transform.SameTree, nil
			})
			if err != nil {
				return nil
			}
			value, _ := constantValue(ctx, known)
			return value
		}
		if holds := at(d.guard); holds == false {
			return rounds, nil
		} else if holds != true {
			break
		}
		value = at(d.next)
	}
	return 0, cmp.Or(err, notReachability())
}

func (r *rule) planBase(c *query.Closure, n sql.Node, depth *depthColumn) error {
	f := r.newFlattener(nil)
	rel, err := f.flatten(n)
	if err == nil && depth != nil {
		c.Rounds, err = depth.rounds(r.ctx, rel.columns[depth.ordinal])
	}
	if err == nil {
		c.Base, err = f.planPairs(rel.block, rel.columns[c.Fixed], rel.columns[c.Moving])
	}
	return err
}

// planStep finds out which column is which. It returns nil if there are just two.
func (r *rule) planStep(c *query.Closure, n sql.Node) (depth *depthColumn, err error) {
	var readers []*query.Atom
	f := r.newFlattener(nil)
	f.recursion = &readers
	rel, err := f.flatten(n)
	if err != nil {
		return nil, err
	}
	if len(readers) != 1 || len(rel.columns) != len(readers[0].Fields)-1 || !slices.Contains(rel.atoms, readers[0]) || len(rel.optionals)+len(f.subqueries) > 0 || rel.allUsable() != nil {
		return nil, notReachability()
	}
	self := readers[0]
	keys, rest := f.splitKeys(self, rel.conditions)
	c.Fixed, c.Moving = -1, -1
	for i, col := range rel.columns {
		switch field := self.Fields[i]; {
		case sameExpression(col, field) && c.Fixed < 0:
			c.Fixed = i
		case len(keys) == 1 && !keys[0].NullSafe && sameExpression(keys[0].Right, field):
			c.Moving = i
		case readsOnly(col, field) && types.IsInteger(field.Type(r.ctx)):
			guards := slices.DeleteFunc(slices.Clone(rest), func(e sql.Expression) bool { return !readsOnly(e, field) })
			rest = slices.DeleteFunc(rest, func(e sql.Expression) bool { return readsOnly(e, field) })
			depth = &depthColumn{i, unwrap(col), expression.JoinAnd(append(guards, expression.NewTrue())...)}
		}
	}
	if c.Fixed < 0 || c.Moving < 0 || (depth == nil) != (len(rel.columns) == 2) || slices.Contains(f.atomsOf(expression.Tuple(append(rest, rel.columns[c.Moving]))), self) {
		return nil, notReachability()
	}
	step := block{atoms: slices.DeleteFunc(rel.atoms, func(atom *query.Atom) bool { return atom == self }), conditions: rest}
	c.Step, err = f.planPairs(step, keys[0].Left, rel.columns[c.Moving])
	return depth, err
}

func readsOnly(e sql.Expression, field *expression.GetField) bool {
	fields := query.Fields(e)
	return len(fields) == 1 && sameExpression(fields[0], field)
}

func (b *builder) planPairs(body block, first, second sql.Expression) (*query.Plan, error) {
	values := []sql.Expression{unwrap(first), unwrap(second)}
	return b.plan(request{block: body, groups: identity{values: values}, columns: []query.Column{{Expr: values[0]}, {Expr: values[1]}}})
}

// capClosures stops each search at the cap, if one column of the closure is only counted.
func (p resultPlanner) capClosures() {
	for _, atom := range p.result.Atoms {
		if pairs := p.facts[atom].pairs; pairs != nil && p.seesOnlyPairs(atom, pairs) {
			atom.Closure = pairs
		}
		c := atom.Closure
		if c == nil {
			continue
		}
		for _, by := range []int{c.Fixed, c.Moving} {
			if limit := p.membersNeeded(atom, atom.Fields[c.Fixed+c.Moving-by]); limit < c.Cap {
				c.Cap, c.By = limit, by
			}
		}
	}
}

// seesOnlyPairs reports whether a plan reads neither the depth of a recursion, nor how many rows have one pair.
func (p resultPlanner) seesOnlyPairs(atom *query.Atom, c *query.Closure) bool {
	const ordinals = 0 + 1 + 2
	depth, reads := atom.Fields[ordinals-c.Fixed-c.Moving], p.result.Evaluated()
	for _, col := range p.result.Columns {
		if col.Expr != nil {
			reads = append(reads, col.Expr)
		}
	}
	return p.facts[atom].identity == nil && !slices.ContainsFunc(query.Fields(expression.Tuple(reads)), func(field *expression.GetField) bool { return sameExpression(field, depth) })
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
