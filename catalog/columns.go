package catalog

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

var _ column.Table = (*table)(nil)

// Columns starts from the cached image where it can, or else from the table's files. Once the transaction has written
// to the table, no version names the rows that it sees, and its image is its own.
func (t *table) Columns(ctx *sql.Context, ordinals []int, budget *column.Budget) (*column.Image, error) {
	if err := t.share(ctx, t.rowSpan()); err != nil {
		return nil, err
	}
	txn, cache, id := txnOf(ctx), t.db.catalog.columns, t.Table.columnsID()
	version, written, err := txn.Counter(t.counter(versionCounter))
	if err != nil {
		return nil, err
	}
	cache.SetLimit(sysvar.CacheMemory())
	var image *column.Image
	derive := func(known column.Entry) (*column.Image, error) {
		if known.Image != nil && known.Image.Has(ordinals) {
			cache.Loading(id, ordinals)
		}
		return t.imageFrom(ctx, known, ordinals)
	}
	if written {
		image, err = derive(cache.Nearest(id, math.MaxUint64))
	} else {
		image, err = cache.Use(ctx, column.Entry{Table: id, Version: version, AsOf: uint64(txn.Generation())}, derive)
	}
	if err != nil {
		return nil, err
	}
	txn.Keep(image)
	return image, t.Load(ctx, image, ordinals, budget)
}

// Load takes the columns from the table's files if they are there. It first writes them there if they would not fit in the cache.
func (t *table) Load(ctx *sql.Context, image *column.Image, ordinals []int, budget *column.Budget) error {
	files, cache, wasRead := t.db.catalog.files, t.db.catalog.columns, false
	defer files.noteUse(t)
	err := image.Load(ctx, ordinals, func(lacking []int) (loaded column.Loaded, err error) {
		cache.Loading(t.Table.columnsID(), lacking)
		stored, err := t.imageFromFiles(ctx, lacking, false)
		if err == nil && (stored == nil || !stored.Has(lacking)) && t.leastBytes(ctx, len(lacking)) <= min(sysvar.CacheMemory(), budget.Limit)/2 {
			used := budget.Used()
			if loaded, err = t.readColumns(ctx, lacking, budget); !errors.As(err, new(column.BudgetError)) || !files.takes(t) {
				wasRead = true
				return loaded, err
			}
			err = budget.Charge(used - budget.Used())
		}
		if err == nil && (stored == nil || !stored.Has(lacking)) && files.saveNow(ctx, t, column.Frozen{}, lacking, budget.Limit) {
			stored, err = t.imageFromFiles(ctx, lacking, false)
		}
		if err != nil {
			return loaded, err
		} else if stored != nil && stored.Has(lacking) {
			return stored.InOrder(lacking), nil
		}
		return t.readColumns(ctx, lacking, budget)
	})
	if err == nil && wasRead && cache.Nearest(t.Table.columnsID(), math.MaxUint64).Image == nil {
		var frozen column.Frozen
		if frozen, err = image.Freeze(ctx); err == nil {
			files.saveNow(ctx, t, frozen, nil, budget.Limit)
		}
	}
	return err
}

// leastBytes returns the size of the codes of so many columns, with a locator for each row.
func (t *table) leastBytes(ctx *sql.Context, columns int) int64 {
	rows, _, _ := t.RowCount(ctx) // The statement is told of any error.
	return int64(rows) * int64(4*columns+8)
}

