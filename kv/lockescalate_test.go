package kv

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func tryLock(t *testing.T, txn *Txn, key string, mode LockMode) error {
	return txn.Confirm(t.Context(), []byte(key), Claim{Mode: mode, NoWait: true})
}

func TestManyLocksBecomeSpansThatSpareOtherHolders(t *testing.T) {
	store := openBounded(t, 1<<20, 64)
	large, small, late := begin(t, store), begin(t, store), begin(t, store)
	require.NoError(t, tryLock(t, small, "a0501", Exclusive))
	for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(500) {
		require.NoError(t, tryLock(t, large, fmt.Sprintf("a%04d", 2*n), Exclusive))
		require.LessOrEqual(t, len(large.locks.held), 64)
	}
	for n := range 500 {
		require.ErrorIs(t, tryLock(t, late, fmt.Sprintf("a%04d", 2*n), Shared), ErrLocked)
	}
	require.ErrorIs(t, tryLock(t, large, "a0501", Shared), ErrLocked)
	require.NoError(t, tryLock(t, small, "a0501", Exclusive))
	require.NoError(t, tryLock(t, late, "a1000", Exclusive))
	require.NoError(t, tryLock(t, late, "b0500", Exclusive))

	scan := late.ScanLocked(Span{[]byte("a0100"), []byte("a0200")}, Forward, late.Now(), Claim{Mode: Shared, NoWait: true})
	require.False(t, scan.Next(t.Context()))
	require.ErrorIs(t, scan.Close(), ErrLocked, "a scan must wait for keys that may be written and not yet stored")
	large.Rollback()
	require.NoError(t, tryLock(t, late, "a0100", Exclusive))
}

func TestAKeyWithinASpanIsStillCheckedAgainstTheSnapshot(t *testing.T) {
	store := openBounded(t, 1<<20, 8)
	txn := begin(t, store)
	require.Empty(t, get(t, txn, "a05x"))
	put(t, store, "a05x", "new")
	for n := range 20 {
		require.NoError(t, tryLock(t, txn, fmt.Sprintf("a%02d", n), Exclusive))
	}
	require.ErrorIs(t, tryLock(t, txn, "a05x", Exclusive), ErrStale)
}

func TestLargeInsertsDoNotWaitForEachOther(t *testing.T) {
	store := openBounded(t, 1<<20, 8)
	txns := []*Txn{begin(t, store), begin(t, store)}
	for n := range 200 {
		txns[n%2].LockTimeout = 0
		require.NoError(t, txns[n%2].AnnounceOwn(t.Context(), fmt.Appendf(nil, "a%03d", n)))
	}
	require.LessOrEqual(t, len(txns[0].locks.held), 8)
	require.ErrorIs(t, tryLock(t, begin(t, store), "a100", Shared), ErrLocked)
}
