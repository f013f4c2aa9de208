package sqlengine

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// handler keeps track of connections, and passes each command to its own. It
// takes the place of go-mysql-server's, which commits failed statements.
type handler struct {
	engine *Engine
	// ctx ends when the engine closes.
	ctx         context.Context
	cancel      context.CancelFunc
	lastQueryID atomic.Uint64

	mu          sync.Mutex
	lastID      uint32
	connections map[uint32]*connection
	open        sync.WaitGroup
}

var _ mysql.Handler = (*handler)(nil)

func newHandler(e *Engine) *handler {
	ctx, cancel := context.WithCancel(context.Background())
	return &handler{engine: e, ctx: ctx, cancel: cancel, connections: map[uint32]*connection{}}
}

func connectionOf(c *mysql.Conn) *connection { return c.ClientData.(*connection) }

func (h *handler) NewConnection(c *mysql.Conn) {
	conn := &connection{handler: h, conn: c, socket: c.Conn}
	c.ClientData = conn
	c.StatusFlags |= mysql.ServerStatusAutocommit
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.ctx.Err() != nil {
		c.Close()
		return
	}
	// Each of vitess's listeners would number its connections from 1.
	h.lastID++
	c.ConnectionID = h.lastID
	h.connections[c.ConnectionID] = conn
	h.open.Add(1)
	h.engine.sql.ProcessList.AddConnection(c.ConnectionID, c.RemoteAddr().String())
}

func (h *handler) ConnectionAuthenticated(c *mysql.Conn) error {
	conn := connectionOf(c)
	conn.wire = wire.Attach(c)
	return clientError(conn.startSession())
}

func (h *handler) ConnectionAborted(*mysql.Conn, string) error { return nil }

func (h *handler) ConnectionClosed(c *mysql.Conn) {
	conn := connectionOf(c)
	conn.endSession()
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.connections[c.ConnectionID] == conn {
		delete(h.connections, c.ConnectionID)
		h.engine.sql.ProcessList.RemoveConnection(c.ConnectionID)
		h.open.Done()
	}
}

// kill closes a connection's socket. Its own goroutine then cleans up.
func (h *handler) kill(id uint32) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if conn := h.connections[id]; conn != nil {
		_ = conn.socket.Close() // It may have closed by itself.
	}
	return nil
}

func (h *handler) closeAll() {
	h.mu.Lock()
	h.cancel()
	for _, conn := range h.connections {
		_ = conn.socket.Close() // It may have closed by itself.
	}
	h.mu.Unlock()
	h.open.Wait()
}

func (h *handler) ComInitDB(c *mysql.Conn, name string) error {
	return clientError(connectionOf(c).use(name))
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

func (h *handler) ComPrepare(_ context.Context, c *mysql.Conn, text string, _ *mysql.PrepareData) ([]*querypb.Field, error) {
	fields, err := connectionOf(c).prepare(text)
	return fields, clientError(err)
}

func (h *handler) ComStmtExecute(_ context.Context, c *mysql.Conn, prepared *mysql.PrepareData, send func(*sqltypes.Result) error) error {
	return connectionOf(c).executePrepared(prepared, send)
}

func (h *handler) WarningCount(c *mysql.Conn) uint16 { return connectionOf(c).session.WarningCount() }

func (h *handler) ParserOptionsForConnection(c *mysql.Conn) (ast.ParserOptions, error) {
	return sql.LoadSqlMode(connectionOf(c).newContext(h.ctx, "")).ParserOptions(), nil
}
