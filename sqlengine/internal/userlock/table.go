// Package userlock is GET_LOCK and its kin. go-mysql-server's wait by polling, cannot be
// killed, see no deadlock, and never forget a name.
package userlock

import (
	"context"
	"sync"
	"time"

	"github.com/dolthub/vitess/go/mysql"
)

var errDeadlock = mysql.NewSQLError(3058, mysql.SSUnknownSQLState,
	"Deadlock found when trying to get user-level lock; try rolling back transaction/releasing locks and restarting lock acquisition.")

// Table has the locks that are held. An owner is the ID of a connection.
type Table struct {
	mu    sync.Mutex
	locks map[string]*lock
	names map[uint32]map[string]bool
	// awaited has the name that each owner waits for. Following it never leads round in a circle.
	awaited map[uint32]string
}

type lock struct {
	owner uint32
	times int64
	freed chan struct{}
}

// NewTable returns one with no locks.
func NewTable() *Table {
	return &Table{locks: map[string]*lock{}, names: map[uint32]map[string]bool{}, awaited: map[uint32]string{}}
}

// acquire reports whether it got the lock in time. A negative timeout never ends.
func (t *Table) acquire(ctx context.Context, owner uint32, name string, timeout time.Duration) (bool, error) {
	var expired <-chan time.Time
	if timeout > 0 {
		expired = time.After(timeout)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	defer delete(t.awaited, owner)
	for late := timeout == 0; !t.take(owner, name); {
		if late {
			return false, nil
		}
		if t.leadsTo(name, owner) {
			return false, errDeadlock
		}
		t.awaited[owner] = name
		freed := t.locks[name].freed
		t.mu.Unlock()
		select {
		case <-freed:
		case <-expired:
			late = true
		case <-ctx.Done():
		}
		if t.mu.Lock(); ctx.Err() != nil {
			return false, context.Cause(ctx)
		}
	}
	return true, nil
}

func (t *Table) take(owner uint32, name string) bool {
	l := t.locks[name]
	if l == nil {
		if t.names[owner] == nil {
			t.names[owner] = map[string]bool{}
		}
		l = &lock{owner: owner, freed: make(chan struct{})}
		t.locks[name], t.names[owner][name] = l, true
	}
	if l.owner == owner {
		l.times++
	}
	return l.owner == owner
}

// leadsTo reports whether the holder of a lock waits for owner, directly or through others.
func (t *Table) leadsTo(name string, owner uint32) bool {
	l := t.locks[name]
	for l != nil && l.owner != owner {
		l = t.locks[t.awaited[l.owner]]
	}
	return l != nil
}

// holder returns 0 for a lock that is free.
func (t *Table) holder(name string) uint32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	if l := t.locks[name]; l != nil {
		return l.owner
	}
	return 0
}

// release undoes one acquire, if the lock is owner's. It returns the holder before that.
func (t *Table) release(owner uint32, name string) (holder uint32) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l := t.locks[name]
	if l == nil {
		return 0
	}
	if l.owner == owner {
		if l.times--; l.times == 0 {
			t.free(name)
		}
	}
	return l.owner
}

// ReleaseAll frees an owner's locks, and returns how many acquires that undoes.
func (t *Table) ReleaseAll(owner uint32) (times int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for name := range t.names[owner] {
		times += t.locks[name].times
		t.free(name)
	}
	delete(t.names, owner)
	return times
}

func (t *Table) free(name string) {
	l := t.locks[name]
	delete(t.locks, name)
	delete(t.names[l.owner], name)
	close(l.freed)
}

// count returns how many locks an owner holds.
func (t *Table) count(owner uint32) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.names[owner])
}
