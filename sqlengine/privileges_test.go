package sqlengine_test

import (
	"io"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestGrantsHoldForThresholdPlansAndTheCache(t *testing.T) {
	const query = "SELECT x.a FROM r x JOIN secret y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 2"
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine, root := served(t, config)
	root.Exec("CREATE TABLE r (a INT, b INT)", "CREATE TABLE secret (a INT, b INT)", "INSERT INTO r VALUES (1, 2)", "INSERT INTO secret VALUES (2, 3), (2, 4)",
		"CREATE USER ann", "CREATE ROLE reader", "GRANT SELECT ON test.r TO ann", "GRANT SELECT ON test.secret TO reader", "GRANT reader TO ann")
	require.NoError(t, engine.Close())

	engine, root = served(t, config)
	ann := testdb.Dial(t, engine, "ann")
	require.Contains(t, ann.Text("EXPLAIN "+query), "GroupPrune")
	require.Equal(t, "1", ann.Text(query))
	ann.Exec("PREPARE named FROM '" + query + "'")
	prepared, err := ann.PrepareContext(t.Context(), query)
	require.NoError(t, err)

	// With INSERT the table stays visible, and its columns are in the cache.
	root.Exec("REVOKE reader FROM ann", "GRANT INSERT ON test.secret TO ann")
	for _, statement := range []string{
		query, "EXPLAIN " + query, "EXPLAIN ANALYZE " + query, "EXECUTE named", "SELECT DISTINCT y.b FROM r JOIN secret y LIMIT 1",
		"SELECT a FROM r WHERE (SELECT COUNT(*) FROM secret WHERE secret.a = r.b) >= 2",
	} {
		require.Contains(t, ann.Fails(statement), "Error 1142", statement)
	}
	_, err = prepared.ExecContext(t.Context())
	require.ErrorContains(t, err, "Error 1142")
	require.Equal(t, "1", root.Text(query))
}

func TestEachStatementNeedsItsPrivileges(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	setGlobal(t, root, "local_infile", 1)
	mysql.RegisterReaderHandler("row", func() io.Reader { return strings.NewReader("9\t9\n") })
	root.Exec("CREATE TABLE t (a INT PRIMARY KEY, b INT)", "CREATE VIEW v AS SELECT 1", "CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.b = 1",
		"CREATE TABLE other (a INT)", "CREATE USER ann", "GRANT SELECT ON test.other TO ann")
	ann := testdb.Dial(t, engine, "ann")
	for statement, needs := range map[string][]string{
		"UPDATE t SET b = 1":                                        {"UPDATE"},
		"DELETE FROM t":                                             {"DELETE"},
		"INSERT INTO t VALUES (2, 1) RETURNING b":                   {"INSERT", "SELECT"},
		"LOAD DATA LOCAL INFILE 'Reader::row' INTO TABLE t":         {"INSERT"},
		"LOAD DATA LOCAL INFILE 'Reader::row' REPLACE INTO TABLE t": {"INSERT", "DELETE"},
		"CREATE VIEW w AS SELECT 1":                                 {"CREATE VIEW"},
		"CREATE OR REPLACE VIEW v AS SELECT 2":                      {"CREATE VIEW", "DROP"},
		"ANALYZE TABLE t":                                           {"INSERT", "SELECT"},
		"SHOW CREATE VIEW v":                                        {"SHOW VIEW", "SELECT"},
		"SHOW CREATE TRIGGER g":                                     {"TRIGGER"},
	} {
		root.Exec("GRANT INDEX, " + strings.Join(needs, ", ") + " ON test.* TO ann")
		for _, privilege := range needs {
			root.Exec("REVOKE " + privilege + " ON test.* FROM ann")
			require.Contains(t, ann.Fails(statement), "Error 1142", "%s without %s", statement, privilege)
			root.Exec("GRANT " + privilege + " ON test.* TO ann")
		}
		ann.Exec(statement)
		root.Exec("REVOKE " + strings.Join(needs, ", ") + " ON test.* FROM ann")
	}
}

func TestStoredProgramsGiveNoMorePrivileges(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE TABLE kept (a INT PRIMARY KEY)", "INSERT INTO kept VALUES (1)", "CREATE DATABASE own",
		"CREATE USER ann", "GRANT SELECT, INSERT ON test.kept TO ann", "GRANT ALL ON own.* TO ann")
	ann := testdb.Dial(t, engine, "ann")
	ann.Exec("USE own", "CREATE TABLE t (a INT)", "CREATE TABLE kept (a INT)")
	for _, body := range []string{"DELETE FROM test.kept", "INSERT INTO test.kept VALUES (1) ON DUPLICATE KEY UPDATE a = 2"} {
		require.Contains(t, ann.Fails("CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW BEGIN IF 1 THEN "+body+"; END IF; END"), "Error 1142")
		ann.Exec("DROP PROCEDURE IF EXISTS p", "CREATE PROCEDURE p() "+body)
		require.Contains(t, ann.Fails("CALL p()"), "Error 1142")
	}
	// A name in a trigger keeps the database that it was checked in.
	ann.Exec("CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW DELETE FROM kept", "USE test", "INSERT INTO own.t VALUES (1)")
	require.Equal(t, "1", root.Text("SELECT * FROM kept"))
	require.Contains(t, ann.Fails("CREATE TRIGGER own.h BEFORE INSERT ON own.t FOR EACH ROW SET NEW.a = (SELECT a FROM kept)"), "Error 1235")
}

