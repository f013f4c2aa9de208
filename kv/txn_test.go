package kv

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// newTestStore fails the test if an iterator or snapshot is still open at its end.
func newTestStore(t *testing.T) *Store {
	store, err := Open(Options{InMemory: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return store
}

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
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		txn := begin(t, newTestStore(t))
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
}

func TestPlainReadsKeepTheirSnapshotAndWritersDoNot(t *testing.T) {
	store := newTestStore(t)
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
}

func TestCountersMergeAndRollBack(t *testing.T) {
	store := newTestStore(t)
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
}

func TestDropSparesOlderSnapshots(t *testing.T) {
	store := newTestStore(t)
	put(t, store, "a\xff1", "v")
	put(t, store, "b", "v")
	reader, writer := begin(t, store), begin(t, store)
	require.Equal(t, "v", get(t, reader, "b"))

	writer.Drop(Prefix([]byte("a\xff")))
	require.NoError(t, writer.Commit())
	require.Empty(t, get(t, writer, "a\xff1"))
	require.Equal(t, "v", get(t, writer, "b"))
	require.Equal(t, "v", get(t, reader, "a\xff1"))
}
