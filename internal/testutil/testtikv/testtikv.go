// Package testtikv gives tests a TiKV cluster: the client library's own, in this process,
// which runs the real two-phase commit. Only tests may import it.
package testtikv

import (
	"bytes"
	"crypto/rand"
	"math"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pingcap/kvproto/pkg/kvrpcpb"
	"github.com/stretchr/testify/require"
	"github.com/tikv/client-go/v2/testutils"
	"github.com/tikv/client-go/v2/tikvrpc"
	"github.com/tikv/client-go/v2/util/codec"
	pd "github.com/tikv/pd/client"
	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/tqdb/tqdb/internal/cluster"
)

// patience is the timeout of a test that is not about timeouts, on a machine that may be busy.
const patience = time.Minute

// Lingering passes over a goroutine that outlives a cluster by a second.
var Lingering = goleak.IgnoreTopFunction("github.com/pingcap/goleveldb/leveldb.(*DB).mpoolDrain")

// Database returns an empty database. That is on the real cluster whose members TQDB_TEST_PD
// lists, if any, and stays there. Otherwise its regions keep splitting as it is written.
func Database(t testing.TB) cluster.Config {
	if members := os.Getenv("TQDB_TEST_PD"); members != "" {
		return cluster.Config{PD: strings.Split(members, ","), Prefix: "test-" + rand.Text(), Timeout: patience}
	}
	c := New(t)
	link := c.Link()
	link.Intercept(c.splitAtWrites())
	return link.Config
}

// Cluster starts with one store and one region.
type Cluster struct {
	// Timing is for the servers that connect from now on. At first it has no duty fall due.
	Timing cluster.Timing

	t       testing.TB
	client  *testutils.MockClient
	regions *testutils.MockCluster
	driver  pd.Client
	store   uint64
	// splitting makes finding a region and splitting it one step.
	splitting sync.Mutex
	// driverDelay is a time.Duration.
	driverDelay atomic.Int64
}

// New returns a cluster that lasts as long as the test.
func New(t testing.TB) *Cluster {
	client, regions, driver, err := testutils.NewMockTiKV("", nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, client.Close()) })
	c := &Cluster{t: t, client: client, regions: regions, driver: driver}
	c.Timing = cluster.Timing{Lease: time.Hour, Beat: time.Hour, Hold: 20 * time.Hour, Collect: time.Hour}
	c.store, _, _ = testutils.BootstrapWithSingleStore(regions)
	// After a failed request, the client asks the store's own address whether it is alive.
	server := grpc.NewServer()
	grpc_health_v1.RegisterHealthServer(server, health.NewServer())
	regions.UpdateStoreAddr(c.store, c.serve(server))
	// A real PD starts with this too.
	_, err = driver.UpdateServiceGCSafePoint(t.Context(), "gc_worker", math.MaxInt64, 0)
	require.NoError(t, err)
	return c
}

// serve returns the server's address.
func (c *Cluster) serve(server *grpc.Server) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(c.t, err)
	go func() { _ = server.Serve(listener) }() // It ends with the test.
	c.t.Cleanup(server.Stop)
	return listener.Addr().String()
}

// Settle waits for acknowledged commits to reach all their keys. Until then a reader
// asks again and again, where a real store would answer at the second time.
func (c *Cluster) Settle() {
	require.Eventually(c.t, func() bool {
		locks, err := c.client.MvccStore.ScanLock(nil, nil, math.MaxUint64)
		return err == nil && len(locks) == 0
	}, patience, 50*time.Millisecond)
}

// Pairs returns all that is stored, with the keys as TiKV has them.
func (c *Cluster) Pairs() []testutils.MVCCPair {
	c.Settle()
	return c.client.MvccStore.Scan(nil, nil, math.MaxInt, math.MaxUint64, kvrpcpb.IsolationLevel_RC, nil)
}

// Split starts a region at a key as TiKV has it.
func (c *Cluster) Split(key []byte) {
	c.splitting.Lock()
	defer c.splitting.Unlock()
	border := codec.EncodeBytes(nil, key)
	if region, _, _, _ := c.regions.GetRegionByKey(border); !bytes.Equal(region.StartKey, border) {
		peer := c.regions.AllocID()
		c.regions.Split(region.Id, c.regions.AllocID(), key, []uint64{peer}, peer)
	}
}

// SplitEvenly makes about n regions with as many keys each.
func (c *Cluster) SplitEvenly(n int) {
	pairs := c.Pairs()
	for i := 1; i < n; i++ {
		c.Split(pairs[i*len(pairs)/n].Key)
	}
}

// splitAtWrites splits regions in mid-commit, ever more seldom.
func (c *Cluster) splitAtWrites() Hook {
	var writes atomic.Int64
	return func(req *tikvrpc.Request, send Send) (*tikvrpc.Response, error) {
		if req.Type == tikvrpc.CmdPrewrite {
			n := writes.Add(1)
			if root := int64(math.Cbrt(float64(n))); root*root*root == n {
				keys := req.Prewrite().Mutations
				c.Split(keys[len(keys)/2].Key)
			}
		}
		return send()
	}
}

// RollBackBefore returns a hook that rolls each commit back before one of its steps, as a reader does
// to one that has stalled for longer than its locks last.
func (c *Cluster) RollBackBefore(step tikvrpc.CmdType) Hook {
	return func(req *tikvrpc.Request, send Send) (*tikvrpc.Response, error) {
		var err error
		switch {
		case req.Type != step:
		case step == tikvrpc.CmdPrewrite:
			err = c.client.MvccStore.Rollback([][]byte{req.Prewrite().PrimaryLock}, req.Prewrite().StartVersion)
		case step == tikvrpc.CmdCommit:
			err = c.client.MvccStore.Rollback(req.Commit().Keys, req.Commit().StartVersion)
		}
		if err != nil {
			return nil, err
		}
		return send()
	}
}

// Collect discards the versions that PD's safe point allows, as a real store does by itself.
func (c *Cluster) Collect() {
	point, err := c.driver.UpdateGCSafePoint(c.t.Context(), 0)
	require.NoError(c.t, err)
	require.NoError(c.t, c.client.MvccStore.GC(nil, nil, point))
}

// Expire ends a hold on old versions, as a real PD does when its time is up.
func (c *Cluster) Expire(hold string) {
	_, err := c.driver.UpdateServiceGCSafePoint(c.t.Context(), hold, 0, 0)
	require.NoError(c.t, err)
}
