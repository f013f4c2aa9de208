package sqlengine_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const shortOfMemory = "Error 3170 (HY000): The server is short of memory"

// leaveMemory lets the heap, which the test shares with the server, grow by so many MiB.
func leaveMemory(t *testing.T, root *testdb.Session, mebibytes uint64) {
	setGlobal(t, root, "tqdb_server_memory", max(64<<20, liveHeap()+mebibytes<<20))
}

func allocated() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.TotalAlloc
}

func TestTextIsChargedBeforeItIsParsed(t *testing.T) {
	bulky(t)
	s := client(t)
	list := "SELECT 1 IN (1" + strings.Repeat(",1", 500_000) + ")"
	s.Exec("CREATE TABLE t (a INT, b LONGTEXT)", "SET @list = '"+list+"'", "SET tqdb_query_memory = 50000000")
	before := allocated()
	require.Contains(t, s.Fails(list), "Error 3170 (HY000): query needs more than 50000000 bytes")
	require.Less(t, allocated()-before, uint64(50_000_000))
	require.Contains(t, s.Fails(list+" + ?", 1), "Error 3170")
	require.Contains(t, s.Fails("PREPARE s FROM @list"), "Error 3170")

	// What is in quotes costs little, and each statement of a script counts by itself.
	s.Exec("INSERT INTO t VALUES (1, '"+list+"')", strings.Repeat("SELECT 1 IN (1"+strings.Repeat(",1", 20_000)+");", 10))

	// A dump's statements have 1 MiB unless it is told otherwise.
	s.Exec("SET tqdb_query_memory = 300000000", "INSERT INTO t VALUES (1,'a')"+strings.Repeat(",(123,'abc')", 1<<20/12))
	require.Contains(t, s.Fails("INSERT INTO t VALUES ()"+strings.Repeat(",()", 20_000)), "Error 1436")
}

func TestLargeTextsShareTheServersMemory(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	first, second := testdb.Dial(t, engine, "root"), testdb.Dial(t, engine, "root")
	// The server sets 120 MB aside for this, though it takes far less.
	padding := " /*" + strings.Repeat(" ", 15_000_000) + "*/ + 1"
	leaveMemory(t, root, 230)
	id, outcome := first.Text("SELECT CONNECTION_ID()"), make(chan error, 1)
	go func() {
		_, err := first.Query(t.Context(), "SELECT GET_LOCK('started', 0) + SLEEP(600)"+padding)
		outcome <- err
	}()
	eventually(t, func() bool { return len(outcome) > 0 || root.Text("SELECT IS_FREE_LOCK('started')") == "0" })
	require.Contains(t, second.Fails("SELECT 1"+padding), shortOfMemory)
	require.Equal(t, "1", second.Text("SELECT 1"))
	root.Exec("KILL QUERY " + id)
	require.ErrorContains(t, <-outcome, "Error 1317")
	require.Equal(t, "2", second.Text("SELECT 1"+padding))
}

func TestLargeStatementsGiveWayWhenTheServerIsShort(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	s := testdb.Dial(t, engine, "root")
	numbers(root, "n", 1000)
	root.Exec("CREATE PROCEDURE everything() SELECT REPEAT(a.i, 300) FROM n a, n b")
	leaveMemory(t, root, 64)
	for _, statement := range []string{"SELECT REPEAT(a.i, 300) AS r FROM n a, n b ORDER BY r", "CALL everything()"} {
		require.Contains(t, s.Fails(statement), shortOfMemory, statement)
		require.Len(t, s.Rows("SELECT REPEAT(i, 2000) AS r FROM n ORDER BY r"), 1000)
	}
}

func TestLastingStatementsStopWhenMemoryIsExhausted(t *testing.T) {
	s := client(t)
	leaveMemory(t, s, 16)
	uncharged := make([]byte, liveHeap()+128<<20)
	runtime.GC()
	require.Contains(t, s.Fails("SELECT SLEEP(600)"), shortOfMemory)
	require.Contains(t, s.Fails("SET @a = REPEAT('x', 3000000)"), shortOfMemory)
	require.Equal(t, "1", s.Text("SELECT 1"))
	runtime.KeepAlive(uncharged)
	require.Equal(t, "0", s.Text("SELECT SLEEP(1.1)"))
}

