package operators

import (
	"bytes"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// sorted gives the first rows in order. It walks the values of the first sort key in
// order until it has enough rows. Only the last value reached can have rows left over;
// if those matter, it pins that value and does the same with the next key.
func (o *output) sorted(yield sink) error {
	top := o.newTopRows()
	var pins []kernel.Predicate
	for i, need := 0, o.plan.Limit; need > 0; i++ {
		key := o.plan.Order[i]
		q := key.Pass
		if q == nil {
			q = o.plan.Questions[0]
		}
		problem, err := o.problem(q)
		if err != nil {
			return err
		}
		problem.Predicates, problem.Limit = append(problem.Predicates, pins...), need
		settles := key.Pass == nil || i == len(o.plan.Order)-1
		if key.Pass == nil {
			problem.Limit = 0
		} else if problem.RootOrder = o.order(key); !settles {
			// With a few rows to spare, one pass is nearly always enough.
			problem.Limit = min(need+need/4+16, query.Uncapped)
		}

		// tied holds the rows of the latest value, until it is known that they are all of its rows.
		var tied []sql.Row
		var latest uint32
		found := uint64(0)
		err = o.solve(q, problem, func(batch kernel.Batch) (bool, error) {
			rows, err := o.decode(batch)
			for j := 0; j < len(rows) && err == nil; j++ {
				if o.load(batch, j); settles || o.registers[problem.Tree.Var] != latest {
					err, tied, latest = top.add(tied), tied[:0], o.registers[problem.Tree.Var]
				}
				tied, found = append(tied, rows[j]), found+1
			}
			return true, err
		})
		if err != nil {
			return err
		}
		if settles || found < problem.Limit {
			if err := top.add(tied); err != nil {
				return err
			}
			break
		}
		need -= min(need, found-uint64(len(tied)))
		root := problem.Tree.Var
		pins = append(pins, kernel.Predicate{Vars: query.SetOf(root), Holds: func(registers []uint32, _ []uint64) (bool, error) {
			return registers[root] == latest, nil
		}})
	}
	yield(top.result())
	return nil
}

func (o *output) order(key query.SortKey) func(a, b uint32) int {
	home := o.columns[o.homes[key.Term.Var]]
	if key.Descending {
		return func(a, b uint32) int { return home.Compare(b, a) }
	}
	return home.Compare
}

// topRows keeps the first rows of those that it is given, in at most twice their memory.
type topRows struct {
	*output
	codecs []codec.Codec
	rows   []keyedRow
	most   int
}

type keyedRow struct {
	key []byte
	row sql.Row
}

func (o *output) newTopRows() *topRows {
	t := &topRows{output: o}
	for _, key := range o.plan.Order {
		t.codecs = append(t.codecs, o.codecOf(key.Expr))
	}
	return t
}

func (t *topRows) add(rows []sql.Row) (err error) {
	width := len(t.plan.Columns)
	for _, row := range rows {
		var key []byte
		for i, c := range t.codecs {
			start := len(key)
			if key, err = c.AppendKey(t.ctx, key, row[width+i]); err != nil {
				return err
			}
			for j := start; j < len(key) && t.plan.Order[i].Descending; j++ {
				key[j] = ^key[j]
			}
		}
		if err := t.addKeyed(key, row[:width:width]); err != nil {
			return err
		}
	}
	return nil
}

func (t *topRows) addKeyed(key []byte, row sql.Row) error {
	if t.rows = append(t.rows, keyedRow{key, row}); uint64(len(t.rows)/2) > t.plan.Limit+pollRows {
		t.trim()
	}
	if len(t.rows) <= t.most {
		return nil
	}
	t.most++
	return t.budget.Charge(int64(64 + len(key) + 32*len(row)))
}

func (t *topRows) trim() {
	slices.SortStableFunc(t.rows, func(a, b keyedRow) int { return bytes.Compare(a.key, b.key) })
	t.rows = t.rows[:min(uint64(len(t.rows)), t.plan.Limit)]
}

func (t *topRows) result() []sql.Row {
	t.trim()
	rows := make([]sql.Row, len(t.rows))
	for i, keyed := range t.rows {
		rows[i] = keyed.row
	}
	return rows
}
