package kv

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tikv/client-go/v2/tikvrpc"
	"go.uber.org/goleak"

	"github.com/tqdb/tqdb/internal/testutil/testtikv"
)

// server is a store with a link of its own to a cluster.
type server struct {
	*Store
	*testtikv.Link
}

func (s server) tikv() *tikvEngine { return s.engine.(*tikvEngine) }

func join(t *testing.T, c *testtikv.Cluster, readOnly bool) server {
	link := c.Link()
	return server{openStore(t, Options{TiKV: link.Config, ReadOnly: readOnly}), link}
}

// impatiently runs a function that is to meet a cluster which does not answer.
func (s server) impatiently(hook testtikv.Hook, f func()) {
	conn := s.tikv().conn
	defer func(usual time.Duration) { conn.Timeout = usual }(conn.Timeout)
	conn.Timeout = time.Second
	s.Intercept(hook)
	defer s.Intercept(nil)
	f()
}

func latestOf(t *testing.T, s server, key string) string {
	txn := s.Begin()
	defer txn.Rollback()
	return get(t, txn, key)
}

func fill(t *testing.T, s server, keys int) {
	txn := s.Begin()
	require.NoError(t, errors.Join(startLoad(t, txn, keys, 1).Finish(), txn.Commit()))
}

func TestFollowerSeesEachCommitAndItsKeys(t *testing.T) {
	before := goleak.IgnoreCurrent()
	t.Cleanup(func() { goleak.VerifyNone(t, before, testtikv.Lingering) })
	c := testtikv.New(t)
	writer, follower := join(t, c, false), join(t, c, true)
	put(t, writer.Store, "k", "0")
	pinned := begin(t, follower.Store)
	pinned.BeginStatement(false)
	pinned.Pin()
	for i := 1; i < 5; i++ {
		put(t, writer.Store, "k", fmt.Sprint(i))
		put(t, writer.Store, fmt.Sprint("other", i%2), "v")
		require.Equal(t, fmt.Sprint(i), latestOf(t, follower, "k"))
	}
	require.Equal(t, "0", get(t, pinned, "k"))

	txn := begin(t, follower.Store)
	keys, ok := txn.WrittenSince(pinned.Generation(), everything, 100)
	require.True(t, ok)
	require.Equal(t, "[k other0 other1]", fmt.Sprintf("%s", keys))
	require.ErrorIs(t, txn.Set([]byte("k"), []byte("v")), ErrReadOnly)
	require.ErrorIs(t, txn.Lock(t.Context(), []byte("k"), Shared), ErrReadOnly)
	txn.Add([]byte("n"), 1)
	require.ErrorIs(t, txn.Commit(), ErrReadOnly)

	require.Empty(t, latestOf(t, follower, "t00000000"))
	fill(t, writer, ringSlotBytes/9)
	require.Equal(t, "v", latestOf(t, follower, "t00000000"))
	_, ok = txn.WrittenSince(pinned.Generation(), everything, 1<<20)
	require.False(t, ok, "a commit was too large to list")
}

func TestFollowerRefusesHalfARestore(t *testing.T) {
	c := testtikv.New(t)
	backup := backUp(t, openStore(t, Options{InMemory: true}))
	require.NoError(t, join(t, c, false).Restore(t.Context(), bytes.NewReader(backup), func(*Txn) error {
		_, err := Open(Options{TiKV: c.Link().Config, ReadOnly: true})
		require.ErrorContains(t, err, "a restore into it has not finished")
		return nil
	}))
	join(t, c, true)
}

func TestNeighbouringAbsentKeysShareARequest(t *testing.T) {
	s := join(t, testtikv.New(t), false)
	fill(t, s, 3)
	txn := begin(t, s.Store)
	require.Less(t, s.Trips(func() {
		for i := range 1000 {
			require.Empty(t, get(t, txn, fmt.Sprintf("s%03d", i))+get(t, txn, fmt.Sprintf("u%03d", i)))
		}
	}), 10)
	require.Equal(t, "vv", get(t, txn, "t00000000")+get(t, txn, "t00000002"))
}

