package operators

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

// edges reads a plan of two columns. Those of a single table are used as they are.
func (r *run) edges(plan *query.Plan) (result edges, err error) {
	nested, from, to := r.nested(plan), plan.Columns[0], plan.Columns[1]
	if len(plan.Atoms) == 1 && from.Term != nil && to.Term != nil {
		e := nested.newExecution(nil)
		if err := e.fetchAll(); err != nil {
			return result, err
		}
		err = e.loadTerms()
		return edges{e.columns[from.Term], e.columns[to.Term], e.atoms[plan.Atoms[0]].rows}, err
	}
	loaded, err := r.loadRows([]codec.Codec{r.codecOf(from.Expr), r.codecOf(to.Expr)}, []int{0, 1}, func(add func(sql.Row) error) (addErr error) {
		err := nested.produce(func(rows []sql.Row) bool {
			for i := 0; i < len(rows) && addErr == nil; i++ {
				addErr = add(rows[i])
			}
			return addErr == nil
		})
		return cmp.Or(err, addErr)
	})
	if err != nil {
		return result, err
	}
	return edges{loaded.Columns[0], loaded.Columns[1], column.Selection{Total: loaded.Rows}}, nil
}

// closure returns a recursive relation's two columns. It returns nil if equal values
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

	search := kernel.Reach{Nodes: nodes.Domain(), Cap: c.Cap, Workers: runtime.GOMAXPROCS(0), Budget: r.budget}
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
	pairs := make([]*column.Column, 2)
	pairs[c.By], pairs[1-c.By] = groups.WithCodes(groupCodes), members.WithCodes(memberCodes)
	return pairs, err
}

// union returns a column, of the type of expr, with every spelling that some others have.
func (r *run) union(expr sql.Expression, columns ...*column.Column) (*column.Column, error) {
	loaded, err := r.loadRows([]codec.Codec{r.codecOf(expr)}, []int{0}, func(add func(sql.Row) error) error {
		row := make(sql.Row, 1)
		for _, col := range columns {
			for code := range uint32(col.Exact.Domain()) {
				row[0] = col.Exact.Value(code)
				if err := add(row); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return loaded.Columns[0], nil
}
