package column

import (
	"context"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/parallel"
)

// Loader builds several columns side by side, within a query's time and memory.
type Loader struct {
	// Builders each take one value for every row.
	Builders []*Builder

	rows    int
	budget  *Budget
	charged int64
}

// NewLoader returns a loader with room for the expected number of rows.
func NewLoader(codecs []codec.Codec, rows int, budget *Budget) (*Loader, error) {
	l := &Loader{budget: budget}
	if err := l.chargeUpTo(4 * int64(rows) * int64(len(codecs))); err != nil {
		return nil, err
	}
	for _, c := range codecs {
		l.Builders = append(l.Builders, NewBuilder(c, rows))
	}
	return l, nil
}

// EndRows follows the values of so many rows.
func (l *Loader) EndRows(ctx context.Context, rows int) error {
	if l.rows += rows; l.rows%1024 >= rows {
		return nil
	}
	return l.Poll(ctx)
}

// Poll charges the memory so far, and looks at the context.
func (l *Loader) Poll(ctx context.Context) error {
	var bytes int64
	for _, b := range l.Builders {
		bytes += b.Bytes()
	}
	if err := l.chargeUpTo(bytes); err != nil {
		return err
	}
	return ctx.Err()
}

// Append adds the rows of another loader, which must not be used again.
func (l *Loader) Append(ctx context.Context, later *Loader) error {
	for i, b := range l.Builders {
		b.append(later.Builders[i])
	}
	_ = later.chargeUpTo(0) // Giving back cannot fail.
	return l.EndRows(ctx, later.rows)
}

// Finish returns the columns.
func (l *Loader) Finish(ctx context.Context) (Loaded, error) {
	loaded := Loaded{Rows: l.rows, Columns: make([]*Column, len(l.Builders))}
	err := parallel.Each(len(l.Builders), parallel.Parts(l.rows, 1<<13), func(i int) (err error) {
		loaded.Columns[i], err = l.Builders[i].Finish(ctx)
		return err
	})
	if err != nil {
		return loaded, err
	}
	var bytes int64
	for _, col := range loaded.Columns {
		bytes += col.Bytes()
	}
	return loaded, l.chargeUpTo(bytes)
}

func (l *Loader) chargeUpTo(bytes int64) error {
	more := bytes - l.charged
	l.charged = bytes
	return l.budget.Charge(more)
}
