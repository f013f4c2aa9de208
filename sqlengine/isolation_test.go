package sqlengine_test

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

func TestIsolationLevels(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (n INT)", "INSERT INTO t VALUES (0)")
	seesCommits := func() bool {
		before := a.Text("SELECT n FROM t")
		b.Exec("UPDATE t SET n = n + 1")
		return a.Text("SELECT n FROM t") != before
	}
	for _, test := range []struct {
		start string
		want  bool
	}{
		{"BEGIN", false},
		{"COMMIT; " + readCommitted + "BEGIN", true},
		{"COMMIT AND CHAIN", true},
		{"COMMIT; BEGIN", false},
		{"SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED", false},
		{"ROLLBACK; BEGIN", true},
		{"COMMIT; SET autocommit = 0; SET tx_isolation = 'REPEATABLE-READ'", false},
		{"COMMIT; SET transaction_isolation = 'read-committed'", true},
		{"COMMIT; SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET @a = 1", false},
		{"COMMIT", true},
	} {
		a.Exec(test.start)
		require.Equal(t, test.want, seesCommits(), test.start)
	}
	require.Equal(t, "READ-COMMITTED READ-COMMITTED", a.Text("SELECT @@transaction_isolation, @@tx_isolation"))
	require.Contains(t, a.Fails(readCommitted), "Error 1568")

	a.Exec("COMMIT; SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED")
	require.True(t, seesCommits())
	require.Equal(t, "READ-UNCOMMITTED", a.Text("SELECT @@transaction_isolation"))
}

func TestSerializableLocksWhatATransactionReads(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		a, b := server.Dial(t, "root"), server.Dial(t, "root")
		a.Exec("CREATE TABLE t (id INT PRIMARY KEY, n INT)", "CREATE TABLE u (id INT PRIMARY KEY)", "CREATE VIEW v AS SELECT * FROM t",
			"CREATE PROCEDURE p () SELECT SUM(n) INTO @n FROM t", "INSERT INTO t VALUES (1, 0), (2, 0)", "INSERT INTO u VALUES (1)")
		isLocked := func() bool {
			_, err := b.Query(t.Context(), "SELECT * FROM t WHERE id = 1 FOR UPDATE NOWAIT")
			if err != nil {
				require.ErrorContains(t, err, "Error 3572")
			}
			return err != nil
		}
		a.Exec("SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE")
		for _, read := range []string{
			"SELECT n FROM t WHERE id = 1", "SELECT COUNT(*) FROM v", "SET @n = (SELECT MAX(n) FROM t)", "CALL p()",
			"SELECT DISTINCT x.n FROM t x JOIN t y ON x.n = y.n LIMIT 5", "SELECT * FROM t JOIN u USING (id) FOR UPDATE OF u",
		} {
			// The second run of a statement may take another path.
			for _, start := range []string{"DO 1", "BEGIN", "START TRANSACTION READ ONLY", "SET autocommit = 0", "BEGIN"} {
				if strings.Contains(read, "UPDATE") && strings.Contains(start, "ONLY") {
					continue
				}
				a.Exec(start, read)
				require.Equal(t, start != "DO 1", isLocked(), "%s; %s", start, read)
				a.Exec("COMMIT", "SET autocommit = 1")
			}
		}

		// Alone, a query waits for no writer. In a transaction, it reads the latest rows.
		b.Exec("BEGIN", "UPDATE t SET n = 5")
		require.Equal(t, "0", a.Text("SELECT SUM(n) FROM t"))
		a.Exec("START TRANSACTION WITH CONSISTENT SNAPSHOT", "SELECT * FROM u")
		b.Exec("COMMIT")
		require.Equal(t, "10", a.Text("SELECT SUM(n) FROM t"))
		b.Exec("SET innodb_lock_wait_timeout = 1")
		require.Contains(t, b.Fails("INSERT INTO t VALUES (3, 1)"), "Error 1205")
		a.Exec("COMMIT", "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ")

		tx, err := a.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
		require.NoError(t, err)
		_, err = tx.ExecContext(t.Context(), "SELECT * FROM t")
		require.NoError(t, err)
		require.True(t, isLocked())
		require.NoError(t, tx.Commit())
	})
}

func TestSnapshotIsTakenAtFirstReadUnlessAskedFor(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (n INT)", "INSERT INTO t VALUES (0)")
	for start, want := range map[string]string{
		"BEGIN": "1", "START TRANSACTION WITH CONSISTENT SNAPSHOT": "0",
		"START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT": "0", "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ WRITE": "0",
	} {
		b.Exec("UPDATE t SET n = 0")
		a.Exec(start)
		b.Exec("UPDATE t SET n = 1")
		require.Equal(t, want, a.Text("SELECT n FROM t"), start)
		require.Equal(t, "1", a.Text("SELECT n FROM t FOR SHARE"), start)
		require.Equal(t, want, a.Text("SELECT n FROM t"), start)
		a.Exec("COMMIT")
	}
}

