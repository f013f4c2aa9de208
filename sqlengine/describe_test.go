package sqlengine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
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
