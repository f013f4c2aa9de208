//go:build darwin && !cgo

package cluster

import (
	"context"
	"errors"
	"time"
)

// On macOS the client library needs cgo. Without it no Conn can be made.
var errAbsent = errors.New("this build has no TiKV client; on macOS, build tqdb with a C compiler")

// Conn has the methods of a real one, which cannot be reached.
type Conn struct {
	Config
	Timing
	methods
}

type methods interface {
	Close() error
	Now(context.Context) (Timestamp, error)
	Get(context.Context, Timestamp, []byte) ([]byte, error)
	GetMany(context.Context, Timestamp, [][]byte) ([][]byte, error)
	Scan(context.Context, Timestamp, Range, int) ([]Pair, error)
	FirstRegion(context.Context, Range) (first, rest Range, err error)
	Commit(context.Context, Timestamp, []Pair) (Timestamp, error)
	AdvanceGC(context.Context, Timestamp) (Timestamp, error)
	Destroy(ctx context.Context, start, end []byte) error
}

// Hold is declared here so that it hides Timing's field, as a real Conn's does.
func (*Conn) Hold(context.Context, string, Timestamp, time.Duration) (Timestamp, error) {
	return 0, errAbsent
}

// Dial always fails.
func Dial(Config) (*Conn, error) { return nil, errAbsent }
