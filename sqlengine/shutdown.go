package sqlengine

import (
	"context"
	"time"

	"github.com/dolthub/vitess/go/mysql"
)

// answerTime is how long an interrupted statement has to tell its client why.
const answerTime = time.Second

var errShutdown = mysql.NewSQLError(mysql.ERServerShutdown, "08S01", "Server shutdown in progress")

func (h *handler) isDraining() bool {
	select {
	case <-h.draining:
		return true
	default:
		return false
	}
}

// drain has each connection end once it has no statement to answer. Idle transactions go
// at once, since the running statements may need their locks.
func (h *handler) drain() {
	h.mu.Lock()
	if close(h.draining); len(h.connections) == 0 {
		close(h.drained)
	}
	h.mu.Unlock()
	h.each((*connection).hangUpIfIdle)
}

// await returns when a drain is over, or ctx ends.
func (h *handler) await(ctx context.Context) {
	select {
	case <-h.drained:
	case <-ctx.Done():
	}
}

// closeAll cuts a drain short.
func (h *handler) closeAll() {
	h.each(func(c *connection) { c.interrupt(errShutdown) })
	ctx, cancel := context.WithTimeout(context.Background(), answerTime)
	defer cancel()
	h.await(ctx)
	h.each(func(c *connection) { c.disconnect(errShutdown.Message) })
	<-h.drained
}
