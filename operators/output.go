package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// output turns the kernels' rows into SQL's. The sort keys follow a row's columns.
type output struct {
	*execution
	readers []reader
	// carried and shown are the row identities and tallies that the readers need.
	carried query.VarSet
	shown   []*query.Tally
	vars    []query.Var

	// These hold the present row: its codes, each question's count or fold, and its tallies.
	registers []uint32
	counts    []uint64
	folds     []any
	tallies   []uint64
}

// reader returns one column of the present row.
type reader func() (any, error)

func (e *execution) newOutput() *output {
	questions := len(e.plan.Questions)
	o := &output{execution: e, registers: make([]uint32, len(e.homes)), counts: make([]uint64, questions), folds: make([]any, questions)}
	for _, col := range e.plan.Columns {
		o.readers = append(o.readers, o.reader(col))
	}
	for _, key := range e.plan.Order {
		o.readers = append(o.readers, o.reader(key.Column))
	}
	o.carried = o.carried.Minus(e.plan.Output)
	o.vars = e.plan.Output.Or(o.carried).Slice()
	return o
}

// problem binds a question that finds rows for this output.
func (o *output) problem(q *query.Question) (*kernel.Problem, error) {
	p, err := o.bind(q, o.carried, o.shown)
	if err == nil && canSample(o.plan) {
		p.Random = newGenerator(o.plan.Random)
	}
	return p, err
}

func exactCount(label string, count uint64) (any, error) {
	if count == query.Uncapped {
		return nil, mysql.NewSQLError(mysql.ERDataOutOfRange, mysql.SSDataOutOfRange, "BIGINT value is out of range in '%s'", label)
	}
	return int64(count), nil
}

func (o *output) reader(col query.Column) reader {
	if q := col.Answer; q != nil {
		at := slices.Index(o.plan.Questions, q)
		if q.Fold != nil {
			return func() (any, error) { return o.folds[at], nil }
		}
		return func() (any, error) { return exactCount(q.Label, o.counts[at]) }
	}
	if codes := o.columns[col.Term]; codes != nil && codes.Exact == codes {
		return o.termReader(col.Term)
	}
	var fills []func() error
	for _, tally := range col.Tallies {
		if !slices.Contains(o.shown, tally) {
			o.shown = append(o.shown, tally)
		}
		at := slices.Index(o.shown, tally)
		fills = append(fills, func() (err error) {
			o.slots[tally.Slot], err = exactCount(tally.Label, o.tallies[at])
			return err
		})
	}
	for _, field := range query.Fields(col.Expr) {
		if atom := o.plan.AtomOf(field.Index()); atom != nil {
			r, row := o.atoms[atom], o.plan.Rows[atom]
			o.carried = o.carried.With(row)
			fills = append(fills, func() error { return r.show(field, o.registers[row]) })
		}
	}
	return func() (any, error) {
		for _, fill := range fills {
			if err := fill(); err != nil {
				return nil, err
			}
		}
		return col.Expr.Eval(o.ctx, o.slots)
	}
}

// termReader boxes each value only once, when it has read enough to pay for a table of them.
func (o *output) termReader(term *query.Term) reader {
	value, domain := o.value(term), o.columns[o.homes[term.Var]].Domain()
	var boxed []any
	reads := 0
	return func() (any, error) {
		if boxed == nil {
			if reads++; reads < domain {
				return value(o.registers), nil
			}
			boxed = make([]any, domain)
		}
		known := &boxed[o.registers[term.Var]]
		if *known == nil {
			*known = value(o.registers)
		}
		return *known, nil
	}
}

// load makes the i'th row of a batch the present one.
func (o *output) load(batch kernel.Batch, i int) {
	setRegisters(o.registers, o.vars, batch, i)
	o.counts[0], o.tallies = batch.Counts[i], batch.Tallies[i*len(o.shown):]
}

func setRegisters(registers []uint32, vars []query.Var, batch kernel.Batch, i int) {
	for j, code := range batch.Codes[i*len(vars) : (i+1)*len(vars)] {
		registers[vars[j]] = code
	}
}

func (o *output) decode(batch kernel.Batch) ([]sql.Row, error) { return o.decodeIf(batch, nil) }

// decodeIf gives the rows for which wanted, if set, is true once they are loaded.
func (o *output) decodeIf(batch kernel.Batch, wanted func() (bool, error)) ([]sql.Row, error) {
	width := len(o.readers)
	rows, values := make([]sql.Row, 0, len(batch.Counts)), make([]any, len(batch.Counts)*width)
	for i := range batch.Counts {
		if o.load(batch, i); wanted != nil {
			if ok, err := wanted(); err != nil {
				return nil, err
			} else if !ok {
				continue
			}
		}
		row := values[:width:width]
		for j, read := range o.readers {
			var err error
			if row[j], err = read(); err != nil {
				return nil, err
			}
		}
		rows, values = append(rows, row), values[width:]
	}
	return rows, o.ctx.Err()
}
