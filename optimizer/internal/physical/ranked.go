package physical

import (
	"maps"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// The first rows of a join, by some order, are found without building the join. One pass from the last table back to the first finds,
// for each key, the best values that the tables beyond it have to offer. This is the dynamic programming of any-k (Tziavelis et al.,
// "Optimal Algorithms for Ranked Enumeration of Answers to Full Conjunctive Queries"). A partial row then goes on to the next join
// only if those values could make it beat the last of the best rows so far.
//
// For ORDER BY a.x + b.y DESC LIMIT 10, each row of a is joined to the greatest y of its key in b. Only if that sum reaches the tenth
// best so far is it joined to b itself.

// ranking is the contest of a sort, with its keys in terms of the rows of some node beneath.
type ranking struct {
	*algebra.Contest
	keys []sql.Expression
	// isFiltered says that some node between the two drops rows.
	isFiltered bool
}

// rankingOf returns that of a sort of which only the first rows are needed, or nil.
func (p *planner) rankingOf(req request) *ranking {
	contest := algebra.Contest{Top: req.top}
	if req.topOfEach != nil {
		contest = *req.topOfEach
	}
	r := &ranking{Contest: &contest}
	for _, key := range req.order {
		if p.query.Columns.Of(key.Column).Type.Kind == expr.JSON {
			return nil
		} else if !slices.Contains(contest.Partition, key.Column) {
			contest.Keys, r.keys = append(contest.Keys, key), append(r.keys, p.field(key.Column))
		}
	}
	if contest.Top == 0 || contest.Top >= math.MaxInt32 || contest.Keys == nil {
		return nil
	}
	return r
}

// isFirstRows reports whether the sort needs just the first rows of a node in the order that is asked of that.
func (r *ranking) isFirstRows(req request) bool {
	return !r.isFiltered && r.Partition == nil && r.Ties == algebra.EarlierWins && slices.Equal(r.Keys, req.order)
}

// rankingBelow puts the keys of a ranking, which may be nil, in terms of a computation's input.
func (p *planner) rankingBelow(n *algebra.Compute, r *ranking) *ranking {
	if r == nil || slices.ContainsFunc(n.Exprs, func(e *algebra.Expr) bool { return e.IsVolatile }) {
		return nil
	}
	below := *r
	below.keys = nil
	for _, key := range r.keys {
		if id := algebra.IDOf(key); id == 0 && algebra.TraitsOf(key).Reads.Meets(algebra.SetOf(n.Columns...)) {
			break
		} else if at := slices.Index(n.Columns, id); at >= 0 {
			key = n.Exprs[at].Bound
		}
		below.keys = append(below.keys, key)
	}
	return &below
}

// winners estimates how many of so many rows win a contest.
func (p *planner) winners(r *ranking, rows float64) float64 {
	if len(r.Partition) == 1 && p.domains[r.Partition[0]] != nil {
		return float64(r.Top) * p.domains[r.Partition[0]].Rows
	}
	return float64(r.Top) * p.distinct(algebra.SetOf(r.Partition...), rows)
}

// cutoffs plans where a sequence drops the rows that cannot win.
type cutoffs struct {
	*block
	*ranking
	steps []step
	// from is the number of steps that come before the first cutoff, and placed has the columns after each number of steps.
	from   int
	placed []algebra.Set
	// branches has one for each step whose table offers a term, or leads to one that does.
	branches []*branch
	// known has the columns in which the rows so far have the best value of each term that is yet to be joined.
	known map[*extreme]algebra.ID
	// later has what the steps from each on read.
	later []algebra.Set
}

// branch is a step, as a node of the join's tree.
type branch struct {
	step int
	// parent is the step that it is joined to, or -1 for the first table. own and theirs are the two's keys.
	parent      int
	own, theirs []algebra.ID
	extremes    []*extreme
}

// extreme is the least or the greatest value of an expression of one table.
type extreme struct {
	term       sql.Expression
	isGreatest bool
}

// ranked returns the sequence that starts with an item and has cutoffs, or nil.
func (b *block) ranked(start *item, whole *sequence) *sequence {
	// Before the cutoff is tight, some times more rows go on than win.
	const slack, leastShare, fewValues = 20, 0.01, 1000
	r := b.req.ranking
	if r == nil || len(r.keys) == 0 || b.locks || !b.isWorthRewriting(whole.total) || slices.ContainsFunc(b.conditions, func(e *algebra.Expr) bool { return e.IsVolatile }) {
		return nil
	}
	winners := b.winners(r, whole.rows)
	share := slack*winners/whole.rows + leastShare
	if b.forcesRewrites {
		winners, share = 0, leastShare
	} else if share > 0.5 {
		return nil
	}
	s := b.extend(begin(start, start.planned), share)
	c := &cutoffs{block: b, ranking: r, steps: s.steps, placed: []algebra.Set{start.columns}, known: map[*extreme]algebra.ID{}}
	for i, next := range s.steps {
		c.placed = append(c.placed, c.placed[i].Union(next.columns))
	}
	rows, cost := start.planned.Props().Rows, start.planned.Props().Cost
	for ; c.from < len(s.steps); c.from++ {
		if rows > 4*winners && algebra.SetOf(r.Partition...).Within(c.placed[c.from]) && c.boundOf(0, c.from, c.demand) != nil {
			break
		}
		rows, cost, c.branches = s.steps[c.from].rows, cost+s.steps[c.from].cost, nil
	}
	if c.from == len(s.steps) {
		return nil
	}
	// A later key matters if those before it leave many ties.
	for k := 1; k < len(r.keys) && b.distinct(algebra.TraitsOf(r.keys[:k]...).Reads, whole.rows) < fewValues; k++ {
		if c.boundOf(k, c.from, c.demand) == nil {
			break
		}
	}
	for _, next := range s.steps[c.from:] {
		cost += next.startup + (next.cost-next.startup)*share
	}
	for _, br := range c.branches {
		own := s.steps[br.step].planned.Props()
		cost += own.Cost + own.Rows*(perGroupedRow+perProbe) + rows*perProbe
	}
	s.cutoffs, s.total = c, cost+rows*perTopRow+sortCost(s.rows*share, winners)
	if b.forcesRewrites {
		s.total = -walkAllowance
	}
	// The estimates of the nodes are of the rows that get through.
	s.steps = slices.Clone(s.steps)
	for i := c.from; i < len(s.steps); i++ {
		next := &s.steps[i]
		next.rows, next.cost = next.rows*share, next.startup+(next.cost-next.startup)*share
	}
	return s
}

// boundOf returns the best value that the kth key can have, given the rows after so many steps, or nil if nothing bounds it.
func (c *cutoffs) boundOf(k, steps int, find func(term sql.Expression, isGreatest bool, steps int) sql.Expression) *algebra.Expr {
	key, typ := c.keys[k], &c.query.Columns.Of(c.Keys[k].Column).Type
	if traits := algebra.TraitsOf(key); traits.IsForeign || len(traits.Subqueries) > 0 {
		return nil
	}
	bounder := &bounder{planner: c.planner, known: c.placed[steps], nullIsBest: !c.Keys[k].Descending}
	bounder.extreme = func(term sql.Expression, isGreatest bool) sql.Expression { return find(term, isGreatest, steps) }
	bound := bounder.best(key, c.Keys[k].Descending)
	if bound == nil {
		return nil
	}
	e := c.compiled(bound)
	if own := &e.Typed.Type; own.Kind != typ.Kind || own.Unsigned != typ.Unsigned || own.Collation != typ.Collation || (own.Kind == expr.Enum || own.Kind == expr.Set) && e.Column() == 0 {
		return nil
	}
	return e
}

// demand notes that an extreme will be needed, and returns a stand-in for it. It returns nil unless the term is of one table that the join requires.
func (c *cutoffs) demand(term sql.Expression, isGreatest bool, steps int) sql.Expression {
	reads := algebra.TraitsOf(term).Reads
	at := slices.IndexFunc(c.steps, func(s step) bool { return reads.Within(s.columns) })
	if at < steps || !isRequiredTable(c.steps[at].item) {
		return nil
	}
	br := c.branchAt(at, steps)
	if c.find(term, isGreatest) == nil {
		br.extremes = append(br.extremes, &extreme{term, isGreatest})
	}
	return term
}

func isRequiredTable(it *item) bool { return it.kind == algebra.Inner && is.A[*algebra.Scan](it.node) }

func (c *cutoffs) find(term sql.Expression, isGreatest bool) *extreme {
	for _, br := range c.branches {
		for _, x := range br.extremes {
			if x.isGreatest == isGreatest && algebra.AreSame(x.term, term) {
				return x
			}
		}
	}
	return nil
}

// branchAt returns that of a step, which it makes along with those between it and the rows after so many steps.
// Without a key, the best values of the whole table are taken.
func (c *cutoffs) branchAt(at, steps int) *branch {
	if known := slices.IndexFunc(c.branches, func(br *branch) bool { return br.step == at }); known >= 0 {
		return c.branches[known]
	}
	br := &branch{step: at, parent: -1}
	for _, key := range c.steps[at].keys {
		if _, _, ok := c.equated(key.condition); !ok {
			continue
		}
		own, theirs := key.operands[key.own].Column(), key.operands[1-key.own].Column()
		parent := slices.IndexFunc(c.steps, func(s step) bool { return s.columns.Has(theirs) })
		if parent < steps {
			parent = -1
		}
		if (br.own == nil || parent == br.parent) && (parent < 0 || isRequiredTable(c.steps[parent].item)) {
			br.parent, br.own, br.theirs = parent, append(br.own, own), append(br.theirs, theirs)
		}
	}
	if c.branches = append(c.branches, br); br.parent >= 0 {
		c.branchAt(br.parent, steps)
	}
	return br
}

// begin readies the first node of the sequence, and what each step must pass on.
func (c *cutoffs) begin(first algebra.Node, later []algebra.Set) algebra.Node {
	reads := algebra.TraitsOf(c.keys...).Reads.With(c.Partition...)
	for i := range later[:len(later)-1] {
		later[i] = later[i].Union(reads)
	}
	c.later = later
	if read, ok := first.(*algebra.Read); ok && c.Keys[0].Descending {
		return changed(read, func(read *algebra.Read) { read.PrefersNewest = true })
	}
	return first
}

// after joins the rows of so many steps to the best values beyond them, and drops those that cannot win.
func (c *cutoffs) after(steps int, input algebra.Node) algebra.Node {
	if steps < c.from {
		return input
	}
	for _, br := range c.branches {
		if steps == c.from && br.parent < 0 || steps > c.from && br.parent == steps-1 {
			input = c.joinBest(input, br)
		}
	}
	n := &algebra.Cutoff{Properties: *input.Props(), Input: input, Contest: c.Contest}
	for k := range c.keys {
		bound := c.boundOf(k, steps, func(term sql.Expression, isGreatest bool, _ int) sql.Expression {
			if x := c.find(term, isGreatest); x != nil {
				return c.field(c.known[x])
			}
			return nil
		})
		if bound == nil {
			break
		}
		n.Bounds = append(n.Bounds, bound)
	}
	if n.Cost += n.Rows * perTopRow; n.Bounds == nil {
		return input
	}
	return n
}

// joinBest adds the best values of a branch to some rows. A row that has no match in it goes.
func (c *cutoffs) joinBest(input algebra.Node, br *branch) algebra.Node {
	best, keys, columns := c.bestOf(br)
	var values algebra.Set
	for x, id := range columns {
		c.known[x], values = id, values.With(id)
	}
	for i := range c.later[:len(c.later)-1] {
		c.later[i] = c.later[i].Union(values)
	}
	join := &algebra.Join{Properties: *input.Props(), Left: input, Right: c.plan(best, request{needed: values.With(keys...)})}
	for i, key := range keys {
		if join.Keys == nil {
			join.Keys = make([][]algebra.Key, 1)
		}
		join.Keys[0] = append(join.Keys[0], algebra.Key{Left: c.compiled(c.field(br.theirs[i])), Right: c.compiled(c.field(key))})
	}
	right := join.Right.Props()
	startup := right.Cost + right.Rows*perBuild
	join.Needed, join.Startup, join.Cost = join.Needed.Union(values), join.Startup+startup, join.Cost+startup+join.Rows*perProbe
	return join
}

// bestOf returns the logical plan of a row for each key of a branch, and its columns for the keys and for the extremes within the branch.
func (c *cutoffs) bestOf(br *branch) (_ algebra.Node, keys []algebra.ID, columns map[*extreme]algebra.ID) {
	it := c.steps[br.step].item
	groups := &algebra.Aggregate{Input: &algebra.Filter{Input: it.node, Conditions: it.filter}, Keys: br.own, IsScalar: br.own == nil, IsReduced: true}
	columns = map[*extreme]algebra.ID{}
	var results []algebra.ID
	add := func(x *extreme, value sql.Expression) {
		call := c.newExtreme(value, x.isGreatest)
		groups.Calls, results, columns[x] = append(groups.Calls, call), append(results, call.Column), call.Column
	}
	for _, x := range br.extremes {
		add(x, x.term)
	}
	for _, child := range c.branches {
		if child.parent != br.step {
			continue
		}
		best, keys, theirs := c.bestOf(child)
		join := &algebra.Join{Left: groups.Input, Right: best}
		for i, key := range keys {
			join.Conditions = append(join.Conditions, c.compiled(sqlexpr.Expose(c.ctx, c.call("=", c.field(child.theirs[i]), c.field(key)))))
		}
		groups.Input = join
		for _, x := range slices.SortedFunc(maps.Keys(theirs), func(x, y *extreme) int { return int(theirs[x] - theirs[y]) }) {
			add(x, c.field(theirs[x]))
		}
	}
	renamed, keys := c.withOwnKeys(groups, results)
	return renamed, keys, columns
}

// cutBefore drops the rows that cannot win before they reach some conditions, if those have subqueries. The ranking may be nil.
func (p *planner) cutBefore(conditions []*algebra.Expr, input algebra.Node, r *ranking) algebra.Node {
	props := input.Props()
	if r == nil || props.IsOrdered || p.locks || !slices.ContainsFunc(conditions, isCostly) || algebra.IsVolatile(&algebra.Filter{Input: input, Conditions: conditions}) ||
		!algebra.SetOf(r.Partition...).Within(props.Needed) || !p.isWorthRewriting(props.Rows*costOf(conditions)) {
		return input
	}
	n := &algebra.Cutoff{Properties: *props, Input: input, Contest: r.Contest}
	for k, key := range r.keys {
		if id := algebra.IDOf(key); id != r.Keys[k].Column || !props.Needed.Has(id) {
			break
		}
		n.Bounds = append(n.Bounds, p.compiled(key))
	}
	if n.Cost += n.Rows * perTopRow; n.Bounds == nil {
		return input
	}
	return n
}
