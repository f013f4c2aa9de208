package threshold

import (
	"cmp"
	"runtime"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// edges is a relation of two columns.
type edges struct {
	from, to *column.Column
	rows     column.Selection
}

// edges reads a plan of two columns.
func (r *run) edges(plan *query.Plan) (edges, error) {
	from, to := plan.Columns[0], plan.Columns[1]
	if plan.ListsTerms() {
		e, err := newRun(Env{Context: r.ctx, Session: r.env.Session, Budget: r.budget}, plan, nil).load(nil)
		if err != nil {
			return edges{}, err
		}
		return edges{e.columns[from.Term], e.columns[to.Term], e.atoms[plan.Atoms[0]].rows}, nil
	}
	loaded, err := r.loadInput(plan, []codec.Codec{r.codecOf(from.Expr), r.codecOf(to.Expr)}, []int{0, 1})
	if err != nil {
		return edges{}, err
	}
	return edges{loaded.Columns[0], loaded.Columns[1], column.Selection{Total: loaded.Rows}}, nil
}

// closure returns a recursive relation's two columns, at their ordinals. It returns nil if equal values
// are spelled in several ways, since a search cannot tell which way its rows were.
func (r *run) closure(c *query.Closure) ([]*column.Column, error) {
	base, err := r.edges(c.Base)
	if err != nil {
		return nil, err
	}
	step, err := r.edges(c.Step)
	if err != nil {
		return nil, err
	}
	nodes, err := r.union(c.Base.Columns[1].Expr, base.to, step.to)
	if err != nil || nodes.Exact != nodes || base.from.Exact != base.from {
		return nil, err
	}
	fixed := column.Term{Column: base.from, Home: base.from, KeepNull: true}
	seed := column.Term{Column: base.to, Home: nodes, KeepNull: true}
	from, to := column.Term{Column: step.from, Home: nodes}, column.Term{Column: step.to, Home: nodes, KeepNull: true}
	trie := func(rows column.Selection, terms ...column.Term) (t *column.Trie) {
		if err == nil {
			t, err = column.BuildTrie(r.ctx, rows, terms)
		}
		return t
	}

	search := kernel.Reach{Nodes: nodes.Domain(), Cap: c.Cap, Rounds: c.Rounds, Workers: runtime.GOMAXPROCS(0), Budget: r.budget}
	groups, members := base.from, nodes
	if c.By == c.Moving {
		groups, members = members, groups
		search.Steps, search.Ends = trie(step.rows, to, from), trie(base.rows, seed, fixed)
	} else {
		search.Seeds, search.Steps = trie(base.rows, fixed, seed), trie(step.rows, from, to)
	}
	if search.Groups, search.Members = groups.Domain(), members.Domain(); err != nil {
		return nil, err
	}
	groupCodes, memberCodes, err := search.Run(r.ctx)
	pairs := make([]*column.Column, max(c.Fixed, c.Moving)+1)
	pairs[c.By], pairs[c.Fixed+c.Moving-c.By] = groups.WithCodes(groupCodes), members.WithCodes(memberCodes)
	return pairs, err
}

// union returns a column, of the type of e, with every spelling that some others have.
func (r *run) union(e sql.Expression, columns ...*column.Column) (*column.Column, error) {
	return r.loadColumn(r.codecOf(e), func(b *column.Builder, end func(int) error) (err error) {
		for _, col := range columns {
			for code := uint32(0); int(code) < col.Exact.Domain() && err == nil; code++ {
				err = cmp.Or(b.AddValue(r.ctx, col.Exact.Value(code)), end(1))
			}
		}
		return err
	})
}