func TestSetGlobalNeedsSuper(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann", "GRANT ALL ON test.* TO ann", "CREATE TABLE t (a INT)")
	ann := testdb.Dial(t, engine, "ann")
	ann.Exec("SET tqdb_threshold = OFF", "CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET GLOBAL tqdb_threshold = 0",
		"CREATE PROCEDURE p() INSERT INTO t VALUES (1)", "PREPARE s FROM 'SET GLOBAL tqdb_threshold = OFF'")
	for _, statement := range []string{
		"SET GLOBAL tqdb_threshold = OFF", "SET @a = 1, @@global.tqdb_threshold = OFF", "SET PERSIST tqdb_threshold = OFF",
		"SET GLOBAL TRANSACTION ISOLATION LEVEL READ COMMITTED", "CALL p()", "EXECUTE s",
	} {
		require.Contains(t, ann.Fails(statement), "Error 1227 (42000)", statement)
	}
	require.Equal(t, "1", root.Text("SELECT @@global.tqdb_threshold"))
	root.Exec("GRANT SUPER ON *.* TO ann")
	setGlobal(t, ann, "tqdb_threshold", "OFF")
	require.Equal(t, "0", root.Text("SELECT @@global.tqdb_threshold"))
}

func TestUsersChangeOnlyTheirOwnPassword(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann REQUIRE NONE", "CREATE USER ann@elsewhere", "GRANT ALL ON test.* TO ann")
	ann := testdb.Dial(t, engine, "ann")
	for _, statement := range []string{
		"ALTER USER ann@elsewhere IDENTIFIED BY 'x'", "ALTER USER ann, root@localhost IDENTIFIED BY 'x'",
		"ALTER USER ann ACCOUNT UNLOCK", "ALTER USER ann REQUIRE NONE", "PREPARE s FROM 'ALTER USER ann@elsewhere IDENTIFIED BY ''x'''; EXECUTE s",
	} {
		_, err := ann.ExecContext(t.Context(), statement)
		require.ErrorContains(t, err, "Error 1227", statement)
	}
	require.Contains(t, ann.Fails("SET PASSWORD FOR root@localhost = 'x'"), "Error 1044")
	for password, statement := range map[string]string{"a": "ALTER USER USER() IDENTIFIED BY 'a'", "b": "SET PASSWORD = 'b'; SELECT 1", "c": "ALTER USER 'ann'@'%' IDENTIFIED BY 'c'"} {
		ann.Exec(statement)
		require.NoError(t, tryLogin(t, engine, "ann:"+password, ""))
	}
}

func TestFailedAccountStatementChangesNothing(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann", "CREATE TABLE t (a INT)")
	root.Fails("CREATE USER bob, ann")
	root.Fails("GRANT SELECT ON *.* TO ann, nobody")
	root.Fails("DROP USER ann, nobody")
	root.Fails("ALTER USER ann, nobody ACCOUNT LOCK")
	require.ErrorContains(t, tryLogin(t, engine, "bob", ""), "1045")
	require.Contains(t, testdb.NewSession(t, pool(t, engine, "ann", "")).Fails("SELECT * FROM test.t"), "denied")
}

