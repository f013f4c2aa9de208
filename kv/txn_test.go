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

func begin(t *testing.T, store *Store) *Txn {
	txn := store.Begin()
	t.Cleanup(txn.Rollback)
	return txn
}

func put(t *testing.T, store *Store, key, value string) {
	txn := store.Begin()
	require.NoError(t, txn.Set([]byte(key), []byte(value)))
	require.NoError(t, txn.Commit())
}

func get(t *testing.T, txn *Txn, key string) string {
	value, err := txn.Get([]byte(key))
	require.NoError(t, err)
	return string(value)
}

type model map[string]string

func (m model) scan(span Span, direction Direction) (pairs []string) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if span.contains([]byte(key)) {
			pairs = append(pairs, key+"="+m[key])
		}
	}
	if direction == Backward {
		slices.Reverse(pairs)
	}
	return pairs
}

func TestRandomHistoriesMatchModel(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		for seed := range uint64(15) {
			rng := rand.New(rand.NewPCG(seed, 0))
			txn := begin(t, open(t))
			committed, prior, now, marked := model{}, model{}, model{}, model{}
			var mark Savepoint
			key := func() []byte { return fmt.Appendf(nil, "%x", rng.IntN(40)) }
			mutate := func() {
				if k, v := key(), fmt.Sprint(rng.Int()); rng.IntN(3) == 0 {
					require.NoError(t, txn.Delete(k))
					delete(now, string(k))
				} else {
					require.NoError(t, txn.Set(k, []byte(v)))
					now[string(k)] = v
				}
			}
			reset := func(to model) {
				txn.BeginStatement(true)
				now, prior = maps.Clone(to), maps.Clone(to)
			}
			for range 400 {
				switch op := rng.IntN(20); {
				case op < 7:
					mutate()
				case op < 10:
					k := key()
					require.Equal(t, now[string(k)], get(t, txn, string(k)))
					value, err := txn.GetPrior(k)
					require.NoError(t, err)
					require.Equal(t, prior[string(k)], string(value))
				case op < 14:
					span, direction := Span{key(), key()}, Direction(rng.IntN(2))
					var pairs []string
					iter := txn.Scan(span, direction)
					for iter.Next() {
						pairs = append(pairs, string(iter.Key())+"="+string(iter.Value()))
						mutate()
					}
					require.NoError(t, iter.Close())
					require.Equal(t, prior.scan(span, direction), pairs, "seed %d", seed)
				case op < 16:
					reset(now)
				case op == 16:
					mark, marked = txn.Savepoint(), maps.Clone(now)
				case op == 17:
					txn.RollbackTo(mark)
					reset(marked)
				default:
					if op == 18 {
						require.NoError(t, txn.Commit())
						committed = maps.Clone(now)
					}
					txn.Rollback()
					reset(committed)
					mark, marked = Savepoint{}, committed
				}
			}
		}
	})
}

func TestPlainReadsKeepTheirSnapshotAndWritersDoNot(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		put(t, store, "k", "old")
		txn := begin(t, store)
		txn.BeginStatement(false)
		txn.Pin()
		put(t, store, "k", "new")

		txn.BeginStatement(true)
		require.Equal(t, "new", get(t, txn, "k"))
		txn.BeginStatement(false)
		require.Equal(t, "old", get(t, txn, "k"))
		changed, err := txn.ChangedSincePin([]byte("k"))
		require.NoError(t, err)
		require.True(t, changed)
	})
}

func TestCountersMergeAndRollBack(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		key := []byte("n")
		a, b := begin(t, store), begin(t, store)
		a.Add(key, 5)
		mark := a.Savepoint()
		a.Add(key, 100)
		a.RollbackTo(mark)
		b.Add(key, -2)
		require.NoError(t, a.Commit())
		require.NoError(t, b.Commit())

		value, changed, err := a.Counter(key)
		require.NoError(t, err)
		require.Equal(t, uint64(3), value)
		require.False(t, changed)

		a.Raise(key, 9)
		value, changed, err = a.Counter(key)
		require.NoError(t, err)
		require.Equal(t, uint64(9), value)
		require.True(t, changed)
	})
}

func TestDropSparesOlderSnapshots(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		put(t, store, "a\xff1", "v")
		put(t, store, "b", "v")
		reader, writer := begin(t, store), begin(t, store)
		require.Equal(t, "v", get(t, reader, "b"))

		writer.Drop(Prefix([]byte("a\xff")))
		require.NoError(t, writer.Commit())
		copied := open(t)
		require.NoError(t, copied.Restore(t.Context(), bytes.NewReader(backUp(t, store)), accept))
		require.Equal(t, 1, count(t, copied, everything))
		require.Equal(t, "v", get(t, writer, "b"))
		require.Equal(t, "v", get(t, reader, "a\xff1"))
	})
}

// The sizes reach past a remote engine's first batches.
func TestLongScansAndExpectedKeysMatchModel(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		const keys = 4000
		rng, txn, want := rand.New(rand.NewPCG(3, 0)), begin(t, open(t)), model{}
		key := func(n int) []byte { return fmt.Appendf(nil, "%04d", n) }
		for round := range 30 {
			for range keys / 20 {
				k, v := key(rng.IntN(keys)), key(rng.IntN(keys))
				if want[string(k)] = string(v); round > 0 && rng.IntN(8) == 0 {
					delete(want, string(k))
					v = nil
				}
				require.NoError(t, txn.write(k, v))
			}
			if round < 28 {
				require.NoError(t, txn.Commit())
			}
		}
		read := func(iter *Iterator) (pairs []string) {
			iter.Follow(bytes.Clone)
			for iter.Next() {
				pairs = append(pairs, string(iter.Key())+"="+string(iter.Value()))
				value, err := txn.GetPrior(iter.Value())
				require.NoError(t, err)
				require.Equal(t, want[string(iter.Value())], string(value))
			}
			require.NoError(t, iter.Close())
			return pairs
		}
		// Many writes in one transaction enter its tree only when they are read.
		mark, kept := txn.Savepoint(), maps.Clone(want)
		for round := range 3 * eagerWrites {
			k := key(rng.IntN(keys))
			require.NoError(t, txn.Set(k, k))
			if want[string(k)] = string(k); round%100 == 0 {
				k = key(rng.IntN(keys))
				require.Equal(t, want[string(k)], get(t, txn, string(k)))
			}
			if round == eagerWrites {
				mark, kept = txn.Savepoint(), maps.Clone(want)
			}
		}
		txn.RollbackTo(mark)
		want = kept
		for _, stride := range []int{2, 30, 1500} {
			txn.BeginStatement(true)
			var spans []Span
			var pairs []string
			for start := 0; start < keys; start += rng.IntN(stride) {
				end := start + rng.IntN(stride+1)
				spans = append(spans, Span{key(start), key(end)})
				for ; start < end; start++ {
					if value, found := want[string(key(start))]; found {
						pairs = append(pairs, string(key(start))+"="+value)
					}
				}
			}
			require.Equal(t, pairs, read(txn.ScanEach(spans)))
			span := Span{key(stride), key(keys - stride/3)}
			require.Equal(t, want.scan(span, Backward), read(txn.Scan(span, Backward)))
		}
		require.NoError(t, txn.Commit())
		require.Equal(t, want.scan(everything, Forward), read(txn.Scan(Span{key(0), key(keys)}, Forward)))
	})
}
