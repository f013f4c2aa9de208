package sqlengine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestCheckTableAndTableStatusKnowViews(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		c := dialPackets(t, server, utf8mb4Default)
		c.exec("CREATE TABLE quick (a INT PRIMARY KEY, b INT UNIQUE)", "INSERT INTO quick VALUES (1, 2)", "CREATE VIEW a_view AS SELECT a FROM quick")
		require.Equal(t, "test.quick check status OK, test.a_view check status OK, "+
			"test.nope check Error Table 'test.nope' doesn't exist, test.nope check status Operation failed",
			c.text("CHECK TABLE `quick`, test.a_view, nope FOR UPGRADE EXTENDED"))
		require.Equal(t, "test.quick check status OK", c.text("CHECK TABLES quick QUICK"))
		require.Regexp(t, `^a_view NULL NULL .* VIEW, quick InnoDB `, c.text("SHOW TABLE STATUS"))
		require.Regexp(t, `^a_view [^,]* VIEW$`, c.text("SHOW TABLE STATUS LIKE 'a\\_view'"))
	})
}

func TestErrorsOfForeignKeysNameTheirColumns(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		c := dialPackets(t, server, utf8mb4Default)
		c.exec("CREATE TABLE p (a INT, b INT, PRIMARY KEY (a, b))", "INSERT INTO p VALUES (1, 2)",
			"CREATE TABLE c (x INT, y INT, FOREIGN KEY (x, y) REFERENCES p (a, b) ON UPDATE CASCADE)", "INSERT INTO c VALUES (1, 2)")
		const key = " row: a foreign key constraint fails (`test`.`c`, CONSTRAINT `c_ibfk_1` FOREIGN KEY (`x`, `y`) REFERENCES `p` (`a`, `b`) ON UPDATE CASCADE)"
		require.Equal(t, "error 1452 Cannot add or update a child"+key, c.text("INSERT INTO c VALUES (3, 4)"))
		require.Equal(t, "error 1452 Cannot add or update a child"+key, c.run("UPDATE c SET y = ?", number(long, int32(9))))
		require.Equal(t, "error 1451 Cannot delete or update a parent"+key, c.text("DELETE FROM p WHERE a = 1"))
		c.exec("FLUSH LOGS", "FLUSH LOCAL TABLES", "FLUSH NO_WRITE_TO_BINLOG SLOW LOGS")
	})
}

func TestNoErrorSendsUsersToAnotherProject(t *testing.T) {
	c := dialPackets(t, testdb.Serve(t, sqlengine.Config{}), utf8mb4Default)
	for _, statement := range []string{"CREATE USER u IDENTIFIED BY RANDOM PASSWORD", "CREATE TABLE t (s TEXT COLLATE big5_chinese_ci)"} {
		require.Regexp(t, "^error .*(supported|implemented)$", c.text(statement))
	}
}

func TestRenamingIntoAnotherDatabaseNeedsPrivilegesThere(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		root := server.Dial(t, "root")
		root.Exec("CREATE DATABASE other", "CREATE TABLE t (a INT)", "CREATE TABLE other.u (a INT)", "CREATE USER mover IDENTIFIED BY 'secret'",
			"GRANT ALL ON test.* TO mover", "GRANT SELECT ON other.* TO mover")
		mover := server.Dial(t, "mover:secret")
		for _, statement := range []string{"RENAME TABLE t TO other.t", "ALTER TABLE t RENAME other.t", "RENAME TABLE other.u TO u", "ALTER TABLE other.u RENAME TO test.u"} {
			require.Contains(t, mover.Fails(statement), "Error 1142", statement)
		}
		root.Exec("GRANT CREATE, INSERT ON other.* TO mover")
		server.Dial(t, "mover:secret").Exec("RENAME TABLE t TO other.t", "SELECT * FROM other.t")
	})
}