func TestUsersSeeAndKillOnlyTheirOwn(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann, bob", "GRANT SELECT ON test.* TO ann, bob")
	ann, alsoAnn, bob := testdb.Dial(t, engine, "ann"), testdb.Dial(t, engine, "ann"), testdb.Dial(t, engine, "bob")
	id, outcome := inBackground(t, ann, alsoAnn, "SELECT SLEEP(600), 'identified', 'hunter2'")
	require.Len(t, bob.Rows("SHOW PROCESSLIST"), 1)
	require.Equal(t, "bob", bob.Text("SELECT user FROM information_schema.processlist"))
	require.Contains(t, root.Text("SHOW FULL PROCESSLIST"), "SELECT SLEEP(600), ?, ?")
	require.Contains(t, bob.Fails("KILL QUERY "+id), "Error 1095")
	require.Contains(t, bob.Fails("KILL "+id), "Error 1095")
	require.Contains(t, bob.Fails("KILL 99999"), "Error 1094")
	alsoAnn.Exec("KILL QUERY " + id)
	require.ErrorContains(t, <-outcome, "Error 1317")
	require.NoError(t, ann.PingContext(t.Context()))
	alsoAnn.Exec("KILL " + id)
	require.Error(t, ann.PingContext(t.Context()))
}

func TestReadOnly(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann", "GRANT ALL ON test.* TO ann", "CREATE TABLE t (a INT)", "CREATE PROCEDURE p() DELETE FROM t")
	ann := testdb.Dial(t, engine, "ann")
	setGlobal(t, root, "read_only", "ON")
	root.Exec("INSERT INTO t VALUES (1)")
	for _, statement := range []string{"INSERT INTO t VALUES (2)", "DROP TABLE t", "CALL p()"} {
		require.Contains(t, ann.Fails(statement), "Error 1290")
	}
	setGlobal(t, root, "super_read_only", "ON")
	require.Contains(t, root.Fails("DELETE FROM t"), "Error 1290")
	require.Equal(t, "1", ann.Text("SELECT * FROM t"))
}

func TestConstraintsHoldForTablesThatTheUserCannotSee(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE TABLE parent (a INT PRIMARY KEY)", "CREATE TABLE child (a INT, FOREIGN KEY (a) REFERENCES parent (a))", "CREATE TABLE audit (a INT)",
		"CREATE TRIGGER g AFTER INSERT ON child FOR EACH ROW INSERT INTO audit VALUES (NEW.a)", "INSERT INTO parent VALUES (1)",
		"CREATE USER ann, bob", "GRANT INSERT, DELETE ON test.parent TO ann", "GRANT INSERT ON test.child TO bob")
	ann, bob := testdb.Dial(t, engine, "ann"), testdb.Dial(t, engine, "bob")
	ann.Exec("INSERT INTO parent VALUES (2)")
	bob.Exec("INSERT INTO child VALUES (1)")
	require.Contains(t, bob.Fails("INSERT INTO child VALUES (3)"), "Error 1452")
	require.Contains(t, ann.Fails("DELETE FROM parent"), "Error 1451")
	require.Equal(t, "1", root.Text("SELECT * FROM audit"))
	require.Contains(t, bob.Fails("INSERT INTO audit VALUES (1)"), "Error 1142")
}

func TestRolesOfRoles(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)", "CREATE USER ann", "CREATE ROLE reader, staff",
		"GRANT SELECT ON test.* TO reader", "GRANT reader TO staff", "GRANT staff TO ann, reader", "SET DEFAULT ROLE staff TO ann", "SET DEFAULT ROLE ALL TO 'ann'@'%'")
	require.Contains(t, root.Fails("SET DEFAULT ROLE staff TO nobody"), "Error 3530")
	ann := testdb.Dial(t, engine, "ann")
	require.Equal(t, "1", ann.Text("SELECT a FROM t"))
	root.Exec("REVOKE reader FROM staff")
	require.Contains(t, ann.Fails("SELECT a FROM t"), "denied")
}

