package sqlengine_test

import (
	"context"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func twoSessions(t *testing.T) (a, b *testdb.Session) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	return testdb.Dial(t, engine, "root"), testdb.Dial(t, engine, "root")
}

func TestThresholdQuerySeesItsSnapshotAndItsOwnWrites(t *testing.T) {
	const query = "SELECT x.a FROM r x JOIN r y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 2 ORDER BY 1"
	writer, reader := twoSessions(t)
	writer.Exec("CREATE TABLE r (a INT, b INT)", "INSERT INTO r VALUES (1, 2), (2, 3), (2, 4)")
	require.Contains(t, reader.Text("EXPLAIN "+query), "GroupPrune")
	require.Equal(t, "1", reader.Text(query))

	writer.Exec("BEGIN", "INSERT INTO r VALUES (5, 2)", "SAVEPOINT five", "DELETE FROM r WHERE a = 1")
	require.Equal(t, "5", writer.Text(query))
	require.Equal(t, "1", reader.Text(query))
	writer.Exec("ROLLBACK TO five")
	require.Equal(t, "1\n5", writer.Text(query))

	reader.Exec("BEGIN")
	require.Equal(t, "1", reader.Text(query))
	writer.Exec("COMMIT")
	require.Equal(t, "1\n5", writer.Text(query))
	require.Equal(t, "1", reader.Text(query))
	reader.Exec("INSERT INTO r VALUES (6, 2)")
	require.Equal(t, "1\n6", reader.Text(query))
	reader.Exec("ROLLBACK")
	require.Equal(t, "1\n5", reader.Text(query))
}

func TestFailedStatementLeavesNothing(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (id INT PRIMARY KEY, u INT, UNIQUE (u))", "INSERT INTO t VALUES (1, 1)")
	a.Fails("INSERT INTO t VALUES (2, 2), (3, 1)")
	a.Fails("INSERT INTO t VALUES (2, 2), (3, 1) RETURNING id")
	a.Exec("BEGIN", "INSERT INTO t VALUES (4, 4)")
	a.Fails("UPDATE t SET u = 7")
	a.Exec("COMMIT")
	a.Fails("INSERT INTO t VALUES (1, 9); INSERT INTO t VALUES (5, 5)")
	a.Fails("CREATE TABLE half (a INT, FOREIGN KEY (a) REFERENCES missing (a))")
	require.Equal(t, "1 1\n4 4", b.Text("SELECT * FROM t"))
	require.Equal(t, "t", b.Text("SHOW TABLES"))
}

func TestSchemaChangeCommitsWhatCameBefore(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (a INT)", "BEGIN", "INSERT INTO t VALUES (1)")
	a.Fails("CREATE TABLE t (a INT)")
	a.Exec("INSERT INTO t VALUES (2)")
	require.Equal(t, "1\n2", b.Text("SELECT * FROM t"))
}

func TestDroppedConnectionRollsBack(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (id INT PRIMARY KEY)", "SET autocommit = 0", "INSERT INTO t VALUES (1)")
	b.Exec("KILL "+a.Text("SELECT CONNECTION_ID()"), "INSERT INTO t VALUES (1)")
	require.Equal(t, "1", b.Text("SELECT * FROM t"))
}

func TestConcurrentUpdatesAreNotLost(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{})
	s := testdb.Connect(t, engine)
	s.Exec("CREATE TABLE keyed (id INT PRIMARY KEY, n INT, KEY (n))", "CREATE TABLE keyless (id INT, n INT)",
		"INSERT INTO keyed VALUES (1, 0)", "INSERT INTO keyless VALUES (1, 0)")
	db, err := engine.DB("test")
	require.NoError(t, err)
	var group errgroup.Group
	group.SetLimit(8)
	for i := range 300 {
		group.Go(func() error {
			_, err := db.ExecContext(t.Context(), fmt.Sprintf("UPDATE %s SET n = n + 1 WHERE id = 1", []string{"keyed", "keyless"}[i%2]))
			return err
		})
	}
	require.NoError(t, group.Wait())
	require.NoError(t, db.Close())
	require.Equal(t, "150 150", s.Text("SELECT keyed.n, keyless.n FROM keyed, keyless WHERE keyed.n >= 0"))
}

