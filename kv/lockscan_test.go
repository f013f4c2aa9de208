package kv

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

func TestSpanSetMatchesModel(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var set spanSet
		var has [60]bool
		name := func(i int) string { return fmt.Sprintf("%02d", i) }
		for range 20 {
			start := rng.IntN(50)
			end, grows := start+1+rng.IntN(9), false
			for i := start; i < end; i++ {
				grows, has[i] = grows || !has[i], true
			}
			require.Equal(t, grows, set.add(name(start), name(end)))
			for i, want := range has {
				require.Equal(t, want, set.has(name(i)))
			}
		}
	}
}

// addCount inserts, at a random free key of a span, the number of keys that the span has.
func addCount(ctx context.Context, txn *Txn, rng *rand.Rand) error {
	defer txn.Rollback()
	iter, n := txn.ScanLocked(loadedSpan, Direction(rng.IntN(2)), txn.Now(), Claim{Mode: LockMode(rng.IntN(2))}), 0
	for iter.Next(ctx) {
		n++
	}
	key := fmt.Appendf(nil, "t%x", rng.Uint64())
	if err := iter.Close(); err != nil {
		return err
	}
	if err := txn.Announce(ctx, key); err != nil {
		return err
	}
	return errors.Join(txn.Set(key, strconv.AppendInt(nil, int64(n), 10)), txn.Commit())
}

// Two transactions would store the same count if either could miss the other's insert.
func TestLockingScansSeeNoPhantoms(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		const workers, each = 4, 25
		store := open(t)
		var group errgroup.Group
		for worker := range uint64(workers) {
			group.Go(func() error {
				rng, txn := rand.New(rand.NewPCG(worker, 2)), store.Begin()
				for done := 0; done < each; {
					if err := addCount(t.Context(), txn, rng); err == nil {
						done++
					} else if !errors.Is(err, ErrDeadlock) {
						return err
					}
				}
				return nil
			})
		}
		require.NoError(t, group.Wait())
		counts := map[string]bool{}
		for iter := begin(t, store).Scan(loadedSpan, Forward); iter.Next(); {
			counts[string(iter.Value())] = true
		}
		require.Len(t, counts, workers*each)
		require.Zero(t, store.locks.queues.Len()+len(store.locks.scanners)+len(store.locks.waiters))
	})
}

func TestLongScanHoldsOneSpan(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		txn := begin(t, store)
		require.NoError(t, errors.Join(startLoad(t, txn, 1000, 1).Finish(), txn.Commit()))
		iter := txn.ScanLocked(loadedSpan, Backward, txn.Now(), Claim{Mode: Exclusive})
		for range 500 {
			require.True(t, iter.Next(t.Context()))
		}
		require.Equal(t, 1, txn.locks.scanned[Exclusive].parts.Len()+len(txn.locks.held))
		other := begin(t, store)
		require.ErrorIs(t, other.Confirm(t.Context(), []byte("t00000500"), Claim{NoWait: true}), ErrLocked)
		require.NoError(t, other.Confirm(t.Context(), []byte("t00000499"), Claim{NoWait: true}))
	})
}

func TestStatementThatMixesTwoStatesIsStaleOnce(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		txn := begin(t, store)
		for _, want := range []error{ErrStale, nil} {
			txn.BeginStatement(true)
			_, err := txn.GetPrior([]byte("unlocked"))
			require.NoError(t, err)
			if want != nil {
				put(t, store, "locked", "new")
			}
			value, err := txn.GetLocked(t.Context(), []byte("locked"), txn.Now(), Claim{})
			require.NoError(t, err)
			require.Equal(t, "new", string(value))
			require.Equal(t, want, txn.Conflict(true))
		}
	})
}
