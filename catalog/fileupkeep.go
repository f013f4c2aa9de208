package catalog

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"time"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

const (
	// leastSavedRows is the size below which a table is about as quickly read as its files.
	leastSavedRows = 1 << 13
	upkeepInterval = 500 * time.Millisecond
	// After writing a table's files, the upkeep leaves it alone for so many times as long, or a quarter of that if nobody is writing to it.
	restPerWork = 20
	// lastUpkeep bounds the writing of files at a stop.
	lastUpkeep = 10 * time.Second
)

// upkeep is what the background work remembers of a table.
type upkeep struct {
	// seen is the version at the last look, and checked the last at which the log was known to be whole.
	seen, checked uint64
	ended         time.Time
	took          time.Duration
}

// watch brings tables' files and cached columns up to date in the background, until ctx ends.
func (f *columnFiles) watch(ctx context.Context) {
	var generation kv.Generation
	for isPending := true; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(upkeepInterval):
		}
		txn := f.catalog.store.Begin()
		now := txn.Generation()
		if txn.Rollback(); f.used.Swap(false) || isPending || now != generation {
			// A table that has just been written may be quiet at the next look.
			isPending, generation = f.tend(ctx, false) || now != generation, now
		}
	}
}

// close writes what the cache has and the files lack.
func (f *columnFiles) close() {
	f.stop()
	if f.watching.Wait(); f.dir != "" && !f.catalog.readOnly {
		ctx, cancel := context.WithTimeout(context.Background(), lastUpkeep)
		defer cancel()
		f.tend(ctx, true)
	}
}

// tend looks at each table, and reports whether it has put off any work.
func (f *columnFiles) tend(ctx context.Context, isLast bool) (isPending bool) {
	txn := f.catalog.store.Begin()
	defer txn.Rollback()
	own := newContext(ctx, txn)
	for _, state := range f.tables.Range {
		isPutOff, err := f.tendTable(own, state.(*tableFiles), isLast)
		if txn.Rollback(); ctx.Err() != nil {
			break
		} else if isPending = isPending || isPutOff; err != nil {
			slog.Warn("cannot bring a table's cached columns up to date", "error", err)
		}
	}
	return isPending
}

func (f *columnFiles) tendTable(ctx *sql.Context, state *tableFiles, isLast bool) (isPutOff bool, err error) {
	txn, set := txnOf(ctx), state.current.Load()
	version, err := txn.Committed(counterKey(state.id, versionCounter))
	count, _, countErr := txn.Counter(counterKey(state.id, rowCounter))
	if err = cmp.Or(err, countErr); err != nil {
		return false, err
	}
	rows, isQuiet := int(count), isLast || version == state.seen
	var cached column.Frozen
	if image := f.catalog.columns.Nearest(state.columnsID.Load(), math.MaxUint64).Image; image != nil {
		if cached, err = image.Freeze(ctx); err != nil {
			return false, err
		}
	}
	isDue := cached.Image != nil && rows >= leastSavedRows && (set == nil || set.Columns != state.columnsID.Load() || set.Lacks(cached))
	switch state.seen = version; {
	case version == 0:
		f.forget(ctx, state)
		return false, nil
	case isDue || set == nil:
	case !isQuiet:
		isDue = version-set.Version > uint64(column.MostChanges(rows)/2)
	case version != state.checked:
		_, isNear, err := txn.LoggedSince(logOf(state.id), set.Version, column.FewChanges(rows))
		if isDue = !isNear; err != nil {
			return false, err
		} else if isNear {
			state.checked = version
		}
	}
	rest := restPerWork * state.took
	if isQuiet {
		rest /= 4
	}
	if !isDue || !isLast && time.Since(state.ended) < rest {
		return isDue, nil
	}
	defer func(began time.Time) { state.ended, state.took = time.Now(), max(state.took, time.Since(began)) }(time.Now())
	// This stays unless the work succeeds.
	state.took = 10 * time.Second
	return false, f.refresh(ctx, state, cached)
}

// refresh brings a table's cached image, if it has one, to the latest version, and then its files.
func (f *columnFiles) refresh(ctx *sql.Context, state *tableFiles, cached column.Frozen) error {
	// Commits from here on are in the log.
	f.keepLog(state)
	txnOf(ctx).Refresh()
	t, err := f.catalog.tableByID(ctx, state.id)
	if err != nil {
		return err
	} else if t == nil || t.Table.columnsID() != state.columnsID.Load() {
		f.forget(ctx, state)
		return nil
	}
	if cached.Image != nil {
		image, err := t.Columns(ctx, cached.Ordinals(), &column.Budget{Limit: sysvar.CacheMemory()})
		if err != nil {
			return err
		} else if cached, err = image.Freeze(ctx); err != nil {
			return err
		}
	}
	f.whileSaving(ctx, func() {
		if f.save(ctx, t, cached, nil, sysvar.CacheMemory()) {
			state.took = 0
		}
	})
	return nil
}

// tableByID returns nil if there is none.
func (c *Catalog) tableByID(ctx *sql.Context, id uint64) (found *table, err error) {
	databases, err := loadAll[databaseDef](txnOf(ctx), databaseKey(""))
	for i := 0; i < len(databases) && found == nil && err == nil; i++ {
		db := &database{catalog: c, def: databases[i]}
		err = db.eachRelation(ctx, func(l *layout) {
			if l.Table != nil && l.Table.ID == id {
				found = newTable(db, l)
			}
		})
	}
	return found, err
}