func TestErrorsCarryMySQLsNumbers(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE t (id INT PRIMARY KEY)", "INSERT INTO t VALUES (1)", "CREATE TABLE dates (id INT PRIMARY KEY DEFAULT 1, d DATE, at DATETIME(3))")
	for statement, want := range map[string]string{
		"SELEC 1":                  "Error 1064 (42000): syntax error at position 6 near 'SELEC'",
		"INSERT INTO t VALUES (1)": "Error 1062 (23000): Duplicate entry '1' for key 't.PRIMARY'",
		"SELECT x FROM t":          "Error 1054 (42S22)",
		"SELECT * FROM missing":    "Error 1146 (42S02)",

		"DROP DATABASE missing":                                 "Error 1008 (HY000)",
		"USE missing":                                           "Error 1049 (42000)",
		"ALTER TABLE t DROP COLUMN x":                           "Error 1091 (42000)",
		"ALTER TABLE t RENAME INDEX x TO y":                     "Error 1176 (42000)",
		"INSERT INTO dates (d) VALUES ('2024-02-30')":           "Error 1292 (22007)",
		"INSERT INTO dates (at) VALUES ('2024-02-01 25:00:00')": "Error 1292 (22007)",
		"INSERT INTO t VALUES ('x')":                            "Error 1366 (HY000)",

		"CREATE TABLE k (a INT PRIMARY KEY, b INT KEY)":              "Error 1068 (42000)",
		"CREATE TABLE k (a INT PRIMARY KEY, b INT, PRIMARY KEY (b))": "Error 1068 (42000)",
		"CREATE TABLE k (a INT, PRIMARY KEY (a), PRIMARY KEY (a))":   "Error 1068 (42000)",
		"ALTER TABLE t ADD x INT PRIMARY KEY":                        "Error 1068 (42000)",
		"ALTER TABLE dates MODIFY d DATE PRIMARY KEY":                "Error 1068 (42000)",
	} {
		require.Contains(t, s.Fails(statement), want, statement)
	}
}

func TestKilledStatementLeavesNothing(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec(jobs)
	id := b.Text("SELECT CONNECTION_ID()")
	for _, start := range []string{"COMMIT", "BEGIN; DELETE FROM bare"} {
		for _, statement := range []string{"UPDATE job SET n = 1", "INSERT IGNORE INTO job VALUES (1, 1, 1, 1), (30, 0, 0, 0)", "DELETE FROM job ORDER BY id"} {
			a.Exec("BEGIN", "SELECT * FROM job WHERE id = 30 FOR UPDATE")
			b.Exec(start)
			p := blocked(t, b, a, statement)
			a.Exec("KILL QUERY " + id)
			require.ErrorContains(t, p.failure(), "Error 1317")
			a.Exec("ROLLBACK")
			b.Exec("COMMIT")
			require.Equal(t, "3 0", a.Text("SELECT COUNT(*), SUM(n) FROM job"), statement)
		}
	}
	require.Empty(t, a.Text("SELECT * FROM bare"), "earlier statements stay")
}

func TestClientThatLeavesFreesItsLocks(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	s := testdb.Dial(t, engine, "root")
	s.Exec(jobs)
	for _, last := range []string{"SELECT 1", "SELECT SLEEP(1000)"} {
		for _, holds := range []string{"BEGIN", "SET autocommit = 0; LOCK TABLES job WRITE"} {
			leaver := testdb.Dial(t, engine, "root")
			leaver.Exec(holds, "UPDATE job SET n = 100")
			// The driver closes its socket when a context ends.
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
			if _, err := leaver.ExecContext(ctx, last); err == nil {
				require.NoError(t, leaver.Raw(func(conn any) error { return conn.(io.Closer).Close() }))
			}
			cancel()
			require.Equal(t, "0", s.Text("SELECT MAX(n) FROM job FOR UPDATE"))
		}
	}
}
