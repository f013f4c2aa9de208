package sqlengine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// secrets has a table that bob owns and ann cannot see.
func secrets(t *testing.T, config sqlengine.Config) (engine *sqlengine.Engine, root, ann, bob *testdb.Session) {
	engine, root = served(t, config)
	root.Exec("CREATE TABLE secret (a INT PRIMARY KEY, b INT)", "INSERT INTO secret VALUES (1, 10), (2, 20)", "CREATE TABLE open (a INT)", "CREATE DATABASE own",
		"CREATE USER ann, bob", "CREATE ROLE owner", "GRANT ALL ON test.* TO owner", "GRANT owner TO bob", "GRANT ALL ON own.* TO ann", "GRANT SELECT ON test.open TO ann")
	return engine, root, testdb.Dial(t, engine, "ann"), testdb.Dial(t, engine, "bob")
}

func TestViewsRunAsTheirDefiner(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine, root, _, bob := secrets(t, config)
	bob.Exec("CREATE VIEW inner_view AS SELECT a FROM secret", "CREATE SQL SECURITY INVOKER VIEW as_caller AS SELECT a FROM secret",
		"CREATE VIEW old AS WITH c AS (SELECT a FROM inner_view) SELECT a FROM c UNION SELECT MIN(a) FROM secret", "RENAME TABLE old TO v")
	root.Exec("GRANT SELECT ON test.v TO ann", "GRANT SELECT ON test.as_caller TO ann")
	require.NoError(t, engine.Close())

	engine, root = served(t, config)
	ann := testdb.Dial(t, engine, "ann")
	require.Equal(t, "1\n2", ann.Text("SELECT a FROM v ORDER BY a"))
	require.Equal(t, "1\n2", ann.Text("SELECT x.a FROM v x JOIN v y GROUP BY x.a HAVING COUNT(DISTINCT y.a) >= ? ORDER BY 1", 2))
	require.Len(t, ann.Rows("DESCRIBE v"), 1)
	require.Equal(t, "a", ann.Text("SELECT column_name FROM information_schema.columns WHERE table_name = 'v'"))
	for _, statement := range []string{
		"SELECT * FROM inner_view", "SELECT * FROM as_caller", "SELECT * FROM v, secret", "SELECT (SELECT MAX(b) FROM secret) FROM v", "TABLE inner_view",
		"SHOW CREATE TABLE v", "DESCRIBE inner_view", "SHOW COLUMNS FROM inner_view FROM test",
	} {
		require.Contains(t, ann.Fails(statement), "Error 1142", statement)
	}
	require.Contains(t, ann.Fails("EXPLAIN SELECT * FROM v"), "Error 1345")

	// A name is checked in the view's database.
	ann.Exec("USE own", "CREATE TABLE secret (a INT)")
	require.Contains(t, ann.Fails("SELECT * FROM test.as_caller"), "Error 1142")

	root.Exec("REVOKE owner FROM bob")
	require.Contains(t, ann.Fails("SELECT * FROM test.v"), "Error 1356")
	root.Exec("DROP USER bob")
	require.Contains(t, root.Fails("SELECT * FROM v"), "Error 1449")
}

func TestNothingIsWrittenThroughAView(t *testing.T) {
	_, root, ann, bob := secrets(t, sqlengine.Config{})
	bob.Exec("CREATE VIEW v AS SELECT * FROM secret")
	ann.Exec("USE own", "CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)")
	root.Exec("GRANT SELECT ON test.v TO ann")
	ann.Exec("CREATE VIEW v AS SELECT * FROM test.v")
	before := root.Text("SHOW CREATE TABLE secret")
	for _, statement := range []string{
		"UPDATE v SET b = 0", "UPDATE v JOIN t USING (a) SET b = 0", "UPDATE t JOIN v USING (a) SET v.b = 0", "DELETE FROM v", "DELETE FROM v WHERE a = 1", "DELETE v FROM v JOIN t USING (a)",
		"INSERT INTO v VALUES (3, 30)", "REPLACE INTO v VALUES (1, 0)", "TRUNCATE v", "DROP TABLE v", "ALTER TABLE v DROP b", "ALTER TABLE v ADD c INT", "CREATE INDEX i ON v (b)",
		"ALTER TABLE v ADD CHECK (b > 0)", "ALTER TABLE v DROP PRIMARY KEY", "ALTER TABLE v RENAME COLUMN b TO c", "ALTER TABLE v ALTER b SET DEFAULT 1", "ALTER TABLE v MODIFY b TEXT",
	} {
		ann.Fails(statement)
		require.Equal(t, "1 10\n2 20", root.Text("SELECT * FROM secret"), statement)
		require.Equal(t, before, root.Text("SHOW CREATE TABLE secret"), statement)
	}
}

