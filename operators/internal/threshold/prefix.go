package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// maxPrefixed is the most rows that are worth looking for in a prefix.
const maxPrefixed = 1 << 14

// prefix is the first rows of one atom: in the order of the first sort key, with all
// that tie with the last, or else in any order. If the join of just those has as many
// rows as are needed, they are the answer, and the other atoms were narrowed to match.
type prefix struct {
	atom *query.Atom
	size int
	// key is nil for any order.
	key        *expression.GetField
	descending bool
}

// tryPrefixes reports whether a prefix was enough.
func (r *run) tryPrefixes(find strategy, give sink) (done bool, err error) {
	need, q := r.plan.Limit, r.plan.Questions[0]
	// A count of everything is known once it reaches its cap.
	counts := r.plan.Total && len(r.plan.Questions) == 1 && q.Fold == nil
	if counts {
		need = q.Cap
	}
	if need == 0 || need > maxPrefixed || r.plan.Random != nil {
		return false, nil
	}
	p, err := r.firstPrefix(4 * int(need))
	for large := false; p != nil && err == nil && (large || p.isSmall()); {
		var kept []answers
		var found uint64
		var held int64
		err = r.execute(p, find, func(some answers) (bool, error) {
			kept, found, held = append(kept, some), found+uint64(some.len()), held+some.bytes()
			return true, r.budget.Charge(some.bytes())
		})
		if counts {
			found = r.total
		}
		if err == nil && found >= need {
			for i, more := 0, true; i < len(kept) && more; i++ {
				more, err = give(kept[i])
			}
			return true, err
		}
		_ = r.budget.Charge(-held) // Giving back cannot fail.
		// Aim a little past where the rate so far would be enough.
		aim := int(1.3 * float64(p.size) * float64(need) / (float64(found) + 0.1))
		p.size = max(2*p.size, min(32*p.size, aim))
		// A large prefix spares only its own table's work, so there is at most one.
		if large = !large && !p.isSmall() && aim <= p.atom.Rows/2; large {
			p.size = min(max(p.size, aim+aim/2), p.atom.Rows/2)
		}
	}
	return false, err
}

// isSmall reports whether narrowing the other atoms to match is cheaper than using their cached tries.
func (p *prefix) isSmall() bool { return p.size <= p.atom.Rows/16+4 }

// firstPrefix returns nil if prefixes would not help.
func (r *run) firstPrefix(size int) (*prefix, error) {
	isPlain := func(atom *query.Atom) bool { return atom.In == nil && atom.Padding == nil }
	if slices.ContainsFunc(r.plan.Atoms, func(atom *query.Atom) bool { return r.seeds[atom] != nil && isPlain(atom) }) {
		return nil, nil
	}
	p, root := &prefix{size: size}, r.plan.Questions[0].Tree.Var
	if len(r.plan.Order) > 0 {
		first := r.plan.Order[0]
		if p.key, _ = first.Expr.(*expression.GetField); p.key == nil || first.Pass == nil {
			return nil, nil
		}
		p.atom, p.descending = first.Term.Atom, first.Descending
	} else {
		if worth, err := r.hasCostlyAtom(); !worth {
			return nil, err
		}
		p.atom = r.plan.Atoms[slices.IndexFunc(r.plan.Atoms, func(atom *query.Atom) bool { return atom.In == nil && atom.Term(root) != nil })]
	}
	if !isPlain(p.atom) || p.atom.Table == nil {
		return nil, nil
	}
	return p, nil
}

// hasCostlyAtom reports whether any table needs work that a prefix could spare it.
// Otherwise the kernels find the first rows of cached tries sooner.
func (r *run) hasCostlyAtom() (bool, error) {
	for _, atom := range r.plan.Atoms {
		if atom.Table == nil {
			continue
		}
		if len(atom.Filters) > 0 || atom.Padding != nil || slices.ContainsFunc(atom.Terms, func(term *query.Term) bool { return !isBare(term) }) {
			return true, nil
		}
		if len(r.plan.Atoms) == 1 || len(atom.Table.IndexedColumns()) > 0 {
			if readiness, err := atom.Table.Readiness(r.ctx, r.needed[atom]); readiness != column.Ready {
				return err == nil, err
			}
		}
	}
	return false, nil
}

// probe reads the prefix from an index, or returns nil.
func (p *prefix) probe(r *run) (*column.Loaded, error) {
	lookup := column.Lookup{Index: -1, First: p.size, Descending: p.descending}
	if p.key != nil {
		leads := func(ordinals []int) bool { return len(ordinals) > 0 && ordinals[0] == p.atom.Ordinal(p.key.Index()) }
		if lookup.Index = slices.IndexFunc(p.atom.Table.IndexedColumns(), leads); lookup.Index < 0 {
			return nil, nil
		}
	}
	// A prefix of columns takes a pass over one, however small it is.
	const rowsPerProbe = 2000
	limit, _, err := r.probeLimit(p.atom)
	if limit = max(limit, p.atom.Rows/rowsPerProbe+column.FewProbes); err != nil || p.size > limit {
		return nil, err
	}
	return p.atom.Table.Probe(r.ctx, lookup, r.probed(p.atom), limit, r.budget)
}

// narrow selects the prefix from whole columns. It finds where to end from a
// sample, and so gets only about the right size.
func (p *prefix) narrow(r *relation) {
	const perPrefix = 8
	total := r.rows.Total
	if p.size >= r.rows.Len() {
		return
	}
	if p.key == nil {
		r.rows = r.rows.Only(r.rows.Append(nil, 0, p.size))
		return
	}
	col, sign := r.column(p.key), 1
	if p.descending {
		sign = -1
	}
	var sample []uint32
	stride := max(p.size/perPrefix, total>>10, 1)
	for row := 0; row < total; row += stride {
		sample = append(sample, col.Codes[row])
	}
	slices.SortFunc(sample, func(a, b uint32) int { return sign * col.Compare(a, b) })
	r.rows = r.rows.Marked(col.Codes, col.Before(sample[min(p.size/stride, len(sample)-1)], p.descending))
}
