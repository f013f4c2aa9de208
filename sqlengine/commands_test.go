package sqlengine_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

const readOnlyCursor = 1

// outcome sends a command that is answered by one packet, and returns "ok" or the error's number.
func (c packetClient) outcome(command string) string {
	c.send(0, command)
	return brief(c.receive())
}

func brief(packet string) string {
	if packet[0] == 0xFF {
		return failureOf(packet)[:len("error 1234")]
	}
	return map[bool]string{true: "ok", false: packet}[packet[0] == 0]
}

func (s packetStatement) open() {
	s.start(readOnlyCursor, true)
	s.receive()
	s.readColumns()
}

func (s packetStatement) next(rows uint32) string {
	s.send(0, "\x1c"+s.id+string(littleEndian(rows)))
	o := answer{columns: s.columns}
	o.rows, _ = s.readRows(s.columns, true)
	return o.text(true)
}

func checkCursors(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE t (i INT PRIMARY KEY)", "INSERT INTO t VALUES (1), (2), (3), (4)")
	up, down := c.prepare("SELECT i FROM t ORDER BY i"), c.prepare("SELECT i FROM t ORDER BY i DESC")
	up.open()
	down.open()
	require.Equal(t, "1, 2", up.next(2))
	require.Equal(t, "4", down.next(1))
	other := c.prepare("DELETE FROM t WHERE i = 3")
	require.Empty(t, other.execute().failure)
	c.send(0, "\x19"+other.id)
	require.Equal(t, "3, 4", up.next(9))
	require.Equal(t, "error 1421", c.outcome("\x1c"+up.id+"\x01\x00\x00\x00"))
	require.Equal(t, "3, 2", down.next(2))
	require.Equal(t, "ok", c.outcome("\x1a"+down.id))
	require.Equal(t, "error 1421", c.outcome("\x1c"+down.id+"\x01\x00\x00\x00"))

	holder := dialPackets(t, server, utf8mb4Default)
	holder.exec("BEGIN", "DELETE FROM t")
	c.prepare("SELECT i FROM t FOR UPDATE NOWAIT").start(readOnlyCursor, true)
	reply := c.receive()
	// MySQL has described the columns by then.
	for reply[0] != 0xFF && reply[0] != 0xFE {
		reply = c.receive()
	}
	require.Equal(t, "error 3572", brief(reply))
	holder.exec("ROLLBACK")

	const large = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900) SELECT LPAD(i, 900, '-') FROM n"
	rows := c.prepare(large).fetch().rows
	require.Len(t, rows, 900)
	require.Equal(t, c.prepare(large).execute().rows, rows)
}

func checkManyPlaceholders(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE t (i INT)", "INSERT INTO t VALUES (1), (2), (4)")
	text := "SELECT SUM(i) FROM t WHERE i IN (?" + strings.Repeat(", ?", math.MaxUint16-1)
	values := append(slices.Repeat([]parameter{number(long, int32(2))}, math.MaxUint16-1), number(long, int32(4)))
	require.Equal(t, "6", c.run(text+")", values...))
	require.Equal(t, "error 1390", c.outcome("\x16"+text+", ?)"))
}

func checkLocalFiles(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	defer c.exec("SET GLOBAL local_infile = " + c.text("SELECT @@GLOBAL.local_infile"))
	c.exec("SET GLOBAL local_infile = 1", "CREATE TABLE t (i INT)")
	c.send(0, "\x03LOAD DATA LOCAL INFILE 'rows' INTO TABLE t; UPDATE t SET i = i * 10; SELECT SUM(i) FROM t")
	require.Equal(t, "\xfbrows", c.receive())
	c.send(2, "1\n2\n")
	c.send(3, "")
	require.Equal(t, "30", c.readOutcome(false).text(false))
}

func checkLongDataAfterReset(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	s := c.prepare("SELECT CONCAT(?)")
	c.send(0, "\x18"+s.id+"\x00\x00lost")
	require.Equal(t, "ok", c.outcome("\x1a"+s.id))
	c.send(0, "\x18"+s.id+"\x00\x00kept")
	require.Equal(t, "kept", s.execute(parameter{blob, []byte{}}).text(true))
	require.Equal(t, "error 1243", c.outcome("\x1a\x63\x00\x00\x00"))
	require.Equal(t, "error 1047", c.outcome("\x63"))
	require.Equal(t, "error 1047", c.outcome(""))
	require.Regexp(t, `^Uptime: \d+  Threads: \d+  Questions: \d+  Slow queries: \d+ `, c.outcome("\x09"))
}

func checkNewSessions(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE DATABASE gone", "USE gone", "SET autocommit = 0, @a = 1")
	dialPackets(t, server, utf8mb4Default).exec("DROP DATABASE gone")
	c.send(0, "\x1f")
	const autocommit = 2
	require.EqualValues(t, autocommit, c.receive()[3]&autocommit)
	require.Equal(t, "1 NULL", c.text("SELECT @@autocommit, @a"))

	c.exec("CREATE USER open, closed IDENTIFIED BY 'secret'", "ALTER USER open IDENTIFIED BY ''", "GRANT SELECT ON test.* TO open")
	defer dialPackets(t, server, utf8mb4Default).exec("DROP USER open, closed")
	c.exec("CREATE TABLE test.t (i INT)", "BEGIN", "INSERT INTO test.t VALUES (1)", "SET @a = 1")
	change := func(name string) string {
		reply := c.outcome("\x11" + name + "\x00\x00test\x00\x08\x00mysql_native_password\x00")
		if reply[0] == 0xFE {
			c.send(2, "")
			return brief(c.receive())
		}
		return reply
	}
	require.Equal(t, "ok", change("open"))
	require.Equal(t, "open@% test NULL latin1 0", c.text("SELECT CURRENT_USER(), DATABASE(), @a, @@character_set_client, COUNT(*) FROM t"))
	require.Equal(t, "error 1142", c.outcome("\x03DELETE FROM t"))
	require.Equal(t, "error 1045", change("closed"))
	c.requireClosed()
}

func checkOutParameters(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE PROCEDURE p (a INT, OUT b VARCHAR(9), INOUT c INT) SET b = CONCAT('n', a), c = c + a")
	two := number(long, int32(2))
	require.Equal(t, "n2 4", c.run("CALL p(?, ?, ?)", two, parameter{typ: varString}, two))
	// MySQL does not say that another packet follows the parameters, so each call has its own connection.
	require.Equal(t, "7", dialPackets(t, server, utf8mb4Default).run("CALL p(5, @b, ?)", two))
}

func checkPreparedWarnings(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE t (i INT PRIMARY KEY)")
	c.prepare("INSERT IGNORE INTO t VALUES (1), (1), (1)").start(0, true)
	require.Equal(t, "\x02\x00", c.receive()[5:7])
}

func checkCapabilities(t *testing.T, server testdb.Server) {
	c := packetClient{rawClient: dialAddr(t, server.Addr)}
	c.receive()
	require.Zero(t, c.logInWith(utf8mb4Default, 0)[0])
	c.exec("USE test", "CREATE TABLE t (i INT)", "CREATE PROCEDURE p () SELECT 1", "CREATE PROCEDURE quiet () SET @a = 1", "CALL quiet()")
	require.Equal(t, "error 3948", c.outcome("\x03LOAD DATA LOCAL INFILE 'rows' INTO TABLE t"))
	require.Equal(t, "error 1312", c.outcome("\x03CALL p()"))
	require.Equal(t, "error 1064", c.outcome("\x03SELECT 1; SELECT 2"))
}