func TestProceduresRunAsTheirDefiner(t *testing.T) {
	_, root, ann, bob := secrets(t, sqlengine.Config{})
	bob.Exec("CREATE PROCEDURE as_caller() SQL SECURITY INVOKER SELECT b, USER(), CURRENT_USER() FROM secret WHERE a = 1",
		"CREATE PROCEDURE bump(n INT) BEGIN UPDATE secret SET b = b + n WHERE a = 1; CALL as_caller(); END",
		"CREATE PROCEDURE fails() SELECT * FROM mysql.user")
	require.Contains(t, ann.Fails("CALL bump(1)"), "denied")
	root.Exec("GRANT EXECUTE ON test.* TO ann")
	require.Equal(t, "11 ann@localhost bob@%", ann.Text("CALL bump(1)"))
	for _, statement := range []string{"CALL as_caller()", "CALL bump((SELECT MAX(b) FROM secret))", "CALL fails()", "SELECT * FROM secret"} {
		require.Contains(t, ann.Fails(statement), "denied", statement)
	}

	// Nothing in the caller's session changes what the procedure means.
	ann.Exec("USE own", "CREATE TABLE secret (a INT, b INT)", "PREPARE `` FROM 'SELECT 0'", "CREATE PROCEDURE plant(a INT) CALL test.bump(a)")
	require.Equal(t, "12 ann@localhost bob@%", ann.Text("CALL plant(1)"))
	require.Equal(t, "1 12\n2 20", root.Text("SELECT * FROM secret"))
	require.Equal(t, "own ann@%", ann.Text("SELECT DATABASE(), CURRENT_USER()"))

	ann.Exec("CREATE PROCEDURE steals() SELECT * FROM test.secret")
	require.Contains(t, root.Fails("CALL own.steals()"), "Error 1142")
	bob.Exec("CREATE PROCEDURE stubborn() BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; LOOP SET @a = 1; END LOOP; END")
	root.Exec("DROP USER bob")
	require.Contains(t, ann.Fails("CALL test.bump(1)"), "Error 1449")
	require.Contains(t, ann.Fails("CALL test.stubborn()"), "Error 1449")
}

func TestTriggersAreNotLentADefinersPrivileges(t *testing.T) {
	_, root, ann, _ := secrets(t, sqlengine.Config{})
	ann.Exec("USE own", "CREATE TABLE t (a INT)", "CREATE PROCEDURE wipe() SQL SECURITY INVOKER DELETE FROM test.secret")
	root.Exec("CREATE PROCEDURE own.fill() INSERT INTO t VALUES (1)")
	for _, body := range []string{"CALL wipe()", "SET GLOBAL tqdb_threshold = 1"} {
		ann.Exec("CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW " + body)
		require.Contains(t, ann.Fails("CALL fill()"), "denied", body)
		ann.Exec("DROP TRIGGER g")
	}
	ann.Exec("CALL fill()")
}

func TestOnlySuperNamesAnotherDefiner(t *testing.T) {
	_, root, ann, _ := secrets(t, sqlengine.Config{})
	ann.Exec("USE own", "CREATE DEFINER = ann VIEW mine AS SELECT 1")
	for _, statement := range []string{"CREATE DEFINER = bob VIEW v AS SELECT 1", "CREATE DEFINER = root@localhost PROCEDURE p() SELECT 1"} {
		require.Contains(t, ann.Fails(statement), "Error 1227", statement)
	}
	root.Exec("CREATE DEFINER = bob VIEW own.v AS SELECT b FROM test.secret")
	require.Equal(t, "30", ann.Text("SELECT SUM(b) FROM v"))
	// MySQL would lend this one the privileges of bob@'%'.
	root.Exec("CREATE DEFINER = bob@localhost VIEW own.w AS SELECT b FROM test.secret")
	require.Contains(t, ann.Fails("SELECT * FROM w"), "Error 1449")
}

