package exec

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// answers is the rows that a dependent plan has given for some values of its parameters, which are numbered.
type answers struct {
	*hold
	// The rows for a number are those at the positions spans[number] of rows, or at those positions of the hold if rows is nil.
	list
}

// memo runs a dependent plan for the values that it has not seen, a batch of them at a time. It forgets them all when memory is short.
// The answers for one batch go on to disk if they must.
type memo struct {
	x    *env
	plan *algebra.Dependent
	ids  []algebra.ID
	*answers
	// arguments give the parameters' values, and keys tell them apart exactly.
	arguments, keys []*algebra.Expr
	coder           *coder
	account, held   *account
	isFull          bool

	fresh   expr.Selection
	numbers []uint32
	picker  picker
	cursor  *cursor
}

func (x *env) newMemo(plan *algebra.Dependent, arguments []*algebra.Expr, outputs []algebra.ID) *memo {
	m := &memo{x: x, plan: plan, ids: outputs, arguments: arguments, account: x.newAccount(), held: x.newAccount(), isFull: true}
	if plan.Domain != nil {
		m.ids = algebra.SetOf(outputs...).With(plan.Domain.Tag).List()
	}
	for _, argument := range arguments {
		key := *argument
		if typ := key.Typed.Type; typ.Kind == expr.Text || typ.Kind == expr.JSON {
			key.Typed = expr.Exactly(key.Typed)
		}
		m.keys = append(m.keys, argument.As(key.Typed))
	}
	m.picker.needed = algebra.ReadsOf(arguments)
	return m
}

// numbered returns the number of each selected row's answer.
func (m *memo) numbered(b *batch, selected expr.Selection) (numbers []uint32, err error) {
	if m.plan.Domain == nil && !m.plan.IsVolatile {
		m.answers, err = once(m.x.root, m.plan, func() (*answers, error) {
			own := m.x.root.newMemo(m.plan, nil, m.ids)
			own.forget()
			return own.answers, own.run(nil)
		})
		return zeros[:b.size], err
	}
	if m.isFull || m.plan.IsVolatile {
		m.forget()
	}
	if m.fresh = selected; m.plan.IsVolatile {
		numbers = resized(m.numbers, b.size)
		for number, i := range selected {
			numbers[i] = uint32(number)
		}
		m.numbers = numbers
	} else if numbers, err = m.coder.numbered(b, selected, m.keys); err != nil {
		return nil, err
	} else {
		m.fresh = firsts(nil, numbers, selected, len(m.spans))
	}
	for k := 0; m.plan.Domain == nil && k < len(selected) && err == nil; k++ {
		err = m.run(nil)
	}
	if m.plan.Domain == nil || len(m.fresh) == 0 {
		return numbers, err
	}
	domain, err := m.coder.eval.domainOf(m.plan.Domain, m.arguments, m.picker.keep(b, m.fresh))
	if err != nil {
		return nil, err
	}
	return numbers, m.run(domain)
}

var zeros = make([]uint32, expr.BatchSize)

func (m *memo) forget() {
	if m.coder == nil {
		m.coder = m.x.newCoder(m.x.newKeyTable(len(m.keys), 0), true)
	}
	m.coder.keyTable = m.x.newKeyTable(len(m.keys), m.x.roomFor(m.plan.Input.Props().Rows, false))
	m.answers, m.isFull = &answers{hold: m.newHold()}, false
	clear(m.coder.known)
}

func (m *memo) newHold() *hold {
	m.held.release()
	return &hold{x: m.x, memory: m.x.tableOf(m.ids), account: m.held, perRow: 8}
}

// reader returns the cursor for the present answers.
func (m *memo) reader() *cursor {
	if m.cursor == nil || m.cursor.hold != m.hold {
		m.cursor = &cursor{hold: m.hold}
	}
	return m.cursor
}

// domainOf returns the rows of a domain: the values that some expressions have on a batch, with their tags.
func (e *evaluator) domainOf(d *algebra.Domain, arguments []*algebra.Expr, b *batch) (*table, error) {
	t, tags := e.x.tableOf(d.Parameters), new(expr.Vector)
	err := e.fill(t, arguments, b)
	tags.Reset(&expr.BigintType, b.size)
	for i := range tags.Ints() {
		tags.Ints()[i] = int64(i)
	}
	t.addVector(d.Tag, &expr.BigintType, tags)
	return t, err
}

// run adds the answers for the rows of a domain, or the one answer of a plan that has none.
func (m *memo) run(domain *table) error {
	x, count, first := m.x.child(), 1, uint32(m.size())
	defer x.close()
	if domain != nil {
		x.tag, x.domain, count = m.plan.Domain.Tag, domain, domain.size
	}
	rows, err := x.one(m.plan.Input)
	if err != nil {
		return err
	}
	// tags has that of each row for as long as all are in memory.
	var tags []uint32
	reader, sizes := &tagReader{tag: x.tag}, make([]uint32, count)
	err = drain(x.ctx, rows, func(b *batch) error {
		own := reader.read(b)
		for _, tag := range own {
			sizes[tag]++
		}
		if domain != nil && m.rest == nil {
			tags = append(expr.Reserved(tags, len(own)), own...)
		}
		return m.add(b)
	})
	start := first
	for _, size := range sizes {
		m.spans, start = append(m.spans, span{start, start + size}), start+size
	}
	switch {
	case err != nil:
		return err
	case domain != nil && m.rest != nil:
		err = m.sortByTag(x)
	case domain != nil:
		var order []uint32
		_, order, err = listed(x.ctx, tags, count, nil)
		for _, row := range order {
			m.rows = append(m.rows, first+row)
		}
	}
	own := 8*int64(len(m.spans)) + m.coder.bytes()
	_, memoryErr := m.account.hold(own)
	m.isFull = m.rest != nil || own+m.held.bytes > m.x.budget.Limit/8
	return cmp.Or(err, memoryErr)
}

