package sqlengine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestQualifiedNamesNeedNoCurrentDatabase(t *testing.T) {
	db, err := testdb.Open(t, sqlengine.Config{}).DB("")
	require.NoError(t, err)
	s := testdb.NewSession(t, db)
	s.Exec("CREATE TABLE test.t (n INT)", "CREATE VIEW test.v AS SELECT n FROM test.t", "CREATE PROCEDURE test.p() SELECT 1",
		"CREATE TRIGGER test.twice BEFORE INSERT ON test.t FOR EACH ROW SET NEW.n = 2 * NEW.n", "INSERT INTO test.t VALUES (1)")
	require.Equal(t, "2 NULL", s.Text("SELECT n, DATABASE() FROM test.v"))
	require.Len(t, s.Rows("SHOW COLUMNS FROM v FROM test"), 1)
	require.Contains(t, s.Fails("DELETE FROM t WHERE n IN (SELECT n FROM test.v)"), "Error 1046")
	s.Exec("CREATE TRIGGER test.counted AFTER DELETE ON test.t FOR EACH ROW SET @deleted = OLD.n", "DELETE FROM test.t")
	require.Equal(t, "2", s.Text("SELECT @deleted"))
	require.Contains(t, s.Fails("INSERT INTO test.v VALUES (1)"), "Error 1471")
}
