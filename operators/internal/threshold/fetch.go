package threshold

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// few reports whether so many of a table's rows are worth treating apart from the rest.
func few(rows, total int) bool { return rows <= fewOf(total) }

func fewOf(total int) int { return total/8 + 4 }

// link says that an atom's column need only have the values that a fetched atom's has.
type link struct {
	field *expression.GetField
	from  *relation
	keys  *expression.GetField
}

// fetchAll reads and filters every atom. Atoms with few rows narrow their
// neighbours, so those go next.
func (e *execution) fetchAll() error {
	for pending := slices.Clone(e.plan.Atoms); len(pending) > 0; {
		next := slices.MinFunc(pending, func(a, b *query.Atom) int {
			return cmp.Or(cmp.Compare(e.urgency(a), e.urgency(b)), cmp.Compare(a.Rows, b.Rows))
		})
		r, err := e.fetch(next)
		if err != nil {
			return err
		}
		if report := e.env.Report; report != nil {
			report.reads[next] = fmt.Sprintf("%d rows %s, %d kept", r.fetched, map[bool]string{false: "as columns", true: "by index"}[r.isProbed], r.rows.Len())
		}
		e.atoms[next], pending = r, slices.DeleteFunc(pending, func(atom *query.Atom) bool { return atom == next })
	}
	return nil
}

// urgency is lower for the atoms that should be fetched sooner.
func (e *execution) urgency(atom *query.Atom) int {
	switch {
	case e.seeds[atom] != nil || (e.prefix != nil && e.prefix.atom == atom):
		return 0
	case len(e.links(atom)) > 0:
		return 1
	case atom.In != nil || atom.Padding != nil:
		return 4
	case len(atom.Filters) > 0 || atom.Table == nil:
		return 2
	default:
		return 3
	}
}

func (e *execution) links(atom *query.Atom) (links []link) {
	offer := func(own, theirs any, from *relation) {
		field, isField := own.(*expression.GetField)
		keys, areKeys := theirs.(*expression.GetField)
		if isField && areKeys && from != nil && field.Index() != atom.Present().Index() &&
			(few(from.rows.Len(), from.atom.Rows) || from.rows.Len() <= atom.Rows/64) {
			links = append(links, link{field, from, keys})
		}
	}
	if atom.Padding != nil {
		for _, key := range atom.Padding.Keys {
			if !key.NullSafe {
				offer(key.Right, key.Left, e.atoms[atom.Padding.Anchor])
			}
		}
		return links
	}
	for _, term := range atom.Terms {
		for i := 0; i < len(e.plan.Atoms) && term.NotNull && len(e.atoms) > 0; i++ {
			if other := e.plan.Atoms[i]; other != atom && other.In.Encloses(atom.In) {
				if theirs := other.Term(term.Var); theirs != nil && theirs.Copies == nil {
					offer(term.Expr, theirs.Expr, e.atoms[other])
				}
			}
		}
	}
	return links
}

func (e *execution) fetch(atom *query.Atom) (*relation, error) {
	links := e.links(atom)
	loaded, err := e.seeds[atom], error(nil)
	switch {
	case loaded != nil || atom.Table == nil:
	case e.prefix != nil && e.prefix.atom == atom:
		loaded, err = e.prefix.probe(e.run)
	case len(links) > 0:
		loaded, err = e.probe(atom, links)
	}
	if err != nil {
		return nil, err
	}
	if loaded != nil {
		r := e.relationOf(atom, e.probed(atom), loaded)
		r.isProbed = true
		return r, r.filterAll(atom.Filters, nil)
	}
	r, err := e.readWhole(atom)
	if err != nil {
		return nil, err
	}
	if e.prefix != nil && e.prefix.atom == atom {
		e.prefix.narrow(r)
	}
	return r, r.filterAll(atom.Filters, links)
}

func (e *execution) readWhole(atom *query.Atom) (r *relation, err error) {
	image := e.tables[atom.Source]
	if atom.Table == nil {
		if image = e.subplans[atom]; image == nil {
			image, err = e.runSubplan(atom)
			e.subplans[atom] = image
		}
	} else if image == nil {
		image, err = atom.Table.Columns(e.ctx, e.shared[atom.Source], e.budget)
		e.tables[atom.Source] = image
	}
	if err != nil {
		return nil, err
	}
	loaded := &column.Loaded{Rows: image.Rows()}
	for _, ordinal := range e.needed[atom] {
		loaded.Columns = append(loaded.Columns, image.Column(ordinal))
	}
	if r = e.relationOf(atom, e.needed[atom], loaded); atom.Table != nil {
		r.image, r.rows = image, image.All()
	}
	if ordinals := e.shownOnly[atom]; len(ordinals) > 0 {
		r.late = &lateColumns{ordinals: ordinals, image: image}
	}
	return r, nil
}

// codes returns the distinct values of a link, as codes of its source.
func (l link) codes() (from *column.Column, codes []uint32) {
	from = l.from.column(l.keys)
	return from, withoutNull(l.from.rows.Distinct(from))
}

func withoutNull(ascending []uint32) []uint32 {
	if len(ascending) > 0 && ascending[0] == column.Null {
		return ascending[1:]
	}
	return ascending
}
