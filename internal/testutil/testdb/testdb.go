// Package testdb gives tests a database and a terse way to query it.
package testdb

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/sqlengine"
)

// Null is how Query shows NULL.
const Null = "NULL"

// Open starts an engine that has the database "test", and is closed when the test ends.
func Open(t testing.TB, config sqlengine.Config) *sqlengine.Engine {
	config.InMemory = config.DataDir == "" && len(config.TiKV.PD) == 0
	engine, err := sqlengine.Open(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, engine.Close()) })
	if config.ReadOnly {
		return engine
	}
	db, err := engine.DB("")
	require.NoError(t, err)
	NewSession(t, db).Exec("CREATE DATABASE IF NOT EXISTS test")
	return engine
}

// Session is one connection. Its methods fail the test on an error, unless they return it.
type Session struct {
	*sql.Conn
	t testing.TB
}

// New returns a session on a new in-memory engine.
func New(t testing.TB) *Session { return Connect(t, Open(t, sqlengine.Config{})) }

// Connect returns a new session on an engine's database "test".
func Connect(t testing.TB, engine *sqlengine.Engine) *Session {
	db, err := engine.DB("test")
	require.NoError(t, err)
	return NewSession(t, db)
}

// Dial is like Connect, but logs in over TCP as "user" or "user:password".
func Dial(t testing.TB, engine *sqlengine.Engine, login string) *Session {
	return Server{Addr: engine.Addr().String()}.Dial(t, login)
}

// NewSession takes a connection from a pool, and closes both when the test ends.
func NewSession(t testing.TB, db *sql.DB) *Session {
	conn, err := db.Conn(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() {
		// The server may be gone already.
		_, _ = conn.Close(), db.Close()
	})
	return &Session{conn, t}
}

// Exec runs statements in turn.
func (s *Session) Exec(statements ...string) {
	s.t.Helper()
	for _, statement := range statements {
		_, err := s.ExecContext(s.t.Context(), statement)
		require.NoError(s.t, err, statement)
	}
}

// Rows returns a query's rows, each with its values joined by spaces.
func (s *Session) Rows(query string, args ...any) []string {
	s.t.Helper()
	rows, err := s.Query(s.t.Context(), query, args...)
	require.NoError(s.t, err, query)
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, " ")
	}
	return lines
}

// Text returns a query's rows, one a line.
func (s *Session) Text(query string, args ...any) string {
	s.t.Helper()
	return strings.Join(s.Rows(query, args...), "\n")
}

// Fails returns the server's error, as "Error NUMBER (STATE): message", for a statement that must fail.
func (s *Session) Fails(statement string, args ...any) string {
	s.t.Helper()
	_, err := s.Query(s.t.Context(), statement, args...)
	var failure *mysql.MySQLError
	require.ErrorAs(s.t, err, &failure, statement)
	return failure.Error()
}

// Query returns a query's rows as text.
func (s *Session) Query(ctx context.Context, query string, args ...any) (table [][]string, err error) {
	rows, err := s.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	names, err := rows.Columns()
	values, targets := make([]sql.NullString, len(names)), make([]any, len(names))
	for i := range values {
		targets[i] = &values[i]
	}
	for err == nil && rows.Next() {
		err = rows.Scan(targets...)
		row := make([]string, len(values))
		for i, value := range values {
			if row[i] = value.String; !value.Valid {
				row[i] = Null
			}
		}
		table = append(table, row)
	}
	return table, errors.Join(err, rows.Err())
}
