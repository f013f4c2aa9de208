package wire

import (
	"net"
	"time"
)

// epoch lets a time be kept in an integer without losing the monotonic clock.
var epoch = time.Now()

// timed notes when a connection is used. Deadlines would clash with those that vitess sets.
type timed struct {
	net.Conn
	owner *Conn
	login *Login
}

func (c *Conn) touch() { c.lastUse.Store(int64(time.Since(epoch))) }

func (t timed) Read(data []byte) (int, error) {
	t.owner.touch()
	t.owner.reading.Store(true)
	defer t.owner.reading.Store(false)
	return t.login.note(t.Conn.Read(data))
}

func (t timed) Write(data []byte) (written int, err error) {
	const chunk = 1 << 20
	t.owner.touch()
	t.owner.writing.Store(true)
	defer t.owner.writing.Store(false)
	for err == nil && written < len(data) {
		var n int
		n, err = t.Conn.Write(data[written:min(len(data), written+chunk)])
		written += n
		t.owner.touch()
	}
	return t.login.note(written, err)
}

// Quiet returns for how long no bytes have moved, and whether a result or a file is
// waiting for the client. It may be called from any goroutine.
func (c *Conn) Quiet() (quiet time.Duration, midway bool) {
	midway = c.writing.Load() || c.reading.Load() && c.inFile.Load()
	return time.Since(epoch) - time.Duration(c.lastUse.Load()), midway
}
