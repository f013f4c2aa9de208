package threshold

import (
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// rowsPerProbe is how many rows can be had as columns for the cost of one by index.
var rowsPerProbe = [...]int{column.Absent: column.RowsPerProbe, column.Stale: 8000, column.Due: 20000, column.Ready: 20000}

// probeLimit returns how many rows are worth fetching from an atom by index.
// isCached says that the other way is cheap too.
func (r *run) probeLimit(atom *query.Atom) (limit int, isCached bool, err error) {
	readiness := column.Ready
	if r.tables[atom.Source] == nil {
		readiness, err = atom.Table.Readiness(r.ctx, r.needed[atom])
	}
	return atom.Rows/rowsPerProbe[readiness] + column.FewProbes, readiness == column.Ready || readiness == column.Stale, err
}

// findSeeds fetches the atoms whose own filters pick few rows from an index.
func (r *run) findSeeds() (err error) {
	for _, atom := range r.plan.Atoms {
		if atom.Table != nil && len(atom.Filters) > 0 && err == nil {
			r.seeds[atom], err = r.probe(atom, nil)
		}
	}
	return err
}

// probe fetches an atom by the index that its filters and links suit best. It
// returns nil if none does, or there are too many rows.
func (r *run) probe(atom *query.Atom, links []link) (*column.Loaded, error) {
	indexes := atom.Table.IndexedColumns()
	if len(indexes) == 0 {
		return nil, nil
	}
	limit, isCached, err := r.probeLimit(atom)
	if err != nil {
		return nil, err
	}
	known, linked := r.restrictions(atom), map[int]bool{}
	for _, l := range links {
		ordinal := atom.Ordinal(l.field.Index())
		// Were every row linked to one of the other table's, so many would be found.
		expected := l.from.rows.Len() * (atom.Rows / max(l.from.atom.Rows, 1))
		if l.from.rows.Len() > 8*limit || (isCached && expected > limit && l.from.rows.Len() > column.FewProbes) {
			continue
		}
		if from, codes := l.codes(); known[ordinal].equal == nil || len(codes) < len(known[ordinal].equal) {
			values := make([]any, len(codes))
			for i, code := range codes {
				values[i] = from.Value(code)
			}
			known[ordinal], linked[ordinal] = restriction{equal: values}, true
		}
	}

	var best column.Lookup
	bestScore := 0
	for i, ordinals := range indexes {
		lookup, score, probes := column.Lookup{Index: i}, 0, 1
		for _, ordinal := range ordinals {
			next := known[ordinal]
			if probes *= len(next.equal); next.equal == nil || probes > limit {
				if lookup.Low, lookup.High = next.low, next.high; next.low != nil || next.high != nil {
					score++
				}
				break
			}
			// The filters alone have been tried, as seeds.
			if lookup.Equal, score = append(lookup.Equal, next.equal), score+2; linked[ordinal] {
				score += linkScore
			}
		}
		if score > bestScore && (links == nil || score > linkScore) {
			best, bestScore = lookup, score
		}
	}
	if bestScore == 0 {
		return nil, nil
	}
	return atom.Table.Probe(r.ctx, best, r.probed(atom), limit, r.budget)
}

// linkScore is more than any index can score by filters.
const linkScore = 100

// restrictions gathers what an atom's filters say of each column.
func (r *run) restrictions(atom *query.Atom) map[int]restriction {
	known := map[int]restriction{}
	for _, filter := range atom.Filters {
		next := restrictionOf(r.ctx, filter)
		if next.field == nil {
			continue
		}
		ordinal := atom.Ordinal(next.field.Index())
		all := known[ordinal]
		switch {
		case next.equal != nil:
			all.equal = next.equal
		case next.low != nil:
			all.low = next.low
		default:
			all.high = next.high
		}
		known[ordinal] = all
	}
	return known
}
