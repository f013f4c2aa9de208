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
		read := func(from, to uint64) (text string) {
			whole, err := begin(t, store).Logged(log, from, to, func(keys [][]byte) bool {
				text += fmt.Sprintf("%s", keys)
				return true
			})
			require.NoError(t, err)
			return fmt.Sprint(text, whole)
		}
		commit("t0")
		stop := store.StartLog(log)
		commit("t1", "t2", "u1")
		commit("t1")
		stop()
		commit("t3")
		defer store.StartLog(log)()
		commit("t4")
		require.Equal(t, "[t1 t2][t1]true", read(2, 6))
		require.Equal(t, "[t4]true", read(8, 10))
		require.Equal(t, "false", read(0, 6))
		require.Equal(t, "[t1]false", read(4, 10))
	})
}
