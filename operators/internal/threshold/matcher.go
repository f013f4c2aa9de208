package threshold

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// tuples numbers the distinct combinations of some columns' codes.
type tuples struct {
	columns []*column.Column
	codes   []uint32
	index   *kernel.Index
}

func newTuples(columns []*column.Column, budget *column.Budget) *tuples {
	t := &tuples{columns: columns, codes: make([]uint32, len(columns))}
	var vars query.VarSet
	for v := range query.Var(len(columns)) {
		vars = vars.With(v)
	}
	t.index = kernel.NewIndex(vars, budget)
	return t
}

func (t *tuples) add(row uint32) (number int, isNew bool, err error) {
	for i, col := range t.columns {
		t.codes[i] = col.Codes[row]
	}
	return t.index.Add(t.codes)
}

// find returns the number of the combination in codes, or -1.
func (t *tuples) find() int {
	return t.index.Find(t.codes)
}

// matcher finds the rows of an atom that match a row of its anchor.
type matcher struct {
	own, anchor *relation
	// wanted has the anchor's side of each key, and keys the atom's.
	wanted []*column.Column
	keys   *tuples
	// The rows with the k'th key are rows[start[k]:start[k+1]].
	start, rows []uint32

	residual                sql.Expression
	ownFields, anchorFields []*expression.GetField
	steps                   int
}

func (r *relation) newMatcher(anchor *relation) (*matcher, error) {
	m, padding := &matcher{own: r, anchor: anchor}, r.atom.Padding
	var offered []*column.Column
	for _, key := range padding.Keys {
		left, err := anchor.evaluate(key.Left)
		if err != nil {
			return nil, err
		}
		right, err := r.evaluate(key.Right)
		if err != nil {
			return nil, err
		}
		m.wanted, offered = append(m.wanted, left), append(offered, right)
	}
	if m.residual = sqlexpr.Compile(r.ctx, expression.JoinAnd(padding.Residual...)); m.residual != nil {
		for _, field := range query.Fields(m.residual) {
			if r.atom.Ordinal(field.Index()) >= 0 {
				m.ownFields = append(m.ownFields, field)
			} else {
				m.anchorFields = append(m.anchorFields, field)
			}
		}
	}
	m.keys = newTuples(offered, r.budget)
	return m, m.sortRows()
}

func (m *matcher) sortRows() error {
	rows := m.own.rows.Append(nil, 0, m.own.rows.Len())
	numbers := make([]uint32, len(rows))
	m.start, m.rows = []uint32{0, 0}, make([]uint32, len(numbers))
	for i := range numbers {
		number, isNew, err := m.keys.add(rows[i])
		if err != nil {
			return err
		}
		if isNew {
			m.start = append(m.start, 0)
		}
		numbers[i] = uint32(number)
		m.start[number+2]++
	}
	for k := 2; k < len(m.start); k++ {
		m.start[k] += m.start[k-1]
	}
	for i, number := range numbers {
		m.rows[m.start[number+1]] = rows[i]
		m.start[number+1]++
	}
	return nil
}

func (m *matcher) appendMatches(matches []uint32, anchorRow uint32) ([]uint32, error) {
	for i, wanted := range m.wanted {
		code := wanted.Codes[anchorRow]
		m.keys.codes[i] = m.keys.columns[i].Find(wanted, code)
		if m.keys.codes[i] == column.Null && (code != column.Null || !m.own.atom.Padding.Keys[i].NullSafe) {
			return matches, nil
		}
	}
	k := m.keys.find()
	if k < 0 {
		return matches, nil
	}
	candidates, ctx := m.rows[m.start[k]:m.start[k+1]], m.own.ctx
	if m.residual == nil {
		return append(matches, candidates...), nil
	}
	for _, field := range m.anchorFields {
		m.anchor.fill(field, anchorRow)
	}
	for _, row := range candidates {
		for _, field := range m.ownFields {
			m.own.fill(field, row)
		}
		matched, err := isTrue(ctx, m.residual, m.own.slots)
		if m.steps++; err == nil && m.steps%pollRows == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		if matched {
			matches = append(matches, row)
		}
	}
	return matches, nil
}
