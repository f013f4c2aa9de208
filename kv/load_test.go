package kv

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/disk"
)

var loadedSpan = Prefix([]byte("t"))

func startLoad(t *testing.T, txn *Txn, keys, valueBytes int) *Loader {
	loader, err := txn.Load(loadedSpan)
	require.NoError(t, err)
	value := bytes.Repeat([]byte("v"), valueBytes)
	for i := range keys {
		require.NoError(t, loader.Add(fmt.Appendf(nil, "t%08d", i), value))
	}
	return loader
}

func count(t *testing.T, store *Store, span Span) (n int) {
	txn := store.Begin()
	defer txn.Rollback()
	iter := txn.Scan(span, Forward)
	for iter.Next() {
		n++
	}
	require.NoError(t, iter.Close())
	return n
}

func TestLoadLastsOnlyIfItsTransactionCommits(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		for name, test := range map[string]struct {
			end  func(*Txn) error
			want int
		}{
			"commit":    {(*Txn).Commit, 1000},
			"rollback":  {func(txn *Txn) error { txn.Rollback(); return nil }, 0},
			"savepoint": {func(txn *Txn) error { txn.RollbackTo(Savepoint{}); return txn.Commit() }, 0},
		} {
			t.Run(name, func(t *testing.T) {
				store := open(t)
				txn := begin(t, store)
				require.NoError(t, startLoad(t, txn, 1000, 1).Finish())
				require.Equal(t, "v", get(t, txn, "t00000999"))
				require.NoError(t, test.end(txn))
				require.Equal(t, test.want, count(t, store, loadedSpan))
				require.Zero(t, count(t, store, Prefix(loadMarks)))
			})
		}
	})
}

func TestLoadRefusesMisuse(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		txn := begin(t, store)
		loader := startLoad(t, txn, 2, 1)
		require.ErrorContains(t, loader.Add([]byte("t00000001"), []byte("v")), "out of order")
		require.ErrorContains(t, loader.Add([]byte("u"), []byte("v")), "outside")
		require.ErrorIs(t, loader.Add([]byte("t1"), nil), errEmptyValue)
		require.ErrorContains(t, txn.Commit(), "before a load has finished")
		require.ErrorIs(t, loader.Finish(), errLoadEnded)

		put(t, store, "t", "v")
		_, err := txn.Load(loadedSpan)
		require.ErrorContains(t, err, "already has")
	})
}

func TestPowerLossKeepsAllOfALoadOrNone(t *testing.T) {
	const keys = loadTableBytes/4000 + 500
	files := vfs.NewCrashableMem()
	store, err := openOn(disk.On(files), Options{Dir: "data"})
	require.NoError(t, err)
	survivors := func() int {
		crashed := files.CrashClone(vfs.CrashCloneCfg{})
		store, err := openOn(disk.On(crashed), Options{Dir: "data"})
		require.NoError(t, err)
		defer func() { require.NoError(t, store.Close()) }()
		_, err = crashed.Stat("data/" + loadDir)
		require.Error(t, err)
		return count(t, store, loadedSpan)
	}
	txn := store.Begin()
	loader := startLoad(t, txn, keys, 4000)
	require.Zero(t, survivors())
	require.NoError(t, loader.Finish())
	require.Zero(t, survivors())
	require.NoError(t, txn.Commit())
	require.Equal(t, keys, survivors())
	require.NoError(t, store.Close())
}
