package difftest

import "slices"

// from is a FROM clause. each calls visit with every combination of its rows set in the env.
type from struct {
	sql     string
	sources []*source
	each    func(in *env, visit func())
}

// source is one aliased table, view or derived table.
type source struct {
	id      int
	columns []expr
	// keyed says that the first column decides the others.
	keyed bool
}

func (f from) columns() (columns []expr) {
	for _, s := range f.sources {
		columns = append(columns, s.columns...)
	}
	return columns
}

// only returns a clause that serves to choose columns of one source, and cannot be run.
func only(s *source) from { return from{sources: []*source{s}} }

const (
	innerJoin = " JOIN "
	leftJoin  = " LEFT JOIN "
	rightJoin = " RIGHT JOIN "
)

func join(left from, keyword string, right from, on []expr) from {
	if len(right.sources) > 1 {
		right.sql = "(" + right.sql + ")"
	}
	text := left.sql + keyword + right.sql
	if len(on) > 0 {
		text += " ON " + sqlOf(on, " AND ")
	}
	sources, matches := slices.Concat(left.sources, right.sources), and(on...)
	if keyword == rightJoin {
		left, right = right, left
	}
	return from{text, sources, func(in *env, visit func()) {
		left.each(in, func() {
			padded := keyword == leftJoin || keyword == rightJoin
			right.each(in, func() {
				if matches.eval(in).isTrue() {
					padded = false
					visit()
				}
			})
			if padded {
				for _, s := range right.sources {
					in.rows[s.id] = slices.Repeat(row{null}, len(s.columns))
				}
				visit()
			}
		})
	}}
}
