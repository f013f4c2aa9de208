package kv

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testtikv"
)

// opener returns a new store.
type opener func(*testing.T) *Store

// onEachEngine runs a test of the conformance suite, which every engine must pass alike.
func onEachEngine(t *testing.T, test func(*testing.T, opener)) {
	t.Run("Pebble", func(t *testing.T) {
		test(t, func(t *testing.T) *Store { return openStore(t, Options{InMemory: true}) })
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
