package sqlengine

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/version"
	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/files"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
	"github.com/tqdb/tqdb/sqlengine/internal/userlock"
)

// Engine is an open database. It is safe for concurrent use.
type Engine struct {
	catalog  *catalog.Catalog
	sql      *gms.Engine
	accounts *access.Accounts
	plans    session.Plans
	locks    *userlock.Table
	handler  *handler

	// These are nil unless Config asks for them.
	network, socket, metrics net.Listener
	monitor                  *http.Server

	embedded *pipeListener
	serving  sync.WaitGroup
	// drain and close are the two steps of closing, each taken once.
	drain, close func() error
	// ballast is never touched, and so is not resident. It makes the collector wait
	// for that much garbage, where a small heap would have it run every few queries.
	ballast []byte
}

// Open opens a database and starts to serve it.
func Open(config Config) (*Engine, error) {
	e := &Engine{embedded: newPipeListener(), locks: userlock.NewTable()}
	e.handler = newHandler(e)
	e.drain, e.close = sync.OnceValue(e.stopServing), sync.OnceValue(e.release)
	if err := e.start(config); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

// start opens the data directory last, so that a mistake elsewhere creates none.
func (e *Engine) start(config Config) (err error) {
	if err := config.check(); err != nil {
		return err
	}
	if !config.usesDir() {
		config.DataDir = ""
	}
	var certificate tls.Certificate
	if config.TLSCert != "" {
		if certificate, err = givenCertificate(config.TLSCert, config.TLSKey); err != nil {
			return fmt.Errorf("cannot load the TLS certificate %s with the key %s: %w", config.TLSCert, config.TLSKey, err)
		}
	}
	if config.SecureFilePriv != "" {
		if config.SecureFilePriv, err = files.Resolve(config.SecureFilePriv, config.DataDir); err != nil {
			return fmt.Errorf("cannot let SQL use files: %w", err)
		}
	}
	if err := upstream.Apply(); err != nil {
		return err
	}
	if err := setVariables(config.Variables); err != nil {
		return err
	}
	if err := e.listen(config); err != nil {
		return err
	}
	if err := e.openStore(config); err != nil {
		return err
	}
	if config.Socket != "" && e.socket == nil {
		if err := e.listenOnSocket(config.Socket); err != nil {
			return err
		}
	}
	if config.Listen != "" && config.TLSCert == "" {
		if certificate, err = ownCertificate(config.DataDir, config.Listen); err != nil {
			return fmt.Errorf("cannot make a TLS certificate: %w", err)
		}
	}
	return e.serveAll(config, certificate)
}

func (e *Engine) openStore(config Config) (err error) {
	if e.catalog, err = catalog.Open(config.store()); err != nil {
		return fmt.Errorf("cannot open %s: %w", config.store(), err)
	}
	makePrivate(config.DataDir)
	if err := session.Upgrade(e.catalog); err != nil {
		return fmt.Errorf("cannot open %s for writing: %w", config.store(), err)
	}
	if err := e.assemble(config); err != nil {
		return err
	}
	return e.checkRoot(config)
}

// makePrivate is for a directory that was there before the store.
func makePrivate(dir string) {
	const others = 0o077
	if info, err := os.Stat(dir); err == nil && info.Mode()&others != 0 {
		if err := os.Chmod(dir, info.Mode()&^others); err != nil {
			slog.Warn("other users can read the data directory", "error", err)
		}
	}
}

func (e *Engine) serveAll(config Config, certificate tls.Certificate) (err error) {
	shown := map[string]any{}
	if e.network != nil {
		shown["port"] = e.network.Addr().(*net.TCPAddr).Port
		err = e.serve(e.network, e.accounts, &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12})
	}
	if e.socket != nil {
		shown["socket"] = config.Socket
		err = errors.Join(err, e.serve(e.socket, e.accounts, nil))
	}
	if config.SecureFilePriv != "" {
		shown["secure_file_priv"] = config.SecureFilePriv
	}
	if config.hasClients() {
		e.ballast = make([]byte, 32<<20)
		e.serving.Go(e.handler.enforceTimeouts)
	}
	if e.metrics != nil {
		e.startMonitor()
	}
	return errors.Join(err, sql.SystemVariables.AssignValues(shown), e.serve(e.embedded, trustAsRoot{}, nil))
}

func (e *Engine) serve(l net.Listener, auth mysql.AuthServer, encryption *tls.Config) error {
	server, err := mysql.NewListenerWithConfig(mysql.ListenerConfig{
		Listener: l, AuthServer: auth, Handler: e.handler, ConnReadBufferSize: mysql.DefaultConnBufferSize,
	})
	if err != nil {
		return err
	}
	server.ServerVersion, server.TLSConfig = version.Server, encryption
	e.serving.Go(server.Accept)
	return nil
}

// Addr returns the TCP address on which the engine serves MySQL clients, or nil.
func (e *Engine) Addr() net.Addr { return addrOf(e.network) }

// MetricsAddr returns the address on which the engine serves HTTP, or nil.
func (e *Engine) MetricsAddr() net.Addr { return addrOf(e.metrics) }

// Shutdown is like Close, but lets the statements that are running finish and answer
// until ctx ends. It starts no others.
func (e *Engine) Shutdown(ctx context.Context) error {
	_ = e.drain() // Close reports it.
	e.handler.await(ctx)
	return e.Close()
}

// Close ends every connection, rolls back open transactions and closes the store.
func (e *Engine) Close() error { return errors.Join(e.drain(), e.close()) }

func (e *Engine) stopServing() (err error) {
	for _, l := range []net.Listener{e.embedded, e.network, e.socket} {
		if l != nil {
			err = errors.Join(err, l.Close())
		}
	}
	e.handler.drain()
	e.serving.Wait()
	return err
}

func (e *Engine) release() error {
	e.handler.closeAll()
	err := e.stopMonitor()
	if e.plans.Clear(); e.catalog != nil {
		err = errors.Join(err, e.catalog.Close())
	}
	return err
}
