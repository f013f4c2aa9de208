package kv

import (
	"context"
	"errors"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

func increment(ctx context.Context, txn *Txn, key []byte) error {
	for {
		txn.BeginStatement(true)
		value, err := txn.Get(key)
		if err != nil {
			return err
		}
		if err := txn.Lock(ctx, key, Exclusive); errors.Is(err, ErrStale) {
			continue
		} else if err != nil {
			return err
		}
		n, err := strconv.Atoi(string(value))
		return errors.Join(err, txn.Set(key, []byte(strconv.Itoa(n+1))), txn.Commit())
	}
}

func TestConcurrentIncrementsAreNotLost(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		put(t, store, "n", "0")
		var group errgroup.Group
		for range 400 {
			group.Go(func() error { return increment(t.Context(), store.Begin(), []byte("n")) })
		}
		require.NoError(t, group.Wait())
		require.Equal(t, "400", get(t, begin(t, store), "n"))
	})
}

func TestDeadlockFailsExactlyOne(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		a, b := begin(t, store), begin(t, store)
		key := []byte("k")
		require.NoError(t, a.Lock(t.Context(), key, Shared))
		require.NoError(t, b.Lock(t.Context(), key, Shared))

		results := make(chan error)
		for _, txn := range []*Txn{a, b} {
			go func() {
				err := txn.Lock(t.Context(), key, Exclusive)
				txn.Rollback()
				results <- err
			}()
		}
		require.ElementsMatch(t, []error{nil, ErrDeadlock}, []error{<-results, <-results})
	})
}

func TestLockWaitEnds(t *testing.T) {
	onEachEngine(t, func(t *testing.T, open opener) {
		store := open(t)
		holder, waiter := begin(t, store), begin(t, store)
		key := []byte("k")
		require.NoError(t, holder.Lock(t.Context(), key, Exclusive))

		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		require.ErrorIs(t, waiter.Lock(cancelled, key, Shared), context.Canceled)
		waiter.LockTimeout = time.Millisecond
		require.ErrorIs(t, waiter.Lock(t.Context(), key, Shared), ErrLockTimeout)

		holder.Rollback()
		require.NoError(t, waiter.Lock(t.Context(), key, Exclusive))
	})
}
