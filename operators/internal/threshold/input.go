package threshold

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

func (r *run) runSubplan(atom *query.Atom) (*column.Image, error) {
	image := column.NewImage(len(atom.Fields))
	return image, image.Load(r.ctx, r.needed[atom], func(ordinals []int) (column.Loaded, error) {
		if atom.Closure != nil {
			if pairs, err := r.closure(atom.Closure); err != nil {
				return column.Loaded{}, err
			} else if pairs != nil {
				loaded := column.Loaded{Rows: len(pairs[atom.Closure.By].Codes)}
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
		return r.loadInput(atom, codecs, ordinals)
	})
}

func (r *run) codecOf(e sql.Expression) codec.Codec {
	c, _ := codec.ForExpression(r.ctx, e) // The optimizer has checked.
	return c
}

// loadInput makes columns of some of an input's.
func (r *run) loadInput(in query.Child, codecs []codec.Codec, places []int) (column.Loaded, error) {
	loader, err := column.NewLoader(codecs, 0, r.budget)
	if err != nil {
		return column.Loaded{}, err
	}
	err = r.env.Read(in, func(rows Rows) error {
		for k, place := range places {
			if err := r.addVector(loader.Builders[k], codecs[k], rows.Types[place], rows.Vectors[place], rows.Size); err != nil {
				return err
			}
		}
		return loader.EndRows(r.ctx, rows.Size)
	})
	if err != nil {
		return column.Loaded{}, err
	}
	return loader.Finish(r.ctx)
}

// loadColumn makes a column of the values that fill adds, a batch at a time.
func (r *run) loadColumn(c codec.Codec, fill func(b *column.Builder, end func(rows int) error) error) (*column.Column, error) {
	loader, err := column.NewLoader([]codec.Codec{c}, 0, r.budget)
	if err == nil {
		err = fill(loader.Builders[0], func(rows int) error { return loader.EndRows(r.ctx, rows) })
	}
	if err != nil {
		return nil, err
	}
	loaded, err := loader.Finish(r.ctx)
	return loaded.Columns[0], err
}

// addVector adds the first values of a vector to a column, whose codec need not be of their very type.
func (r *run) addVector(b *column.Builder, c codec.Codec, typ *expr.Type, v *expr.Vector, size int) (err error) {
	areInts := c.IsInt() && sqlexpr.TypeOf(c.Type()).Kind == typ.Kind
	for i := int32(0); int(i) < size && err == nil; i++ {
		if areInts && !v.IsNull(i) {
			b.AddInt(v.Int(i))
		} else {
			err = b.AddValue(r.ctx, sqlexpr.Box(typ, v, i))
		}
	}
	return err
}
