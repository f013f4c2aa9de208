package sqlengine

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// watchAfter is how long a command runs before we look out for its client leaving.
const watchAfter = 100 * time.Millisecond

// connection is one client.
type connection struct {
	*handler
	conn *mysql.Conn
	// socket can be closed from any goroutine.
	socket net.Conn
	// wire and session are set once the client has logged in.
	wire    *wire.Conn
	session *session.Session
	// busy is held during a command. One that opens a cursor runs on beside later ones.
	busy sync.Mutex
}

func (c *connection) startSession() error {
	base, err := sql.BaseSessionFromConnection(c.ctx, c.conn, c.socket.LocalAddr().String())
	if err != nil {
		return err
	}
	c.session = session.New(base, c.engine.catalog)
	c.engine.sql.ProcessList.ConnectionReady(c.session)
	c.reportStatus(c.newContext(c.ctx, ""))
	return nil
}

func (c *connection) endSession() {
	if c.session == nil {
		return
	}
	c.busy.Lock()
	defer c.busy.Unlock()
	if err := c.session.Close(); err != nil {
		slog.Error("dropping temporary tables", "error", err)
	}
	_, _ = c.engine.sql.LS.ReleaseAll(c.newContext(c.ctx, "")) // It fails only for locks that are not ours.
}

func (c *connection) newContext(parent context.Context, text string) *sql.Context {
	engine := c.engine.sql
	return sql.NewContext(parent,
		sql.WithSession(c.session),
		sql.WithPid(c.lastQueryID.Add(1)),
		sql.WithQuery(text),
		sql.WithMemoryManager(engine.MemoryManager),
		sql.WithProcessList(processList{engine.ProcessList}),
		sql.WithServices(sql.Services{KillConnection: c.kill, LoadInfile: c.conn.LoadInfile}),
	)
}

// processList keeps go-mysql-server from ending a command, and cancelling its context,
// when it closes a statement's rows. The statement may have to run again.
type processList struct {
	sql.ProcessList
}

func (processList) EndQuery(*sql.Context) {}

// command runs f with a context that ends at KILL, or when the client or the engine goes.
func (c *connection) command(text string, f func(*sql.Context) error) error {
	if !c.busy.TryLock() {
		return errors.New("a cursor is open on this connection; read it to its end or close it first")
	}
	defer c.busy.Unlock()
	parent, cancel := context.WithCancel(c.ctx)
	watched := make(chan struct{})
	watch := time.AfterFunc(watchAfter, func() {
		defer close(watched)
		if err := c.conn.WaitForClientActivity(parent); err != nil && !errors.Is(err, mysql.ErrClientWroteWhileBusy) {
			cancel()
		}
	})
	defer func() {
		if cancel(); !watch.Stop() {
			<-watched
		}
	}()

	processes := c.engine.sql.ProcessList
	ctx, err := processes.BeginQuery(c.newContext(parent, text), text)
	if err != nil {
		return err
	}
	defer processes.EndQuery(ctx)
	return f(ctx)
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
				c.engine.sql.ProcessList.ConnectionReady(c.session)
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
