package kv

import (
	"cmp"
	"context"
	"time"

	"github.com/tqdb/tqdb/internal/cluster"
)

type tikvSnapshot struct {
	engine  *tikvEngine
	at      cluster.Timestamp
	trusted time.Time
}

var _ remoteSnapshot = (*tikvSnapshot)(nil)

func (e *tikvEngine) snapshot() snapshot {
	e.versions.count(e.at, 1)
	return &tikvSnapshot{e, e.at, e.trusted}
}

func (s *tikvSnapshot) current() bool {
	return s.engine.refusal() == nil && time.Now().Before(s.trusted)
}

func (s *tikvSnapshot) get(key []byte) ([]byte, error) {
	value, err := s.engine.conn.Get(context.Background(), s.at, key)
	if err = cmp.Or(err, s.engine.versions.vouch(s.at)); err != nil {
		return nil, err
	}
	return value, nil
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
