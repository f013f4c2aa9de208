package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/query"
)

// request is what a threshold asks of a flattened query.
type request struct {
	block
	// groups tells the rows of the result apart.
	groups  identity
	columns []query.Column
	counts  []*count
	order   ordering
	limit   uint64
	total   bool
}

// reads returns all that the request evaluates, and the atoms whose rows it lists or counts.
func (req *request) reads() (exprs []sql.Expression, listed []*query.Atom) {
	exprs, listed = slices.Clone(req.groups.values), slices.Clone(req.groups.rows)
	for _, col := range req.shown() {
		exprs = append(exprs, col.Expr)
	}
	for _, c := range req.counts {
		exprs, listed = slices.Concat(exprs, c.args, c.of.values), append(listed, c.of.rows...)
	}
	return exprs, listed
}

// shown returns the columns and sort keys that are not aggregates.
func (req *request) shown() (columns []*query.Column) {
	for i := range req.columns {
		if req.columns[i].Answer == nil {
			columns = append(columns, &req.columns[i])
		}
	}
	for i := range req.order.keys {
		columns = append(columns, &req.order.keys[i].Column)
	}
	return columns
}

// resultPlanner plans the query's own block.
type resultPlanner struct {
	*planner
	result *query.Plan
}

func (b *builder) plan(req request) (*query.Plan, error) {
	if req.order.unusable != nil {
		return nil, req.order.unusable
	}
	reads, listed := req.reads()
	own, err := b.newPlanner(req.block, nil, reads, listed)
	if err != nil {
		return nil, err
	}
	for _, col := range req.shown() {
		if col.Tallies, err = own.useTallies(col.Expr, nil); err != nil {
			return nil, err
		}
	}
	own.settleJoined()
	result := &query.Plan{Limit: req.limit, Total: req.total, Columns: req.columns, Rows: map[*query.Atom]query.Var{}}
	p := resultPlanner{own, result}
	if result.Output, err = p.identify(req.groups, query.VarSet{}); err != nil {
		return nil, err
	}
	if err := p.addOrder(&req.order); err != nil {
		return nil, err
	}
	if err := p.addQuestions(req.counts); err != nil {
		return nil, err
	}
	for _, col := range req.shown() {
		if err := p.chooseSource(col); err != nil {
			return nil, err
		}
	}
	if err := p.decomposeAll(); err != nil {
		return nil, err
	}
	result.Join, result.Predicates = b.Join, p.predicates
	p.capClosures()
	return result, nil
}

// addQuestions puts first a question that meets every row of the result. One
// that skips NULLs misses the groups whose count is 0.
func (p resultPlanner) addQuestions(counts []*count) error {
	var questions []*query.Question
	for _, c := range counts {
		if err := p.addCount(c, p.result.Output); err != nil {
			return err
		}
		questions = append(questions, c.Question)
	}
	at := slices.IndexFunc(questions, func(q *query.Question) bool { return q.Min > 0 })
	if at < 0 {
		at = slices.IndexFunc(questions, func(q *query.Question) bool { return q.Fold == nil && (q.NotNull.Empty() || p.result.Total) })
	}
	if at < 0 {
		questions, at = append(questions, newCount("", identity{}).Question), len(questions)
	}
	questions[0], questions[at] = questions[at], questions[0]
	p.result.Questions = questions
	return nil
}

// chooseSource finds where a column's value will come from.
func (p resultPlanner) chooseSource(col *query.Column) (err error) {
	output := p.result.Output
	for _, tally := range col.Tallies {
		if !tally.Outer.Within(output) {
			return standAside(hasKeys, "%s depends on what is not grouped by", col.Expr)
		}
	}
	if term := p.findTerm(col.Expr, false); term != nil && output.Has(term.Var) {
		if col.Term = term; !term.Codec.HasSpellings() {
			return nil
		}
	}
	for _, atom := range p.atomsOf(col.Expr) {
		if _, ok := p.result.Rows[atom]; ok {
			continue
		}
		row := p.facts[atom].identity
		if row == nil || !output.Has(row.Var) {
			if row, err = p.newRowTerm(atom); err != nil {
				return err
			}
		}
		p.result.Rows[atom] = row.Var
	}
	return nil
}
