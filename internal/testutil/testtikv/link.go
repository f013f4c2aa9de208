package testtikv

import (
	"context"
	"crypto/rand"
	"errors"
	"sync/atomic"
	"time"

	"github.com/tikv/client-go/v2/tikv"
	"github.com/tikv/client-go/v2/tikvrpc"

	"github.com/tqdb/tqdb/internal/cluster"
)

// Send passes a request to the store.
type Send func() (*tikvrpc.Response, error)

// Hook stands between a server and the store.
type Hook func(req *tikvrpc.Request, send Send) (*tikvrpc.Response, error)

// ErrLost is for a hook that loses a request or its answer.
var ErrLost = errors.New("lost on the way")

// Cut is a hook that loses every request.
func Cut(*tikvrpc.Request, Send) (*tikvrpc.Response, error) { return nil, ErrLost }

// Link is a way to the cluster, which may fail apart from the others.
type Link struct {
	// Config leads a server over the link.
	Config cluster.Config
	hook   atomic.Pointer[Hook]
	trips  atomic.Int64
}

// Link returns a new link.
func (c *Cluster) Link() *Link {
	l := &Link{Config: cluster.Config{PD: []string{rand.Text() + ".invalid:2379"}, Timeout: patience}}
	c.t.Cleanup(cluster.Mount(l.Config.PD[0], c.Timing, func() (*tikv.KVStore, error) {
		return tikv.NewTestTiKVStore(linkClient{c.client, l}, linkDriver{c.driver, c}, nil, nil, 0)
	}))
	return l
}

// Intercept replaces the link's hook, which may be nil.
func (l *Link) Intercept(hook Hook) { l.hook.Store(&hook) }

// Trips returns how many requests have gone to the store while a function ran.
func (l *Link) Trips(during func()) int {
	before := l.trips.Load()
	during()
	return int(l.trips.Load() - before)
}

type linkClient struct {
	tikv.Client
	link *Link
}

// Close leaves the store to the other servers.
func (linkClient) Close() error { return nil }

func (c linkClient) SendRequest(ctx context.Context, addr string, req *tikvrpc.Request, timeout time.Duration) (*tikvrpc.Response, error) {
	send := func() (*tikvrpc.Response, error) { return c.Client.SendRequest(ctx, addr, req, timeout) }
	// The client asks this by the clock.
	if req.Type == tikvrpc.CmdStoreSafeTS {
		return send()
	}
	c.link.trips.Add(1)
	if hook := c.link.hook.Load(); hook != nil && *hook != nil {
		return (*hook)(req, send)
	}
	return send()
}
