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

func client(t *testing.T) *testdb.Session {
	engine, _ := served(t, sqlengine.Config{})
	return testdb.Dial(t, engine, "root")
}

func TestMaxExecutionTime(t *testing.T) {
	s := client(t)
	numbers(s, "n", 2000)
	threshold := endless(t, s, "> 100000000")
	require.Contains(t, s.Fails("SELECT /*+ MAX_EXECUTION_TIME(20) */ SLEEP(600)"), "Error 3024")
	s.Exec("SET max_execution_time = 30", "PREPARE sleeps FROM 'SELECT SLEEP(600)'")
	const product = " FROM n a, n b, n c, n d WHERE a.i + b.i + c.i + d.i < 0"
	for _, query := range []string{
		threshold, "EXECUTE sleeps", "SELECT SLEEP(600) UNION SELECT 1", "SELECT SUM(a.i)" + product, "SELECT a.i" + product + " ORDER BY b.i",
		"WITH RECURSIVE c (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c, (SELECT 1 UNION SELECT 2) two) SELECT COUNT(*) FROM c",
	} {
		require.Contains(t, s.Fails(query), "Error 3024 (HY000)", query)
	}
	require.Contains(t, s.Fails("SELECT SLEEP(?)", 600), "Error 3024")
	s.Exec("INSERT INTO n VALUES (SLEEP(0.1))")
}

func TestDeepStatements(t *testing.T) {
	bulky(t)
	s := client(t)
	s.Exec("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (7)")
	require.Equal(t, "7", s.Text("SELECT a FROM t WHERE a = 7"+strings.Repeat(" OR a = 0", 2000)))
	for _, deep := range []string{"SELECT 1" + strings.Repeat("+1", 50_000), "SELECT " + strings.Repeat("NOT ", 50_000) + "1"} {
		require.Contains(t, s.Fails(deep), "Error 1436")
		require.Contains(t, s.Fails(deep+" + ?", 1), "Error 1436")
	}
	// This would overflow the stack of whatever read its tokens ahead of the check.
	require.Contains(t, s.Fails("SELECT "+strings.Repeat("NOT ", 3_000_000)+"1"), "Error 1436")
	s.Exec("SET @deep = CONCAT('SELECT 1', REPEAT('+1', 50000))")
	require.Contains(t, s.Fails("PREPARE s FROM @deep"), "Error 1436")
}

func TestViewThatReadsItself(t *testing.T) {
	s := client(t)
	s.Exec("CREATE VIEW a AS SELECT 1 AS i", "CREATE VIEW b AS SELECT i FROM a", "CREATE OR REPLACE VIEW a AS SELECT i FROM b")
	require.Contains(t, s.Fails("SELECT * FROM a"), "Error 1436")
	s.Exec("DROP VIEW a, b")
}

func TestCTERecursion(t *testing.T) {
	s := client(t)
	count := func(n int) string {
		return fmt.Sprintf("WITH RECURSIVE c (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < %d) SELECT COUNT(*) FROM c", n)
	}
	require.Equal(t, "1000", s.Text(count(1000)))
	require.Contains(t, s.Fails(count(1001)), "Error 3636 (HY000): Recursive query aborted after 1001 iterations")
	require.Contains(t, s.Fails("WITH RECURSIVE c (i) AS (SELECT 1 UNION SELECT i + 1 FROM c) SELECT COUNT(*) FROM c"), "Error 3636")
	require.Equal(t, "1\n2\n3", s.Text("WITH RECURSIVE c (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c LIMIT 3) SELECT i FROM c"))
	s.Exec("SET cte_max_recursion_depth = 20000, tqdb_query_memory = 100000")
	require.Equal(t, "20000", s.Text(count(20000)))
}

func TestProcedureRecursion(t *testing.T) {
	s := client(t)
	s.Exec("CREATE PROCEDURE down(n INT) BEGIN SET @calls = @calls + 1; IF n > 0 THEN CALL down(n - 1); END IF; END",
		"CREATE PROCEDURE ping() CALL pong()", "CREATE PROCEDURE pong() CALL ping()", "CALL down(0)")
	require.Contains(t, s.Fails("CALL down(1)"), "Error 1456 (HY000): Recursive limit 0")
	s.Exec("SET max_sp_recursion_depth = 255, @calls = 0", "CALL down(255)")
	require.Equal(t, "256", s.Text("SELECT @calls"))
	require.Contains(t, s.Fails("CALL down(256)"), "Error 1456")
	require.Contains(t, s.Fails("CALL ping()"), "Error 1456")
}