func TestADumpKeepsDefiners(t *testing.T) {
	_, root, _, bob := secrets(t, sqlengine.Config{})
	bob.Exec("CREATE VIEW v AS SELECT 1", "CREATE SQL SECURITY INVOKER VIEW w AS SELECT 1", "/* create */ CREATE PROCEDURE p() SELECT 1")
	require.Contains(t, root.Text("SHOW CREATE VIEW v"), "CREATE DEFINER=`bob`@`%` SQL SECURITY DEFINER VIEW `v` AS SELECT 1")
	require.Contains(t, root.Text("SHOW CREATE VIEW w"), "CREATE SQL SECURITY INVOKER VIEW `w` AS SELECT 1")
	require.Contains(t, root.Text("SHOW CREATE PROCEDURE p"), "CREATE DEFINER=`bob`@`%` PROCEDURE p() SELECT 1")
	require.Equal(t, "bob@% SELECT 1", root.Text("SELECT definer, view_definition FROM information_schema.views WHERE table_name = 'v'"))
}

func TestUsersSeeOnlyTheirTables(t *testing.T) {
	_, root, ann, _ := secrets(t, sqlengine.Config{})
	root.Exec("CREATE VIEW secret_view AS SELECT 1", "CREATE TRIGGER g BEFORE INSERT ON secret FOR EACH ROW SET NEW.b = 1",
		"CREATE TABLE secret_child (a INT, g POINT, CHECK (a > 0), FOREIGN KEY (a) REFERENCES secret (a))", "ANALYZE TABLE secret", "GRANT PROCESS ON *.* TO ann")
	listings := []string{"SHOW TABLES", "SHOW FULL TABLES FROM test", "SHOW TABLES LIKE '%e%'", "SHOW TABLE STATUS", "SHOW TRIGGERS"}
	for _, table := range root.Rows("SHOW TABLES FROM information_schema") {
		if table != "processlist" {
			listings = append(listings, "SELECT * FROM information_schema."+table)
		}
	}
	for _, statement := range listings {
		require.NotContains(t, ann.Text(statement), "secret", statement)
	}
	require.Equal(t, "open", ann.Text("SHOW TABLES"))
	require.Equal(t, "open", ann.Text("SELECT table_name FROM information_schema.tables WHERE table_schema = 'test'"))
	require.Contains(t, ann.Fails("SHOW INDEX FROM secret"), "Error 1142")
	require.Contains(t, ann.Fails("SHOW TRIGGERS WHERE (SELECT MAX(a) FROM secret) > 0"), "Error 1142")
	root.Exec("GRANT TRIGGER ON test.secret TO ann")
	require.Len(t, ann.Rows("SHOW TRIGGERS"), 1)
	require.Equal(t, "open\nsecret", ann.Text("SHOW TABLES"))
}

func TestNamingACTELikeATableGivesNoPrivileges(t *testing.T) {
	_, root, ann, _ := secrets(t, sqlengine.Config{})
	root.Exec("CREATE VIEW v AS SELECT * FROM secret", "INSERT INTO open VALUES (1)")
	ann.Exec("CREATE TABLE own.t (a INT)")
	for _, statement := range []string{
		"WITH v AS (SELECT * FROM v) SELECT * FROM v", "WITH test AS (SELECT 1) SELECT * FROM test.v", "WITH mysql AS (SELECT 1) SELECT * FROM mysql.user",
		"INSERT INTO own.t WITH secret AS (SELECT b FROM secret) SELECT * FROM secret", "WITH test AS (SELECT 1) UPDATE test.open SET a = 0",
		"WITH test AS (SELECT 1) DELETE FROM test.open", "WITH open AS (SELECT 1) INSERT INTO open VALUES (2)", "WITH test AS (SELECT 1) REPLACE INTO test.open VALUES (2)",
	} {
		require.Contains(t, ann.Fails(statement), "denied", statement)
	}
	require.Equal(t, "1", ann.Text("WITH c AS (SELECT a FROM open), open AS (SELECT a FROM c) SELECT * FROM open"))
	require.Equal(t, "2", ann.Text("WITH RECURSIVE c AS (SELECT a FROM open UNION SELECT 2 FROM c) SELECT MAX(a) FROM c"))
	require.NotContains(t, ann.Fails("INSERT INTO own.t SELECT a FROM secre"), "secret")
	ann.Exec("WITH c AS (SELECT a FROM open) DELETE FROM own.t WHERE a IN (SELECT a FROM c)")
}

func TestNamingAStatementLikeATextSkipsNoCheck(t *testing.T) {
	_, root, ann, _ := secrets(t, sqlengine.Config{})
	ann.Exec("CREATE TABLE own.t (a INT)", "PREPARE `SELECT 7` FROM 'INSERT INTO own.t VALUES (1)'")
	setGlobal(t, root, "read_only", "ON")
	require.Equal(t, "7", ann.Text("SELECT 7"))
	require.Empty(t, ann.Rows("SELECT * FROM own.t"))
}
