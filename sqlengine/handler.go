package sqlengine

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

var errTooManyConnections = mysql.NewSQLError(mysql.ERConCount, "08004", "Too many connections")

// handler keeps track of connections, and passes each command to its own. It
// takes the place of go-mysql-server's, which commits failed statements.
type handler struct {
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

var _ mysql.Handler = (*handler)(nil)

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

func (h *handler) ComInitDB(c *mysql.Conn, name string) error {
	conn := connectionOf(c)
	return conn.clientError(conn.useEncoded(name))
}

func (h *handler) ComResetConnection(c *mysql.Conn) error {
	conn := connectionOf(c)
	database := conn.session.GetCurrentDatabase()
	conn.endSession()
	if err := conn.startSession(); err != nil {
		return clientError(err)
	}
	return clientError(conn.use(database))
}

func (h *handler) ComQuery(_ context.Context, c *mysql.Conn, text string, send mysql.ResultSpoolFn) error {
	_, err := connectionOf(c).query(text, false, send)
	return err
}

func (h *handler) ComMultiQuery(_ context.Context, c *mysql.Conn, text string, send mysql.ResultSpoolFn) (string, error) {
	return connectionOf(c).query(text, true, send)
}

func (h *handler) ComPrepare(_ context.Context, c *mysql.Conn, _ string, prepared *mysql.PrepareData) ([]*querypb.Field, error) {
	fields, err := connectionOf(c).prepare(prepared)
	if err != nil {
		delete(c.PrepareData, prepared.StatementID)
	}
	return fields, connectionOf(c).clientError(err)
}

func (h *handler) ComStmtExecute(_ context.Context, c *mysql.Conn, prepared *mysql.PrepareData, send func(*sqltypes.Result) error) (err error) {
	// vitess would swallow a panic on the goroutine of a cursor.
	defer func() {
		if cause := recover(); cause != nil {
			err = internalError(cause)
		}
	}()
	return connectionOf(c).executePrepared(prepared, send)
}

func (h *handler) WarningCount(c *mysql.Conn) uint16 { return connectionOf(c).session.WarningCount() }

// ParserOptionsForConnection is for the text of a COM_STMT_PREPARE, which vitess is not shown.
func (h *handler) ParserOptionsForConnection(*mysql.Conn) (ast.ParserOptions, error) {
	return ast.ParserOptions{}, nil
}
