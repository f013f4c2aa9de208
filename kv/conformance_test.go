package kv

import (
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/disk"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
)

// opener returns a new store.
type opener func(*testing.T) *Store

// onEachEngine runs a test of the conformance suite, which every engine must pass alike.
func onEachEngine(t *testing.T, test func(*testing.T, opener)) {
	t.Run("Pebble", func(t *testing.T) {
		test(t, func(t *testing.T) *Store { return openStore(t, Options{InMemory: true, Family: firstByte}) })
	})
	t.Run("Spilled", func(t *testing.T) {
		test(t, func(t *testing.T) *Store { return openBounded(t, 2000, 1<<17) })
	})
	t.Run("TiKV", func(t *testing.T) {
		test(t, func(t *testing.T) *Store { return openStore(t, Options{TiKV: testtikv.Database(t)}) })
	})
}

// openStore fails the test if an iterator or snapshot is still open at its end.
func openStore(t *testing.T, opts Options) *Store {
	store, err := Open(opts)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return store
}

// openBounded returns a store whose transactions spill past so many bytes, and escalate past so many locks.
func openBounded(t *testing.T, txnBytes, txnLocks int) *Store {
	volume := disk.On(vfs.NewMem())
	volume.TxnBytes, volume.TxnLocks = txnBytes, txnLocks
	store, err := openOn(volume, Options{Dir: "data", Family: firstByte})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return store
}

// firstByte makes a family of the keys that start alike, but for those that start with 2.
func firstByte(key []byte) int {
	if len(key) == 0 || key[0] == '2' || key[0] == reserved {
		return 0
	}
	return 1
}