func (t *table) Readiness(ctx *sql.Context, ordinals []int) (column.Readiness, error) {
	// Columns would lock the whole table, so probes are preferred even if it is cached.
	if t.sharesReads(ctx) {
		return column.Absent, nil
	}
	cache, id, files := t.db.catalog.columns, t.Table.columnsID(), t.db.catalog.files.of(t)
	version, written, err := txnOf(ctx).Counter(t.counter(versionCounter))
	if err != nil {
		return column.Absent, err
	}
	known := cache.Nearest(id, version)
	hadThem := known.Image != nil && known.Image.Has(ordinals)
	if hadThem && !written && known.Version == version {
		return column.Ready, nil
	}
	rows, _, err := t.RowCount(ctx)
	changes, most := math.MaxInt, column.MostChanges(int(rows))
	if hadThem && err == nil && (files != nil || txnOf(ctx).Remembers(kv.Generation(known.AsOf))) {
		changes = writesBetween(version, known.Version)
		most, err = known.Image.Patchable(ctx)
	}
	if changes > most && files != nil && files.Has(ordinals) {
		changes, hadThem = writesBetween(version, files.Version), true
	}
	switch {
	case err != nil:
		return column.Absent, err
	case changes > most:
	// A change costs about as much as a probe, and later queries share the work.
	case !written && (changes <= most/128+column.FewProbes || cache.IsDue(id, ordinals, changes*column.RowsPerProbe, true)):
		return column.Ready, nil
	default:
		return column.Stale, nil
	}
	if !hadThem && known.Image != nil {
		ordinals = slices.DeleteFunc(slices.Clone(ordinals), func(ordinal int) bool { return known.Image.Has([]int{ordinal}) })
	}
	if cache.IsDue(id, ordinals, int(rows), hadThem) {
		return column.Due, nil
	}
	return column.Absent, nil
}

// writesBetween takes two versions of a table. A version counts the rows that have been written.
func writesBetween(a, b uint64) int { return int(max(a, b) - min(a, b)) }

// imageFrom patches the image of another version, or that of the files. It returns an empty one if too much has changed.
func (t *table) imageFrom(ctx *sql.Context, known column.Entry, ordinals []int) (image *column.Image, err error) {
	if known.Image != nil {
		image, err = t.patched(ctx, known.Image, known.Version, new(kv.Generation(known.AsOf)))
	}
	if image == nil && err == nil {
		image, err = t.imageFromFiles(ctx, ordinals, true)
	}
	return cmp.Or(image, column.NewImage(len(t.codecs))), err
}

// imageFromFiles returns one with as many of some columns as the table's files have, or nil.
func (t *table) imageFromFiles(ctx *sql.Context, ordinals []int, withTries bool) (*column.Image, error) {
	files := t.db.catalog.files.of(t)
	if files == nil || len(ordinals) > 0 && len(files.Lacking(ordinals)) == len(ordinals) {
		return nil, nil
	}
	version, written, err := txnOf(ctx).Counter(t.counter(versionCounter))
	rows, _, rowsErr := t.RowCount(ctx)
	if err = cmp.Or(err, rowsErr); err != nil || writesBetween(version, files.Version) > column.MostChanges(int(rows)) {
		return nil, err
	}
	image := files.Image(ctx, t.codecs, ordinals, withTries)
	if image == nil || version == files.Version && !written {
		return image, nil
	}
	return t.patched(ctx, image, files.Version, nil)
}

// patched returns an image of some version as the statement sees the table, or nil if the changes are too many or not known.
// asOf is a generation that had that version, or nil.
func (t *table) patched(ctx *sql.Context, image *column.Image, version uint64, asOf *kv.Generation) (*column.Image, error) {
	limit, err := image.Patchable(ctx)
	if limit == 0 {
		return nil, err
	}
	txn := txnOf(ctx)
	var keys [][]byte
	var ok bool
	if asOf != nil {
		keys, ok = txn.WrittenSince(*asOf, t.rowSpan(), limit)
	}
	if !ok && t.db.catalog.files.of(t) != nil {
		keys, ok, err = txn.LoggedSince(logOf(t.Table.ID), version, limit)
	}
	if !ok {
		return nil, err
	}
	txn.Expect(slices.Values(keys))
	changes := make([]column.Change, len(keys))
	for i, key := range keys {
		value, err := txn.GetPrior(key)
		if changes[i].Locator = t.locator(key); value != nil {
			changes[i].Payloads = make([][]byte, len(t.codecs))
			err = t.Table.Fields.Split(value, changes[i].Payloads)
		}
		if err != nil {
			return nil, err
		}
	}
	return image.Patch(ctx, changes)
}
