package kv

import (
	"cmp"
	"context"
)

// ShareSpan takes the locks of a shared locking scan of a span, for a statement that reads the span
// from its snapshot. If that is out of date, [Txn.Conflict] says so. It reads no keys unless another
// transaction has scanned a part of the span for update.
func (t *Txn) ShareSpan(ctx context.Context, span Span) error {
	if err := t.store.Writable(); err != nil {
		return err
	}
	earlier, rest, isNew := t.Generation(), span, false
	for !rest.empty() {
		obstacle, grew, ok := t.store.locks.shareUpTo(&t.locks, rest)
		if isNew = isNew || grew; !ok {
			iter := t.ScanLocked(rest, Forward, t.Now(), Claim{Mode: Shared})
			for more := true; more && ctx.Err() == nil; {
				more = iter.Next(ctx)
			}
			if err := cmp.Or(iter.Close(), context.Cause(ctx)); err != nil {
				return err
			}
			break
		}
		if obstacle == "" {
			break
		}
		if _, err := t.acquire(ctx, obstacle, Claim{Mode: Shared}); err != nil {
			return err
		}
		rest.Start = []byte(obstacle)
	}
	if isNew && !t.outran {
		_, t.outran = t.store.written(earlier, span)
	}
	return nil
}

// shareUpTo gives the owner a span as far as its first obstacle, if any, and reports whether some of
// that is new to the owner. It fails where another owner has an exclusive span, since only
// the stored keys of that are in the way.
func (l *lockTable) shareUpTo(owner *lockOwner, span Span) (obstacle string, grew, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, scanner := range l.scanners {
		if scanner != owner && scanner.scanned.meets(span, LockMode.writes) {
			return "", false, false
		}
	}
	if obstacle = l.obstacle(owner, span, nil, Shared); obstacle != "" {
		span.End = []byte(obstacle)
	}
	return obstacle, !span.empty() && l.hold(owner, span, Shared), true
}
