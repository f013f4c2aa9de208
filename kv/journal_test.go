package kv

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestJournalNamesExactlyTheKeysWritten(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		rng := rand.New(rand.NewPCG(1, 0))
		store := open(t)
		key := func() string { return fmt.Sprintf("%02d", rng.IntN(60)) }
		txn := begin(t, store)
		first := txn.Generation()
		var commits [][]string
		for range 200 {
			writer, keys := store.Begin(), []string{key(), key()}
			require.NoError(t, writer.Set([]byte(keys[0]), []byte("v")))
			require.NoError(t, writer.Delete([]byte(keys[1])))
			require.NoError(t, writer.Commit())
			commits = append(commits, keys)

			txn.Rollback()
			own := key()
			require.NoError(t, txn.Set([]byte(own), []byte("v")))
			txn.BeginStatement(true)
			require.NoError(t, txn.Set([]byte(key()), []byte("the running statement's")))
			since, span := len(commits)-rng.IntN(min(len(commits), 8)+1), Span{[]byte(key()), []byte(key())}
			want, committed := map[string]bool{}, false
			for _, k := range slices.Concat(commits[since:]...) {
				if span.contains([]byte(k)) {
					want[k], committed = true, true
				}
			}
			if span.contains([]byte(own)) {
				want[own] = true
			}
			got, ok := txn.WrittenSince(first+Generation(since), span, 100)
			require.True(t, ok)
			require.Equal(t, fmt.Sprint(slices.Sorted(maps.Keys(want))), fmt.Sprintf("%s", got))
			_, written := store.written(first+Generation(since), span)
			require.Equal(t, committed, written)
			if len(want) > 0 {
				_, ok = txn.WrittenSince(first+Generation(since), span, len(want)-1)
				require.False(t, ok, "past the limit")
			}
		}
	})
}

func TestJournalSaysWhatItHasForgotten(t *testing.T) {
	for name, forget := range map[string]func(*Store){
		"many commits": func(store *Store) {
			for range journalCommits + 1 {
				store.publish(journalEntry{bytes: 1}, nil)
			}
		},
		"long keys": func(store *Store) { put(t, store, string(bytes.Repeat([]byte("k"), journalBytes)), "v") },
		"a load":    func(store *Store) { require.NoError(t, startLoad(t, begin(t, store), 1, 1).Finish()) },
	} {
		store := openStore(t, Options{InMemory: true})
		old := begin(t, store)
		earlier := old.Generation()
		forget(store)
		now := begin(t, store)
		_, ok := now.WrittenSince(earlier, everything, 100)
		require.False(t, ok, name)
		_, ok = old.WrittenSince(now.Generation(), everything, 100)
		require.False(t, ok, "a later generation")
		_, ok = old.WrittenSince(earlier, everything, 100)
		require.True(t, ok, "its own generation")
		_, written := store.written(earlier, everything)
		require.True(t, written, name)
	}
}
