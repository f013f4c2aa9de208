//go:build cgo || !darwin

package cluster_test

import (
	"bytes"
	"fmt"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tikv/client-go/v2/tikvrpc"
	"github.com/tikv/client-go/v2/txnkv/transaction"

	"github.com/tqdb/tqdb/internal/cluster"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
)

// timeout is short enough to wait out, and long enough for a busy machine.
const timeout = 2 * time.Second

func dial(t *testing.T, config cluster.Config) *cluster.Conn {
	config.Timeout = timeout
	conn, err := cluster.Dial(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, conn.Close()) })
	return conn
}

func now(t *testing.T, conn *cluster.Conn) cluster.Timestamp {
	at, err := conn.Now(t.Context())
	require.NoError(t, err)
	return at
}

func somePairs(n int) (pairs []cluster.Pair, keys, values [][]byte) {
	for i := range n {
		key, value := fmt.Appendf(nil, "k%03d", i), bytes.Repeat([]byte{byte(i)}, 100)
		pairs, keys, values = append(pairs, cluster.Pair{Key: key, Value: value}), append(keys, key), append(values, value)
	}
	return pairs, keys, values
}

func TestLargeCommitDoesNotWaitForRegionsToBeScattered(t *testing.T) {
	// The library splits a region that is to get 100,000 keys, at each 32 MiB.
	var library transaction.ConfigProbe
	defer library.StorePreSplitDetectThreshold(library.LoadPreSplitDetectThreshold())
	defer library.StorePreSplitSizeThreshold(library.LoadPreSplitSizeThreshold())
	library.StorePreSplitDetectThreshold(100)
	library.StorePreSplitSizeThreshold(4000)

	c := testtikv.New(t)
	conn := dial(t, c.Link().Config)
	pairs, keys, values := somePairs(100)
	at, err := conn.Commit(t.Context(), now(t, conn), pairs)
	require.NoError(t, err)
	c.Settle()
	found, err := conn.GetMany(t.Context(), at, keys)
	require.NoError(t, err)
	require.Equal(t, values, found)
	_, rest, err := conn.FirstRegion(t.Context(), cluster.Range{Start: keys[0], End: keys[99]})
	require.NoError(t, err)
	require.NotEmpty(t, rest.Start, "the region is still split")
}

func TestFindingManyRegionsIsNotSilence(t *testing.T) {
	const regions = 25
	pairs, keys, _ := somePairs(regions)
	for name, call := range map[string]func(*testing.T, *cluster.Conn) error{
		"commit": func(t *testing.T, conn *cluster.Conn) error {
			_, err := conn.Commit(t.Context(), now(t, conn), pairs)
			return err
		},
		"read": func(t *testing.T, conn *cluster.Conn) error {
			_, err := conn.GetMany(t.Context(), now(t, conn), keys)
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := testtikv.New(t)
			for _, key := range keys {
				c.Split(append([]byte("/tqdb/"), key...))
			}
			c.SlowDriver(timeout / 20)
			require.NoError(t, call(t, dial(t, c.Link().Config)))
		})
	}
}

func TestCommitThatAReaderRollsBackIsNotInDoubt(t *testing.T) {
	for _, step := range []tikvrpc.CmdType{tikvrpc.CmdPrewrite, tikvrpc.CmdCommit} {
		t.Run(step.String(), func(t *testing.T) {
			c := testtikv.New(t)
			link := c.Link()
			conn := dial(t, link.Config)
			pairs, keys, values := somePairs(1)
			var lockLife atomic.Uint64
			link.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
				if req.Type == tikvrpc.CmdPrewrite {
					lockLife.Store(req.Prewrite().LockTtl)
				}
				return c.RollBackBefore(step)(req, send)
			})
			_, err := conn.Commit(t.Context(), now(t, conn), pairs)
			require.ErrorIs(t, err, cluster.ErrConflict, "the caller is to try again")
			_, err = conn.Commit(t.Context(), now(t, conn), pairs)
			require.ErrorIs(t, err, cluster.ErrUnavailable, "but not for ever")
			require.GreaterOrEqual(t, time.Duration(lockLife.Load())*time.Millisecond, 2*timeout)
			require.Empty(t, c.Pairs())

			link.Intercept(nil)
			at, err := conn.Commit(t.Context(), now(t, conn), pairs)
			require.NoError(t, err)
			found, err := conn.GetMany(t.Context(), at, keys)
			require.NoError(t, err)
			require.Equal(t, values, found)
		})
	}
}

func TestSilentMembersNeitherStopADialNorShortenTheTimeout(t *testing.T) {
	t.Parallel()
	var members []string
	for range 4 {
		silent, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, silent.Close()) })
		members = append(members, silent.Addr().String())
	}
	c := testtikv.New(t)
	address, _ := c.Listen(nil)
	conn := dial(t, cluster.Config{PD: append(members, address)})
	c.SlowDriver(timeout / 4)
	now(t, conn)
}

func TestMembersOfTwoClustersAreRefused(t *testing.T) {
	one, _ := testtikv.New(t).Listen(nil)
	other, _ := testtikv.New(t).Listen(nil)
	_, err := cluster.Dial(cluster.Config{PD: []string{one, other}, Timeout: time.Minute})
	require.ErrorContains(t, err, "different clusters")
}