func TestPrefixesAreApart(t *testing.T) {
	c := testtikv.New(t)
	for _, prefix := range []string{"a", "ab", "a.b", "a-"} {
		config := c.Link().Config
		config.Prefix = prefix
		store := openStore(t, Options{TiKV: config})
		require.Zero(t, count(t, store, everything))
		put(t, store, "b", prefix)
	}
}

func TestSecondWriterIsRefusedUntilTheFirstLeaves(t *testing.T) {
	c := testtikv.New(t)
	c.Timing.Beat = 20 * time.Millisecond
	first, err := Open(Options{TiKV: c.Link().Config})
	require.NoError(t, err)
	_, err = Open(Options{TiKV: c.Link().Config})
	require.ErrorIs(t, err, ErrInUse)
	require.ErrorContains(t, err, thisProcess)
	put(t, first, "k", "first")
	require.NoError(t, first.Close())
	// The lease is for an hour.
	require.Equal(t, "first", latestOf(t, join(t, c, false), "k"))
}

// stalled returns a writer that does not renew its lease, and a way to start the one that takes over.
func stalled(t *testing.T) (server, func() server) {
	c := testtikv.New(t)
	c.Timing.Lease = 200 * time.Millisecond
	old := join(t, c, false)
	c.Timing.Lease, c.Timing.Beat = time.Hour, 50*time.Millisecond
	return old, func() server { return join(t, c, false) }
}

func TestDeposedWriterCannotCommitAndFollows(t *testing.T) {
	old, takeOver := stalled(t)
	put(t, old.Store, "k", "old")
	late, loading := begin(t, old.Store), begin(t, old.Store)
	require.NoError(t, late.Set([]byte("k"), []byte("late")))
	require.NoError(t, startLoad(t, loading, 10, 1).Finish())

	next := takeOver()
	require.Zero(t, count(t, next.Store, loadedSpan), "the unfinished load is cleared")
	fill(t, next, 3)
	put(t, next.Store, "k", "new")
	require.ErrorIs(t, late.Commit(), errDeposed)
	require.ErrorIs(t, loading.Commit(), errDeposed)
	for _, s := range []server{old, next} {
		require.Equal(t, "new", latestOf(t, s, "k"))
		require.Equal(t, 3, count(t, s.Store, loadedSpan))
	}
}

func TestWriterDeposedInMidCommitLoses(t *testing.T) {
	for _, step := range []tikvrpc.CmdType{tikvrpc.CmdPrewrite, tikvrpc.CmdCommit} {
		t.Run(step.String(), func(t *testing.T) {
			t.Parallel()
			old, takeOver := stalled(t)
			txn := old.Begin()
			require.NoError(t, txn.Set([]byte("k"), []byte("late")))
			reached, resume, done := make(chan struct{}), make(chan struct{}), make(chan error)
			pause := sync.OnceFunc(func() { close(reached); <-resume })
			old.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
				if req.Type == step && (step == tikvrpc.CmdPrewrite && len(req.Prewrite().Mutations) > 1 || step == tikvrpc.CmdCommit && len(req.Commit().Keys) > 1) {
					pause()
				}
				return send()
			})
			go func() { done <- txn.Commit() }()
			<-reached
			next := takeOver()
			close(resume)
			require.Error(t, <-done)
			require.Empty(t, latestOf(t, next, "k"))
			require.Empty(t, latestOf(t, old, "k"))
		})
	}
}

