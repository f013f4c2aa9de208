package kv

import (
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/stretchr/testify/require"
)

func TestCommitSurvivesPowerLoss(t *testing.T) {
	files := vfs.NewCrashableMem()
	store, err := openOn(files, "data", nil)
	require.NoError(t, err)
	put(t, store, "committed", "v")
	open := store.Begin()
	require.NoError(t, open.Set([]byte("uncommitted"), []byte("v")))

	crashed := files.CrashClone(vfs.CrashCloneCfg{})
	open.Rollback()
	require.NoError(t, store.Close())

	store, err = openOn(crashed, "data", nil)
	require.NoError(t, err)
	txn := store.Begin()
	require.Equal(t, "v", get(t, txn, "committed"))
	require.Empty(t, get(t, txn, "uncommitted"))
	txn.Rollback()
	require.NoError(t, store.Close())
}
