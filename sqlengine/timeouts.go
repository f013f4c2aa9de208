package sqlengine

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

var errQueryTimeout = mysql.NewSQLError(3024, mysql.SSUnknownSQLState, "Query execution was interrupted, maximum statement execution time exceeded")

const patrolEvery = 500 * time.Millisecond

// enforceTimeouts closes the connections of clients that are too slow, until the engine
// drains. One look at them all costs less than a timer for each statement.
func (h *handler) enforceTimeouts() {
	ticker := time.NewTicker(patrolEvery)
	defer ticker.Stop()
	for {
		select {
		case <-h.draining:
			return
		case <-ticker.C:
			h.each(func(c *connection) {
				if timeout, passed := c.isOverdue(); passed {
					c.disconnect(fmt.Sprint(timeout, " has passed"))
				}
			})
			h.relieveMemory()
		}
	}
}

// relieveMemory is the last resort, for memory that no statement is charged for. It spares the short ones.
func (h *handler) relieveMemory() {
	eachLasting := func(f func(*connection)) {
		h.each(func(c *connection) {
			c.mu.Lock()
			defer c.mu.Unlock()
			if c.stop != nil && time.Since(c.activity.StartedAt) > patrolEvery {
				f(c)
			}
		})
	}
	found := false
	if eachLasting(func(*connection) { found = true }); found && limit.IsExhausted() {
		slog.Warn("short of memory: stopping the statements that are running")
		eachLasting(func(c *connection) { c.stop(limit.ErrShortOfMemory) })
	}
}

func seconds(n int64) time.Duration { return time.Duration(n) * time.Second }

// isOverdue returns the timeout that now applies to a connection, and whether it has passed.
func (c *connection) isOverdue() (timeout sysvar.Name, passed bool) {
	if c.embedded {
		return "", false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	inState := time.Since(c.activity.StartedAt)
	if c.activity.Command == sql.ProcessCommandConnect {
		return sysvar.ConnectTimeout, inState > seconds(sysvar.ConnectTimeout.Global())
	}
	quiet, midway := c.wire.Quiet()
	if midway {
		return sysvar.NetWriteTimeout, quiet > c.writeTimeout
	}
	return sysvar.WaitTimeout, c.stop == nil && min(quiet, inState) > c.idleTimeout
}

// executionTime returns how long a statement may run, or 0. As in MySQL, only a SELECT has a limit.
func executionTime(ctx *sql.Context, stmt session.Statement) (time.Duration, error) {
	if _, isSelect := stmt.Parsed.(ast.SelectStatement); !isSelect {
		return 0, nil
	} else if stmt.Clauses.HasMaxExecutionTime {
		return stmt.Clauses.MaxExecutionTime, nil
	}
	milliseconds, err := sysvar.MaxExecutionTime.Get(ctx)
	return time.Duration(milliseconds) * time.Millisecond, err
}