func TestLargeTransactionsAndPacketsStopWhenTheServerIsShort(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE TABLE t (b LONGTEXT)")
	large, long := testdb.Dial(t, engine, "root"), strings.Repeat("x", 3_000_000)
	whole, inParts := testdb.Dial(t, engine, "root"), testdb.NewSession(t, pool(t, engine, "root", "maxAllowedPacket=100000"))
	large.Exec("BEGIN", "INSERT INTO t VALUES ('"+long+"')")
	leaveMemory(t, root, 16)
	uncharged := make([]byte, liveHeap()+128<<20)
	runtime.GC()
	require.Contains(t, large.Fails("INSERT INTO t VALUES ('more')"), shortOfMemory)
	require.Contains(t, whole.Fails("SELECT '"+long+"'"), "Error 3170 (08S01)")
	require.Contains(t, inParts.Fails("SELECT LENGTH(?)", long), "Error 3170 (08S01)")
	runtime.KeepAlive(uncharged)
	large.Exec("INSERT INTO t VALUES ('more')", "COMMIT")
	require.Equal(t, "2", root.Text("SELECT COUNT(*) FROM t"))
}

func TestSavepointsAndLocksAreCharged(t *testing.T) {
	s := client(t)
	numbers(s, "n", 20_000)
	s.Exec("SET tqdb_session_memory = 3000000")
	require.Contains(t, s.Fails("SELECT SUM(GET_LOCK(i, 0)) FROM n"), "(tqdb_session_memory)")
	s.Exec("SELECT RELEASE_ALL_LOCKS()", "SET @a = REPEAT('x', 2900000)", "BEGIN")
	require.Equal(t, "20000", s.Text("SELECT SUM(GET_LOCK(i, 0) AND RELEASE_LOCK(i)) FROM n"))
	var err error
	for i := 0; i < 1000 && err == nil; i++ {
		_, err = s.ExecContext(t.Context(), fmt.Sprintf("SAVEPOINT p%d", i))
	}
	require.ErrorContains(t, err, "(tqdb_session_memory)")
	s.Exec("COMMIT", "SET @b = REPEAT('x', 50000)")
}

func TestSessionMemory(t *testing.T) {
	bulky(t)
	const full = "Error 3170 (HY000): The session's variables, prepared statements, savepoints and named locks would take more than 5000000 bytes"
	s := client(t)
	s.Exec("SET tqdb_session_memory = 5000000", "SET @a = REPEAT('x', 3000000)", "SET @A = REPEAT('y', 3000000)")
	require.Contains(t, s.Fails("SET @b = @a"), full)
	require.Contains(t, s.Fails("SELECT @a INTO @b"), full)
	require.Equal(t, "1", s.Text("SELECT @b IS NULL"))

	list := " FROM 'SELECT 1 IN (1" + strings.Repeat(",1", 7000) + ")'"
	require.Contains(t, s.Fails("PREPARE s"+list), full)
	require.Contains(t, s.Fails("EXECUTE s"), "Error 1243")
	s.Exec("SET @a = NULL", "PREPARE s"+list, "PREPARE s"+list)
	require.Contains(t, s.Fails("PREPARE other"+list), full)
	s.Exec("DEALLOCATE PREPARE s", "PREPARE other"+list, "DEALLOCATE PREPARE other")

	long := "SELECT LENGTH('" + strings.Repeat("x", 3_000_000) + "')"
	prepared, err := s.PrepareContext(t.Context(), long)
	require.NoError(t, err)
	_, err = s.PrepareContext(t.Context(), long)
	require.ErrorContains(t, err, full)
	require.Contains(t, s.Fails("SET @a = REPEAT('x', 3000000)"), full)
	require.NoError(t, prepared.Close())
	s.Exec("SET @a = REPEAT('x', 3000000)")
}

func TestNamedStatementsAreCounted(t *testing.T) {
	s := client(t)
	setGlobal(t, s, "max_prepared_stmt_count", 3)
	for i := range 3 {
		s.Exec(fmt.Sprintf("PREPARE s%d FROM 'SELECT 1'", i))
	}
	require.Contains(t, s.Fails("PREPARE s3 FROM 'SELECT 1'"), "Error 1461")
	s.Exec("PREPARE s2 FROM 'SELECT 2'", "DEALLOCATE PREPARE s0", "PREPARE s3 FROM 'SELECT 1'")
}

func TestSessionKeepsNoOtherLongValue(t *testing.T) {
	bulky(t)
	s := client(t)
	require.Contains(t, s.Fails("SAVEPOINT "+strings.Repeat("x", 65)), "Error 1059")
	s.Exec("SET tqdb_session_memory = 5000000")
	require.Contains(t, s.Fails("SET lc_messages = REPEAT('x', 6000000)"), "Error 3170")

	before := liveHeap()
	for i := range 10 {
		s.Exec(fmt.Sprintf("CREATE PROCEDURE p%d(x%[1]d LONGTEXT) SELECT 1", i), fmt.Sprintf("CALL p%d(REPEAT('x', 10000000))", i))
	}
	require.Less(t, liveHeap(), before+50_000_000)
}
