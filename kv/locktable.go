package kv

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tidwall/btree"
)

// lockTable grants each key's locks in order of arrival. A request that would
// close a cycle of waiting transactions fails at once.
//
// A locking scan holds the span that it has passed instead of a lock for each key.
// A span stands in the way of other owners' requests for the keys within it, present
// or not. Spans never conflict with each other, since a scan asks for every key that
// it meets before it takes it into its span. These are InnoDB's next-key locks.
type lockTable struct {
	mu     sync.Mutex
	queues btree.Map[string, []*lockRequest]
	// scanners are the owners that hold spans.
	scanners []*lockOwner
	waiters  []*lockRequest
}

// lockOwner is a transaction's part in the table, guarded by the table's mutex.
type lockOwner struct {
	held    []*lockRequest
	waiting *lockRequest
	// scanned has the spans of scans, and escalated those that stand for many locks. Only the owner changes them.
	scanned, escalated modeSpans
	// The rest is the owner's alone. kept is how many of held outlast the transaction, escalateAt how many
	// cause the next escalation, or 0 before the first, and last the key that was last locked.
	kept, escalateAt int
	last             string
	// onWait may be nil.
	onWait func(waiting bool)
}

// spanned reports whether the owner has key within a span of a mode for which test holds.
func (o *lockOwner) spanned(key string, test func(LockMode) bool) bool {
	return o.scanned.has(key, test) || o.escalated.has(key, test)
}

func (o *lockOwner) scans() bool { return o.scanned != nil || o.escalated != nil }

type lockRequest struct {
	key     string
	owner   *lockOwner
	mode    LockMode
	granted bool
	// upgrade requests pass the queue, which is waiting for their owner anyway.
	upgrade bool
	wake    chan struct{}
}

// request returns the key's queue, and a request that is nil if the owner has no need of one.
func (l *lockTable) request(owner *lockOwner, key string, mode LockMode) (queue []*lockRequest, req *lockRequest) {
	queue, _ = l.queues.Get(key)
	upgrade := owner.spanned(key, anyMode)
	for _, other := range queue {
		if other.owner == owner && other.mode.includes(mode) {
			return queue, nil
		}
		upgrade = upgrade || other.owner == owner
	}
	return queue, &lockRequest{key: key, owner: owner, mode: mode, upgrade: upgrade}
}

// acquire reports whether the owner held no lock on the key before. With a timeout
// of zero it does not wait.
func (l *lockTable) acquire(ctx context.Context, owner *lockOwner, key string, mode LockMode, timeout time.Duration) (isNew bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	queue, req := l.request(owner, key, mode)
	if req == nil {
		return false, nil
	}
	blocked := len(l.blockers(queue, req)) > 0
	if blocked && timeout == 0 {
		return false, ErrLocked
	}
	l.queues.Set(key, append(queue, req))
	if blocked {
		if err := l.wait(ctx, req, timeout); err != nil {
			l.remove(req)
			return false, err
		}
	}
	req.granted = true
	owner.held = append(owner.held, req)
	return !req.upgrade, nil
}

