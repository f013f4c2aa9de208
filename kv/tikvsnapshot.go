package kv

import (
	"bytes"
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/tqdb/tqdb/internal/cluster"
)

type tikvSnapshot struct {
	engine  *tikvEngine
	at      cluster.Timestamp
	trusted time.Time

	mu sync.Mutex
	// misses counts the latest gets in a row that found nothing, and gaps has spans known to be empty.
	misses int
	gaps   spanSet
}

var _ remoteSnapshot = (*tikvSnapshot)(nil)

func (e *tikvEngine) snapshot() snapshot {
	e.versions.count(e.at, 1)
	return &tikvSnapshot{engine: e, at: e.at, trusted: e.trusted}
}

func (s *tikvSnapshot) current() bool {
	return s.engine.refusal() == nil && time.Now().Before(s.trusted)
}

// get takes a run of absent keys for new rows that are being checked. Those tend to be
// neighbours, so it finds out how far each gap goes.
func (s *tikvSnapshot) get(key []byte) (value []byte, err error) {
	const longRun, mostGaps = 4, 1 << 12
	s.mu.Lock()
	absent, surveys := s.gaps.has(string(key)), s.misses >= longRun && s.gaps.parts.Len() < mostGaps
	s.mu.Unlock()
	var gapEnd []byte
	switch {
	case absent:
		return nil, nil
	case surveys && everything.contains(key):
		value, gapEnd, err = s.survey(key)
	default:
		value, err = s.engine.conn.Get(context.Background(), s.at, key)
	}
	if err = cmp.Or(err, s.engine.versions.vouch(s.at)); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.misses++; value != nil {
		s.misses = 0
	} else if gapEnd != nil {
		s.gaps.add(string(key), string(gapEnd))
	}
	return value, nil
}

// survey returns a key's value, or else the next key that has one.
func (s *tikvSnapshot) survey(key []byte) (value, next []byte, err error) {
	pairs, err := s.engine.conn.Scan(context.Background(), s.at, cluster.Range{Start: key, End: everything.End}, 2)
	switch {
	case len(pairs) == 0:
		return nil, everything.End, err
	case bytes.Equal(pairs[0].Key, key):
		return pairs[0].Value, nil, err
	}
	return nil, pairs[0].Key, err
}

func (s *tikvSnapshot) getMany(keys [][]byte) ([][]byte, error) {
	values, err := s.engine.conn.GetMany(context.Background(), s.at, keys)
	return values, cmp.Or(err, s.engine.versions.vouch(s.at))
}

func (s *tikvSnapshot) scan(spans []Span, direction Direction) (cursor, error) {
	hull := cluster.Range{Start: spans[0].Start, End: spans[len(spans)-1].End, Backward: direction == Backward}
	c := &tikvCursor{pager: pager{snapshot: s, spans: spans, rest: hull}}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	return c, nil
}

func (s *tikvSnapshot) close() error {
	s.engine.versions.count(s.at, -1)
	return nil
}
