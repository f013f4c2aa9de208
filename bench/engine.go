package main

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	_ "github.com/duckdb/duckdb-go/v2"
	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/tqdb/tqdb/internal/testutil/daemon"
)

const (
	tqdb     = "tqdb"
	duckDB   = "DuckDB"
	postgres = "PostgreSQL"
	mariaDB  = "MariaDB"
	mySQL    = "MySQL"
	stock    = "go-mysql-server"
)

// engine is one connection to an empty database.
type engine struct {
	*bench
	name string
	db   *sql.DB
	conn *sql.Conn
	// server is nil for DuckDB, which runs in this process.
	server *daemon.Server
	// prepares says that queries are to use the binary protocol.
	prepares bool
	// keepsValues says that an answer is to have its values, in place of a digest.
	keepsValues bool
	// limited says that the session has a max_execution_time.
	limited bool
}

// with calls f with a new engine. A peer that is not chosen or not installed is passed over.
func (b *bench) with(name string, f func(*engine) error) error {
	if name != tqdb && name != stock && !slices.Contains(b.peers, name) {
		return nil
	}
	return b.withRequired(name, f)
}

// withRequired calls f with a new engine, whether or not it is among the chosen peers.
func (b *bench) withRequired(name string, f func(*engine) error) (err error) {
	e := &engine{bench: b, name: name}
	setUp := []string{"CREATE DATABASE bench", "USE bench"}
	switch name {
	case tqdb:
		e.server, err = daemon.TQDB(b.ctx, b.binary)
	case stock:
		e.server, err = daemon.TQDB(b.ctx, b.self)
		setUp = setUp[1:]
	case mariaDB:
		e.server, err = daemon.MariaDB(b.ctx, "--innodb-buffer-pool-size=2G", "--tmp-table-size=1G", "--max-heap-table-size=1G")
	case mySQL:
		// Reloading the buffer pool would go on in the background while queries are timed.
		e.server, err = daemon.MySQL(b.ctx, "--innodb-buffer-pool-size=3G", "--innodb-buffer-pool-load-at-startup=OFF", "--skip-log-bin", "--local-infile")
	case postgres:
		e.server, err = daemon.PostgreSQL(b.ctx, "-c", "shared_buffers=1GB", "-c", "work_mem=256MB", "-c", "temp_file_limit=4GB", "-c", "jit=off")
		setUp = nil
	case duckDB:
		setUp = []string{"SET memory_limit = '8GB'", "SET temp_directory = ''"}
	}
	if errors.Is(err, daemon.ErrNotInstalled) {
		note("Leaving out %s: %v.", name, err)
		return nil
	} else if err != nil {
		return err
	}
	driver, dsn := "duckdb", ""
	if e.server != nil {
		driver, dsn = e.server.Driver, e.server.DSN
		defer func() { err = errors.Join(err, e.server.Stop()) }()
	}
	if e.db, err = sql.Open(driver, dsn); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, e.db.Close()) }()
	if e.conn, err = e.db.Conn(b.ctx); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, e.conn.Close()) }()
	if err := e.exec(setUp...); err != nil {
		return err
	}
	if err := f(e); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// restart stops the server, gives its data directory to meanwhile if that is set, and connects anew.
func (e *engine) restart(environment []string, meanwhile func(data string) error) error {
	e.db.SetMaxIdleConns(0)
	if err := e.conn.Close(); err != nil {
		return err
	}
	err := e.server.Restart(e.ctx, environment, func() error {
		if meanwhile == nil {
			return nil
		}
		return meanwhile(filepath.Join(e.server.Dir, "data"))
	})
	if err != nil {
		return err
	}
	conn, err := e.db.Conn(e.ctx)
	if err != nil {
		return err
	}
	e.conn, e.limited = conn, false
	return e.exec("USE bench")
}

// limit has tqdb or MySQL end a query that takes longer than allowed, which then counts as no answer. Zero lifts the limit.
func (e *engine) limit(allowed time.Duration) error {
	e.limited = allowed > 0
	return e.exec(fmt.Sprint("SET max_execution_time = ", allowed.Milliseconds()))
}

func (e *engine) exec(statements ...string) error {
	for _, statement := range statements {
		if _, err := e.conn.ExecContext(e.ctx, statement); err != nil {
			return fmt.Errorf("%.200s: %w", statement, err)
		}
	}
	return nil
}

var peakLine = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakMB returns the most memory that the server has had resident. It needs Linux.
func (e *engine) peakMB() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", e.server.PID()))
	match := peakLine.FindSubmatch(status)
	if match == nil {
		return 0, errors.Join(errors.New("cannot read the server's peak memory"), err)
	}
	kib, err := strconv.ParseFloat(string(match[1]), 64)
	return kib * 1024 / 1e6, err
}
