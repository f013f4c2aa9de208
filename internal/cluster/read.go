//go:build cgo || !darwin

package cluster

import (
	"bytes"
	"context"
	"time"

	"github.com/pingcap/kvproto/pkg/kvrpcpb"
	tikverr "github.com/tikv/client-go/v2/error"
	"github.com/tikv/client-go/v2/oracle"
	"github.com/tikv/client-go/v2/tikv"
	"github.com/tikv/client-go/v2/tikvrpc"
	"github.com/tikv/client-go/v2/tikvrpc/interceptor"
	"github.com/tikv/client-go/v2/txnkv/txnsnapshot"
)

// backoff allows more retries than the timeout does.
func (a attempt) backoff() *tikv.Backoffer {
	return tikv.NewBackofferWithVars(a.ctx, int(time.Minute.Milliseconds()), a.vars)
}

// Now returns a new timestamp, after that of every commit that has been acknowledged.
func (c *Conn) Now(ctx context.Context) (Timestamp, error) {
	return call(ctx, c, func(a attempt) (Timestamp, error) {
		now, err := c.store.GetTimestampWithRetry(a.backoff(), oracle.GlobalTxnScope)
		return Timestamp(now), err
	})
}

// snapshot is made for each call, since it keeps all that it has read.
func (c *Conn) snapshot(a attempt, at Timestamp) *txnsnapshot.KVSnapshot {
	snapshot := c.store.GetSnapshot(uint64(at))
	snapshot.SetVars(a.vars)
	snapshot.SetRPCInterceptor(a.watch)
	return snapshot
}

// Get returns nil if the key is absent.
func (c *Conn) Get(ctx context.Context, at Timestamp, key []byte) ([]byte, error) {
	key = c.rooted(key)
	return call(ctx, c, func(a attempt) ([]byte, error) {
		entry, err := c.snapshot(a, at).Get(a.ctx, key)
		if tikverr.IsErrNotFound(err) {
			return nil, nil
		}
		return entry.Value, err
	})
}

// GetMany is like Get for each key. It sends one request to each region, all at once.
func (c *Conn) GetMany(ctx context.Context, at Timestamp, keys [][]byte) ([][]byte, error) {
	rooted := make([][]byte, len(keys))
	for i, key := range keys {
		rooted[i] = c.rooted(key)
	}
	return call(ctx, c, func(a attempt) ([][]byte, error) {
		if err := c.locate(a, rooted); err != nil {
			return nil, err
		}
		entries, err := c.snapshot(a, at).BatchGet(a.ctx, rooted)
		values := make([][]byte, len(rooted))
		for i, key := range rooted {
			values[i] = entries[string(key)].Value
		}
		return values, err
	})
}

// Scan returns a range's first pairs. If they are fewer than limit, there are no more.
// The limit must be at least 2.
func (c *Conn) Scan(ctx context.Context, at Timestamp, r Range, limit int) ([]Pair, error) {
	start, end := c.rooted(r.Start), c.rooted(r.End)
	return call(ctx, c, func(a attempt) (pairs []Pair, err error) {
		snapshot := c.snapshot(a, at)
		snapshot.SetScanBatchSize(limit)
		snapshot.SetRPCInterceptor(interceptor.ChainRPCInterceptors(c.unlocking(a, at), a.watch))
		var iter tikv.Iterator
		if r.Backward {
			iter, err = snapshot.IterReverse(end, start)
		} else {
			iter, err = snapshot.Iter(start, end)
		}
		for ; err == nil && iter.Valid(); err = iter.Next() {
			if len(iter.Value()) == 0 {
				continue
			}
			if pairs = append(pairs, Pair{iter.Key()[len(c.root):], iter.Value()}); len(pairs) == limit {
				break
			}
		}
		return pairs, err
	})
}

// unlocking reads in one batch the keys that a scan finds locked, as it does right after a large
// commit. The library would ask for each. One that turns out to be absent is left with no value.
func (c *Conn) unlocking(a attempt, at Timestamp) interceptor.RPCInterceptor {
	return interceptor.NewRPCInterceptor("unlocking", func(next interceptor.RPCInterceptorFunc) interceptor.RPCInterceptorFunc {
		return func(target string, req *tikvrpc.Request) (*tikvrpc.Response, error) {
			resp, err := next(target, req)
			if err != nil {
				return nil, err
			}
			scanned, _ := resp.Resp.(*kvrpcpb.ScanResponse)
			var keys [][]byte
			var locked []*kvrpcpb.KvPair
			for _, pair := range scanned.GetPairs() {
				if lock := pair.GetError().GetLocked(); lock != nil {
					keys, locked = append(keys, lock.Key), append(locked, pair)
				}
			}
			// If this fails, the library goes its own way and reports why.
			if entries, err := c.snapshot(a, at).BatchGet(a.ctx, keys); err == nil {
				for i, pair := range locked {
					*pair = kvrpcpb.KvPair{Key: keys[i], Value: entries[string(keys[i])].Value}
				}
			}
			return resp, nil
		}
	})
}

// FirstRegion splits off the part of a range that is in its first region. The rest may be empty.
// The answer may be out of date, which costs a scan only time.
func (c *Conn) FirstRegion(ctx context.Context, r Range) (first, rest Range, err error) {
	start, end := c.rooted(r.Start), c.rooted(r.End)
	border, err := call(ctx, c, func(a attempt) ([]byte, error) {
		if r.Backward {
			region, err := c.store.GetRegionCache().LocateEndKey(a.backoff(), end)
			if err != nil {
				return nil, err
			}
			return region.StartKey, nil
		}
		region, err := c.store.GetRegionCache().LocateKey(a.backoff(), start)
		if err != nil {
			return nil, err
		}
		return region.EndKey, nil
	})
	if bytes.Compare(border, start) <= 0 || bytes.Compare(border, end) >= 0 {
		return r, Range{}, err
	}
	low, high := r, r
	low.End, high.Start = border[len(c.root):], border[len(c.root):]
	if r.Backward {
		return high, low, nil
	}
	return low, high, nil
}