func TestLostMessagesOfACommit(t *testing.T) {
	for name, test := range map[string]struct {
		step      tikvrpc.CmdType
		delivered bool
		err       error
		want      int
	}{
		"prewrite":          {tikvrpc.CmdPrewrite, false, ErrUnavailable, 0},
		"prewrite's answer": {tikvrpc.CmdPrewrite, true, ErrUnavailable, 0},
		"commit":            {tikvrpc.CmdCommit, false, ErrInDoubt, 0},
		"commit's answer":   {tikvrpc.CmdCommit, true, ErrInDoubt, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := testtikv.New(t)
			writer, follower, key := join(t, c, false), join(t, c, true), []byte("k")
			put(t, writer.Store, "k", "0")
			// This one has read the key before the doubt, and must not build on that.
			later := begin(t, writer.Store)
			require.Equal(t, "0", get(t, later, "k"))
			writer.impatiently(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
				if req.Type != test.step {
					return send()
				} else if test.delivered {
					_, _ = send() // The answer is lost.
				}
				return nil, testtikv.ErrLost
			}, func() {
				txn := writer.Begin()
				txn.Add([]byte("n"), 1)
				err := increment(t.Context(), txn, key)
				require.ErrorIs(t, err, test.err)
				require.Equal(t, test.err == ErrUnavailable, errors.Is(err, ErrUnavailable)) //nolint:errorlint // It names a case.
			})
			require.Equal(t, test.want == 1, errors.Is(later.Lock(t.Context(), key, Exclusive), ErrStale))
			later.Add([]byte("n"), 1)
			require.NoError(t, increment(t.Context(), later, key))
			for _, s := range []server{writer, follower} {
				require.Equal(t, fmt.Sprint(test.want+1), latestOf(t, s, "k"))
				n, _, err := begin(t, s.Store).Counter([]byte("n"))
				require.NoError(t, err)
				require.EqualValues(t, test.want+1, n)
			}
		})
	}
}

func TestCommitThatStallsUnderAReaderHappensOnce(t *testing.T) {
	t.Parallel()
	c := testtikv.New(t)
	writer, follower := join(t, c, false), join(t, c, true)
	put(t, writer.Store, "k", "0")
	c.Settle()
	var stalled atomic.Bool
	writer.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
		if req.Type == tikvrpc.CmdCommit && !stalled.Swap(true) {
			// A small commit's locks last for three seconds.
			time.Sleep(3200 * time.Millisecond)
			assert.Equal(t, "0", latestOf(t, follower, "k"))
		}
		return send()
	})
	txn := writer.Begin()
	txn.Add([]byte("n"), 1)
	require.NoError(t, increment(t.Context(), txn, []byte("k")))
	require.Equal(t, "1", latestOf(t, follower, "k"))
	n, _, err := begin(t, follower.Store).Counter([]byte("n"))
	require.NoError(t, err)
	require.EqualValues(t, 1, n)
}

func TestUnreachableClusterFailsAStatementOnce(t *testing.T) {
	c := testtikv.New(t)
	writer, follower := join(t, c, false), join(t, c, true)
	fill(t, writer, 100)
	for _, s := range []server{writer, follower} {
		txn := begin(t, s.Store)
		s.impatiently(testtikv.Cut, func() {
			txn.BeginStatement(false)
			txn.Pin()
			iter := txn.Scan(loadedSpan, Forward)
			require.False(t, iter.Next())
			require.ErrorContains(t, iter.Close(), "the TiKV cluster is unavailable: no answer for 1s")
		})
		_, err := txn.Get([]byte("t00000001"))
		require.ErrorIs(t, err, ErrUnavailable, "the statement does not wait again")
		require.ErrorIs(t, txn.Conflict(false), ErrUnavailable)
		txn.BeginStatement(false)
		require.Equal(t, "v", get(t, txn, "t00000001"))
	}
}

