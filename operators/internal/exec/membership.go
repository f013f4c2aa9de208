package exec

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// members is the distinct rows of an IN subquery, as keys that end in the number of their answer.
type members struct {
	*keyTable
	of *answers
	// all has the keys of each answer so far, and partial those with a NULL.
	all, partial [][]uint32
}

// membership tests values against those, for one stream.
type membership struct {
	*members
	sought, outputs []*algebra.Expr
	seeker, adder   *coder
	account         *account
}

type membersKey struct{ *algebra.SubqueryValue }

func (x *env) newMembership(value *algebra.SubqueryValue) (m *membership, err error) {
	m = &membership{outputs: x.fieldsOf(value.Outputs), account: x.newAccount()}
	m.sought, err = x.compiled(value.Sought)
	for k := 0; k < len(m.sought) && err == nil; k++ {
		var typed []*expr.Expr
		if typed, err = expr.Comparable(x.session(), "=", m.sought[k].Typed, m.outputs[k].Typed); err == nil {
			m.sought[k], m.outputs[k] = m.sought[k].As(typed[0]), m.outputs[k].As(typed[1])
		}
	}
	return m, err
}

// update adds the keys of the answers that are new.
func (m *membership) update(x *env, a *answers) error {
	if m.members == nil || m.of != a {
		m.members = &members{keyTable: newKeyTable(len(m.outputs)+1, 0), of: a}
		m.adder, m.seeker = x.newCoder(m.keyTable, true), nil
	}
	if len(m.all) == len(a.spans) {
		return nil
	}
	scan, number := scanOf(a.table), len(m.all)
	scan.order, scan.at = a.rows, int(a.spans[number].start)
	m.all, m.partial = append(m.all, make([][]uint32, len(a.spans)-number)...), append(m.partial, make([][]uint32, len(a.spans)-number)...)
	// A value that it has not found before may be there now.
	m.seeker = nil
	var numbers []uint32
	return drain(x.ctx, scan, func(b *batch) error {
		numbers = numbers[:0]
		for position := scan.at - b.size; position < scan.at; position++ {
			for int(a.spans[number].end) <= position {
				number++
			}
			numbers = append(numbers, uint32(number))
		}
		known := m.count
		if _, err := m.encode(m.adder, m.outputs, b, numbers, expr.All(b.size)); err != nil {
			return err
		}
		for key := uint32(known); int(key) < m.count; key++ {
			words := m.key(key)
			answer := words[len(words)-1]
			if m.all[answer] = append(m.all[answer], key); slices.Contains(words, nullWord) {
				m.partial[answer] = append(m.partial[answer], key)
			}
		}
		return m.account.require(m.bytes())
	})
}

func (*membership) encode(c *coder, values []*algebra.Expr, b *batch, answers []uint32, selected expr.Selection) ([]uint32, error) {
	c.begin(b.size)
	for k, value := range values {
		if err := c.encode(k, value, b, selected); err != nil {
			return nil, err
		}
	}
	c.setNumbers(len(values), answers, selected)
	return c.finish(selected), nil
}

// seek sets the selected positions of a vector to the value of IN, given the number of each row's answer.
func (s *subqueryState) seek(value *algebra.SubqueryValue, b *batch, answers []uint32, selected expr.Selection, out *expr.Vector) (err error) {
	if s.members == nil {
		if s.members, err = s.x.newMembership(value); err != nil {
			return err
		}
	}
	m := s.members
	if s.plan.Domain == nil && !s.plan.IsVolatile {
		m.members, err = once(s.x.root, membersKey{value}, func() (*members, error) {
			own, err := s.x.root.newMembership(value)
			if err == nil {
				err = own.update(s.x.root, s.answers)
			}
			return own.members, err
		})
	} else {
		err = m.update(s.x, s.answers)
	}
	if err != nil {
		return err
	} else if m.seeker == nil {
		m.seeker = s.x.newCoder(m.keyTable, false)
	}
	found, err := m.encode(m.seeker, m.sought, b, answers, selected)
	for j := 0; j < len(selected) && err == nil; j++ {
		i := selected[j]
		sought, doubtful := m.seeker.batch[int(i)*m.width:][:m.width], m.partial[answers[i]]
		if out.Ints()[i] = 0; slices.Contains(sought, nullWord) {
			doubtful = m.all[answers[i]]
		} else if found[i] != absent {
			out.Ints()[i] = 1
			continue
		}
		if slices.ContainsFunc(doubtful, func(key uint32) bool {
			return slices.EqualFunc(m.key(key), sought, func(a, b uint64) bool { return a == b || a == nullWord || b == nullWord })
		}) {
			out.SetNull(i)
		}
	}
	return err
}
