package operators

import (
	"cmp"
	"errors"
	"io"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

func (r *run) runSubplan(atom *query.Atom) (*column.Image, error) {
	image := column.NewImage(len(atom.Fields))
	return image, image.Load(r.ctx, r.needed[atom], func(ordinals []int) (column.Loaded, error) {
		if atom.Closure != nil {
			if pairs, err := r.closure(atom.Closure); err != nil {
				return column.Loaded{}, err
			} else if pairs != nil {
				loaded := column.Loaded{Rows: len(pairs[0].Codes)}
				for _, ordinal := range ordinals {
					loaded.Columns = append(loaded.Columns, pairs[ordinal])
				}
				return loaded, nil
			}
		}
		codecs := make([]codec.Codec, len(ordinals))
		for i, ordinal := range ordinals {
			codecs[i] = r.codecOf(atom.Fields[ordinal])
		}
		return r.loadRows(codecs, ordinals, func(add func(sql.Row) error) error {
			rows, err := r.builder.Build(r.ctx, atom.Subplan, nil)
			if err != nil {
				return err
			}
			return cmp.Or(drain(r.ctx, rows, add), rows.Close(r.ctx))
		})
	})
}

func (r *run) codecOf(e sql.Expression) codec.Codec {
	c, _ := codec.ForExpression(r.ctx, e) // The optimizer has checked.
	return c
}

// loadRows makes columns from some places of the rows that source adds.
func (r *run) loadRows(codecs []codec.Codec, places []int, source func(add func(sql.Row) error) error) (column.Loaded, error) {
	loader, err := column.NewLoader(codecs, 0, r.budget)
	if err != nil {
		return column.Loaded{}, err
	}
	err = source(func(row sql.Row) error {
		for i, place := range places {
			if err := loader.Builders[i].AddValue(r.ctx, row[place]); err != nil {
				return err
			}
		}
		return loader.EndRow(r.ctx)
	})
	if err != nil {
		return column.Loaded{}, err
	}
	return loader.Finish(r.ctx)
}

func drain(ctx *sql.Context, rows sql.RowIter, add func(sql.Row) error) error {
	for {
		row, err := rows.Next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = add(row)
		}
		if err != nil {
			return err
		}
	}
}
