package kv

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestALargeTransactionHoldsLittleMemory(t *testing.T) {
	const keys, held = 5000, 64 << 10
	store := openBounded(t, held, 1<<17)
	put(t, store, "t00007", "old")
	reader, txn := begin(t, store), begin(t, store)
	require.Equal(t, "old", get(t, reader, "t00007"))
	for n := range keys {
		require.NoError(t, txn.Set(fmt.Appendf(nil, "t%05d", n*7%keys), bytes.Repeat([]byte("v"), 100)))
		require.Less(t, txn.HeldBytes(), held+1000)
	}
	txn.Add([]byte("t02500+"), 3)
	require.Equal(t, 1, count(t, store, Prefix([]byte("t"))))
	require.NoError(t, txn.Commit())

	require.Equal(t, keys+1, count(t, store, Prefix([]byte("t"))))
	require.Equal(t, "old", get(t, reader, "t00007"))
	require.Len(t, get(t, txn, "t00007"), 100)
	e := store.engine.(*pebbleEngine)
	left, err := e.volume.List(e.volume.PathJoin(e.dir, loadDir))
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestALargeCommitLeavesOtherFamiliesInTheJournal(t *testing.T) {
	store := openBounded(t, 1000, 1<<17)
	txn := begin(t, store)
	before := txn.Generation()
	put(t, store, "a1", "v")
	for n := range 100 {
		require.NoError(t, txn.Set(fmt.Appendf(nil, "b%03d", n), []byte("v")))
	}
	require.NoError(t, txn.Commit())
	keys, ok := txn.WrittenSince(before, Prefix([]byte("a")), 10)
	require.True(t, ok)
	require.Equal(t, [][]byte{[]byte("a1")}, keys)
	_, ok = txn.WrittenSince(before, Prefix([]byte("b")), 1000)
	require.False(t, ok)
}
