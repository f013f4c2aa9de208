package expr

import (
	"cmp"
	"sync"
)

// Source supplies the inputs of one batch.
type Source interface {
	// Load returns an input's values for some rows. It may fill and return room, which has been reset to the input's type.
	Load(ref Ref, rows Selection, room *Vector) (*Vector, error)
}

// CodedSource is a source that may hold an input as codes into a dictionary.
type CodedSource interface {
	Source
	// Codes returns the code of each row of the batch and the size of the dictionary, or nil for a
	// plain input. A code must stand for the same value in every batch that an [Evaluator] is given.
	Codes(ref Ref) (codes []uint32, entries int)
}

// Evaluator runs expressions, and owns the vectors and selections that they make. Those are valid
// until its next call. It allocates by the largest batch that it has seen, and is not safe for concurrent use.
type Evaluator struct {
	session Session
	source  Source
	// coded is nil unless the source has dictionaries, and while an expression is evaluated for their entries.
	coded        CodedSource
	dictionaries map[*Expr]*dictionary
	// size is one more than the batch's last selected position.
	size int
	// err is the first error. Nothing more is evaluated once it is set.
	err error

	bindings []binding
	// state is the group whose result is being made, and key is room for one key.
	state *State
	key   []byte

	vectors    stock[Vector]
	selections stock[Selection]
	frames     stock[row]
}

// stock lends objects that keep their memory from one batch to the next.
type stock[T any] struct {
	all  []*T
	used int
}

func (s *stock[T]) take() *T {
	if s.used == len(s.all) {
		s.all = append(s.all, new(T))
	}
	s.used++
	return s.all[s.used-1]
}

// mark is how much of each stock is in use.
type mark struct{ vectors, selections, frames int }

func (ev *Evaluator) mark() mark { return mark{ev.vectors.used, ev.selections.used, ev.frames.used} }

// reuseFrom takes back all that was lent since a mark, so that a long list of operands does not hold a vector for each.
func (ev *Evaluator) reuseFrom(m mark) {
	ev.vectors.used, ev.selections.used, ev.frames.used = m.vectors, m.selections, m.frames
}

var idleEvaluators = sync.Pool{New: func() any { return new(Evaluator) }}

// NewEvaluator returns an evaluator for a session.
func NewEvaluator(session Session) *Evaluator {
	ev := idleEvaluators.Get().(*Evaluator)
	ev.session = session
	return ev
}

// Release lets another caller reuse the evaluator's memory. Its results are then no longer valid.
func (ev *Evaluator) Release() {
	for _, v := range ev.vectors.all[:ev.vectors.used] {
		v.release()
	}
	ev.session, ev.source, ev.coded, ev.dictionaries = nil, nil, nil, nil
	idleEvaluators.Put(ev)
}

// Eval returns an expression's values for some rows of a batch. The source may be nil if it has no inputs.
func (ev *Evaluator) Eval(e *Expr, source Source, rows Selection) (*Vector, error) {
	ev.begin(source, rows)
	ev.err = e.fault
	v := ev.eval(e, rows)
	return v, ev.err
}

// Filter appends to kept the rows for which a condition is true. kept may be the start of rows.
func (ev *Evaluator) Filter(condition *Expr, source Source, rows, kept Selection) (Selection, error) {
	ev.begin(source, rows)
	ev.err = condition.fault
	return appendTrue(kept, ev.eval(Truth(condition), rows), rows), ev.err
}

func (ev *Evaluator) begin(source Source, rows Selection) {
	ev.source, ev.err, ev.size = source, nil, 0
	ev.reuseFrom(mark{})
	if ev.coded = nil; len(rows) > 0 {
		ev.size = int(rows[len(rows)-1]) + 1
	}
	if len(rows) > 1 {
		ev.coded, _ = source.(CodedSource)
	}
}

func (ev *Evaluator) eval(e *Expr, rows Selection) *Vector {
	switch {
	case e.value != nil:
		return e.value
	case e.variable != nil:
		return e.variable.Vector()
	case len(rows) == 0 || ev.err != nil:
		return nothing
	case !e.varies && len(rows) > 1:
		return constantOf(&e.Type, e.run(ev, e, rows[:1]), rows[0])
	case ev.coded != nil && e.sole != nil && e.ref == nil:
		if codes, entries := ev.coded.Codes(e.sole); codes != nil {
			return ev.byDictionary(e, rows, codes, entries)
		}
	}
	if v := e.run(ev, e, rows); ev.err == nil {
		return v
	}
	return nothing
}

func loadInput(ev *Evaluator, e *Expr, rows Selection) *Vector {
	v, err := ev.source.Load(e.ref, rows, ev.vector(e))
	if err != nil {
		ev.fail(err)
		return nothing
	}
	return v
}

// dictionary holds an expression's value for the entries of its one input that rows have had so far.
type dictionary struct {
	values Vector
	known  []bool
}

// byDictionary evaluates an expression of one input once for each entry that some row has.
func (ev *Evaluator) byDictionary(e *Expr, rows Selection, codes []uint32, entries int) *Vector {
	d := ev.dictionaries[e]
	if d == nil {
		d = &dictionary{known: make([]bool, entries)}
		if d.values.Reset(&e.Type, entries); ev.dictionaries == nil {
			ev.dictionaries = map[*Expr]*dictionary{}
		}
		ev.dictionaries[e] = d
	}
	first := ev.selection()
	for _, i := range rows {
		if !d.known[codes[i]] {
			d.known[codes[i]], first = true, append(first, i)
		}
	}
	coded := ev.coded
	ev.coded = nil
	fresh, out := ev.eval(e, first), ev.vector(e)
	ev.coded = coded
	for _, i := range first {
		d.values.Set(int32(codes[i]), fresh, i)
	}
	for _, i := range rows {
		out.Set(i, &d.values, int32(codes[i]))
	}
	return out
}

// vector returns room for a node's values.
func (ev *Evaluator) vector(e *Expr) *Vector {
	v := ev.vectors.take()
	v.Reset(&e.Type, ev.size)
	return v
}

// selection returns an empty selection with room for the whole batch.
func (ev *Evaluator) selection() Selection {
	s := ev.selections.take()
	*s = resized(*s, ev.size)
	return (*s)[:0]
}

// present makes a result NULL where an argument is, and returns the other rows.
func (ev *Evaluator) present(out, arg *Vector, rows Selection) Selection {
	if !arg.hasNull {
		return rows
	}
	rest := ev.selection()
	for _, i := range rows {
		if arg.IsNull(i) {
			out.SetNull(i)
		} else {
			rest = append(rest, i)
		}
	}
	return rest
}

func (ev *Evaluator) fail(err error) { ev.err = cmp.Or(ev.err, err) }

func (ev *Evaluator) raise(level Level, c condition, args ...any) {
	ev.fail(ev.session.Warn(level, c.with(args...)))
}