func TestScansSurviveSplitsAndLostRequests(t *testing.T) {
	const keys = 12000
	c := testtikv.New(t)
	s := join(t, c, false)
	fill(t, s, keys)
	var mu sync.Mutex
	rng, lost := rand.New(rand.NewPCG(1, 1)), 0
	s.Intercept(func(_ *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
		mu.Lock()
		defer mu.Unlock()
		switch rng.IntN(6) {
		case 0:
			lost++
			return nil, testtikv.ErrLost
		case 1:
			c.Split(fmt.Appendf(nil, "/tqdb/t%08d", rng.IntN(keys)))
		}
		return send()
	})
	for _, direction := range []Direction{Forward, Backward, Forward, Backward} {
		iter, n := begin(t, s.Store).Scan(loadedSpan, direction), 0
		for ; iter.Next(); n++ {
			require.Equal(t, fmt.Sprintf("t%08d", []int{n, keys - 1 - n}[direction]), string(iter.Key()))
		}
		require.NoError(t, iter.Close())
		require.Equal(t, keys, n)
	}
	s.Intercept(nil)
	require.Positive(t, lost)
}

// A commit is acknowledged once its first key is committed, and its writer may then crash.
func TestScanOfAHalfFinishedCommitIsBatched(t *testing.T) {
	const keys = 3000
	c := testtikv.New(t)
	writer, follower := join(t, c, false), join(t, c, true)
	fill(t, writer, keys)
	c.Settle()
	txn := writer.Begin()
	for i := range keys {
		require.NoError(t, txn.write(fmt.Appendf(nil, "t%08d", i), [][]byte{nil, []byte("new")}[i%2]))
	}
	var commits atomic.Int64
	resume := make(chan struct{})
	defer close(resume)
	writer.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
		if req.Type == tikvrpc.CmdCommit && commits.Add(1) > 1 {
			<-resume
		}
		return send()
	})
	require.NoError(t, txn.Commit())
	var gets atomic.Int64
	follower.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
		if req.Type == tikvrpc.CmdGet && bytes.HasPrefix(req.Get().Key, []byte("/tqdb/t")) {
			gets.Add(1)
		}
		return send()
	})
	require.Equal(t, keys/2, count(t, follower.Store, loadedSpan))
	require.Zero(t, gets.Load())
}

func TestRegionsAreScannedAtOnce(t *testing.T) {
	const keys, regions = 20000, 20
	c := testtikv.New(t)
	s := join(t, c, false)
	fill(t, s, keys)
	c.SplitEvenly(regions)
	require.Equal(t, keys, count(t, s.Store, loadedSpan))

	// One region answers only once the third after it has been asked.
	overtaken, inTime := make(chan struct{}), atomic.Bool{}
	overtake := sync.OnceFunc(func() { close(overtaken) })
	s.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
		if req.Type == tikvrpc.CmdScan {
			if start := string(req.Scan().StartKey); start >= "/tqdb/t00013000" {
				overtake()
			} else if start >= "/tqdb/t00010000" {
				select {
				case <-overtaken:
					inTime.Store(true)
				case <-time.After(10 * time.Second):
					overtake()
				}
			}
		}
		return send()
	})
	require.LessOrEqual(t, s.Trips(func() { require.Equal(t, keys, count(t, s.Store, loadedSpan)) }), 2*regions)
	require.True(t, inTime.Load())
	require.Equal(t, 1, s.Trips(func() {
		iter := begin(t, s.Store).Scan(loadedSpan, Forward)
		require.True(t, iter.Next())
		require.NoError(t, iter.Close())
	}), "a scan that stops early reads nothing ahead")
}

func TestTiKVsLimitsFailOnlyTheWrite(t *testing.T) {
	store := openStore(t, Options{TiKV: testtikv.Database(t)})
	txn := begin(t, store)
	key, value := bytes.Repeat([]byte("k"), tikvLimits.key), make([]byte, tikvLimits.value)
	require.ErrorIs(t, txn.Set(append(key, 0), []byte("v")), ErrKeyTooLong)
	require.ErrorIs(t, txn.Set(key, append(value, 0)), ErrValueTooLarge)
	// Together they exceed what TiKV takes in one request.
	require.NoError(t, errors.Join(txn.Set(key, value), txn.Set([]byte("l"), value), txn.Commit()))
	require.Len(t, get(t, txn, string(key)), len(value))
	loader, err := txn.Load(loadedSpan)
	require.NoError(t, err)
	require.ErrorIs(t, loader.Add([]byte("t"), append(value, 0)), ErrValueTooLarge)
}

