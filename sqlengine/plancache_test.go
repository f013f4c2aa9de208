package sqlengine_test

import (
	"database/sql"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func literal(value any) string {
	switch value := value.(type) {
	case nil:
		return "NULL"
	case string:
		return "'" + value + "'"
	}
	return fmt.Sprint(value)
}

func TestPreparedLookUpsAgreeWithPlainQueries(t *testing.T) {
	s := testdb.Dial(t, testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"}), "root")
	s.Exec("CREATE TABLE t (id TINYINT UNSIGNED PRIMARY KEY, k INT, s VARCHAR(2), other INT, KEY (k, s))",
		"INSERT INTO t VALUES (0, -1, 'b', 1), (1, 2, 'B', 2), (2, 2, 'a', 0), (3, NULL, NULL, 1), (10, 3, 'A', 2), (255, 1, 'c', 0)")
	values := []any{2, 2, 3, 0, -1, 255, 256, 1.5, "2", "x", nil, uint64(1 << 63)}
	for _, query := range []string{
		"SELECT s FROM t WHERE id = ?",
		"SELECT * FROM t a WHERE a.k = ? ORDER BY s, id",
		"SELECT id FROM t WHERE k < ? ORDER BY id",
		"SELECT id AS n FROM t WHERE id >= ? ORDER BY n DESC",
		"SELECT id FROM t WHERE other = ? ORDER BY id",
		"SELECT id FROM t WHERE k BETWEEN ? AND ? ORDER BY s, id",
		"SELECT COUNT(*), SUM(k), COUNT(DISTINCT s) FROM t WHERE id > ? AND id <= ?",
		"SELECT DISTINCT k FROM t WHERE id BETWEEN ? AND ? ORDER BY k",
	} {
		for i := range len(values) * len(values) {
			args, plain := []any{values[i%len(values)], values[i/len(values)]}[:strings.Count(query, "?")], query
			for _, arg := range args {
				plain = strings.Replace(plain, "?", literal(arg), 1)
			}
			require.Equal(t, s.Rows(plain), s.Rows(query, args...), plain)
			if len(args) == 1 && i == len(values) {
				break
			}
		}
	}
}

func TestPreparedLookUpFollowsEveryChange(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	root := testdb.Dial(t, engine, "root")
	root.Exec("CREATE TABLE t (id INT PRIMARY KEY, a INT)", "INSERT INTO t VALUES (1, 10), (2, 20)",
		"CREATE DATABASE other", "CREATE TABLE other.t (id INT PRIMARY KEY)", "INSERT INTO other.t VALUES (2)",
		"CREATE USER reader", "GRANT ALL ON other.* TO reader", "GRANT SELECT, INSERT, CREATE, CREATE TEMPORARY TABLES ON test.* TO reader")
	s := testdb.Dial(t, engine, "reader")
	const query = "SELECT * FROM t WHERE id >= ?"
	expect := func(want string) {
		t.Helper()
		for range 2 {
			require.Equal(t, want, s.Text(query, 1))
		}
	}
	expect("1 10\n2 20")
	s.Exec("BEGIN")
	expect("1 10\n2 20")
	root.Exec("UPDATE t SET a = a + 1")
	s.Exec("INSERT INTO t VALUES (3, 30)")
	expect("1 10\n2 20\n3 30")
	s.Exec("ROLLBACK")
	root.Exec("ALTER TABLE t ADD b INT DEFAULT 7 FIRST")
	expect("7 1 11\n7 2 21")
	s.Exec("SET sql_select_limit = 1")
	expect("7 1 11")
	s.Exec("SET sql_select_limit = DEFAULT", "USE other")
	expect("2")
	s.Exec("CREATE TEMPORARY TABLE t (id INT PRIMARY KEY)", "INSERT INTO t VALUES (9)")
	expect("9")
	s.Exec("USE test")
	expect("7 1 11\n7 2 21")

	statement, err := s.PrepareContext(t.Context(), query)
	require.NoError(t, err)
	root.Exec("REVOKE SELECT ON test.* FROM reader")
	_, err = statement.ExecContext(t.Context(), 1)
	require.ErrorContains(t, err, "denied")
	require.NoError(t, statement.Close())
}

func TestPreparedWriteFollowsEveryChange(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	root := testdb.Dial(t, engine, "root")
	root.Exec("CREATE TABLE t (id INT PRIMARY KEY, a DECIMAL(5, 2))", "CREATE DATABASE other", "CREATE TABLE other.t LIKE t",
		"CREATE USER writer", "GRANT ALL ON other.* TO writer", "GRANT SELECT, INSERT, UPDATE, DELETE ON test.* TO writer")
	s := testdb.Dial(t, engine, "writer")
	var statements []*sql.Stmt
	for _, text := range []string{"INSERT INTO t (id, a) VALUES (?, ?)", "UPDATE t SET a = a + 1 WHERE id <= ? AND a > ?", "DELETE FROM t WHERE id < ? AND a < ?"} {
		statement, err := s.PrepareContext(t.Context(), text)
		require.NoError(t, err)
		defer func() { require.NoError(t, statement.Close()) }()
		statements = append(statements, statement)
	}
	expect := func(want string, id int, a any) {
		t.Helper()
		for _, statement := range statements {
			_, err := statement.ExecContext(t.Context(), id, a)
			require.NoError(t, err)
		}
		require.Equal(t, want, s.Text("SELECT * FROM t"))
	}
	expect("1 5.00", 1, 5)
	expect("1 6.00\n2 5.50", 2, 4.499)
	expect("3 9.00", 3, "9")
	root.Exec("ALTER TABLE t ADD b INT DEFAULT 7 FIRST")
	expect("7 3 9.00\n7 4 NULL", 4, nil)
	s.Exec("USE other")
	expect("", 5, 1)
	s.Exec("USE test")
	require.Equal(t, "7 3 10.00\n7 4 NULL\n7 5 1.00", s.Text("SELECT * FROM t"))
	root.Exec("REVOKE INSERT, UPDATE, DELETE ON test.* FROM writer")
	for _, statement := range statements {
		_, err := statement.ExecContext(t.Context(), 6, 1)
		require.ErrorContains(t, err, "denied")
	}
}

// shop has 5,000 users, of whom the first has half of the 10,000 posts.
func shop(t *testing.T) (*sqlengine.Engine, *testdb.Session) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	s := testdb.Dial(t, engine, "root")
	s.Exec("SET cte_max_recursion_depth = 10000", "CREATE TABLE user (id BIGINT PRIMARY KEY, email VARCHAR(40) UNIQUE, credit DECIMAL(9, 2))",
		`CREATE TABLE post (id INT PRIMARY KEY AUTO_INCREMENT, user_id BIGINT, title TEXT, day DATE, made DATETIME DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
		CHECK (title <> ''), KEY (day), FOREIGN KEY (user_id) REFERENCES user (id) ON DELETE CASCADE)`,
		"INSERT INTO user WITH RECURSIVE n (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM n WHERE n < 5000) SELECT n, CONCAT('u', n), 0 FROM n",
		"INSERT INTO post (user_id, day) SELECT id, DATE '2024-01-01' + INTERVAL id DAY FROM user", "INSERT INTO post (user_id) SELECT 1 FROM user",
		"CREATE VIEW titled AS SELECT p.id, u.email FROM post p JOIN user u ON u.id = p.user_id")
	return engine, s
}

// hitsOf returns how many kept plans are run by a function.
func hitsOf(run func()) int64 {
	before := metrics.PlanCacheHits.Load()
	run()
	return metrics.PlanCacheHits.Load() - before
}

func TestStatementsOfApplicationsAreKept(t *testing.T) {
	engine, s := shop(t)
	other := testdb.Dial(t, engine, "root")
	for shape, want := range map[string]string{
		"SELECT id FROM user WHERE email = 'u#' LIMIT 1":                                                                               "#",
		"/* trace # */ SELECT email FROM user WHERE id = '#' -- #":                                                                     "u#",
		"SELECT CAST(id AS DECIMAL(9, 1)) FROM user WHERE id IN (-1, #, 9000, 9001, 9002)":                                             "#.0",
		"SELECT u.id FROM post p JOIN user u ON u.id = p.user_id WHERE p.id BETWEEN # AND # ORDER BY p.id DESC":                        "#",
		"SELECT COUNT(*) FROM post WHERE day = '19#-01-01' OR user_id = #":                                                             "1",
		"SELECT email FROM titled WHERE id = #":                                                                                        "u#",
		"SELECT p.user_id FROM post p JOIN post q ON q.user_id = p.user_id WHERE q.id = # GROUP BY 1 HAVING COUNT(DISTINCT p.id) >= 1": "#",
		"SELECT id FROM user WHERE id = # FOR UPDATE":                                                                                  "#",
		"UPDATE user SET credit = credit + #.50 WHERE id = #":                                                                          "",
		"UPDATE post SET title = 'é#' WHERE id = #":                                                                                    "",
		"INSERT INTO post (user_id, title, day) VALUES (4#, 'a#', '20#-01-01')":                                                        "",
		"INSERT INTO user VALUES (9#, 'new#', #) ON DUPLICATE KEY UPDATE credit = credit - #":                                          "",
		"DELETE FROM user WHERE id = 3#":                                                                                               "",
	} {
		for n, session := range []*testdb.Session{s, other, s} {
			fill := strings.NewReplacer("#", strconv.Itoa(10+n))
			hits := hitsOf(func() { require.Equal(t, fill.Replace(want), session.Text(fill.Replace(shape))) })
			require.EqualValues(t, min(n, 1), hits, shape)
		}
	}
	require.Equal(t, "10.50 11.50 12.50 é12 0", s.Text(`SELECT GROUP_CONCAT(credit ORDER BY id SEPARATOR ' '), (SELECT title FROM post WHERE id = 12),
		(SELECT COUNT(*) FROM post WHERE user_id BETWEEN 310 AND 312) FROM user WHERE credit > 0 AND id < 900`))
	require.Contains(t, s.Fails("INSERT INTO post (user_id, title, day) VALUES (9999, 'a', '2024-01-01')"), "Error 1452")

	const prepared = "SELECT id FROM user WHERE email = ? LIMIT ?"
	require.Equal(t, "7", s.Text(prepared, "u7", 1))
	require.EqualValues(t, 1, hitsOf(func() { require.Equal(t, "8", other.Text(prepared, "u8", 1)) }))
	require.Zero(t, hitsOf(func() { require.Empty(t, other.Text(prepared, "u8", 0)) }))
	other.Exec("SET tqdb_plan_cache = OFF")
	require.Zero(t, hitsOf(func() { require.Equal(t, "9", other.Text(prepared, "u9", 1)) }))
}

func TestCapsStayInTheKey(t *testing.T) {
	_, s := shop(t)
	for _, shape := range []string{
		"SELECT user_id FROM (SELECT user_id, COUNT(*) AS n FROM post GROUP BY user_id) g WHERE n >= %d AND user_id < %d",
		"SELECT id FROM (SELECT id, (SELECT COUNT(*) FROM post WHERE user_id = user.id) AS n FROM user) g WHERE n >= %d AND id < %d",
		"SELECT id FROM (SELECT id, ROW_NUMBER() OVER (ORDER BY id DESC) AS n FROM user) g WHERE n <= %d AND id < %d",
	} {
		hitsFor := func(threshold, other int) int64 {
			return hitsOf(func() { s.Rows(fmt.Sprintf(shape, threshold, other)) })
		}
		require.Equal(t, []int64{0, 1, 0, 1}, []int64{hitsFor(2, 4000), hitsFor(2, 4001), hitsFor(3, 4001), hitsFor(3, 4002)}, shape)
	}
}

func TestNoPlanKeepsTheClockOrAResult(t *testing.T) {
	_, s := shop(t)
	s.Exec("CREATE VIEW recent AS SELECT COUNT(*) FROM post WHERE day < CURDATE()")
	for n := range 3 {
		s.Exec(fmt.Sprintf("SET timestamp = UNIX_TIMESTAMP('2024-01-0%d 12:00:00')", n+2), fmt.Sprintf("INSERT INTO user VALUES (%d, NULL, 1)", 6000+n))
		require.Equal(t, strconv.Itoa(n), s.Text("SELECT * FROM recent"))
		require.Equal(t, fmt.Sprint("2024-01-0", n+2), s.Text("SELECT CURDATE() FROM user WHERE id = 1"))
		require.Equal(t, strconv.Itoa(6000+n), s.Text("SELECT id FROM user WHERE id = (SELECT MAX(id) FROM user)"))
		require.Equal(t, strconv.Itoa(n+1), s.Text("SELECT COUNT(*) FROM user WHERE id IN (SELECT id FROM user WHERE credit > 0)"))
		s.Exec("INSERT INTO post (user_id) VALUES (2)", "UPDATE post SET title = (SELECT MAX(id) FROM user) WHERE id = 1")
		require.Equal(t, fmt.Sprintf("2024-01-0%d 12:00:00 %d", n+2, 6000+n), s.Text("SELECT made, (SELECT title FROM post WHERE id = 1) FROM post WHERE id = LAST_INSERT_ID()"))
	}
}

func TestPlanIsMadeAgainForAFarValueOrAGrownTable(t *testing.T) {
	_, s := shop(t)
	hitsFor := func(user int) int64 {
		return hitsOf(func() { s.Rows(fmt.Sprintf("SELECT COUNT(title) FROM post WHERE user_id = %d", user)) })
	}
	require.Equal(t, []int64{0, 1, 0, 1, 1}, []int64{hitsFor(7), hitsFor(8), hitsFor(1), hitsFor(9), hitsFor(1)})
	s.Exec("INSERT INTO post (user_id) SELECT id FROM user, (SELECT 1 UNION SELECT 2 UNION SELECT 3) thrice")
	require.Equal(t, []int64{0, 1}, []int64{hitsFor(7), hitsFor(8)})
}

func TestKeptPlansTakeAboutTheMemoryThatTheyAreCountedFor(t *testing.T) {
	_, s := shop(t)
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for _, shape := range []string{
		"SELECT id AS a# FROM user WHERE id = 1", "SELECT * FROM titled a# WHERE id IN (1, 2, 3, 4, 5, 6, 7, 8, 9)", "UPDATE post a# SET title = 'a' WHERE id = 0",
		"SELECT p.user_id AS a# FROM post p JOIN post q ON q.id = p.user_id JOIN user u ON u.id = q.user_id WHERE p.id = 5 GROUP BY 1 HAVING COUNT(DISTINCT u.email) >= 2",
	} {
		for range 30 {
			s.Rows(strings.ReplaceAll(shape, "#", ""))
		}
		taken, counted := heap(), metrics.PlanCacheBytes.Load()
		for n := range 200 {
			s.Rows(strings.ReplaceAll(shape, "#", strconv.Itoa(n)))
		}
		taken, counted = heap()-taken, metrics.PlanCacheBytes.Load()-counted
		require.Less(t, taken, 2*counted, shape)
	}

	const limit = 1 << 20
	s.Exec(fmt.Sprint("SET GLOBAL tqdb_plan_cache_memory = ", limit))
	defer s.Exec("SET GLOBAL tqdb_plan_cache_memory = DEFAULT")
	evicted, counted := metrics.PlanCacheEvictions.Load(), metrics.PlanCacheBytes.Load()
	s.Rows("SELECT 1 FROM user LIMIT 1")
	require.Greater(t, metrics.PlanCacheEvictions.Load()-evicted, int64(700))
	require.Less(t, metrics.PlanCacheBytes.Load(), counted/8)
}

func TestSessionsShareKeptPlans(t *testing.T) {
	engine, root := shop(t)
	var running sync.WaitGroup
	hits := hitsOf(func() {
		for k := range 4 {
			s := testdb.Dial(t, engine, "root")
			running.Go(func() {
				for n := range 100 {
					id := 10 + 100*k + n
					_, err := s.ExecContext(t.Context(), fmt.Sprintf("UPDATE user SET credit = credit + %d WHERE id IN (%[1]d, 2, -1, -2)", id))
					rows, readErr := s.Query(t.Context(), "SELECT credit FROM user WHERE email = ?", fmt.Sprint("u", id))
					if !assert.NoError(t, err) || !assert.NoError(t, readErr) || !assert.Equal(t, [][]string{{fmt.Sprint(id, ".00")}}, rows) {
						return
					}
				}
			})
		}
		running.Wait()
	})
	require.Equal(t, "83800.00", root.Text("SELECT credit FROM user WHERE id = 2"))
	require.Greater(t, hits, int64(700))
}

func TestAKeptPlanKeepsTheBackslashOfAWildcard(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		s := server.Dial(t, "root")
		s.Exec("CREATE TABLE t (s VARCHAR(9))", `INSERT INTO t VALUES ('a\%')`, `INSERT INTO t VALUES ('b\_')`, `INSERT INTO t VALUES ('c\\%')`)
		require.Equal(t, `a\% b\_ c\%`, strings.Join(s.Rows("SELECT s FROM t ORDER BY s"), " "))
		require.Equal(t, "1", s.Text(`SELECT COUNT(*) FROM t WHERE s = 'b\_'`))
	})
}
