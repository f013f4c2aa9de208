package kv

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// Where transactions spill, the watch loses the keys of the larger ones.
func TestAWatchLeadsFromOneStateToTheNext(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store, rng := open(t), rand.New(rand.NewPCG(1, 1))
		put(t, store, "t05", "first")
		watch := begin(t, store).Watch(Prefix([]byte("t")))
		defer watch.Close()
		want := model{"t05": "first"}
		followed := maps.Clone(want)
		for range 30 {
			for range rng.IntN(3) {
				txn := begin(t, store)
				for range rng.IntN(30) {
					key, value := fmt.Sprintf("t%02d", rng.IntN(40)), []byte(fmt.Sprint(rng.IntN(3)))
					if want[key] = string(value); rng.IntN(3) == 0 {
						delete(want, key)
						value = nil
					}
					require.NoError(t, txn.write([]byte(key), value))
				}
				require.NoError(t, txn.Set([]byte("u"), []byte("outside")))
				require.NoError(t, txn.Commit())
			}
			require.NoError(t, watch.Advance(t.Context(), func(key, before, after []byte) error {
				require.Equal(t, followed[string(key)], string(before))
				require.NotEqual(t, before, after)
				if followed[string(key)] = string(after); after == nil {
					delete(followed, string(key))
				}
				return nil
			}))
			require.Equal(t, want, followed)
		}
	})
}