// collectAll does every server's duties, and then the cluster's.
func collectAll(t *testing.T, c *testtikv.Cluster, writer server, others ...server) {
	// The collector's target is in whole milliseconds.
	time.Sleep(2 * time.Millisecond)
	for _, s := range append(others, writer) {
		require.NoError(t, errors.Join(s.commit(&commitRequest{}), s.tikv().hold(t.Context())))
	}
	require.NoError(t, writer.tikv().collect(t.Context()))
	c.Collect()
}

func TestGarbageIsCollectedBehindTheOldestSnapshotOfAnyServer(t *testing.T) {
	for _, whose := range []string{"the writer's", "a follower's"} {
		t.Run(whose, func(t *testing.T) {
			c := testtikv.New(t)
			writer, follower := join(t, c, false), join(t, c, true)
			fill(t, writer, 10)
			put(t, writer.Store, "k", "old")
			reader := map[string]server{"the writer's": writer, "a follower's": follower}[whose].Begin()
			at := reader.view().snapshot.(*tikvSnapshot).at
			stored := func() string {
				value, err := writer.tikv().conn.Get(t.Context(), at, []byte("k"))
				require.NoError(t, err)
				return string(value)
			}
			txn := writer.Begin()
			txn.Drop(loadedSpan)
			require.NoError(t, errors.Join(txn.Set([]byte("k"), []byte("new")), txn.Commit()))

			collectAll(t, c, writer, follower)
			require.Equal(t, "old", get(t, reader, "k"))
			require.Equal(t, "v", get(t, reader, "t00000009"))
			reader.Rollback()
			require.Equal(t, "old", stored())

			collectAll(t, c, writer, follower)
			require.Empty(t, stored())
			require.Zero(t, count(t, writer.Store, loadedSpan)+count(t, writer.Store, Prefix(deadMarks)))
			require.Equal(t, "new", latestOf(t, follower, "k"))
		})
	}
}

func TestSnapshotThatLostItsHoldFails(t *testing.T) {
	c := testtikv.New(t)
	writer, follower := join(t, c, false), join(t, c, true)
	put(t, writer.Store, "k", "old")
	reader := begin(t, follower.Store)
	reader.BeginStatement(false)
	reader.Pin()
	put(t, writer.Store, "k", "new")
	c.Expire(follower.tikv().id)
	follower.tikv().versions.promised = time.Now()
	collectAll(t, c, writer)

	_, err := reader.Get([]byte("k"))
	require.ErrorContains(t, err, "has not renewed its hold")
	require.NoError(t, follower.tikv().hold(t.Context()))
	reader.BeginStatement(false)
	_, err = reader.Get([]byte("k"))
	require.ErrorContains(t, err, "collected this transaction's snapshot")
	require.Equal(t, "new", latestOf(t, follower, "k"))
}

func TestCollectionRunsByItselfUnlessItIsAnothers(t *testing.T) {
	c := testtikv.New(t)
	c.Timing.Beat, c.Timing.Hold, c.Timing.Collect = 20*time.Millisecond, 10*time.Second, 20*time.Millisecond
	config := c.Link().Config
	config.Prefix, config.ExternalGC = "guest", true
	guest := server{Store: openStore(t, Options{TiKV: config})}
	fill(t, guest, 10)
	txn := guest.Begin()
	txn.Drop(loadedSpan)
	require.NoError(t, txn.Commit())
	collectAll(t, c, guest)
	require.Equal(t, 10, count(t, guest.Store, loadedSpan))

	join(t, c, false)
	require.Eventually(t, func() bool { return count(t, guest.Store, loadedSpan) == 0 }, time.Minute, 10*time.Millisecond)
}
