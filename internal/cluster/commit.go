//go:build cgo || !darwin

package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync/atomic"

	tikverr "github.com/tikv/client-go/v2/error"
	"github.com/tikv/client-go/v2/tikv"
	"github.com/tikv/client-go/v2/txnkv/transaction"
)

// Commit writes pairs atomically, unless any of their keys has been written since a
// timestamp, which must be new from Now. It returns the commit's own.
func (c *Conn) Commit(ctx context.Context, since Timestamp, pairs []Pair) (Timestamp, error) {
	// Whoever sets decided first says whether the second phase may begin.
	var decided atomic.Bool
	txn, err := c.store.Begin(tikv.WithStartTS(uint64(since)))
	for i := 0; i < len(pairs) && err == nil; i++ {
		if key := c.rooted(pairs[i].Key); pairs[i].Value == nil {
			err = txn.Delete(key)
		} else {
			err = txn.Set(key, pairs[i].Value)
		}
	}
	if err != nil {
		return 0, err
	}
	txn.SetCommitTSUpperBoundCheck(func(uint64) bool { return decided.CompareAndSwap(false, true) })
	at, err := call(ctx, c, func(a attempt) (Timestamp, error) {
		var info transaction.TxnInfo
		var unreadable error
		txn.SetVars(a.vars)
		txn.SetRPCInterceptor(a.watch)
		txn.SetCommitCallback(func(text string, _ error) { unreadable = json.Unmarshal([]byte(text), &info) })
		err := txn.Commit(a.ctx)
		return Timestamp(info.CommitTS), errors.Join(err, unreadable)
	})
	switch {
	case err == nil:
		return at, nil
	case !decided.CompareAndSwap(false, true):
		return 0, fmt.Errorf("%w (%s)", ErrInDoubt, err.Error())
	case tikverr.IsErrWriteConflict(err):
		return 0, ErrConflict
	}
	return 0, err
}
