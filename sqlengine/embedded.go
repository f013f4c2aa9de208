package sqlengine

import (
	"cmp"
	"context"
	dbsql "database/sql"
	"errors"
	"net"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	driver "github.com/go-sql-driver/mysql"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// DB returns a pool of connections from this process, as root. They use no
// socket and need no password. database is the default database, which is created if it does
// not exist, or empty for none. Each parameter is one of go-sql-driver/mysql's, such as "parseTime=true".
func (e *Engine) DB(database string, parameters ...string) (*dbsql.DB, error) {
	db, err := e.pool(database, parameters)
	if err != nil || database == "" {
		return db, err
	}
	err = db.Ping()
	if failure, ok := errors.AsType[*driver.MySQLError](err); ok && failure.Number == mysql.ERBadDb {
		err = e.createDatabase(database)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func (e *Engine) createDatabase(name string) error {
	db, err := e.pool("", nil)
	if err != nil {
		return err
	}
	_, err = db.Exec("CREATE DATABASE IF NOT EXISTS " + parse.QuoteName(name))
	return errors.Join(err, db.Close())
}

func (e *Engine) pool(database string, parameters []string) (*dbsql.DB, error) {
	config, err := driver.ParseDSN("/?" + strings.Join(parameters, "&"))
	if err != nil {
		return nil, err
	}
	config.User, config.DBName, config.DialFunc = rootUser, database, e.embedded.dial
	// The driver's own default is utf8mb4_general_ci.
	if !slices.ContainsFunc(parameters, func(parameter string) bool { return strings.Contains(parameter, "charset=") }) {
		config.Collation = cmp.Or(config.Collation, catalog.DefaultCollation.Name())
	}
	config.Logger = &driver.NopLogger{}
	connector, err := driver.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return dbsql.OpenDB(connector), nil
}

// pipeListener accepts the connections that its own dial makes.
type pipeListener struct {
	incoming chan net.Conn
	closed   chan struct{}
}

func newPipeListener() *pipeListener {
	return &pipeListener{incoming: make(chan net.Conn), closed: make(chan struct{})}
}

func (l *pipeListener) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	client, server := net.Pipe()
	select {
	case l.incoming <- server:
		return client, nil
	case <-l.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.incoming:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	close(l.closed)
	return nil
}

func (l *pipeListener) Addr() net.Addr { return &net.UnixAddr{Net: "pipe", Name: "embedded"} }

// trustAsRoot lets everyone in. Only the pipeListener has it.
type trustAsRoot struct{}

func (t trustAsRoot) AuthMethods() []mysql.AuthMethod {
	return []mysql.AuthMethod{mysql.NewMysqlNativeAuthMethod(t, t)}
}

func (trustAsRoot) DefaultAuthMethodDescription() mysql.AuthMethodDescription {
	return mysql.MysqlNativePassword
}

func (trustAsRoot) HandleUser(string, net.Addr) bool { return true }

func (trustAsRoot) UserEntryWithHash(*mysql.Conn, []byte, string, []byte, net.Addr) (mysql.Getter, error) {
	return sql.MysqlConnectionUser{User: rootUser, Host: "localhost"}, nil
}