func TestReadOnlyTransaction(t *testing.T) {
	s, _ := twoSessions(t)
	s.Exec("CREATE TABLE t (n INT)", "CREATE TEMPORARY TABLE scratch (n INT)")
	for _, start := range []string{"START TRANSACTION READ ONLY", "SET TRANSACTION READ ONLY; BEGIN", "SET SESSION TRANSACTION READ ONLY"} {
		s.Exec(start, "INSERT INTO scratch SELECT n FROM t")
		for _, statement := range []string{"INSERT INTO t VALUES (1)", "UPDATE t SET n = 1", "DELETE FROM t", "SELECT * FROM t FOR UPDATE", "DROP TEMPORARY TABLE scratch"} {
			require.Contains(t, s.Fails(statement), "Error 1792 (25006)", statement)
		}
		s.Exec("COMMIT")
	}
	s.Exec("START TRANSACTION READ WRITE", "INSERT INTO t VALUES (1)")
}

func TestSavepoints(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (n INT, KEY (n))", "SET autocommit = 0", "SAVEPOINT zero", "INSERT INTO t VALUES (1)", "SAVEPOINT one",
		"INSERT INTO t VALUES (2)", "SAVEPOINT two", "DELETE FROM t", "ROLLBACK TO one")
	require.Contains(t, a.Fails("ROLLBACK TO two"), "Error 1305")
	a.Exec("INSERT INTO t VALUES (3)", "ROLLBACK TO ONE", "RELEASE SAVEPOINT one", "INSERT INTO t VALUES (4)")
	require.Contains(t, a.Fails("ROLLBACK TO one"), "Error 1305")
	require.Empty(t, b.Text("SELECT n FROM t"))
	a.Exec("SET autocommit = 1")
	require.Equal(t, "1\n4", b.Text("SELECT n FROM t WHERE n > 0"))
	require.Contains(t, a.Fails("ROLLBACK TO zero"), "Error 1305")
}

func TestProceduresJoinTheTransaction(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec("CREATE TABLE t (n INT PRIMARY KEY)", "CREATE TABLE fires (n INT)",
		"CREATE PROCEDURE one(x INT) INSERT INTO t VALUES (x)",
		"CREATE PROCEDURE own() BEGIN START TRANSACTION; INSERT INTO t VALUES (2); ROLLBACK; START TRANSACTION; INSERT INTO t VALUES (3); COMMIT; END",
		"CREATE TRIGGER ends AFTER INSERT ON fires FOR EACH ROW CALL own()",
		"BEGIN", "CALL one(1)", "ROLLBACK", "CALL own()", "BEGIN", "CALL one(4)")
	require.Contains(t, a.Fails("INSERT INTO fires VALUES (1)"), "Error 1422")
	require.Equal(t, "3", b.Text("SELECT n FROM t"))
	a.Exec("PREPARE p FROM 'COMMIT'", "EXECUTE p")
	require.Equal(t, "3\n4", b.Text("SELECT n FROM t UNION SELECT n FROM fires"))
}

// A transaction that writes over newer commits sees its own rows among its snapshot's, by whichever way it reads them.
func TestOwnWritesOverNewerCommits(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		a, b := server.Dial(t, "root"), server.Dial(t, "root")
		a.Exec("CREATE TABLE o (id INT PRIMARY KEY, st VARCHAR(9), u INT, x INT, KEY (st), UNIQUE (u))", "CREATE TABLE one (a INT)", "INSERT INTO one VALUES (1)")
		const pay, pass = "UPDATE o SET st = 'paid' WHERE id = 1", "UPDATE o SET u = 9 WHERE id = 1; UPDATE o SET u = 1 WHERE id = 2"
		for _, test := range []struct{ commit, write, read, want string }{
			{pay, "UPDATE o SET x = 1 WHERE id = 1", "SELECT id FROM o WHERE st = 'paid'", "1"},
			{pay, "UPDATE o SET x = 1 WHERE id = 1", "SELECT id FROM o ORDER BY st", "2 1"},
			{pay, "INSERT INTO o (id) VALUES (1) ON DUPLICATE KEY UPDATE x = x", "SELECT st FROM o WHERE id = 1", "new"},
			{"INSERT INTO o VALUES (3, 'paid', 3, 0)", "UPDATE o SET x = 1 WHERE id = 3", "SELECT id FROM o WHERE u = 3", "3"},
			{pass, "UPDATE o SET x = 1 WHERE id = 2", "SELECT id FROM o WHERE u < 5 ORDER BY id", "1 2"},
			{pass, "DELETE FROM o WHERE id = 2", "SELECT id FROM o WHERE u = 1", "1"},
			{pass, "DELETE FROM o WHERE id = 2", "SELECT DISTINCT o.id FROM one JOIN o ON o.u = one.a LIMIT 5", "1"},
			{pay, "DELETE FROM o WHERE id = 2", "SELECT a FROM one WHERE a IN (SELECT id FROM o WHERE st = 'new') FOR UPDATE", "1"},
		} {
			a.Exec("DELETE FROM o", "INSERT INTO o VALUES (1, 'new', 1, 0), (2, 'new', 2, 0)", "START TRANSACTION WITH CONSISTENT SNAPSHOT")
			b.Exec(test.commit)
			a.Exec(test.write)
			require.Equal(t, test.want, strings.Join(a.Rows(test.read), " "), test)
			a.Exec("COMMIT")
		}
	})
}
