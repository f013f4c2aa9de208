package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// output turns the kernels' rows into SQL's.
type output struct {
	*execution
	// carried are the row identities that the readers need.
	carried query.VarSet
	readers []reader
	// others has the counts of every question but the first.
	others []*kernel.Counts

	registers []uint32
	// counts has the present row's count for each question.
	counts []uint64
}

// reader returns one column of the row in the registers.
type reader func() (any, error)

func (e *execution) newOutput() *output {
	o := &output{execution: e, registers: make([]uint32, len(e.plan.Vars)), counts: make([]uint64, len(e.plan.Questions))}
	for _, col := range e.plan.Columns {
		o.readers = append(o.readers, o.reader(col))
	}
	o.carried = o.carried.Minus(e.plan.Output)
	return o
}

func (o *output) reader(col query.Column) reader {
	if q := col.Count; q != nil {
		count := &o.counts[slices.Index(o.plan.Questions, q)]
		return func() (any, error) {
			if *count == query.Uncapped {
				return nil, errCountOverflow(q)
			}
			return int64(*count), nil
		}
	}
	if codes := o.columns[col.Term]; codes != nil && codes.Exact == codes {
		return o.termReader(col.Term)
	}
	fields := query.Fields(col.Expr)
	relations, rows := make([]*relation, len(fields)), make([]query.Var, len(fields))
	for i, field := range fields {
		atom := o.plan.AtomOf(field.Index())
		relations[i], rows[i] = o.atoms[atom], o.plan.Rows[atom]
		o.carried = o.carried.With(rows[i])
	}
	return func() (any, error) {
		for i, field := range fields {
			relations[i].fill(field, o.registers[rows[i]])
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

func (o *output) decode(batch kernel.Batch) ([]sql.Row, error) {
	vars, width := o.plan.Output.Or(o.carried).Slice(), len(o.readers)
	rows, values := make([]sql.Row, 0, len(batch.Counts)), make([]any, len(batch.Counts)*width)
	for i, count := range batch.Counts {
		for j, v := range vars {
			o.registers[v] = batch.Codes[i*len(vars)+j]
		}
		if !o.wanted(count) {
			continue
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

// wanted looks up the row's other counts, and reports whether all are within bounds.
func (o *output) wanted(first uint64) bool {
	o.counts[0] = first
	for i, other := range o.others {
		o.counts[i+1] = other.Of(o.registers)
	}
	for i, q := range o.plan.Questions {
		if o.counts[i] < q.Min || o.counts[i] > q.Max {
			return false
		}
	}
	return true
}
