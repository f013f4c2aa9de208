//go:build cgo || !darwin

package cluster

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/pingcap/kvproto/pkg/errorpb"
	"github.com/tikv/client-go/v2/kv"
	"github.com/tikv/client-go/v2/tikv"
	"github.com/tikv/client-go/v2/tikvrpc"
	"github.com/tikv/client-go/v2/tikvrpc/interceptor"
)

// attempt is one call into the library, which finds regions, retries and resolves locks by
// itself. It would do so for minutes, so we end it once no request has succeeded for the timeout.
type attempt struct {
	ctx  context.Context
	vars *kv.Variables
	// watch must see the call's requests.
	watch interceptor.RPCInterceptor
	// answered reports progress that watch cannot see.
	answered func()
}

// call does not wait for a function that it gives up on: the library's scans take no context.
func call[T any](ctx context.Context, c *Conn, f func(attempt) (T, error)) (none T, err error) {
	var killed uint32
	var lastFailure atomic.Pointer[string]
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	silence := time.NewTimer(c.Timeout)
	defer silence.Stop()
	answered := func() { silence.Reset(c.Timeout) }
	watch := interceptor.NewRPCInterceptor("timeout", func(next interceptor.RPCInterceptorFunc) interceptor.RPCInterceptorFunc {
		return func(target string, req *tikvrpc.Request) (*tikvrpc.Response, error) {
			resp, err := next(target, req)
			if err != nil {
				lastFailure.Store(new(fmt.Sprintf("; %s: %v", target, err)))
			} else if refusal, _ := resp.GetRegionError(); refusal != nil {
				lastFailure.Store(new(fmt.Sprintf("; %s: %s", target, describe(refusal))))
			} else {
				answered()
			}
			return resp, err
		}
	})

	var result T
	done := make(chan error, 1)
	c.calls.Go(func() {
		var err error
		result, err = f(attempt{ctx, kv.NewVariables(&killed), watch, answered})
		done <- err
	})
	select {
	case err = <-done:
		if err == nil {
			return result, nil
		}
	case <-ctx.Done():
		atomic.StoreUint32(&killed, 1)
		return none, ctx.Err()
	case <-silence.C:
		atomic.StoreUint32(&killed, 1)
		err = fmt.Errorf("no answer for %v", c.Timeout)
	}
	if detail := lastFailure.Load(); detail != nil {
		err = fmt.Errorf("%w%s", err, *detail)
	}
	return none, fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// locate finds the regions of some keys. The library does so before it sends the first request, and
// it may have to ask PD about so many that their answers must count.
func (c *Conn) locate(a attempt, keys [][]byte) (err error) {
	var region *tikv.KeyLocation
	for _, key := range keys {
		if region != nil && region.Contains(key) {
			continue
		}
		if region, err = c.store.GetRegionCache().LocateKey(a.backoff(), key); err != nil {
			return err
		}
		a.answered()
	}
	return nil
}

// describe leaves out a refusal's message, which may quote a key.
func describe(refusal *errorpb.Error) string {
	switch {
	case refusal.DiskFull != nil:
		return "its disk is full"
	case refusal.ServerIsBusy != nil:
		return "it is busy"
	case refusal.NotLeader != nil:
		return "the region's leader is elsewhere, or there is none"
	case refusal.RaftEntryTooLarge != nil:
		return "the write exceeds its raft-entry-max-size"
	}
	return "it cannot serve the region"
}
