package catalog

import (
	"errors"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

var _ column.Table = (*table)(nil)

// Columns starts from the cached image where it can. Once the transaction has written
// to the table, no version names the rows that it sees, and its image is its own.
func (t *table) Columns(ctx *sql.Context, ordinals []int, budget *column.Budget) (*column.Image, error) {
	if err := t.share(ctx, t.rowSpan()); err != nil {
		return nil, err
	}
	txn, cache := txnOf(ctx), t.db.catalog.columns
	version, written, err := txn.Counter(t.counter(versionCounter))
	if err != nil {
		return nil, err
	}
	cache.SetLimit(sysvar.CacheMemory())
	var image *column.Image
	derive := func(known column.Entry) (*column.Image, error) {
		if known.Image != nil && known.Image.Has(ordinals) {
			cache.Loading(t.Table.columnsID(), ordinals)
		}
		return t.imageFrom(ctx, known)
	}
	if written {
		image, err = derive(cache.Nearest(t.Table.columnsID(), math.MaxUint64))
	} else {
		image, err = cache.Use(ctx, column.Entry{Table: t.Table.columnsID(), Version: version, AsOf: uint64(txn.Generation())}, derive)
	}
	if err != nil {
		return nil, err
	}
	return image, t.Load(ctx, image, ordinals, budget)
}

func (t *table) Load(ctx *sql.Context, image *column.Image, ordinals []int, budget *column.Budget) error {
	return image.Load(ctx, ordinals, func(lacking []int) (column.Loaded, error) {
		t.db.catalog.columns.Loading(t.Table.columnsID(), lacking)
		return t.readColumns(ctx, lacking, budget)
	})
}

func (t *table) Readiness(ctx *sql.Context, ordinals []int) (column.Readiness, error) {
	// Columns would lock the whole table, so probes are preferred even if it is cached.
	if t.sharesReads(ctx) {
		return column.Absent, nil
	}
	cache := t.db.catalog.columns
	version, written, err := txnOf(ctx).Counter(t.counter(versionCounter))
	if err != nil {
		return column.Absent, err
	}
	known := cache.Nearest(t.Table.columnsID(), version)
	hadThem := known.Image != nil && known.Image.Has(ordinals)
	if hadThem {
		if !written && known.Version == version {
			return column.Ready, nil
		}
		// The version counts the rows that have been written.
		changes := max(version, known.Version) - min(version, known.Version)
		switch most, err := known.Image.Patchable(ctx); {
		case err != nil:
			return column.Absent, err
		case changes > uint64(most) || !txnOf(ctx).Remembers(kv.Generation(known.AsOf)):
		// A change costs about as much as a probe, and later queries share the work.
		case !written && (changes <= uint64(most/128+column.FewProbes) || cache.IsDue(t.Table.columnsID(), ordinals, int(changes)*column.RowsPerProbe, true)):
			return column.Ready, nil
		default:
			return column.Stale, nil
		}
	}
	rows, _, err := t.RowCount(ctx)
	if !hadThem && known.Image != nil {
		ordinals = slices.DeleteFunc(slices.Clone(ordinals), func(ordinal int) bool { return known.Image.Has([]int{ordinal}) })
	}
	if cache.IsDue(t.Table.columnsID(), ordinals, int(rows), hadThem) {
		return column.Due, err
	}
	return column.Absent, err
}

// changedKeys returns the rows written between an image and the snapshot, unless they are too many to patch in.
func (t *table) changedKeys(ctx *sql.Context, known column.Entry) (keys [][]byte, ok bool, err error) {
	limit, err := known.Image.Patchable(ctx)
	if limit > 0 {
		keys, ok = txnOf(ctx).WrittenSince(kv.Generation(known.AsOf), t.rowSpan(), limit)
	}
	return keys, ok, err
}

// imageFrom patches the image of another version, or returns an empty one if too much has changed.
func (t *table) imageFrom(ctx *sql.Context, known column.Entry) (*column.Image, error) {
	empty := column.NewImage(len(t.codecs))
	if known.Image == nil {
		return empty, nil
	}
	keys, ok, err := t.changedKeys(ctx, known)
	if !ok {
		return empty, err
	}
	txnOf(ctx).Expect(slices.Values(keys))
	changes := make([]column.Change, len(keys))
	for i, key := range keys {
		value, err := txnOf(ctx).GetPrior(key)
		if changes[i].Locator = t.locator(key); value != nil {
			changes[i].Payloads = make([][]byte, len(t.codecs))
			err = t.Table.Fields.Split(value, changes[i].Payloads)
		}
		if err != nil {
			return nil, err
		}
	}
	return known.Image.Patch(ctx, changes)
}

func (t *table) readColumns(ctx *sql.Context, ordinals []int, budget *column.Budget) (loaded column.Loaded, err error) {
	expected, _, err := t.RowCount(ctx)
	if err != nil {
		return loaded, err
	}
	if expected >= math.MaxInt32 {
		return loaded, errors.New("table has too many rows for a threshold plan; SET tqdb_threshold = OFF")
	}
	reader, err := t.newColumnReader(ordinals, column.WithRoom(int(expected)), budget)
	if err != nil {
		return loaded, err
	}
	span, locators := t.rowSpan(), column.NewLocators(column.WithRoom(int(expected)))
	err = txnOf(ctx).Visit(span, func(key, value []byte) error {
		locators.Add(key[len(span.Start):])
		return reader.add(ctx, value)
	})
	if err != nil {
		return loaded, err
	}
	loaded, err = reader.Finish(ctx)
	loaded.Locators = locators
	return loaded, err
}

// columnReader makes columns of stored rows.
type columnReader struct {
	*column.Loader
	fields   codec.Fields
	ordinals []int
	payloads [][]byte
}

func (t *table) newColumnReader(ordinals []int, rows int, budget *column.Budget) (*columnReader, error) {
	codecs := make([]codec.Codec, len(ordinals))
	for i, ordinal := range ordinals {
		codecs[i] = t.codecs[ordinal]
	}
	loader, err := column.NewLoader(codecs, rows, budget)
	return &columnReader{loader, t.Table.Fields, ordinals, make([][]byte, slices.Max(append([]int{-1}, ordinals...))+1)}, err
}

func (r *columnReader) add(ctx *sql.Context, row []byte) error {
	if err := r.fields.Split(row, r.payloads); err != nil {
		return err
	}
	for i, ordinal := range r.ordinals {
		if err := r.Builders[i].AddPayload(ctx, r.payloads[ordinal]); err != nil {
			return err
		}
	}
	return r.EndRows(ctx, 1)
}
