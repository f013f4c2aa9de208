package kv

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"sync"
)

// groupPrefixBytes is the length of the prefix by which deleted keys are grouped. Keys that
// share so much tend to be deleted together, like those of a table.
const groupPrefixBytes = 4

func groupOf(key []byte) []byte { return key[:min(len(key), groupPrefixBytes)] }

// garbage keeps track of what commits have deleted, and of the snapshots that can still read it.
type garbage struct {
	mu sync.Mutex
	// commits numbers the commits, and readers counts the open snapshots that follow each.
	commits uint64
	readers map[uint64]int
	dead    []deletion
	deleted map[string]*deletion
}

// deletion is a dead span, or the span of a group's deleted keys.
type deletion struct {
	Span
	// commit is the last that added to it.
	commit uint64
	// keys counts a group's deleted keys. Below due, most of its span is known to be live.
	keys, due int
}

func newGarbage() *garbage {
	return &garbage{readers: map[uint64]int{}, deleted: map[string]*deletion{}}
}

// addReader precedes the taking of a snapshot. It returns what to give removeReader.
func (g *garbage) addReader() (commit uint64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.readers[g.commits]++
	return g.commits
}

func (g *garbage) removeReader(commit uint64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.readers[commit]--; g.readers[commit] == 0 {
		delete(g.readers, commit)
	}
}

func (g *garbage) lastCommit() uint64 {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.commits
}

// addCommit follows a commit.
func (g *garbage) addCommit(writes []write, dead []Span) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.commits++
	for _, span := range dead {
		g.dead = append(g.dead, deletion{Span: span, commit: g.commits})
	}
	for _, w := range writes {
		g.addWrite(w)
	}
}

// addDeleted follows a commit whose writes were given to another garbage.
func (g *garbage) addDeleted(other *garbage) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.commits++
	for _, d := range other.deleted {
		d.commit = g.commits
		g.merge(*d)
	}
}

func (g *garbage) addWrite(w write) {
	key := w.key
	if w.value != nil || len(key) == 0 || key[0] == reserved {
		return
	}
	prefix := groupOf(key)
	d := g.deleted[string(prefix)]
	if d == nil {
		d = &deletion{Span: Span{Start: bytes.Clone(key)}}
		g.deleted[string(prefix)] = d
	}
	if bytes.Compare(key, d.Start) < 0 {
		d.Start = append(d.Start[:0], key...)
	}
	if bytes.Compare(key, d.End) >= 0 {
		d.End = append(append(d.End[:0], key...), 0)
	}
	d.keys, d.commit = d.keys+1, g.commits
}

// take removes the dead spans that no snapshot reads, and such groups as are due.
func (g *garbage) take() (dead []Span, deleted []deletion) {
	g.mu.Lock()
	defer g.mu.Unlock()
	oldest := uint64(math.MaxUint64)
	for commit := range g.readers {
		oldest = min(oldest, commit)
	}
	for ; len(g.dead) > 0 && g.dead[0].commit <= oldest; g.dead = g.dead[1:] {
		dead = append(dead, g.dead[0].Span)
	}
	maps.DeleteFunc(g.deleted, func(_ string, d *deletion) bool {
		if slices.ContainsFunc(dead, func(span Span) bool { return span.contains(d.Start) && bytes.Compare(d.End, span.End) <= 0 }) {
			return true
		} else if d.commit > oldest || d.keys < d.due {
			return false
		}
		deleted = append(deleted, *d)
		return true
	})
	return dead, deleted
}

// postpone gives back a group that take has returned, and whose span has at least so many live keys.
func (g *garbage) postpone(d deletion, live int) {
	// Each deletion narrows the difference by two.
	d.due = d.keys + (live-d.keys+1)/2
	g.mu.Lock()
	defer g.mu.Unlock()
	g.merge(d)
}

func (g *garbage) merge(d deletion) {
	prefix := string(groupOf(d.Start))
	if since := g.deleted[prefix]; since != nil {
		d.Start = slices.MinFunc([][]byte{d.Start, since.Start}, bytes.Compare)
		d.End = slices.MaxFunc([][]byte{d.End, since.End}, bytes.Compare)
		d.keys, d.commit = d.keys+since.keys, max(d.commit, since.commit)
	}
	g.deleted[prefix] = &d
}
