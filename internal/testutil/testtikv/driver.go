package testtikv

import (
	"context"
	"time"

	"github.com/pingcap/kvproto/pkg/pdpb"
	pd "github.com/tikv/pd/client"
	"github.com/tikv/pd/client/clients/router"
	"github.com/tikv/pd/client/opt"
)

// SlowDriver makes PD take so long to find a region over a link, and to give a timestamp over the network.
func (c *Cluster) SlowDriver(delay time.Duration) { c.driverDelay.Store(int64(delay)) }

func (c *Cluster) awaitDriver() { time.Sleep(time.Duration(c.driverDelay.Load())) }

// linkDriver is PD as a link's server sees it.
type linkDriver struct {
	pd.Client
	cluster *Cluster
}

func (d linkDriver) GetRegion(ctx context.Context, key []byte, opts ...opt.GetRegionOption) (*router.Region, error) {
	d.cluster.awaitDriver()
	return d.Client.GetRegion(ctx, key, opts...)
}

// GetOperator says that a region is still being scattered, which takes a real cluster seconds or minutes.
func (linkDriver) GetOperator(context.Context, uint64) (*pdpb.GetOperatorResponse, error) {
	return &pdpb.GetOperatorResponse{Desc: []byte("scatter-region"), Status: pdpb.OperatorStatus_RUNNING}, nil
}