// wait releases the table's mutex until the request is granted or must give up.
func (l *lockTable) wait(ctx context.Context, req *lockRequest, timeout time.Duration) (err error) {
	if l.waitsFor(req, req.owner, map[*lockOwner]bool{}) {
		return ErrDeadlock
	}
	req.wake = make(chan struct{})
	req.owner.waiting, l.waiters = req, append(l.waiters, req)
	l.mu.Unlock()
	if report := req.owner.onWait; report != nil {
		report(true)
		defer report(false)
	}
	select {
	case <-req.wake:
	case <-time.After(timeout):
		err = ErrLockTimeout
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	l.mu.Lock()
	req.owner.waiting, l.waiters = nil, without(l.waiters, req)
	return err
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}

// blockers returns the owners of the conflicting spans, and of the conflicting
// requests that are granted or ahead of req.
func (l *lockTable) blockers(queue []*lockRequest, req *lockRequest) (owners []*lockOwner) {
	ahead := !req.upgrade
	for _, other := range queue {
		ahead = ahead && other != req
		if other.owner != req.owner && other.mode.conflicts(req.mode) && (other.granted || ahead) {
			owners = append(owners, other.owner)
		}
	}
	for _, scanner := range l.scanners {
		if scanner != req.owner && scanner.spanned(req.key, req.mode.conflicts) {
			owners = append(owners, scanner)
		}
	}
	return owners
}

func (l *lockTable) waitsFor(req *lockRequest, target *lockOwner, seen map[*lockOwner]bool) bool {
	queue, _ := l.queues.Get(req.key)
	if req.mode == Exclusive {
		// Those ahead wait only for holders, for whom req waits too.
		queue = slices.DeleteFunc(slices.Clone(queue), func(other *lockRequest) bool { return !other.granted })
	}
	return slices.ContainsFunc(l.blockers(queue, req), func(owner *lockOwner) bool {
		if owner == target {
			return true
		}
		if seen[owner] || owner.waiting == nil || owner.waiting.granted {
			return false
		}
		seen[owner] = true
		return l.waitsFor(owner.waiting, target, seen)
	})
}

// obstacle returns a key that the owner must lock before it may hold span, or "". That is
// one which another owner may be inserting, or present, which is the span's one stored key.
// The caller holds the table's mutex.
func (l *lockTable) obstacle(owner *lockOwner, span Span, present []byte, mode LockMode) (found string) {
	if present != nil {
		if queue, req := l.request(owner, string(present), mode); req != nil && len(l.blockers(queue, req)) > 0 {
			found = req.key
		}
	}
	l.queues.Ascend(string(span.Start), func(key string, queue []*lockRequest) bool {
		if key >= string(span.End) {
			return false
		}
		isWritten := heldExclusively(queue, owner)
		if isWritten {
			found = key
		}
		return !isWritten
	})
	for _, other := range l.scanners {
		for spans := range other.escalated.all(LockMode.writes) {
			if first := spans.firstIn(span); other != owner && first != "" && (found == "" || first < found) {
				found = first
			}
		}
	}
	return found
}

// contested reports whether another owner holds a key exclusively.
func (l *lockTable) contested(owner *lockOwner, key []byte) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	queue, _ := l.queues.Get(string(key))
	return heldExclusively(queue, owner) || slices.ContainsFunc(l.scanners, func(other *lockOwner) bool {
		return other != owner && other.escalated.has(string(key), LockMode.writes)
	})
}

// heldExclusively reports whether an owner other than the given one has a queue's exclusive lock.
func heldExclusively(queue []*lockRequest, owner *lockOwner) bool {
	return slices.ContainsFunc(queue, func(req *lockRequest) bool { return req.granted && req.mode.writes() && req.owner != owner })
}

// hold adds a span that has no obstacle, and reports whether any of it is new to the owner.
// The caller holds the table's mutex.
func (l *lockTable) hold(owner *lockOwner, span Span, mode LockMode) (isNew bool) {
	if !owner.scans() {
		l.scanners = append(l.scanners, owner)
	}
	return owner.scanned.add(mode, string(span.Start), string(span.End))
}

// remove takes a request out of its queue, and grants those that it held up.
func (l *lockTable) remove(req *lockRequest) {
	queue, _ := l.queues.Delete(req.key)
	if queue = without(queue, req); len(queue) == 0 {
		return
	}
	l.queues.Set(req.key, queue)
	for _, other := range queue {
		// Nothing but an upgrade can pass a waiter that stays.
		if l.grant(queue, other); !other.granted && other.mode == Exclusive {
			for _, later := range queue {
				if later.upgrade {
					l.grant(queue, later)
				}
			}
			return
		}
	}
}

func (l *lockTable) grant(queue []*lockRequest, req *lockRequest) {
	if !req.granted && len(l.blockers(queue, req)) == 0 {
		req.granted = true
		close(req.wake)
	}
}

// release frees the owner's locks but for the first n.
func (l *lockTable) release(owner *lockOwner, n int) {
	if len(owner.held) == n {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, req := range owner.held[n:] {
		l.remove(req)
	}
	owner.held = append([]*lockRequest(nil), owner.held[:n]...)
}

func (l *lockTable) releaseSpans(owner *lockOwner) {
	if owner.escalateAt, owner.last = 0, ""; !owner.scans() {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	owner.scanned, owner.escalated, l.scanners = nil, nil, without(l.scanners, owner)
	for _, req := range l.waiters {
		queue, _ := l.queues.Get(req.key)
		l.grant(queue, req)
	}
}
