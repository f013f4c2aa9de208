package catalog

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
)

var _ column.Table = (*table)(nil)

// Columns uses the cache unless the transaction has written to the table: then
// no version names the rows that it sees.
func (t *table) Columns(ctx *sql.Context, ordinals []int, budget *column.Budget) (*column.Image, error) {
	version, written, err := txnOf(ctx).Counter(t.counter(versionCounter))
	if err != nil {
		return nil, err
	}
	var image *column.Image
	if written {
		image = column.NewImage(len(t.codecs))
	} else {
		image = t.db.catalog.columns.Image(t.Table.ID, version, len(t.codecs))
	}
	return image, image.Load(ctx, ordinals, func(lacking []int) (int, []*column.Column, error) {
		return t.readColumns(ctx, lacking, budget)
	})
}

func (t *table) readColumns(ctx *sql.Context, ordinals []int, budget *column.Budget) (int, []*column.Column, error) {
	expected, _, err := t.RowCount(ctx)
	if err != nil {
		return 0, nil, err
	}
	if expected >= math.MaxInt32 {
		return 0, nil, errors.New("table has too many rows for a threshold plan; SET tqdb_threshold = OFF")
	}
	codecs := make([]codec.Codec, len(ordinals))
	for i, ordinal := range ordinals {
		codecs[i] = t.codecs[ordinal]
	}
	loader, err := column.NewLoader(codecs, int(expected), budget)
	if err != nil {
		return 0, nil, err
	}
	payloads := make([][]byte, slices.Max(append([]int{-1}, ordinals...))+1)
	iter := txnOf(ctx).Scan(t.rowSpan(), kv.Forward)
	for err == nil && iter.Next() {
		err = codec.SplitRow(iter.Value(), payloads)
		for i := 0; i < len(ordinals) && err == nil; i++ {
			err = loader.Builders[i].AddPayload(ctx, payloads[ordinals[i]])
		}
		if err == nil {
			err = loader.EndRow(ctx)
		}
	}
	if err = cmp.Or(err, iter.Close()); err != nil {
		return 0, nil, err
	}
	return loader.Finish(ctx)
}
