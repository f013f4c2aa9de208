package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func checkOrigins(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE k (Id INT AUTO_INCREMENT PRIMARY KEY, u INT NOT NULL UNIQUE, m INT, n INT NOT NULL DEFAULT 3, KEY (m, n), "+
		"made TIMESTAMP NULL DEFAULT CURRENT_TIMESTAMP, changed TIMESTAMP NULL ON UPDATE CURRENT_TIMESTAMP)",
		"CREATE TABLE p (a INT NOT NULL, b INT NOT NULL, flag BOOL, UNIQUE (a, b), KEY (b))",
		"CREATE VIEW merged AS SELECT u AS uu FROM k", "CREATE VIEW limited AS SELECT u FROM k LIMIT 5", "CREATE PROCEDURE reads_k () SELECT u AS x FROM k y")
	const (
		integer = " 3 charset=63 length=11 decimals=0"
		id, u   = integer + " NOT_NULL PRI AUTO PART", integer + " NOT_NULL UNIQUE NO_DEFAULT PART"
		tinyint = " 1 charset=63 length=4 decimals=0"
		flag    = " 1 charset=63 length=1 decimals=0"
	)
	for query, want := range map[string][]string{
		"SELECT * FROM k": {
			"test|k|k|Id|Id" + id, "test|k|k|u|u" + u, "test|k|k|m|m" + integer + " MULTIPLE PART", "test|k|k|n|n" + integer + " NOT_NULL PART",
			"test|k|k|made|made 7 charset=63 length=19 decimals=0 BINARY TIMESTAMP", "test|k|k|changed|changed 7 charset=63 length=19 decimals=0 BINARY TIMESTAMP ON_UPDATE",
		},
		"SELECT a, b FROM p":                                      {"test|p|p|a|a" + integer + " NOT_NULL PRI NO_DEFAULT PART", "test|p|p|b|b" + integer + " NOT_NULL PRI MULTIPLE NO_DEFAULT PART"},
		"SELECT ID, Kay.u AS y, (u) FROM k Kay":                   {"test|Kay|k|ID|Id" + id, "test|Kay|k|y|u" + u, "test|Kay|k|u|u" + u},
		"SELECT u, flag FROM k JOIN p ON a = m LIMIT 5":           {"test|k|k|u|u" + u, "test|p|p|flag|flag" + flag},
		"SELECT x.u, y.u FROM k x LEFT JOIN k y USING (m)":        {"test|x|k|u|u" + u, "test|y|k|u|u" + integer + " UNIQUE NO_DEFAULT PART"},
		"SELECT u FROM k RIGHT JOIN p ON a = m":                   {"test|k|k|u|u" + integer + " UNIQUE NO_DEFAULT PART"},
		"SELECT u AS x FROM k GROUP BY u HAVING COUNT(*) >= 1":    {"test|k|k|x|u" + u},
		"SELECT uu AS z FROM merged q":                            {"test|q|merged|z|uu" + u},
		"SELECT * FROM (SELECT u AS uu FROM k) d":                 {"test|d|k|uu|uu" + u},
		"WITH c AS (SELECT Id FROM k) SELECT * FROM c":            {"test|c|k|Id|Id" + id},
		"SELECT * FROM limited":                                   {"test|limited|k|u|u" + integer + " NOT_NULL NO_DEFAULT"},
		"SELECT flag FROM p UNION SELECT flag FROM p":             {"|||flag|flag" + tinyint},
		"SELECT MAX(flag), (SELECT flag FROM p LIMIT 1) s FROM p": {"|||MAX(flag)|" + tinyint + " BINARY", "|||s|" + tinyint + " BINARY"},
	} {
		for _, threshold := range []string{"ON", "OFF"} {
			if !server.IsMySQL {
				c.exec("SET tqdb_threshold = " + threshold)
			}
			s := c.prepare(query)
			assert.Equal(t, fmt.Sprint(want), fmt.Sprint(c.query(query).columns), query)
			assert.Equal(t, fmt.Sprint(want), fmt.Sprint(s.execute().columns), query)
			// MySQL describes a derived table otherwise before it has planned it.
			if !server.IsMySQL {
				assert.Equal(t, fmt.Sprint(want), fmt.Sprint(s.columns), query)
				assert.Equal(t, fmt.Sprint(want), fmt.Sprint(s.fetch().columns), query)
			}
		}
	}
	assert.Equal(t, "test|y|k|x|u"+u, c.query("CALL reads_k()").columns[0].String())
}

