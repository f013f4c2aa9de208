package operators

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// load reads every atom, and chooses each variable's dictionary.
func (e *execution) load() error {
	needed := e.neededOrdinals()
	images := map[string]*column.Image{}
	for _, atom := range e.plan.Atoms {
		image := images[atom.Source]
		var err error
		switch {
		case atom.Table == nil:
			image, err = e.runSubplan(atom, needed[sourceOf(atom)])
		case image == nil:
			image, err = atom.Table.Columns(e.ctx, needed[sourceOf(atom)], e.budget)
			images[atom.Source] = image
		}
		if err != nil {
			return err
		}
		r := &relation{execution: e, atom: atom, image: image, rows: column.Selection{Total: image.Rows()}}
		e.atoms[atom] = r
		for _, filter := range atom.Filters {
			if err := r.filter(filter); err != nil {
				return err
			}
		}
		for _, term := range atom.Terms {
			if err := e.loadTerm(term); err != nil {
				return err
			}
			e.offerHome(term)
		}
	}
	return nil
}

func (e *execution) loadTerm(term *query.Term) error {
	if term.Expr == nil {
		return nil
	}
	col, err := e.atoms[term.Atom].evaluate(term.Expr, term.Codec)
	if err == nil && term.Exact {
		col = col.Exact
	}
	e.columns[term] = col
	return err
}

// offerHome prefers stored columns, whose tries can be kept, and then small dictionaries.
func (e *execution) offerHome(term *query.Term) {
	home := e.homes[term.Var]
	switch {
	case home == nil:
	case isStored(term) != isStored(home):
		if isStored(home) {
			return
		}
	case e.columns[term].Domain() >= e.columns[home].Domain():
		return
	}
	e.homes[term.Var] = term
}

// source is the same for all the atoms of one table, which are read together.
type source struct {
	table   string
	subplan *query.Atom
}

func sourceOf(atom *query.Atom) source {
	if atom.Table == nil {
		return source{subplan: atom}
	}
	return source{table: atom.Source}
}

func (e *execution) neededOrdinals() map[source][]int {
	needed := map[source][]int{}
	need := func(expr sql.Expression) {
		if expr == nil {
			return
		}
		for _, field := range query.Fields(expr) {
			atom := e.plan.AtomOf(field.Index())
			if from, ordinal := sourceOf(atom), atom.Ordinal(field.Index()); !slices.Contains(needed[from], ordinal) {
				needed[from] = append(needed[from], ordinal)
			}
		}
	}
	for _, atom := range e.plan.Atoms {
		for _, filter := range atom.Filters {
			need(filter)
		}
		for _, term := range atom.Terms {
			need(term.Expr)
		}
	}
	for _, col := range e.plan.Columns {
		need(col.Expr)
	}
	return needed
}

func (e *execution) runSubplan(atom *query.Atom, ordinals []int) (*column.Image, error) {
	image := column.NewImage(len(atom.Fields))
	return image, image.Load(e.ctx, ordinals, func(ordinals []int) (column.Loaded, error) {
		codecs := make([]codec.Codec, len(ordinals))
		for i, ordinal := range ordinals {
			codecs[i], _ = codec.ForExpression(e.ctx, atom.Fields[ordinal]) // The optimizer has checked.
		}
		loader, err := column.NewLoader(codecs, 0, e.budget)
		if err != nil {
			return column.Loaded{}, err
		}
		rows, err := e.builder.Build(e.ctx, atom.Subplan, nil)
		if err != nil {
			return column.Loaded{}, err
		}
		if err := cmp.Or(e.drain(rows, ordinals, loader), rows.Close(e.ctx)); err != nil {
			return column.Loaded{}, err
		}
		return loader.Finish(e.ctx)
	})
}

func (e *execution) drain(rows sql.RowIter, ordinals []int, into *column.Loader) error {
	for {
		row, err := rows.Next(e.ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		for i := 0; i < len(ordinals) && err == nil; i++ {
			err = into.Builders[i].AddValue(e.ctx, row[ordinals[i]])
		}
		if err = cmp.Or(err, into.EndRow(e.ctx)); err != nil {
			return err
		}
	}
}
