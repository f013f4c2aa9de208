package sqlengine

import (
	"context"
	"crypto/tls"
	"io"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// connection is one client.
type connection struct {
	*handler
	conn *mysql.Conn
	// socket can be closed from any goroutine.
	socket net.Conn
	// embedded says that the client is this process, which has no timeouts and is not counted.
	embedded bool
	login    *wire.Login
	// dropped is why the server is ending the connection, if that is known.
	dropped atomic.Pointer[string]

	// These are set once the client has logged in.
	wire       *wire.Conn
	session    *session.Session
	encryption tls.ConnectionState
	prepared   preparedStatements
	// restDecodedFrom is the character set in which the rest of a query was sent, if that has been converted.
	restDecodedFrom sql.CharacterSetID

	watcher watcher

	// mu guards what other goroutines see of the connection.
	mu       sync.Mutex
	activity sql.Process
	account  sql.Client
	// stop ends the running command, and is nil if there is none.
	stop                      context.CancelCauseFunc
	idleTimeout, writeTimeout time.Duration
}

func newConnection(h *handler, c *mysql.Conn) *connection {
	conn := &connection{handler: h, conn: c, socket: c.Conn, embedded: c.Conn.LocalAddr().Network() == "pipe"}
	conn.activity = sql.Process{Command: sql.ProcessCommandConnect, User: "unauthenticated user", Host: access.Endpoint(c.RemoteAddr()), StartedAt: time.Now()}
	conn.login = wire.LimitLogin(c)
	return conn
}

func (c *connection) attach() {
	if encrypted, ok := c.conn.Conn.(*tls.Conn); ok {
		c.encryption = encrypted.ConnectionState()
	}
	c.wire = c.login.Attach(int(sysvar.MaxAllowedPacket.Global()), limit.HasRoom, c.serve)
}

func (c *connection) startSession() error {
	base, err := sql.BaseSessionFromConnection(context.Background(), c.conn, c.socket.LocalAddr().String())
	if err != nil {
		return err
	}
	c.prepared = preparedStatements{byID: map[uint32]*preparedStatement{}, lastID: c.prepared.lastID}
	c.mu.Lock()
	c.session = session.New(base, c.engine.catalog)
	c.mu.Unlock()
	c.session.RunNamed, c.session.Server = c.run, planServer{c.engine.accounts, &c.engine.plans}
	c.session.SetPeer(c.engine.accounts.Client(c.conn, c.embedded))
	ctx := c.newContext(context.Background(), "")
	c.reportStatus(ctx)
	c.rest(ctx)
	return nil
}

func (c *connection) endSession() {
	if c.prepared.byID == nil {
		return
	}
	for _, prepared := range c.prepared.byID {
		prepared.closeCursor()
	}
	c.prepared.byID = nil
	if err := c.session.Close(); err != nil {
		slog.Error("dropping temporary tables", "error", err)
	}
	c.engine.locks.ReleaseAll(c.session.ID())
}

func (c *connection) newContext(parent context.Context, text string) *sql.Context {
	return sql.NewContext(parent,
		sql.WithSession(c.session),
		sql.WithPid(c.lastQueryID.Add(1)),
		sql.WithQuery(text),
		sql.WithMemoryManager(c.engine.sql.MemoryManager),
		sql.WithProcessList(processList{viewer: c}),
		sql.WithServices(sql.Services{LoadInfile: c.loadInfile}),
	)
}

// loadInfile asks the client for a file, by the bytes with which it named it.
func (c *connection) loadInfile(name string) (io.ReadCloser, error) {
	if client := c.session.Charsets().Client; !charset.IsUTF8(client) {
		name = string(charset.Encode(client, []byte(name)))
	}
	resume := c.watcher.pause()
	file, err := c.wire.LoadInfile(name)
	if err != nil {
		resume()
		return nil, err
	}
	return watchedAfter{file, resume}, nil
}

// watchedAfter lets the watcher read from the client again once a file has been.
type watchedAfter struct {
	io.ReadCloser
	resume func()
}

func (w watchedAfter) Close() error {
	defer w.resume()
	return w.ReadCloser.Close()
}

// command runs f with a context that ends at KILL or a limit, or when the client or the engine goes.
func (c *connection) command(text string, f func(*sql.Context) error) (err error) {
	parent, stop := limit.Begin(context.Background())
	defer limit.End(parent)
	ctx := c.newContext(parent, text)
	defer c.rest(ctx)
	defer stop(nil)
	if c.work(text, stop); c.isDraining() {
		return errShutdown
	}
	if err := c.session.Peer().Admit(ctx); err != nil {
		return err
	}

	c.watcher.begin(func(watching context.Context) {
		if c.wire.AwaitLeaving(watching) {
			stop(nil)
		}
	})
	defer func() {
		if cause := recover(); cause != nil {
			err = internalError(cause)
		}
		// go-mysql-server reports a cancellation in many ways, and never with its cause.
		if err != nil && parent.Err() != nil {
			err = context.Cause(parent)
		}
		stop(nil)
		c.watcher.end()
	}()
	return f(ctx)
}

func (c *connection) work(text string, stop context.CancelCauseFunc) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.activity.Command, c.activity.Query, c.activity.StartedAt, c.stop = sql.ProcessCommandQuery, text, time.Now(), stop
}

