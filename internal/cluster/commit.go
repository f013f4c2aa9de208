//go:build cgo || !darwin

package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/pingcap/kvproto/pkg/kvrpcpb"
	tikverr "github.com/tikv/client-go/v2/error"
	"github.com/tikv/client-go/v2/tikv"
	"github.com/tikv/client-go/v2/tikvrpc"
	"github.com/tikv/client-go/v2/tikvrpc/interceptor"
	"github.com/tikv/client-go/v2/txnkv/transaction"
)

// slowCommit is a third of the time for which the library has a small commit's locks last.
// Once they have expired, any reader that meets one rolls the commit back.
const slowCommit = time.Second

// Commit writes pairs atomically, unless any of their keys has been written since a
// timestamp, which must be new from Now. It returns the commit's own.
func (c *Conn) Commit(ctx context.Context, since Timestamp, pairs []Pair) (Timestamp, error) {
	// Whoever sets decided first says whether the second phase may begin.
	var decided atomic.Bool
	keys := make([][]byte, len(pairs))
	txn, err := c.store.Begin(tikv.WithStartTS(uint64(since)))
	for i := 0; i < len(pairs) && err == nil; i++ {
		if keys[i] = c.rooted(pairs[i].Key); pairs[i].Value == nil {
			err = txn.Delete(keys[i])
		} else {
			err = txn.Set(keys[i], pairs[i].Value)
		}
	}
	if err != nil {
		return 0, err
	}
	txn.SetCommitTSUpperBoundCheck(func(uint64) bool { return decided.CompareAndSwap(false, true) })
	watch := &commitWatch{began: time.Now()}
	if c.slow.Load() {
		// Each phase may take the timeout. The locks of a writer that has crashed must not outlast its lease.
		watch.lockLife = min(2*c.Timeout, Usual.Lease)
	}
	at, err := call(ctx, c, func(a attempt) (Timestamp, error) {
		if err := c.locate(a, keys); err != nil {
			return 0, err
		}
		var info transaction.TxnInfo
		var unreadable error
		txn.SetVars(a.vars)
		txn.SetRPCInterceptor(interceptor.ChainRPCInterceptors(interceptor.NewRPCInterceptor("commit", watch.intercept), a.watch))
		txn.SetCommitCallback(func(text string, _ error) { unreadable = json.Unmarshal([]byte(text), &info) })
		err := txn.Commit(a.ctx)
		return Timestamp(info.CommitTS), errors.Join(err, unreadable)
	})
	switch secondPhase := !decided.CompareAndSwap(false, true); {
	case err == nil:
		c.slow.Store(time.Since(watch.began) > slowCommit)
		return at, nil
	case watch.rolledBack.Load() && !c.slow.Swap(true):
		return 0, ErrConflict
	case watch.rolledBack.Load():
		return 0, fmt.Errorf("%w: the commit outlasted its locks, and was rolled back", ErrUnavailable)
	case secondPhase:
		return 0, fmt.Errorf("%w (%s)", ErrInDoubt, err.Error())
	case tikverr.IsErrWriteConflict(err):
		return 0, ErrConflict
	}
	return 0, err
}

// commitWatch sees the requests of one commit.
type commitWatch struct {
	began time.Time
	// lockLife, unless it is zero, is the least time for which a lock lasts.
	lockLife time.Duration
	// rolledBack says that a store has refused the commit for good.
	rolledBack atomic.Bool
	// committed says that the primary key has been, after which no refusal counts.
	committed atomic.Bool
}

func (w *commitWatch) intercept(next interceptor.RPCInterceptorFunc) interceptor.RPCInterceptorFunc {
	return func(target string, req *tikvrpc.Request) (*tikvrpc.Response, error) {
		if prewrite, ok := req.Req.(*kvrpcpb.PrewriteRequest); ok && w.lockLife > 0 {
			prewrite.LockTtl = max(prewrite.LockTtl, uint64((time.Since(w.began) + w.lockLife).Milliseconds()))
		}
		resp, err := next(target, req)
		if err != nil {
			return nil, err
		}
		switch answer := resp.Resp.(type) {
		case *kvrpcpb.SplitRegionResponse:
			// The library splits a region before a large write to it. Told of the new regions, it would have PD
			// scatter them, and wait minutes for that while the lease runs out. PD balances them in any case.
			answer.Regions = nil
		case *kvrpcpb.PrewriteResponse:
			if slices.ContainsFunc(answer.Errors, isSelfRolledBack) {
				w.rolledBack.Store(true)
			}
		case *kvrpcpb.CommitResponse:
			if answer.RegionError == nil && answer.Error == nil {
				w.committed.Store(true)
			} else if lockIsGone := answer.Error.GetRetryable() != ""; lockIsGone && !w.committed.Load() {
				w.rolledBack.Store(true)
			}
		}
		return resp, nil
	}
}

func isSelfRolledBack(refusal *kvrpcpb.KeyError) bool {
	return refusal.GetConflict().GetReason() == kvrpcpb.WriteConflict_SelfRolledBack || strings.Contains(refusal.GetAbort(), "already rolled back")
}