func TestUsersSeeOnlyTheirOwnGrants(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann", "GRANT SELECT ON test.* TO ann")
	ann := testdb.Dial(t, engine, "ann")
	for _, statement := range []string{"SHOW GRANTS", "SHOW GRANTS FOR CURRENT_USER()", "SHOW GRANTS FOR ann"} {
		require.Contains(t, ann.Rows(statement), "GRANT SELECT ON `test`.* TO `ann`@`%`")
	}
	require.Contains(t, ann.Fails("SHOW GRANTS FOR root@localhost"), "Error 1142")
}

func TestDroppedAccountDoesNotBecomeAnother(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann@localhost, ann IDENTIFIED BY 'pw'", "GRANT SELECT ON test.* TO ann@localhost", "GRANT ALL ON *.* TO ann")
	local := testdb.Dial(t, engine, "ann")
	root.Exec("DROP USER ann@localhost")
	require.Contains(t, local.Fails("CREATE TABLE t (a INT)"), "Error 1045")
}

func TestRenameUser(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine, root := served(t, config)
	root.Exec("CREATE TABLE t (a INT)", "CREATE USER ann IDENTIFIED BY 'pw'", "CREATE ROLE reader",
		"GRANT INSERT ON test.t TO ann", "GRANT SELECT ON test.t TO reader", "GRANT reader TO ann")
	require.Contains(t, testdb.Dial(t, engine, "ann:pw").Fails("RENAME USER root@localhost TO mine"), "denied")
	require.Contains(t, root.Fails("RENAME USER ann TO bob, reader TO bob"), "Error 1396")
	root.Exec("RENAME USER ann TO bob@localhost, reader TO viewer")
	require.NoError(t, engine.Close())

	engine, _ = served(t, config)
	require.ErrorContains(t, tryLogin(t, engine, "ann:pw", ""), "1045")
	testdb.Dial(t, engine, "bob:pw").Exec("INSERT INTO t VALUES (1)", "SELECT * FROM t")
}

func TestOnlySuperRaisesItsLimits(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann", "GRANT ALL ON test.* TO ann")
	ann := testdb.Dial(t, engine, "ann")
	for _, name := range []string{"tqdb_query_memory", "tqdb_transaction_size"} {
		setGlobal(t, root, name, 200000)
		ann.Exec("SET "+name+" = 100000", "SET "+name+" = 200000")
		require.Contains(t, ann.Fails("SET "+name+" = @@"+name+" + 1"), "Error 1227")
		root.Exec("SET " + name + " = 200001")
	}
}

func TestModeThatChangesQuotingIsRefused(t *testing.T) {
	s := client(t)
	before := s.Text("SELECT @@sql_mode")
	for _, value := range []string{"'no_backslash_escapes'", "NO_BACKSLASH_ESCAPES", "CONCAT(@@sql_mode, ',NO_BACKSLASH_ESCAPES')"} {
		require.Contains(t, s.Fails("SET sql_mode = "+value), "Error 1235")
	}
	require.Equal(t, before, s.Text("SELECT @@sql_mode"))
	_, err := sqlengine.Open(sqlengine.Config{InMemory: true, Variables: map[string]string{"sql_mode": "NO_BACKSLASH_ESCAPES"}})
	require.ErrorContains(t, err, "cannot set sql_mode")
}

func TestPrivilegesAreNeededInTheOtherDatabase(t *testing.T) {
	_, root, ann, _ := secrets(t, sqlengine.Config{})
	root.Exec("GRANT INSERT ON test.secret TO ann", "CREATE PROCEDURE p() SELECT 1")
	ann.Exec("USE own", "CREATE TABLE t (a INT)")
	for statement, privilege := range map[string]string{
		"CREATE TABLE child (a INT, FOREIGN KEY (a) REFERENCES test.secret (a))": "REFERENCES",
		"ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES test.secret (a)":           "REFERENCES",
		"SHOW CREATE PROCEDURE test.p":                                           "EXECUTE",
	} {
		require.Contains(t, ann.Fails(statement), "Error 1142", statement)
		root.Exec("GRANT " + privilege + " ON test.* TO ann")
		ann.Exec(statement)
		root.Exec("REVOKE " + privilege + " ON test.* FROM ann")
	}
}