// rest publishes what a command may have changed, and ends the connection if the engine is draining.
func (c *connection) rest(ctx *sql.Context) {
	// The variables exist, and are integers.
	idle, _ := sysvar.WaitTimeout.Get(ctx)
	write, _ := sysvar.NetWriteTimeout.Get(ctx)
	c.mu.Lock()
	c.activity.Command, c.activity.Query, c.activity.StartedAt, c.stop = sql.ProcessCommandSleep, "", time.Now(), nil
	c.account, c.activity.User, c.activity.Database = ctx.Client(), c.session.Peer().Name(), ctx.GetCurrentDatabase()
	c.idleTimeout, c.writeTimeout = seconds(idle), seconds(write)
	c.mu.Unlock()
	if c.isDraining() {
		c.hangUpIfIdle()
	}
}

// hangUpIfIdle fails the wait for the next command, and leaves alone a reply that is on its way.
func (c *connection) hangUpIfIdle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stop == nil {
		_ = c.socket.SetReadDeadline(time.Unix(1, 0)) // It may have closed by itself.
	}
}

// interrupt ends the running command, if any, with cause for its error.
func (c *connection) interrupt(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stop != nil {
		c.stop(cause)
	}
}

// disconnect ends the connection at once. Its own goroutine then cleans up.
func (c *connection) disconnect(reason string) {
	c.willDrop(reason)
	c.interrupt(context.Canceled)
	_ = c.socket.Close() // It may have closed by itself.
}

// useEncoded takes a name in the client's character set.
func (c *connection) useEncoded(database string) error {
	name, err := charset.Decode(c.session.Charsets().Client, []byte(database))
	if err != nil {
		return err
	}
	return c.use(string(name))
}

func (c *connection) use(database string) error {
	if database == "" {
		return nil
	}
	return c.command("", func(ctx *sql.Context) error {
		return c.session.Run(ctx, session.Reads, func() error {
			db, err := c.engine.sql.Analyzer.Catalog.Database(ctx, database)
			if err == nil {
				c.session.SetCurrentDatabase(db.Name())
			}
			return err
		})
	})
}

// reportStatus sets the flags that tell the client about its transaction.
func (c *connection) reportStatus(ctx *sql.Context) {
	flags := c.conn.StatusFlags &^ (mysql.ServerStatusAutocommit | mysql.ServerInTransaction)
	if value, _ := ctx.GetSessionVariable(ctx, sql.AutoCommitSessionVar); value == int8(1) {
		flags |= mysql.ServerStatusAutocommit
	}
	if c.session.GetTransaction() != nil {
		flags |= mysql.ServerInTransaction
	}
	c.conn.StatusFlags = flags
}
