package sqlengine

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

var errTooManyConnections = mysql.NewSQLError(mysql.ERConCount, "08004", "Too many connections")

// handler keeps track of connections. It takes the place of go-mysql-server's, which commits failed statements.
type handler struct {
	// Handler is nil. vitess never comes to call those of its methods that serve commands.
	mysql.Handler
	engine      *Engine
	lastQueryID atomic.Uint64
	counts      counts
	// draining is closed when the engine takes no more connections or statements, and
	// drained when every connection has then ended.
	draining, drained chan struct{}

	mu          sync.Mutex
	lastID      uint32
	connections map[uint32]*connection
	// clients counts the connections from outside the process.
	clients int64
}

func newHandler(e *Engine) *handler {
	return &handler{
		engine: e, counts: counts{since: time.Now()}, connections: map[uint32]*connection{},
		draining: make(chan struct{}), drained: make(chan struct{}),
	}
}

func connectionOf(c *mysql.Conn) *connection { return c.ClientData.(*connection) }

func (h *handler) NewConnection(c *mysql.Conn) {
	conn := newConnection(h, c)
	c.ClientData = conn
	c.StatusFlags |= mysql.ServerStatusAutocommit
	if refusal := h.admit(conn); refusal != nil {
		conn.willDrop(refusal.Message)
		wire.Refuse(c, refusal)
	}
}

// admit lets one client past max_connections, which may turn out to be an administrator.
func (h *handler) admit(c *connection) *mysql.SQLError {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.isDraining() {
		return errShutdown
	}
	if !c.embedded {
		if h.clients > sysvar.MaxConnections.Global() {
			h.counts.tooMany.Add(1)
			return errTooManyConnections
		}
		h.clients++
	}
	// Each of vitess's listeners would number its connections from 1.
	for h.lastID++; h.lastID == 0 || h.connections[h.lastID] != nil; {
		h.lastID++
	}
	c.conn.ConnectionID = h.lastID
	h.connections[h.lastID] = c
	h.counts.connections.Add(1)
	return nil
}

func (h *handler) ConnectionAuthenticated(c *mysql.Conn) error {
	conn := connectionOf(c)
	conn.attach()
	if err := conn.startSession(); err != nil {
		return clientError(err)
	}
	if err := conn.session.Greet(conn.newContext(context.Background(), ""), sql.CollationID(c.CharacterSet)); err != nil {
		return clientError(err)
	}
	h.mu.Lock()
	isExtra := !conn.embedded && h.clients > sysvar.MaxConnections.Global()
	h.mu.Unlock()
	if isExtra && !h.engine.accounts.Has(conn.newContext(context.Background(), ""), sql.PrivilegeType_Super) {
		h.counts.tooMany.Add(1)
		conn.willDrop(errTooManyConnections.Message)
		return errTooManyConnections
	}
	process, _ := conn.process()
	slog.Debug("logged in", "connection", process.Connection, "user", process.User, "from", process.Host, "tls", c.TLSEnabled())
	return nil
}

func (h *handler) ConnectionAborted(*mysql.Conn, string) error { return nil }

func (h *handler) ConnectionClosed(c *mysql.Conn) {
	conn := connectionOf(c)
	defer h.forget(conn)
	conn.endSession()
	if conn.logEnd(); conn.wire != nil {
		conn.wire.Explain()
	} else {
		h.counts.failedLogins.Add(1)
		conn.login.Explain()
	}
}

func (h *handler) forget(c *connection) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.connections[c.conn.ConnectionID] != c {
		return
	}
	delete(h.connections, c.conn.ConnectionID)
	if !c.embedded {
		h.clients--
	}
	if len(h.connections) == 0 && h.isDraining() {
		close(h.drained)
	}
}

// each calls f with every connection. f must not block.
func (h *handler) each(f func(*connection)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, c := range h.connections {
		f(c)
	}
}

// ComInitDB is for the database that a login names.
func (h *handler) ComInitDB(c *mysql.Conn, name string) error {
	conn := connectionOf(c)
	return conn.clientError(conn.useEncoded(name))
}