// checkComputedColumns asks only for what decides how a client reads a value.
func checkComputedColumns(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE t (f FLOAT, s VARCHAR(5), b VARBINARY(5), c TIME(3))", "INSERT INTO t VALUES (19.75, 'a', 'b', '1:2:3.5')")
	const binaryFlag, unsignedFlag = 1 << 7, 1 << 5
	column := func(expression string) wireColumn { return c.query("SELECT " + expression + " FROM t").columns[0] }
	for _, expression := range []string{"1", "200", "f > 1", "COUNT(*)"} {
		got := column(expression)
		assert.True(t, got.typ == longLong && got.flags&unsignedFlag == 0, "%s: %s", expression, got)
	}
	for _, expression := range []string{"f * 2", "SUM(f)", "MAX(f)", "1e0"} {
		assert.EqualValues(t, 31, column(expression).decimalsOf, expression)
	}
	for _, expression := range []string{"MIN(c)", "ADDTIME(c, c)", "SEC_TO_TIME(1.125)", "1.125"} {
		assert.GreaterOrEqual(t, column(expression).decimalsOf, byte(3), expression)
	}
	for _, expression := range []string{"'a'", "CONCAT(s, 1)", "HEX(b)", "CAST(b AS CHAR)", "IF(b = 'b', s, 'c')", "CASE b WHEN 'b' THEN s END", "CONCAT(s, x'0A')"} {
		got := column(expression)
		assert.True(t, got.typ == varString && got.charset == utf8mb4Default && got.flags&binaryFlag == 0, "%s: %s", expression, got)
	}
	for _, expression := range []string{"x'FF'", "UNHEX('FF')", "CONCAT(b, s)", "IFNULL(b, 'a')", "LEFT(b, 1)", "GROUP_CONCAT(b)", "CASE WHEN f THEN b END"} {
		assert.EqualValues(t, 63, column(expression).charset, expression)
	}
}

func TestDescribingDerivedTablesIsNotExponential(t *testing.T) {
	c := dialPackets(t, testdb.Serve(t, sqlengine.Config{}), utf8mb4Default)
	c.exec("CREATE TABLE t (s VARCHAR(5))")
	const depth = 40
	query := strings.Repeat("SELECT CONCAT(s, s) AS s FROM (", depth) + "SELECT s FROM t" + strings.Repeat(") d", depth)
	require.EqualValues(t, utf8mb4Default, c.prepare(query).columns[0].charset)
}

func TestOneTablesColumnsCostTheSameAmongMany(t *testing.T) {
	s := testdb.New(t)
	const query = "SELECT table_name, column_name FROM information_schema.columns c WHERE table_schema = DATABASE() AND "
	cost := func() uint64 {
		before := allocated()
		require.Equal(t, "t0 a", s.Text(query+"c.table_name = 't0'"))
		require.Equal(t, "t0 a\nv a", s.Text(query+"(table_name IN (?, 'v')) ORDER BY 1", "t0"))
		return allocated() - before
	}
	s.Exec("CREATE TABLE t0 (a INT)", "CREATE VIEW v AS SELECT a FROM t0")
	few := cost()
	for n := 1; n < 1000; n++ {
		s.Exec(fmt.Sprintf("CREATE TABLE t%d (a INT, b INT, c INT)", n))
	}
	require.Less(t, cost(), 3*few/2)
	require.Len(t, s.Rows(query+"table_name = 't0' OR table_name = 't1'"), 4)
	require.Equal(t, "1001", s.Text("SELECT (SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = 'test') FROM information_schema.columns WHERE table_name = 't0'"))
}
