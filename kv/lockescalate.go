package kv

import (
	"cmp"
	"slices"
	"strings"
)

// escalate replaces an owner's locks with spans, each from the first to the last of some that have one mode and family.
// A span stops short of whatever another owner holds or waits for, so that nobody has to wait for it to be made.
// The owner had at least so many locks when this first happened.
func (l *lockTable) escalate(owner *lockOwner, family func(key []byte) int, first int) {
	held := slices.SortedFunc(slices.Values(owner.held[owner.kept:]), func(a, b *lockRequest) int {
		return cmp.Or(cmp.Compare(a.mode, b.mode), strings.Compare(a.key, b.key))
	})
	l.mu.Lock()
	defer l.mu.Unlock()
	owner.held = slices.Clone(owner.held[:owner.kept])
	for len(held) > 0 {
		mode, prefix := held[0].mode, held[0].key[:family([]byte(held[0].key))]
		size := 1
		for prefix != "" && mode != Frozen && !mode.isPassive() && size < len(held) && held[size].mode == mode && strings.HasPrefix(held[size].key, prefix) {
			size++
		}
		l.escalateRun(owner, held[:size])
		held = held[size:]
	}
	owner.escalateAt = 2*len(owner.held) + first/32 + 1
}

// escalateRun divides some ascending locks until each part can be a span, or is a single one.
func (l *lockTable) escalateRun(owner *lockOwner, run []*lockRequest) {
	mode, span := run[0].mode, Span{[]byte(run[0].key), []byte(run[len(run)-1].key + "\x00")}
	switch {
	case len(run) == 1:
		owner.held = append(owner.held, run[0])
	case l.isFree(owner, span, mode):
		if !owner.scans() {
			l.scanners = append(l.scanners, owner)
		}
		owner.escalated.add(mode, string(span.Start), string(span.End))
		for _, req := range run {
			l.remove(req)
		}
	default:
		l.escalateRun(owner, run[:len(run)/2])
		l.escalateRun(owner, run[len(run)/2:])
	}
}

// isFree reports whether no other owner holds or waits for a lock in a span that conflicts with a mode.
func (l *lockTable) isFree(owner *lockOwner, span Span, mode LockMode) bool {
	isFree := !slices.ContainsFunc(l.scanners, func(other *lockOwner) bool {
		return other != owner && (other.scanned.meets(span, mode.conflicts) || other.escalated.meets(span, mode.conflicts))
	})
	l.queues.Ascend(string(span.Start), func(key string, queue []*lockRequest) bool {
		if !isFree || key >= string(span.End) {
			return false
		}
		isFree = !slices.ContainsFunc(queue, func(req *lockRequest) bool { return req.owner != owner && req.mode.conflicts(mode) })
		return true
	})
	return isFree
}
