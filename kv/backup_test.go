package kv

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func backUp(t testing.TB, store *Store) []byte {
	var backup bytes.Buffer
	require.NoError(t, store.Backup(t.Context(), &backup))
	return backup.Bytes()
}

func accept(*Txn) error { return nil }

func TestBackupHasOnlyWhatIsCommitted(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		source, target := open(t), open(t)
		put(t, source, "\x00", "first")
		put(t, source, "\xfe\xff", "last")
		txn := begin(t, source)
		require.NoError(t, errors.Join(txn.Set([]byte("uncommitted"), []byte("v")), startLoad(t, txn, 10, 1).Finish()))
		backup := backUp(t, source)

		refusal := errors.New("refused")
		require.ErrorIs(t, target.Restore(t.Context(), bytes.NewReader(backup), func(*Txn) error { return refusal }), refusal)
		require.NoError(t, target.Restore(t.Context(), bytes.NewReader(backup), accept))
		require.Equal(t, 2, count(t, target, everything))
		require.Equal(t, backup, backUp(t, target))
		require.ErrorContains(t, target.Restore(t.Context(), bytes.NewReader(backup), accept), "already holds a database")
	})
}

func TestAnyDamageToABackupIsNoticed(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		source, target := open(t), open(t)
		put(t, source, "key", "value")
		backup := backUp(t, source)
		for i := range backup {
			flipped := slices.Clone(backup)
			flipped[i] ^= 0xA5
			require.Error(t, VerifyBackup(bytes.NewReader(flipped)), "byte %d", i)
			require.Error(t, target.Restore(t.Context(), bytes.NewReader(backup[:i]), accept), "cut at %d", i)
		}
		require.Error(t, VerifyBackup(bytes.NewReader(append(backup, "more"...))))
		require.Zero(t, count(t, target, everything))
	})
}
