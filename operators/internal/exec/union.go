package exec

import (
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// renamed gives some columns of a stream other ids, and drops the rest.
func (x *env) renamed(input operator, from, to []algebra.ID) operator {
	out := new(batch)
	return x.transformed(input, func(b *batch) (*batch, error) {
		out.size, out.parts = b.size, out.parts[:0]
		for _, p := range b.parts {
			if p.table = p.renamed(from, to); len(p.ids) > 0 {
				out.parts = append(out.parts, p)
			}
		}
		return out, nil
	})
}

func (x *env) arm(arm algebra.Arm, columns []algebra.ID) (operator, error) {
	input, err := x.one(arm.Input)
	return x.renamed(input, arm.Columns, columns), err
}

func (x *env) union(n *algebra.Union) operator {
	arms := n.Arms
	return x.inChildren(func(child *env) (operator, error) {
		if len(arms) == 0 {
			return nil, nil
		}
		arm := arms[0]
		arms = arms[1:]
		return child.arm(arm, n.Columns)
	})
}

func (x *env) shared(n *algebra.Shared, most int) ([]operator, error) {
	source := n.Source
	rows, err := once(x.root, source, func() (*hold, error) { return x.root.collect(source.Planned, algebra.SetOf(source.Columns...).List()) })
	if err != nil {
		return nil, err
	}
	streams := rows.streams(most)
	for i, stream := range streams {
		streams[i] = x.renamed(stream, source.Columns, n.Columns)
	}
	return streams, nil
}

// recursion passes on each round's rows as they are found, so that a LIMIT can end it. It holds two rounds, and with UNION DISTINCT the keys of all.
func (x *env) recursion(n *algebra.Recursion) (operator, error) {
	const erCTEMaxRecursionDepth = 3636
	most, err := sysvar.CTEMaxRecursionDepth.Get(x.ctx)
	unseen, rounds := x.unseen(n), int64(0)
	var found, read *hold
	return x.inChildren(func(child *env) (operator, error) {
		arm := n.Anchor
		if read != nil {
			read.account.release()
		}
		if found != nil {
			if found.size() == 0 {
				return nil, nil
			} else if rounds++; rounds > most {
				return nil, mysql.NewSQLError(erCTEMaxRecursionDepth, mysql.SSUnknownSQLState,
					"Recursive query aborted after %d iterations. Try increasing @@cte_max_recursion_depth to a larger value.", rounds)
			}
			arm, read = n.Step, found
			child.round, child.last = n.Previous.Round, read
		}
		found = &hold{x: x, memory: x.tableOf(n.Columns), account: &account{run: x.run}}
		rows, err := child.arm(arm, n.Columns)
		return child.transformed(rows, func(b *batch) (*batch, error) {
			b, err := unseen(b)
			if err != nil || b.size == 0 {
				return nil, err
			}
			return b, found.add(b)
		}), err
	}), err
}

// unseen returns the function that drops the rows which a recursion must not have twice.
func (x *env) unseen(n *algebra.Recursion) func(*batch) (*batch, error) {
	if !n.IsDistinct {
		return func(b *batch) (*batch, error) { return b, nil }
	}
	keys, c, account := x.fieldsOf(n.Columns), x.newCoder(x.newKeyTable(len(n.Columns), 0), true), x.newAccount()
	k := &picker{needed: algebra.SetOf(n.Columns...)}
	return func(b *batch) (*batch, error) {
		if err := c.encodeAll(b, expr.All(b.size), keys); err != nil {
			return nil, err
		}
		fresh, err := c.missing(expr.All(b.size), true)
		if err != nil {
			return nil, err
		}
		return k.keep(b, fresh), c.settle(account)
	}
}

func (x *env) previous(n *algebra.Previous) operator {
	step := x
	for step.round != n.Round {
		step = step.parent
	}
	return x.renamed(step.last.streams(1)[0], step.last.memory.ids, n.Columns)
}

// values joins each row of a stream to each tuple.
func (x *env) values(input operator, n *algebra.Values) operator {
	if len(n.Columns) == 0 && len(n.Tuples) == 1 {
		return input
	}
	eval, t, out := x.newEvaluator(), x.tableOf(n.Columns), new(batch)
	var current *batch
	tuples := n.Tuples[:0]
	return generator(func() (_ *batch, err error) {
		if len(tuples) == 0 {
			if current, err = input.next(); current == nil {
				return nil, err
			}
			tuples = n.Tuples
		}
		err, tuples = eval.fill(t, tuples[0], current), tuples[1:]
		return current.with(part{table: t, rows: firstRows[:current.size]}, out), err
	})
}
