package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// maxWindowed is the most rows that are worth looking for in a window.
const maxWindowed = 1 << 14

// window is the first rows of one atom: in the order of the first sort key, with all
// that tie with the last, or else in any order. If the join of just those has as many
// rows as are needed, they are the answer, and the other atoms were narrowed to match.
type window struct {
	atom *query.Atom
	size int
	// key is nil for any order.
	key        *expression.GetField
	descending bool
}

// tryWindows reports whether a window was enough.
func (r *run) tryWindows(yield sink) (done bool, err error) {
	need, q := r.plan.Limit, r.plan.Questions[0]
	// A count of everything is known once it reaches its cap.
	counts := r.plan.Total && len(r.plan.Questions) == 1 && q.Fold == nil
	if counts {
		need = q.Cap
	}
	if need == 0 || need > maxWindowed || r.plan.Random != nil {
		return false, nil
	}
	w, err := r.firstWindow(4 * int(need))
	for large := false; w != nil && err == nil && (large || w.isSmall()); {
		var rows []sql.Row
		err = r.execute(w, func(batch []sql.Row) bool {
			rows = append(rows, batch...)
			return true
		})
		found := uint64(len(rows))
		if counts {
			found = r.total
		}
		if err == nil && found >= need {
			yield(rows)
			return true, nil
		}
		// Aim a little past where the rate so far would be enough.
		aim := int(1.3 * float64(w.size) * float64(need) / (float64(found) + 0.1))
		w.size = max(2*w.size, min(32*w.size, aim))
		// A large window spares only its own table's work, so there is at most one.
		if large = !large && !w.isSmall() && aim <= w.atom.Rows/2; large {
			w.size = min(max(w.size, aim+aim/2), w.atom.Rows/2)
		}
	}
	return false, err
}

// isSmall reports whether narrowing the other atoms to match is cheaper than using their cached tries.
func (w *window) isSmall() bool { return w.size <= w.atom.Rows/16+4 }

// firstWindow returns nil if windows would not help.
func (r *run) firstWindow(size int) (*window, error) {
	isPlain := func(atom *query.Atom) bool { return atom.In == nil && atom.Padding == nil }
	if slices.ContainsFunc(r.plan.Atoms, func(atom *query.Atom) bool { return r.seeds[atom] != nil && isPlain(atom) }) {
		return nil, nil
	}
	w, root := &window{size: size}, r.plan.Questions[0].Tree.Var
	if len(r.plan.Order) > 0 {
		first := r.plan.Order[0]
		if w.key, _ = first.Expr.(*expression.GetField); w.key == nil || first.Pass == nil {
			return nil, nil
		}
		w.atom, w.descending = first.Term.Atom, first.Descending
	} else {
		if worth, err := r.hasCostlyAtom(); !worth {
			return nil, err
		}
		w.atom = r.plan.Atoms[slices.IndexFunc(r.plan.Atoms, func(atom *query.Atom) bool { return atom.In == nil && atom.Term(root) != nil })]
	}
	if !isPlain(w.atom) || w.atom.Table == nil {
		return nil, nil
	}
	return w, nil
}

// hasCostlyAtom reports whether any table needs work that a window could spare it.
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

// probe reads the window from an index, or returns nil.
func (w *window) probe(r *run) (*column.Loaded, error) {
	lookup := column.Lookup{Index: -1, First: w.size, Descending: w.descending}
	if w.key != nil {
		leads := func(ordinals []int) bool { return len(ordinals) > 0 && ordinals[0] == w.atom.Ordinal(w.key.Index()) }
		if lookup.Index = slices.IndexFunc(w.atom.Table.IndexedColumns(), leads); lookup.Index < 0 {
			return nil, nil
		}
	}
	// A window of columns takes a pass over one, however small it is.
	const rowsPerProbe = 2000
	limit, _, err := r.probeLimit(w.atom)
	if limit = max(limit, w.atom.Rows/rowsPerProbe+column.FewProbes); err != nil || w.size > limit {
		return nil, err
	}
	return w.atom.Table.Probe(r.ctx, lookup, r.probed(w.atom), limit, r.budget)
}

// narrow selects the window from whole columns. It finds where to end from a
// sample, and so gets only about the right size.
func (w *window) narrow(r *relation) {
	const perWindow = 8
	total := r.rows.Total
	if w.size >= total {
		return
	}
	if w.key == nil {
		r.rows.Rows = make([]uint32, w.size)
		for i := range r.rows.Rows {
			r.rows.Rows[i] = uint32(i)
		}
		return
	}
	col, sign := r.column(w.key), 1
	if w.descending {
		sign = -1
	}
	var sample []uint32
	stride := max(w.size/perWindow, total>>10, 1)
	for row := 0; row < total; row += stride {
		sample = append(sample, col.Codes[row])
	}
	slices.SortFunc(sample, func(a, b uint32) int { return sign * col.Compare(a, b) })
	r.rows = r.rows.Marked(col.Codes, col.Before(sample[min(w.size/stride, len(sample)-1)], w.descending))
}
