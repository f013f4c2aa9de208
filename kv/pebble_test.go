package kv

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestScansThatPassManyOldVersionsCauseAFlush(t *testing.T) {
	store := openStore(t, Options{InMemory: true})
	engine := store.engine.(*pebbleEngine)
	write := func() {
		txn := store.Begin()
		require.NoError(t, txn.Set([]byte("key"), []byte("value")))
		require.NoError(t, txn.Commit())
	}
	scan := func(times int) (passed int64) {
		before, txn := engine.passed.Load(), store.Begin()
		defer txn.Rollback()
		for range times {
			require.NoError(t, txn.Visit(Prefix([]byte("k")), func(_, _ []byte) error { return nil }))
		}
		return engine.passed.Load() - before
	}
	for range 1000 {
		write()
	}
	require.EqualValues(t, 999, scan(1))
	write()
	require.Zero(t, engine.flushed.Load())
	scan(300)
	write()
	require.Eventually(t, func() bool { return scan(1) < 10 }, time.Minute, time.Millisecond)
}

// awaitIdle returns once Pebble has no flush, compaction or removal under way.
func awaitIdle(t *testing.T, store *Store) {
	engine := store.engine.(*pebbleEngine)
	require.Eventually(t, engine.idle, time.Minute, time.Millisecond)
	engine.db.TestOnlyWaitForCleaning()
}
