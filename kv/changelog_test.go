package kv

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAChangeLogListsCommitsAndShowsItsGaps(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		log := ChangeLog{Counter: []byte("c"), Prefix: []byte("l"), Span: Prefix([]byte("t"))}
		commit := func(keys ...string) {
			txn := begin(t, store)
			for _, key := range keys {
				require.NoError(t, txn.Set([]byte(key), []byte("v")))
			}
			txn.Add(log.Counter, 2)
			require.NoError(t, txn.Commit())
		}
		read := func(txn *Txn, other uint64) string {
			keys, whole, err := txn.LoggedSince(log, other, 10)
			require.NoError(t, err)
			return fmt.Sprintf("%s %v", keys, whole)
		}
		commit("t0")
		stop := store.StartLog(log)
		commit("t1", "t2", "u1")
		commit("t1")
		earlier := begin(t, store)
		require.Equal(t, "[t1 t2] true", read(earlier, 2))
		commit("t5")
		require.Equal(t, "[t5] true", read(earlier, 8))
		stop()
		commit("t3")
		defer store.StartLog(log)()
		commit("t4")
		require.Equal(t, "[t4] true", read(begin(t, store), 10))
		require.Equal(t, "[] false", read(begin(t, store), 8))
		require.Equal(t, "[] false", read(earlier, 0))
	})
}