// sortByTag moves the answers to a hold in which each one's rows are together. Those of the latest run are not yet listed.
func (m *memo) sortByTag(x *env) error {
	earlier, latest := scanOf(m.memory), scanOf(m.memory)
	earlier.order, earlier.end, latest.at = m.rows, len(m.rows), len(m.rows)
	unsorted := inTurn(latest, m.rest.open())
	m.hold, m.rows = m.newHold(), nil
	sorted, err := x.sortedBy(x.tag, unsorted, algebra.SetOf(m.ids...))
	if err != nil {
		return err
	}
	x.note(m.plan.Input, "its rows were spilled")
	m.rest = m.x.newSpool(m.ids)
	return drain(x.ctx, inTurn(earlier, sorted), m.add)
}

// tagReader reads the tags of rows. They are all 0 if there is no such column.
type tagReader struct {
	tag        algebra.ID
	vector     expr.Vector
	tags, room []uint32
}

func (r *tagReader) read(b *batch) []uint32 {
	if r.tag == 0 {
		return zeros[:b.size]
	}
	from, p := b.column(r.tag)
	r.vector.Reset(from.typ, b.size)
	from.gather(&r.vector, p, expr.All(b.size), &r.room)
	r.tags = resized(r.tags, b.size)
	for i, tag := range r.vector.Ints() {
		r.tags[i] = uint32(tag)
	}
	return r.tags
}

// applying returns the finder of a join that runs a dependent plan.
func (x *env) applying(n *algebra.Join) finder {
	var arguments []*algebra.Expr
	needed := n.Right.Props().Needed
	if d := n.Dependent.Domain; d != nil {
		arguments, needed = x.fieldsOf(d.Parameters), needed.Minus(algebra.SetOf(d.Tag))
		for i, id := range d.Parameters {
			arguments[i].Reads = algebra.SetOf(id)
		}
	}
	m, found := x.newMemo(n.Dependent, arguments, needed.List()), &candidates{lists: make([]list, 1)}
	return func(b *batch) (*candidates, error) {
		numbers, err := m.numbered(b, expr.All(b.size))
		if err != nil {
			return nil, err
		}
		l := &found.lists[0]
		found.held, l.rows, l.spans = m.reader(), m.rows, resized(l.spans, b.size)
		for i, number := range numbers {
			l.spans[i] = m.spans[number]
		}
		return found, nil
	}
}

func (x *env) compiled(trees []sql.Expression) (exprs []*algebra.Expr, err error) {
	exprs = make([]*algebra.Expr, len(trees))
	for i := 0; i < len(trees) && err == nil; i++ {
		exprs[i], err = algebra.NewExpr(x.ctx, trees[i])
	}
	return exprs, err
}

// subqueryState is what an evaluator keeps for one use of a subquery.
type subqueryState struct {
	*memo
	members *membership
}

// subquery sets the selected positions of a vector to a subquery's value on the present batch.
func (e *evaluator) subquery(value *algebra.SubqueryValue, selected expr.Selection, out *expr.Vector) error {
	s := e.subqueries[value]
	if s == nil {
		trees := value.Arguments
		if value.Seeks {
			trees = value.Children()
		}
		arguments, err := e.x.compiled(trees)
		if s = (&subqueryState{memo: e.x.newMemo(value.Planned, arguments, algebra.SetOf(value.Outputs...).List())}); err != nil {
			return err
		} else if e.subqueries == nil {
			e.subqueries = map[*algebra.SubqueryValue]*subqueryState{}
		}
		e.subqueries[value] = s
	}
	numbers, err := s.numbered(e.batch, selected)
	switch {
	case err != nil:
		return err
	case value.Use == algebra.In:
		return s.seek(value, e.batch, numbers, selected, out)
	case value.Use == algebra.Exists:
		for _, i := range selected {
			out.Ints()[i] = int64(s.spans[numbers[i]].end - s.spans[numbers[i]].start)
		}
		return nil
	}
	rows := slices.Repeat([]uint32{expr.NoRow}, e.batch.size)
	for _, i := range selected {
		if within := s.spans[numbers[i]]; within.end-within.start == 1 {
			rows[i] = s.row(within.start)
		} else if within.end > within.start {
			if err := sqlexpr.Forgive(e.x.ctx, sql.ErrExpectedSingleRow.New()); err != nil {
				return err
			}
		}
	}
	p, err := s.reader().pick(rows, true)
	if err != nil {
		return err
	}
	p.columns[slices.Index(p.ids, value.Outputs[value.Output])].gather(out, &p, selected, &e.room)
	return nil
}