func TestEndlessProceduresCanBeKilled(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	s := testdb.Dial(t, engine, "root")
	for _, body := range []string{
		"again: LOOP ITERATE again; END LOOP",
		"BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; WHILE 1 DO SET @a = 1; END WHILE; END",
	} {
		s.Exec("DROP PROCEDURE IF EXISTS p", "CREATE PROCEDURE p() "+body)
		id, outcome := inBackground(t, s, root, "CALL p()")
		root.Exec("SELECT SLEEP(0.05)", "KILL QUERY "+id)
		require.ErrorContains(t, <-outcome, "Error 1317", body)
	}
	s.Exec(`CREATE PROCEDURE sums() BEGIN DECLARE i, total INT DEFAULT 0;
		l: WHILE i < 10 DO SET i = i + 1; IF i % 2 THEN ITERATE l; ELSEIF i = 8 THEN LEAVE l; END IF; SET total = total + i; END WHILE;
		REPEAT SET total = total + 100; UNTIL total > 300 END REPEAT; SELECT total; END`)
	require.Equal(t, "312", s.Text("CALL sums()"))
}

func TestLongStringsAreNull(t *testing.T) {
	s := client(t)
	setGlobal(t, s, "max_allowed_packet", 1<<20)
	s.Exec("SET @s = REPEAT('x', 1000000)")
	for _, call := range []string{
		"REPEAT('x', 1e12)", "REPEAT(12, '1000000000000')", "SPACE(1 << 40)", "LPAD('x', 1 << 40, 'y')", "RPAD('x', 1 << 40, 'y')", "REPLACE(@s, 'x', @s)",
		"REGEXP_REPLACE(@s, 'x', @s)", "CONCAT(@s, @s)", "CONCAT_WS(@s, 1, 2, 3)", strings.Repeat("HEX(", 50) + "'x'" + strings.Repeat(")", 50), "JSON_ARRAY(@s, @s)",
	} {
		require.Equal(t, "1", s.Text("SELECT "+call+" IS NULL"), call)
		require.Contains(t, s.Text("SHOW WARNINGS"), "1301", call)
	}
	require.Equal(t, "1000001 0", s.Text("SELECT LENGTH(CONCAT(@s, 1)), LENGTH(REPLACE(@s, 'x', ''))"))
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestTenMillionRowsStreamInConstantMemory(t *testing.T) {
	bulky(t)
	s := client(t)
	numbers(s, "a", 10000)
	numbers(s, "b", 1000)
	stream := func(want int, query string, args ...any) {
		before := liveHeap()
		rows, err := s.QueryContext(t.Context(), query, args...)
		require.NoError(t, err)
		n := 0
		for ; rows.Next(); n++ {
			if n%(want/4) == want/5 {
				require.Less(t, liveHeap(), before+16<<20, "after %d rows", n)
			}
		}
		require.NoError(t, rows.Err())
		require.Equal(t, want, n)
	}
	stream(10_000_000, "SELECT a.i, b.i FROM a, b")
	stream(1_000_000, "SELECT a.i, b.i, ? FROM a, b WHERE b.i <= 100", strings.Repeat("x", 50))
}

func TestTransactionSize(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (s TEXT)", "SET tqdb_transaction_size = 10000", "BEGIN", "INSERT INTO t VALUES (REPEAT('x', 6000))")
	require.Contains(t, s.Fails("INSERT INTO t VALUES ('y'), (REPEAT('z', 6000))"), "Error 1197")
	s.Exec("COMMIT", "INSERT INTO t VALUES (REPEAT('z', 6000))")
	require.Equal(t, "2", s.Text("SELECT COUNT(*) FROM t"))
}

func TestCacheStaysWithinItsMemory(t *testing.T) {
	s := client(t)
	const most = 200_000
	setGlobal(t, s, "tqdb_cache_memory", most)
	others, evictions := status(t, s, "Tqdb_cache_bytes"), status(t, s, "Tqdb_cache_evictions")
	numbers(s, "n", 3000)
	for i := range 10 {
		s.Exec(fmt.Sprintf("CREATE TABLE t%d AS SELECT i %% 100 AS a, i AS b FROM n", i))
		require.Len(t, s.Rows(fmt.Sprintf("SELECT x.a FROM t%d x JOIN t%[1]d y USING (a) GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 30", i)), 100)
	}
	require.Greater(t, status(t, s, "Tqdb_cache_evictions"), evictions)
	require.LessOrEqual(t, status(t, s, "Tqdb_cache_bytes")-others, most)
}
