package sqlengine_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestEveryDroppedConnectionIsLogged(t *testing.T) {
	const comQuit, comQuery, comChangeUser, dropped = "\x01", "\x03", "\x11", `"msg":"dropped a connection"`
	for name, test := range map[string]struct {
		variables map[string]string
		provoke   func(*testing.T, *sqlengine.Engine, *testdb.Session)
		want      []string
	}{
		"a command that makes no sense": {provoke: func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) { rawRoot(t, e).send(0, comChangeUser+"?") },
			want: []string{`"level":"WARN",` + dropped, `"user":"root"`, "after COM_CHANGE_USER"}},
		"a packet out of order": {provoke: func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) { rawRoot(t, e).send(5, comQuery+"DO 1") },
			want: []string{dropped, "Got packets out of order"}},
		"a login that makes no sense": {provoke: func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) { dialRaw(t, e).send(1, "?") },
			want: []string{dropped, "its login failed"}},
		"a large packet": {map[string]string{"max_allowed_packet": "1024"},
			func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) {
				rawRoot(t, e).send(0, comQuery+strings.Repeat(" ", 2000))
			}, []string{dropped, "max_allowed_packet"}},
		"too many": {map[string]string{"max_connections": "1"},
			func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) {
				_, _, _ = rawRoot(t, e), rawRoot(t, e), dialRaw(t, e)
			},
			[]string{dropped, "Too many connections"}},
		"idleness": {provoke: func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) {
			testdb.Dial(t, e, "root").Exec("SET wait_timeout = 1")
		},
			want: []string{dropped, "wait_timeout has passed"}},
		"KILL": {provoke: func(t *testing.T, e *sqlengine.Engine, root *testdb.Session) {
			root.Exec("KILL " + testdb.Dial(t, e, "root").Text("SELECT CONNECTION_ID()"))
		}, want: []string{dropped, "killed by connection"}},
		"shutdown": {provoke: func(t *testing.T, e *sqlengine.Engine, _ *testdb.Session) {
			rawRoot(t, e)
			require.NoError(t, e.Close())
		}, want: []string{`"level":"INFO",` + dropped, "Server shutdown"}},
	} {
		t.Run(name, func(t *testing.T) {
			log := captureLog(t)
			engine, root := served(t, sqlengine.Config{Variables: test.variables})
			test.provoke(t, engine, root)
			for _, want := range test.want {
				eventually(t, func() bool { return strings.Contains(log.String(), want) })
			}
		})
	}

	t.Run("but not one that its client ends", func(t *testing.T) {
		engine, _ := served(t, sqlengine.Config{})
		log := captureLog(t)
		rawRoot(t, engine).send(0, comQuit)
		require.NoError(t, rawRoot(t, engine).Close())
		probe := dialRaw(t, engine)
		probe.receive()
		require.NoError(t, probe.Close())
		require.NoError(t, tryLogin(t, engine, "root", "tls=skip-verify"))
		eventually(t, func() bool { return strings.Count(log.String(), `"msg":"disconnected"`) == 4 })
		require.NotContains(t, log.String(), dropped)
	})
}
