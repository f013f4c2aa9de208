package testdb

import (
	"errors"
	"math"
	"net"
	"strconv"
	"testing"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/vt/proto/query"
	"github.com/stretchr/testify/require"
)

// Client is a connection that reports exactly what the server sent. A Session cannot:
// its driver parses numbers and prints them again, and hides the count of warnings.
type Client struct {
	conn *mysql.Conn
	t    testing.TB
}

// Answer is a server's reply to one statement.
type Answer struct {
	Columns []*query.Field
	// Rows has the text of each value, or Null.
	Rows     [][]string
	Warnings int
	// Error is the error's number, or 0 if the statement succeeded.
	Error   int
	Message string
}

// Client logs in as root with MySQL's default collation and no current database, until the test ends.
func (s Server) Client(t testing.TB) *Client {
	t.Helper()
	host, port, err := net.SplitHostPort(s.Addr)
	require.NoError(t, err)
	params := mysql.ConnParams{Host: host, Uname: "root", Charset: "utf8mb4"}
	params.Port, err = strconv.Atoi(port)
	require.NoError(t, err)
	conn, err := mysql.Connect(t.Context(), &params)
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	c := &Client{conn, t}
	c.Exec("SET NAMES utf8mb4")
	return c
}

// Ask runs a statement. Any goroutine may call it, one at a time. A lost connection is an error in the answer.
func (c *Client) Ask(statement string) Answer {
	result, warnings, err := c.conn.ExecuteFetchWithWarningCount(statement, math.MaxInt, true)
	if failure, ok := errors.AsType[*mysql.SQLError](err); ok {
		return Answer{Error: failure.Num, Message: failure.Message}
	} else if err != nil {
		return Answer{Error: mysql.CRUnknownError, Message: err.Error()}
	}
	answer := Answer{Columns: result.Fields, Rows: make([][]string, len(result.Rows)), Warnings: int(warnings)}
	for i, row := range result.Rows {
		answer.Rows[i] = make([]string, len(row))
		for j, value := range row {
			if answer.Rows[i][j] = string(value.Raw()); value.IsNull() {
				answer.Rows[i][j] = Null
			}
		}
	}
	return answer
}

// Exec runs statements in turn, and fails the test on an error.
func (c *Client) Exec(statements ...string) {
	c.t.Helper()
	for _, statement := range statements {
		answer := c.Ask(statement)
		require.Zero(c.t, answer.Error, "%s\n%s", statement, answer.Message)
	}
}
