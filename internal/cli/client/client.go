// Package client connects the commands to a database: that of a data directory, opened
// in this process, or that of a running server.
package client

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

// DefaultDatabase is used when none is named.
const DefaultDatabase = "tqdb"

// Target says where to connect.
type Target struct {
	DataDir string
	// RootPassword is for a data directory that is new.
	RootPassword string
	// ReadOnly leaves the data directory as it is.
	ReadOnly bool
	// DSN, in go-sql-driver/mysql's form, takes the place of DataDir.
	DSN string
	// Database overrides the one in DSN.
	Database string
}

// Client is one session. It starts with no database in use.
type Client struct {
	*sql.Conn
	// Database is the one that the target names, or else the default. It may not exist.
	Database string

	pool   *sql.DB
	engine *sqlengine.Engine
	id     uint64
}

// Open connects to a target.
func Open(ctx context.Context, target Target) (*Client, error) {
	c := &Client{Database: cmp.Or(target.Database, DefaultDatabase)}
	open := c.openDirectory
	if target.DSN != "" {
		open = c.openServer
	}
	err := open(target)
	if err == nil {
		err = c.connect(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Client) openDirectory(target Target) (err error) {
	c.engine, err = sqlengine.Open(sqlengine.Config{DataDir: target.DataDir, RootPassword: target.RootPassword, ReadOnly: target.ReadOnly})
	if errors.Is(err, kv.ErrInUse) {
		return fmt.Errorf("%w; reach a running server with --dsn", err)
	} else if err != nil {
		return err
	}
	c.pool, err = c.engine.DB("")
	return err
}

func (c *Client) openServer(target Target) error {
	config, err := mysql.ParseDSN(target.DSN)
	if err != nil {
		return fmt.Errorf("--dsn must look like user:password@tcp(127.0.0.1:3306)/database: %w", err)
	}
	c.Database = cmp.Or(target.Database, config.DBName, DefaultDatabase)
	config.DBName, config.ParseTime, config.Logger = "", false, &mysql.NopLogger{}
	// The driver's own default is utf8mb4_general_ci.
	if !strings.Contains(target.DSN, "charset=") {
		config.Collation = cmp.Or(config.Collation, "utf8mb4_0900_ai_ci")
	}
	config.Timeout = cmp.Or(config.Timeout, 10*time.Second)
	connector, err := mysql.NewConnector(config)
	if err == nil {
		c.pool = sql.OpenDB(connector)
	}
	return err
}

func (c *Client) connect(ctx context.Context) (err error) {
	if c.Conn, err = c.pool.Conn(ctx); err != nil {
		return fmt.Errorf("cannot connect: %w", err)
	}
	return c.QueryRowContext(ctx, "SELECT CONNECTION_ID()").Scan(&c.id)
}

// Exec runs a statement that returns no rows.
func (c *Client) Exec(ctx context.Context, statement string) error {
	_, err := c.ExecContext(ctx, statement)
	return err
}

// UseOrCreate starts to use the database, and creates it if there is none.
func (c *Client) UseOrCreate(ctx context.Context) error {
	if err := c.Exec(ctx, "USE "+Quote(c.Database)); ErrorNumber(err) != UnknownDatabase {
		return err
	}
	if err := c.Exec(ctx, "CREATE DATABASE IF NOT EXISTS "+Quote(c.Database)); err != nil {
		return err
	}
	return c.Exec(ctx, "USE "+Quote(c.Database))
}

// Interrupt stops the running statement, if any, and keeps the session and its transaction.
func (c *Client) Interrupt(ctx context.Context) error {
	_, err := c.pool.ExecContext(ctx, fmt.Sprint("KILL QUERY ", c.id))
	return err
}

// Close ends the session, which rolls back its transaction.
func (c *Client) Close() error {
	if c.Conn != nil {
		_ = c.Conn.Close() // It may be lost already.
	}
	if c.pool != nil {
		_ = c.pool.Close() // Likewise.
	}
	if c.engine == nil {
		return nil
	}
	return c.engine.Close()
}

// Quote returns a name as an SQL identifier.
func Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// The server's error numbers that the commands act on.
const (
	UnknownDatabase   = 1049
	TableAccessDenied = 1142
	UnknownTable      = 1146
	OptionPrevents    = 1290
)

// ErrorNumber returns 0 for an error that is not the server's.
func ErrorNumber(err error) uint16 {
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return failure.Number
	}
	return 0
}
