package generate

import "slices"

// origin returns the first of the columns that the join makes equal to r.
func (r ref) origin() ref {
	for r == r.node.via {
		r = r.node.to
	}
	return r
}

// rows estimates the size of the join. An outer join keeps at least the rows that it starts from.
func (j *join) rows() float64 {
	rows := j.rowsOf(j.nodes)
	for i, n := range j.nodes {
		if n.outer {
			rows = max(rows, j.rowsOf(j.nodes[:i]))
		}
	}
	return rows
}

// rowsWith estimates the size of the join with via's node added, as a correlated subquery would read it.
func (j *join) rowsWith(to, via ref) float64 {
	wider := *j
	wider.nodes = slices.Clone(j.nodes)
	wider.attach(to, via)
	return wider.rows()
}

// rowsOf estimates the inner join of some nodes. It takes columns that are not joined to be independent.
func (j *join) rowsOf(nodes []*node) float64 {
	rows := j.share
	for _, n := range nodes {
		rows *= n.rows
	}
	all := refs(sortable, nodes...)
	for _, r := range all {
		if r.origin() == r {
			rows *= agreement(keep(all, func(other ref) bool { return other.origin() == r }), j.allowed(r))
		}
	}
	return rows
}

func (j *join) allowed(r ref) []span {
	if spans := j.spans[r.origin()]; spans != nil {
		return spans
	}
	return []span{{0, r.size}}
}

// agreement returns the chance that a random row from each column's table has the same value, in one of the spans.
// It sums over steps that grow with the position, since skew makes only the first values differ much.
func agreement(columns []ref, spans []span) (chance float64) {
	for _, s := range spans {
		for start := s.start; start < s.end; {
			step := span{start, min(s.end, start+1+start/2)}
			width := float64(step.end - step.start)
			product := width
			for _, c := range columns {
				product *= c.share(step) / width
			}
			chance, start = chance+product, step.end
		}
	}
	return chance
}

// groups estimates how many different values some columns have together.
func (j *join) groups(key ...ref) float64 {
	groups := 1.0
	for _, r := range key {
		groups *= count(j.allowed(r))
	}
	if slices.Equal(key, j.nodes[0].key()) {
		groups = j.rowsOf(j.nodes[:1])
	}
	return max(1, min(groups, j.rows()))
}

func count(spans []span) (values float64) {
	for _, s := range spans {
		values += float64(s.end - s.start)
	}
	return values
}
