package sqlengine

import (
	"errors"
	"fmt"
	"net"
	"sync"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

// Config says what an Engine stores and serves.
type Config struct {
	// DataDir is the data directory. It is created if it does not exist.
	DataDir string
	// InMemory keeps everything in memory until Close, in place of DataDir.
	InMemory bool
	// Listen, if set, is the HOST:PORT on which to serve MySQL clients. Unless it is a
	// loopback address, root must have a password.
	Listen string
	// RootPassword is used only on the first start. With it, root may log in from any
	// host. Without it, root logs in over loopback with no password.
	RootPassword string
}

// Engine is an open database. It is safe for concurrent use.
type Engine struct {
	catalog *catalog.Catalog
	sql     *gms.Engine
	handler *handler

	// network is nil unless Config.Listen is set.
	network  net.Listener
	embedded *pipeListener
	serving  sync.WaitGroup
	close    func() error
	// ballast is never touched, and so is not resident. It makes the collector wait
	// for that much garbage, where a small heap would have it run every few queries.
	ballast []byte
}

// Open opens a database and starts to serve it.
func Open(config Config) (*Engine, error) {
	e := &Engine{embedded: newPipeListener()}
	e.close = sync.OnceValue(e.shutDown)
	if err := e.start(config); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

func (e *Engine) start(config Config) (err error) {
	// The port comes first, so that a mistake in it creates no directory.
	if config.Listen != "" {
		if e.network, err = listen(config.Listen); err != nil {
			return err
		}
	}
	if config.DataDir == "" && !config.InMemory {
		return errors.New("no data directory is given")
	}
	if e.catalog, err = catalog.Open(kv.Options{Dir: config.DataDir, InMemory: config.InMemory}); err != nil {
		return fmt.Errorf("cannot open data directory %s: %w", config.DataDir, err)
	}
	if e.sql, err = session.NewEngine(e.catalog); err != nil {
		return err
	}
	e.handler = newHandler(e)

	accounts := e.sql.Analyzer.Catalog.MySQLDb
	if err := loadAccounts(accounts, e.catalog, config.RootPassword, e.network); err != nil {
		return err
	}
	if e.network != nil {
		e.ballast = make([]byte, 32<<20)
		if err := e.serve(e.network, accounts); err != nil {
			return err
		}
	}
	return e.serve(e.embedded, trustAsRoot{})
}

func (e *Engine) serve(l net.Listener, auth mysql.AuthServer) error {
	server, err := mysql.NewListenerWithConfig(mysql.ListenerConfig{
		Listener: l, AuthServer: auth, Handler: e.handler, ConnReadBufferSize: mysql.DefaultConnBufferSize,
	})
	if err != nil {
		return err
	}
	server.ServerVersion = session.Version
	e.serving.Go(server.Accept)
	return nil
}

// Addr returns the address that the engine listens on, or nil.
func (e *Engine) Addr() net.Addr {
	if e.network == nil {
		return nil
	}
	return e.network.Addr()
}

// Close ends every connection, rolls back open transactions and closes the store.
func (e *Engine) Close() error { return e.close() }

func (e *Engine) shutDown() error {
	err := e.embedded.Close()
	if e.network != nil {
		err = errors.Join(err, e.network.Close())
	}
	e.serving.Wait()
	if e.handler != nil {
		e.handler.closeAll()
	}
	if e.catalog != nil {
		err = errors.Join(err, e.catalog.Close())
	}
	return err
}
