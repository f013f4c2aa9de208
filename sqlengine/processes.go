package sqlengine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

// processList shows one connection the others. go-mysql-server's shows every user all
// statements, and takes a lock of the whole server as each makes progress.
type processList struct {
	sql.EmptyProcessList
	viewer *connection
}

func (l processList) Processes() (processes []sql.Process) {
	ctx := l.viewer.newContext(context.Background(), "")
	seesAll := l.viewer.engine.accounts.Has(ctx, sql.PrivilegeType_Process)
	l.viewer.each(func(c *connection) {
		if process, account := c.process(); seesAll || owns(ctx, process, account) {
			processes = append(processes, process)
		}
	})
	for i := range processes {
		processes[i].Query = parse.HidePasswords(processes[i].Query)
	}
	slices.SortFunc(processes, func(a, b sql.Process) int { return cmp.Compare(a.Connection, b.Connection) })
	return processes
}

// owns reports whether a process is of the session's account. The clients of an anonymous one go by their names.
func owns(ctx *sql.Context, process sql.Process, account sql.Client) bool {
	own := ctx.Client()
	return account.User == own.User && account.Address == own.Address && (own.User != "" || process.User == ctx.Session.(*session.Session).Peer().Name())
}

func (c *connection) process() (sql.Process, sql.Client) {
	c.mu.Lock()
	defer c.mu.Unlock()
	process := c.activity
	process.Connection = c.conn.ConnectionID
	if process.Command == sql.ProcessCommandQuery {
		process.Progress = map[string]sql.TableProgress{cmp.Or(c.session.Progress(), "running"): {}}
	}
	return process, c.account
}

// processRows returns those of information_schema.processlist. A process's state is the one name in its progress.
func processRows(ctx *sql.Context) (rows []sql.Row) {
	for _, p := range ctx.ProcessList.Processes() {
		state := strings.Join(slices.Collect(maps.Keys(p.Progress)), "")
		row := sql.Row{uint64(p.Connection), p.User, p.Host, nil, string(p.Command), int32(p.Seconds()), state, p.Query}
		if rows = append(rows, row); p.Database != "" {
			row[3] = p.Database
		}
	}
	return rows
}

func showProcesses(ctx *sql.Context, _ *plan.ShowProcessList, _ sql.Row) (sql.RowIter, error) {
	rows := processRows(ctx)
	for _, row := range rows {
		row[0], row[5] = int64(row[0].(uint64)), int64(row[5].(int32))
	}
	return sql.RowsToRowIter(rows...), nil
}

// connection returns nil if there is none with that id.
func (h *handler) connection(id uint32) *connection {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.connections[id]
}

func (h *handler) kill(ctx *sql.Context, n *plan.Kill, _ sql.Row) (sql.RowIter, error) {
	victim := h.connection(n.ConnID)
	if victim == nil {
		return nil, mysql.NewSQLError(mysql.ERNoSuchThread, mysql.SSUnknownSQLState, "Unknown thread id: %d", n.ConnID)
	}
	if process, account := victim.process(); !owns(ctx, process, account) && !h.engine.accounts.Has(ctx, sql.PrivilegeType_Super) {
		return nil, mysql.NewSQLError(mysql.ERKillDenied, mysql.SSUnknownSQLState, "You are not owner of thread %d", n.ConnID)
	}
	if n.Kt == plan.KillType_Connection {
		victim.disconnect(fmt.Sprint("killed by connection ", ctx.ID()))
	} else {
		victim.interrupt(context.Canceled)
	}
	return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), ctx.Err()
}
