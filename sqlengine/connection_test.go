package sqlengine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestPacketSize(t *testing.T) {
	bulky(t)
	engine, root := served(t, sqlengine.Config{})
	require.Equal(t, "67108864", root.Text("SELECT @@max_allowed_packet"))
	require.Contains(t, root.Fails("SET max_allowed_packet = 1024"), "Error 1621")
	// The larger limit takes two packets.
	for _, most := range []int{4096, 17 << 20} {
		setGlobal(t, root, "max_allowed_packet", most)
		for _, transport := range []string{"tls=false", "tls=skip-verify"} {
			options := transport + "&maxAllowedPacket=1000000000"
			query := func(size int) string { return "SELECT 1" + strings.Repeat(" ", size-len("\x03SELECT 1")) }
			s := testdb.NewSession(t, pool(t, engine, "root", options))
			require.Equal(t, "1", s.Text(query(most)))
			require.Contains(t, s.Fails(query(most+1)), "Error 1153 (08S01)")
			require.Error(t, s.PingContext(t.Context()))
			require.Contains(t, testdb.NewSession(t, pool(t, engine, "root", options)).Fails(query(2*most)), "Error 1153")
		}
	}
	// The driver sends a long parameter ahead, in parts.
	setGlobal(t, root, "max_allowed_packet", 4096)
	s := testdb.NewSession(t, pool(t, engine, "root", "maxAllowedPacket=1024"))
	for range 3 {
		require.Equal(t, "3000", s.Text("SELECT LENGTH(?)", strings.Repeat("x", 3000)))
	}
	require.Contains(t, s.Fails("SELECT LENGTH(?)", strings.Repeat("x", 9000)), "Error 1153")
}

func TestPacketSizeBeforeLogin(t *testing.T) {
	engine, _ := served(t, sqlengine.Config{})
	c := dialRaw(t, engine)
	c.receive()
	c.sendHeader(1, 1<<20)
	require.Contains(t, c.receive(), "max_allowed_packet")
	c.requireClosed()
	require.ErrorContains(t, tryLogin(t, engine, strings.Repeat("x", 200<<10), "tls=skip-verify"), "1153")
	require.NoError(t, tryLogin(t, engine, "root", ""))
}

func TestMaxConnections(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann", "GRANT SELECT ON test.* TO ann")
	setGlobal(t, root, "max_connections", 2)
	clients := func(n int) {
		eventually(t, func() bool {
			return root.Text("SELECT COUNT(*) FROM information_schema.processlist WHERE host LIKE 'localhost:%'") == fmt.Sprint(n)
		})
	}
	first, second := testdb.Dial(t, engine, "ann"), testdb.Dial(t, engine, "ann")
	require.ErrorContains(t, tryLogin(t, engine, "ann", ""), "1040")
	clients(2)
	administrator := testdb.Dial(t, engine, "root")
	require.ErrorContains(t, tryLogin(t, engine, "root", ""), "Error 1040: Too many connections")

	root.Exec("KILL "+first.Text("SELECT CONNECTION_ID()"), "KILL "+administrator.Text("SELECT CONNECTION_ID()"))
	clients(1)
	require.NoError(t, tryLogin(t, engine, "ann", ""))
	require.Equal(t, "Connection_errors_max_connections 2", second.Text("SHOW STATUS LIKE '%max_connections'"))
}

func TestSlowClientsAreDropped(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	setGlobal(t, root, "connect_timeout", 2)
	numbers(root, "n", 1000)
	silent, idle, deaf, busy := dialRaw(t, engine), testdb.Dial(t, engine, "root"), rawRoot(t, engine), testdb.Dial(t, engine, "root")
	silent.receive()
	idle.Exec("SET wait_timeout = 1", "BEGIN", "DELETE FROM n")
	deaf.send(0, "\x03SET net_write_timeout = 1")
	deaf.receive()
	deaf.send(0, "\x03SELECT REPEAT('x', 1000) FROM test.n a, test.n b")
	busy.Exec("SET wait_timeout = 1, net_write_timeout = 1", "SELECT SLEEP(2)", "SET wait_timeout = 1000")

	silent.requireClosed()
	eventually(t, func() bool {
		return root.Text("SELECT COUNT(*) FROM information_schema.processlist WHERE host LIKE 'localhost:%'") == "1"
	})
	require.Error(t, idle.PingContext(t.Context()))
	busy.Exec("DELETE FROM n WHERE i = 1")
	require.Equal(t, "999", busy.Text("SELECT COUNT(*) FROM n"))
}

func TestPreparedStatements(t *testing.T) {
	bulky(t)
	engine, root := served(t, sqlengine.Config{})
	s := testdb.Dial(t, engine, "root")
	require.Equal(t, ":v1 ? 2", s.Text("SELECT ':v1', '?', /*M! ?, */ ? + 1", 1))
	require.Equal(t, "1", s.Text("SELECT ?"+strings.Repeat(" ", 17<<20), 1))
	require.Contains(t, s.Fails("SELEC ?", 1), "Error 1064")
	require.Contains(t, s.Fails("SELECT ?; SELECT 2", 1), "Error 1064")

	s.Exec("PREPARE a FROM 'SELECT 1'")
	require.Contains(t, s.Fails("PREPARE b FROM 'EXECUTE a'"), "Error 1295")

	setGlobal(t, root, "max_prepared_stmt_count", 1)
	first, err := s.PrepareContext(t.Context(), "SELECT 1")
	require.NoError(t, err)
	require.Contains(t, s.Fails("SELECT ?", 1), "Error 1461")
	require.NoError(t, first.Close())
	require.Equal(t, "1", s.Text("SELECT ?", 1))
}

// The C clients read the length of the text that ends an OK packet.
func TestTextOfOKPacket(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)")
	c := rawRoot(t, engine)
	for statement, text := range map[string]string{
		"PREPARE s FROM 'SELECT 1'": "Statement prepared",
		"UPDATE test.t SET a = 2":   "Rows matched: 1  Changed: 1  Warnings: 0",
	} {
		c.send(0, "\x03"+statement)
		require.Equal(t, string(rune(len(text)))+text, c.receive()[7:])
	}
}

func TestShutdownLetsStatementsFinish(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine, root := served(t, config)
	root.Exec("CREATE TABLE t (a INT PRIMARY KEY, b INT)", "INSERT INTO t VALUES (1, 0)")
	idle, waiting := testdb.Dial(t, engine, "root"), testdb.Dial(t, engine, "root")
	idle.Exec("BEGIN", "UPDATE t SET b = 100")
	dialRaw(t, engine).receive()
	_, outcome := inBackground(t, waiting, root, "UPDATE t SET b = b + 1 + SLEEP(0.2)")

	require.NoError(t, engine.Shutdown(t.Context()))
	require.NoError(t, <-outcome)
	require.Error(t, waiting.PingContext(t.Context()))
	_, root = served(t, config)
	require.Equal(t, "1", root.Text("SELECT b FROM t"))
}

func TestShutdownInterruptsWhatIsLeft(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	_, outcome := inBackground(t, testdb.Dial(t, engine, "root"), root, "SELECT SLEEP(600)")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.NoError(t, engine.Shutdown(ctx))
	require.ErrorContains(t, <-outcome, "Error 1053")
}
