package sqlengine

import (
	"errors"
	"log/slog"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// record counts a statement that has ended, and logs it if it was slow. text is empty if
// it did not parse, as there is then no telling where a password is.
func (c *connection) record(text string, started time.Time, err error) {
	elapsed := time.Since(started)
	c.counts.statements.Add(1)
	c.counts.elapsed.Add(int64(elapsed))
	if err != nil {
		c.counts.failed.Add(1)
	}
	setting, _ := c.session.GetSessionVariable((*sql.Context)(nil), "long_query_time") // It exists, and needs no context.
	if long, _ := setting.(float64); elapsed.Seconds() <= long {
		return
	}
	if c.counts.slow.Add(1); sysvar.SlowQueryLog.Global() == 0 {
		return
	}
	// An error's message may quote the statement.
	number := 0
	if failure, ok := errors.AsType[*mysql.SQLError](err); ok {
		number = failure.Num
	}
	slog.Warn("slow query", "seconds", elapsed.Seconds(), "connection", c.session.ID(), "user", c.session.Client().User,
		"database", c.session.GetCurrentDatabase(), "error", number, "statement", parse.Redact(text))
}
