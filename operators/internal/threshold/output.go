package threshold

import (
	"math/rand/v2"
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// output turns the kernels' codes into an operator's columns.
type output struct {
	*execution
	// carried and shown are the row identities and tallies that the columns need.
	carried query.VarSet
	shown   []*query.Tally
	// vars has the variables of an answer's codes, in their order.
	vars []query.Var
	// others has what the questions after the first have found out about each group.
	others    []tabulation
	generator *rand.Rand
	room      []uint32
}

// answers is some rows of a result, as codes.
type answers struct {
	*output
	kernel.Batch
	// groups has the number of each row's group, if the plan has several questions.
	groups []int32
}

func (e *execution) newOutput() *output {
	o := &output{execution: e}
	for _, col := range e.env.Columns {
		switch {
		case col.Tally != nil:
			o.shown = append(o.shown, col.Tally)
		case col.Field != nil:
			o.carried = o.carried.With(e.plan.Rows[e.plan.AtomOf(col.Field.Index())])
		case col.Term != nil && e.hasSpellings(col.Term):
			o.carried = o.carried.With(e.plan.Rows[col.Term.Atom])
		}
	}
	if e.plan.Random != nil {
		o.generator = newGenerator(e.plan.Random)
	}
	o.carried = o.carried.Minus(e.plan.Output)
	o.vars = e.plan.Output.Or(o.carried).Slice()
	return o
}

// hasSpellings reports whether a term's codes do not tell how its values are spelled.
func (e *execution) hasSpellings(term *query.Term) bool {
	return e.columns[term].Exact != e.columns[term]
}

// problem binds a question that finds rows for this output.
func (o *output) problem(q *query.Question) (*kernel.Problem, error) {
	return o.bind(q, o.carried, o.shown)
}

func (o *output) giving(give sink) func(kernel.Batch) (bool, error) {
	return func(batch kernel.Batch) (bool, error) { return give(answers{output: o, Batch: batch}) }
}

func (a *answers) len() int { return len(a.Counts) }

// code returns that of a variable in the i'th row.
func (a *answers) code(i int, v query.Var) uint32 {
	return a.Codes[i*len(a.vars)+slices.Index(a.vars, v)]
}

// add appends the i'th row of a batch.
func (a *answers) add(from kernel.Batch, i int) {
	a.Codes, a.Counts = append(a.Codes, from.Codes[i*len(a.vars):][:len(a.vars)]...), append(a.Counts, from.Counts[i])
	a.Tallies = append(a.Tallies, from.Tallies[i*len(a.shown):][:len(a.shown)]...)
}

// slice returns some consecutive rows.
func (a answers) slice(from, to int) answers {
	a.Codes, a.Counts = a.Codes[from*len(a.vars):to*len(a.vars)], a.Counts[from:to]
	if a.Tallies = a.Tallies[from*len(a.shown) : to*len(a.shown)]; a.groups != nil {
		a.groups = a.groups[from:to]
	}
	return a
}

func (a *answers) bytes() int64 { return int64(4*len(a.Codes) + 8*len(a.Counts) + 8*len(a.Tallies)) }

func setRegisters(registers []uint32, vars []query.Var, batch kernel.Batch, i int) {
	for j, code := range batch.Codes[i*len(vars) : (i+1)*len(vars)] {
		registers[vars[j]] = code
	}
}

// decoding returns a sink that gives answers to yield as vectors.
func (r *run) decoding(yield func(Rows) bool) sink {
	columns, vectors := r.env.Columns, make([]expr.Vector, len(r.env.Columns))
	var rows Rows
	for k, col := range columns {
		rows.Types, rows.Vectors = append(rows.Types, col.Type), append(rows.Vectors, &vectors[k])
	}
	return func(all answers) (bool, error) {
		for first := 0; first < all.len(); first += expr.BatchSize {
			some := all.slice(first, min(first+expr.BatchSize, all.len()))
			for k, col := range columns {
				vectors[k].Reset(col.Type, some.len())
				if err := some.read(col, &vectors[k]); err != nil {
					return false, err
				}
			}
			if rows.Size = some.len(); r.ctx.Err() != nil || !yield(rows) {
				return false, r.ctx.Err()
			}
		}
		return true, nil
	}
}

// read fills the vector of one column.
func (a *answers) read(col Column, out *expr.Vector) error {
	switch {
	case col.Answer != nil:
		return a.readAnswer(col, out)
	case col.Tally != nil:
		at := slices.Index(a.shown, col.Tally)
		return setCounts(out, col.Tally.Label, func(i int) uint64 { return a.Tallies[i*len(a.shown)+at] })
	case col.Field != nil:
		return a.readField(col.Field, col.Type, out)
	case col.Term != nil:
		a.readTerm(col.Term, col.Type, out)
	default:
		for i := range out.Ints() {
			out.Ints()[i] = int64(a.generator.Uint64())
		}
	}
	return nil
}

// codesOf returns those of a variable. The caller may change them, until its next call.
func (a *answers) codesOf(v query.Var) []uint32 {
	a.room = slices.Grow(a.room[:0], a.len())[:a.len()]
	from, width := a.Codes[slices.Index(a.vars, v):], len(a.vars)
	for i := range a.room {
		a.room[i] = from[i*width]
	}
	return a.room
}

func (a *answers) readTerm(term *query.Term, typ *expr.Type, out *expr.Vector) {
	col, home := a.columns[term], a.columns[a.homes[term.Var]]
	switch {
	case a.hasSpellings(term):
		readRows(col, a.codesOf(a.plan.Rows[term.Atom]), typ, out)
	case col.IsInt():
		readCodes(home, a.codesOf(term.Var), typ, out)
	default:
		codes := a.codesOf(term.Var)
		for i := 0; i < len(codes) && col != home; i++ {
			codes[i] = col.Find(home, codes[i])
		}
		readCodes(col, codes, typ, out)
	}
}

func (a *answers) readField(field *expression.GetField, typ *expr.Type, out *expr.Vector) error {
	r := a.atoms[a.plan.AtomOf(field.Index())]
	rows := a.codesOf(a.plan.Rows[r.atom])
	if ordinal := r.atom.Ordinal(field.Index()); r.late != nil && slices.Contains(r.late.ordinals, ordinal) {
		return r.readLate(ordinal, rows, typ, out)
	}
	readRows(r.column(field), rows, typ, out)
	return nil
}

// readRows fills a vector with a column's values in some rows, which may be column.Padding. It overwrites those.
func readRows(col *column.Column, rows []uint32, typ *expr.Type, out *expr.Vector) {
	for i, row := range rows {
		if rows[i] = column.Null; row != column.Padding {
			rows[i] = col.Exact.Codes[row]
		}
	}
	readCodes(col.Exact, rows, typ, out)
}

func readCodes(col *column.Column, codes []uint32, typ *expr.Type, out *expr.Vector) {
	col.Read(out, typ, codes, expr.All(len(codes)))
	column.MarkNulls(out, codes, expr.All(len(codes)))
}

func (a *answers) readAnswer(col Column, out *expr.Vector) error {
	q := col.Answer
	at := slices.Index(a.plan.Questions, q)
	if at == 0 {
		return setCounts(out, q.Label, func(i int) uint64 { return a.Counts[i] })
	}
	found := a.others[at-1]
	if q.Fold == nil {
		return setCounts(out, q.Label, func(i int) uint64 { return found.counts[a.groups[i]] })
	}
	for i, group := range a.groups {
		value, err := found.folder.result(int(group), found.counts[group])
		if err == nil {
			err = sqlexpr.Unbox(a.ctx, col.Type, out, int32(i), value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func setCounts(out *expr.Vector, label string, count func(i int) uint64) error {
	for i := range out.Ints() {
		if out.Ints()[i] = int64(count(i)); out.Ints()[i] == query.Uncapped {
			return overflow(label)
		}
	}
	return nil
}

// overflow is the error for an exact count that has reached [query.Uncapped].
func overflow(label string) error {
	return mysql.NewSQLError(mysql.ERDataOutOfRange, mysql.SSDataOutOfRange, "BIGINT value is out of range in '%s'", label)
}
