package exec

import (
	"cmp"
	"slices"
	"sync"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// members is the distinct rows of an IN subquery, as a set of keys. The last word of a key has the number of its answer.
//
// A comparison of two rows is unknown if they agree wherever neither is NULL. So for each pattern of NULLs that is sought, the set gets
// a copy of the rows with NULL in those places too. A row is then sought in that copy, with each pattern of NULLs that the rows have.
// For example, (1, NULL, 3) is compared with (NULL, 2, 3) by seeking (NULL, NULL, 3) in the copy whose second column is NULL.
type members struct {
	// mutex guards all this, since the streams that share it may add copies.
	mutex   sync.RWMutex
	of      *answers
	outputs []*algebra.Expr
	adder   *coder
	account *account
	// patterns has those of the rows. The first is none, whose copy has the rows as they are.
	none     pattern
	patterns []pattern
	isListed map[pattern]bool
	copies   map[pattern]*memberCopy
}

// pattern has a byte for each column, which is 1 for NULL.
type pattern string

// memberCopy is a copy of the rows of so many answers.
type memberCopy struct{ number, answers int }

// membership tests values against those, for one stream.
type membership struct {
	*members
	sought, outputs []*algebra.Expr
	seeker          *coder
	// plain is the copy that has the rows as they are.
	plain   *memberCopy
	account *account
	// words has the keys of the latest batch, and missed its rows that equal no member.
	words  []uint64
	missed expr.Selection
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

func (m *membership) newMembers(x *env, a *answers) *members {
	none := pattern(make([]byte, len(m.outputs)))
	return &members{
		of: a, outputs: m.outputs, adder: x.newCoder(x.newKeyTable(len(m.outputs)+1, 0), true), account: m.account,
		none: none, patterns: []pattern{none}, isListed: map[pattern]bool{none: true}, copies: map[pattern]*memberCopy{},
	}
}

// patternAt returns that of a row of a coder's batch, and whether it has any NULL.
func patternAt(c *coder, i int32) (p pattern, hasNull bool) {
	words := c.batch[int(i)*c.width:][:c.width-1]
	if !slices.Contains(words, nullWord) {
		return "", false
	}
	nulls := make([]byte, len(words))
	for k, word := range words {
		if word == nullWord {
			nulls[k] = 1
		}
	}
	return pattern(nulls), true
}

// complete makes some words of the selected rows NULL, and sets the last to the numbers of a copy and of each row's answer.
func complete(c *coder, nulls pattern, in *memberCopy, answers []uint32, selected expr.Selection) {
	for k := range len(nulls) {
		for j := 0; nulls[k] == 1 && j < len(selected); j++ {
			c.batch[int(selected[j])*c.width+k] = nullWord
		}
	}
	for _, i := range selected {
		c.batch[int(i+1)*c.width-1] = uint64(in.number)<<32 | uint64(answers[i])
	}
}

// copyFor returns the copy for a pattern, and adds to it the rows of any answers that are new.
func (m *members) copyFor(nulls pattern) (*memberCopy, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	in, spans, c := m.copies[nulls], m.of.spans, m.adder
	if in == nil {
		in = &memberCopy{number: len(m.copies)}
		m.copies[nulls] = in
	}
	if in.answers == len(spans) {
		return in, nil
	}
	reader, number := &cursor{hold: m.of.hold}, in.answers
	var rows, answers []uint32
	for position, end := spans[number].start, spans[len(spans)-1].end; position < end; {
		for rows, answers = rows[:0], answers[:0]; position < end && len(rows) < expr.BatchSize; position++ {
			for spans[number].end <= position {
				number++
			}
			rows, answers = append(rows, m.of.row(position)), append(answers, uint32(number))
		}
		all := expr.All(len(rows))
		p, err := reader.pick(rows, false)
		if err == nil {
			err = c.encodeAll(&batch{len(rows), []part{p}}, all, m.outputs)
		}
		if err != nil {
			return nil, err
		}
		complete(c, nulls, in, answers, all)
		fresh, err := c.missing(all, true)
		for j := 0; in.number == 0 && j < len(fresh); j++ {
			if own, hasNull := patternAt(c, fresh[j]); hasNull && !m.isListed[own] {
				m.patterns, m.isListed[own] = append(m.patterns, own), true
			}
		}
		if err = cmp.Or(err, c.settle(m.account), c.eval.x.ctx.Err()); err != nil {
			return nil, err
		}
	}
	in.answers = len(spans)
	return in, nil
}

// prepare gives the stream's membership the members of the present answers.
func (s *subqueryState) prepare(value *algebra.SubqueryValue) (err error) {
	if s.members == nil {
		if s.members, err = s.x.newMembership(value); err != nil {
			return err
		}
	}
	m := s.members
	switch {
	case s.plan.Domain == nil && !s.plan.IsVolatile:
		m.members, err = once(s.x.root, membersKey{value}, func() (*members, error) {
			own, err := s.x.root.newMembership(value)
			if err != nil {
				return nil, err
			}
			return own.newMembers(s.x.root, s.answers), nil
		})
	case m.members == nil || m.of != s.answers:
		m.members, m.seeker, m.plain = m.newMembers(s.x, s.answers), nil, nil
	case len(s.fresh) > 0:
		// A value that it has not found before may be there now.
		clear(m.seeker.known)
	}
	if err == nil && (m.plain == nil || m.plain.answers < len(s.spans)) {
		m.plain, err = m.copyFor(m.none)
	}
	if err == nil && m.seeker == nil {
		m.seeker = s.x.newCoder(m.adder.keyTable, false)
	}
	return err
}

// seek sets the selected positions of a vector to the value of IN, given the number of each row's answer.
func (s *subqueryState) seek(value *algebra.SubqueryValue, b *batch, answers []uint32, selected expr.Selection, out *expr.Vector) error {
	if err := s.prepare(value); err != nil {
		return err
	}
	m := s.members
	if err := m.seekEqual(b, answers, selected, out); err != nil {
		return err
	}
	var doubtful map[pattern]expr.Selection
	for _, i := range selected {
		own, hasNull := patternAt(m.seeker, i)
		if !hasNull {
			continue
		} else if doubtful == nil {
			doubtful = map[pattern]expr.Selection{}
		}
		out.Ints()[i], doubtful[own] = 0, append(doubtful[own], i)
	}
	if doubtful == nil && len(m.patterns) == 1 {
		return nil
	}
	m.words = append(m.words[:0], m.seeker.batch...)
	m.missed = slices.DeleteFunc(m.missed, func(i int32) bool { return slices.Contains(m.words[int(i)*m.seeker.width:][:len(m.none)], nullWord) })
	if err := m.seekUnknown(m.plain, m.patterns[1:], answers, m.missed, out); err != nil {
		return err
	}
	for own, rows := range doubtful {
		in, err := m.copyFor(own)
		if err == nil {
			err = m.seekUnknown(in, m.patterns, answers, rows, out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// seekEqual sets each selected position of a vector to whether the row's key is in the set.
func (m *membership) seekEqual(b *batch, answers []uint32, selected expr.Selection, out *expr.Vector) error {
	m.mutex.RLock()
	defer m.mutex.RUnlock()
	if err := m.seeker.encodeAll(b, selected, m.sought); err != nil {
		return err
	}
	complete(m.seeker, "", m.plain, answers, selected)
	missed, err := m.seeker.missing(selected, false)
	for _, i := range selected {
		out.Ints()[i] = 1
	}
	for _, i := range missed {
		out.Ints()[i] = 0
	}
	m.missed = append(m.missed[:0], missed...)
	return err
}

// seekUnknown makes NULL the position of each of some rows that is in a copy once it is given one of some patterns.
func (m *membership) seekUnknown(in *memberCopy, patterns []pattern, answers []uint32, rows expr.Selection, out *expr.Vector) error {
	m.mutex.RLock()
	defer m.mutex.RUnlock()
	c := m.seeker
	for k := 0; k < len(patterns) && len(rows) > 0; k++ {
		for _, i := range rows {
			copy(c.batch[int(i)*c.width:][:c.width], m.words[int(i)*c.width:])
		}
		complete(c, patterns[k], in, answers, rows)
		missed, err := c.missing(rows, false)
		if err != nil {
			return err
		}
		rows = slices.DeleteFunc(rows, func(i int32) bool {
			if len(missed) > 0 && missed[0] == i {
				missed = missed[1:]
				return false
			}
			out.SetNull(i)
			return true
		})
	}
	return nil
}
