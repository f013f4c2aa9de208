package sqlengine

import (
	"crypto/tls"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/metrics"
)

// counts is what an engine has done since it opened.
type counts struct {
	since                              time.Time
	connections, failedLogins, tooMany atomic.Int64
	statements, failed, slow           atomic.Int64
	// elapsed is the statements' time in nanoseconds.
	elapsed atomic.Int64
}

// figure is a value for SHOW STATUS and for Prometheus, which each have a name for it.
type figure struct {
	status, metric, help string
	gauge                bool
	value                float64
}

func (h *handler) figures() []figure {
	var open, running float64
	h.each(func(c *connection) {
		open++
		if process, _ := c.process(); process.Command == sql.ProcessCommandQuery {
			running++
		}
	})
	counter := func(status, metric, help string, count *atomic.Int64) figure {
		return figure{status, metric + "_total", help, false, float64(count.Load())}
	}
	n := &h.counts
	figures := []figure{
		{"Uptime", "uptime_seconds", "Time since the server started.", true, time.Since(n.since).Truncate(time.Second).Seconds()},
		{"Threads_connected", "open_connections", "Connections that are open.", true, open},
		{"Threads_running", "running_statements", "Statements that are running.", true, running},
		counter("Connections", "connections", "Connections accepted.", &n.connections),
		counter("Aborted_connects", "failed_logins", "Connections that ended before they had logged in.", &n.failedLogins),
		counter("Connection_errors_max_connections", "refused_connections", "Connections refused because of max_connections.", &n.tooMany),
		counter("Queries", "statements", "Statements that clients sent.", &n.statements),
		counter("Slow_queries", "slow_statements", "Statements that took longer than long_query_time.", &n.slow),
		counter("Tqdb_failed_statements", "failed_statements", "Statements that ended in an error.", &n.failed),
		{"Tqdb_statement_seconds", "statement_seconds_total", "Time that statements took.", false, time.Duration(n.elapsed.Load()).Seconds()},
	}
	for _, m := range metrics.All() {
		f := counter("Tqdb_"+m.Name, m.Name, m.Help, &m.Int64)
		if m.Gauge {
			f.metric, f.gauge = m.Name, true
		}
		figures = append(figures, f)
	}
	return figures
}

// showStatus lays our figures over go-mysql-server's, most of which are always 0.
func (h *handler) showStatus(ctx *sql.Context, n *plan.ShowStatus, _ sql.Row) (sql.RowIter, error) {
	stock, err := n.RowIter(ctx, nil)
	if err != nil {
		return nil, err
	}
	rows, err := sql.RowIterToRows(ctx, stock)
	if err != nil {
		return nil, err
	}
	values := map[string]any{}
	for _, row := range rows {
		values[row[0].(string)] = row[1]
	}
	for _, f := range h.figures() {
		values[f.status] = strconv.FormatFloat(f.value, 'f', -1, 64)
	}
	values["Ssl_cipher"], values["Ssl_version"] = "", ""
	if c := h.connection(ctx.ID()); c != nil && c.encryption.HandshakeComplete {
		values["Ssl_cipher"] = tls.CipherSuiteName(c.encryption.CipherSuite)
		values["Ssl_version"] = strings.Replace(tls.VersionName(c.encryption.Version), " ", "v", 1)
	}
	rows = rows[:0]
	for _, name := range slices.Sorted(maps.Keys(values)) {
		rows = append(rows, sql.Row{name, values[name]})
	}
	return sql.RowsToRowIter(rows...), nil
}
