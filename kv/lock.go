package kv

import (
	"context"
	"slices"
	"sync"
	"time"
)

// LockMode says whether other transactions may hold a lock at the same time.
type LockMode int

// The modes of a lock. Locks in different modes always conflict.
const (
	Shared LockMode = iota
	Exclusive
	// Frozen is shared among those who keep the holders of Shared out.
	Frozen
)

// lockTable grants each key's locks in order of arrival. A request that would
// close a cycle of waiting transactions fails at once.
type lockTable struct {
	mu     sync.Mutex
	queues map[string][]*lockRequest
}

// lockOwner is a transaction's part in the table, guarded by the table's mutex.
type lockOwner struct {
	held    []*lockRequest
	waiting *lockRequest
	// kept is how many of held outlast the transaction. Only the owner uses it.
	kept int
}

type lockRequest struct {
	key     string
	owner   *lockOwner
	mode    LockMode
	granted bool
	// upgrade requests pass the queue, which is waiting for their owner anyway.
	upgrade bool
	wake    chan struct{}
}

// acquire reports whether the owner held no lock on the key before.
func (l *lockTable) acquire(ctx context.Context, owner *lockOwner, key string, mode LockMode, timeout time.Duration) (isNew bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	upgrade := false
	for _, other := range l.queues[key] {
		if other.owner == owner && (other.mode == mode || other.mode == Exclusive) {
			return false, nil
		}
		upgrade = upgrade || other.owner == owner
	}
	req := &lockRequest{key: key, owner: owner, mode: mode, upgrade: upgrade}
	l.queues[key] = append(l.queues[key], req)
	if len(l.blockers(req)) > 0 {
		if err := l.wait(ctx, req, timeout); err != nil {
			l.remove(req)
			return false, err
		}
	}
	req.granted = true
	owner.held = append(owner.held, req)
	return !upgrade, nil
}

// wait releases the table's mutex until the request is granted or must give up.
func (l *lockTable) wait(ctx context.Context, req *lockRequest, timeout time.Duration) (err error) {
	if l.waitsFor(req, req.owner, map[*lockOwner]bool{}) {
		return ErrDeadlock
	}
	req.wake = make(chan struct{})
	req.owner.waiting = req
	l.mu.Unlock()
	select {
	case <-req.wake:
	case <-time.After(timeout):
		err = ErrLockTimeout
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	l.mu.Lock()
	req.owner.waiting = nil
	return err
}

// blockers returns the owners of the conflicting requests that are granted or ahead of req.
func (l *lockTable) blockers(req *lockRequest) []*lockOwner {
	var owners []*lockOwner
	ahead := !req.upgrade
	for _, other := range l.queues[req.key] {
		ahead = ahead && other != req
		conflicts := other.owner != req.owner && (other.mode != req.mode || req.mode == Exclusive)
		if conflicts && (other.granted || ahead) {
			owners = append(owners, other.owner)
		}
	}
	return owners
}

func (l *lockTable) waitsFor(req *lockRequest, target *lockOwner, seen map[*lockOwner]bool) bool {
	return slices.ContainsFunc(l.blockers(req), func(owner *lockOwner) bool {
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

// remove takes a request out of its queue, and grants those that it held up.
func (l *lockTable) remove(req *lockRequest) {
	queue := slices.DeleteFunc(l.queues[req.key], func(other *lockRequest) bool { return other == req })
	if len(queue) == 0 {
		delete(l.queues, req.key)
		return
	}
	l.queues[req.key] = queue
	for _, other := range queue {
		if !other.granted && len(l.blockers(other)) == 0 {
			other.granted = true
			close(other.wake)
		}
	}
}

func (l *lockTable) releaseAll(owner *lockOwner) {
	if len(owner.held) == owner.kept {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, req := range owner.held[owner.kept:] {
		l.remove(req)
	}
	owner.held = append([]*lockRequest(nil), owner.held[:owner.kept]...)
}
