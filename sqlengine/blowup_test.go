package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// nested puts a text in place of a template's # so many times.
func nested(template string, times int, text string) string {
	for range times {
		text = strings.ReplaceAll(template, "#", text)
	}
	return text
}

// doubling is a query whose CTEs each join the one before to itself.
func doubling(n int) string {
	text := "WITH c0 AS (SELECT 1 a)"
	for i := range n {
		text += fmt.Sprintf(", c%d AS (SELECT x.a FROM c%d x, c%[2]d y)", i+1, i)
	}
	return fmt.Sprintf("%s SELECT a FROM c%d", text, n)
}

func TestShortTextThatStandsForAHugeStatement(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (a INT)")
	for _, statement := range []string{
		doubling(40), "EXPLAIN " + doubling(40), "INSERT INTO t " + doubling(40), "CREATE VIEW v AS " + doubling(40), "PREPARE s FROM '" + doubling(40) + "'",
		"CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW BEGIN DECLARE i INT; SET NEW.a = (" + doubling(40) + "); END",
		"SELECT 1 FROM " + nested("(SELECT *, t.* FROM #) t", 40, "t"),
	} {
		require.Contains(t, s.Fails(statement), "Error 1436")
	}
	require.Equal(t, "1", s.Text(doubling(5)))
	// Each of these uses its operand twice, and computes it once.
	s.Exec("INSERT INTO t VALUES (1)")
	for _, form := range []string{"(# BETWEEN 0 AND 1)", "NULLIF(#, 2)", "CASE # WHEN 0 THEN 0 WHEN 1 THEN 1 END"} {
		require.Equal(t, "1", s.Text("SELECT "+nested(form, 50, "a")+" FROM t WHERE "+nested(form, 50, "a")), form)
	}
	require.Equal(t, "1", s.Text("SELECT a FROM "+nested("(SELECT t.* FROM #) t", 30, "(SELECT 1 a) t")))
	require.Len(t, s.Rows("SELECT 1"+strings.Repeat(", 1", 4095)), 1)
	require.Contains(t, s.Fails("SELECT 1"+strings.Repeat(", 1", 4096)), "Error 1117")
}

func TestLongValues(t *testing.T) {
	s := client(t)
	require.Equal(t, "1", s.Text("SELECT CAST('a' AS BINARY(4000000000)) IS NULL"))
	require.Contains(t, s.Text("SHOW WARNINGS"), "1301")
	require.Contains(t, s.Fails("SELECT JSON_PRETTY(CONCAT(REPEAT('[', 9000), REPEAT('1,', 10000), 1, REPEAT(']', 9000))) IS NULL"), "Error 3157")
	require.Equal(t, "1", s.Text("SELECT JSON_PRETTY(CONCAT(REPEAT('[', 99), REPEAT('1,', 400000), 1, REPEAT(']', 99))) IS NULL"))
	require.Equal(t, "100", s.Text("SELECT JSON_DEPTH("+nested("JSON_ARRAY(#)", 99, "1")+")"))
	require.Contains(t, s.Fails("SELECT "+nested("JSON_ARRAY(#)", 101, "1")), "Error 3157")

	s.Exec("SET @long = REPEAT('x', 10000000), @short = CONCAT('x')")
	require.Contains(t, s.Fails("SELECT @long"+strings.Repeat(", @long", 200)), "A row would be longer")
	require.Len(t, s.Rows("SELECT @short"+strings.Repeat(", @short", 200)+" FROM (SELECT 1 UNION SELECT 2) t"), 2)
	require.Less(t, len(s.Fails("SELECT JSON_DEPTH(@long)")), 3000)
}

func TestWarningsAreBounded(t *testing.T) {
	bulky(t)
	s := client(t)
	numbers(s, "n", 300)
	require.Len(t, s.Rows("SELECT a.i / (b.i - b.i) FROM n a, n b"), 90000)
	require.Len(t, s.Rows("SHOW WARNINGS"), 65535)
}

func TestDamagedGeometry(t *testing.T) {
	// A line that claims four billion points, and has two.
	const wkb = "0102000000ffffffff" + "0000000000000000000000000000000000000000000000000000000000000000"
	const bad = "x'00000000" + wkb + "'"
	good := strings.Replace(bad, "ffffffff", "02000000", 1)
	s := client(t)
	s.Exec("CREATE TABLE t (i INT PRIMARY KEY, g GEOMETRY, b BLOB)", "INSERT INTO t VALUES (1, "+good+", "+bad+")",
		"CREATE PROCEDURE p(g GEOMETRY) SELECT 1", "CALL p("+good+")", "SET @bad = "+bad,
		"CREATE TABLE u (g GEOMETRY DEFAULT (POINT(1, 2)))", "CREATE TRIGGER g BEFORE INSERT ON u FOR EACH ROW SET NEW.g = @bad")
	for _, statement := range []string{
		"INSERT INTO t (i, g) VALUES (2, " + bad + ")", "INSERT INTO t (i, g) SELECT 2, b FROM t", "UPDATE t SET g = b",
		"INSERT INTO t (i) VALUES (1) ON DUPLICATE KEY UPDATE g = b", "INSERT INTO u VALUES ()", "CALL p(" + bad + ")", "CALL p(@bad)",
		"CREATE TABLE v (g GEOMETRY DEFAULT (" + bad + "))", "ALTER TABLE t ADD h GEOMETRY AS (b)", "ALTER TABLE t ALTER g SET DEFAULT (" + bad + ")",
		"SELECT * FROM JSON_TABLE('[1]', '$[*]' COLUMNS (g GEOMETRY PATH '$')) j",
	} {
		require.Contains(t, s.Fails(statement), "Error 1416", statement)
	}
	require.Contains(t, s.Fails("ALTER TABLE t MODIFY b GEOMETRY"), "Error 1235")
	for _, call := range []string{
		"ST_GeomFromWKB(x'" + wkb + "')", "ST_LineFromWKB(x'" + wkb + "')",
		"ST_GeomFromWKB(UNHEX(CONCAT(REPEAT('010700000001000000', 1000), '010700000000000000')))",
		"ST_GeomFromText(CONCAT(REPEAT('GEOMETRYCOLLECTION(', 1000), REPEAT(')', 1000)))",
	} {
		require.Contains(t, s.Fails("SELECT "+call), "invalid GIS data", call)
	}
	const collection = "GEOMETRYCOLLECTION(POINT(1 2),POLYGON((0 0,0 1,1 1,0 0)),MULTILINESTRING((0 0,1 1)))"
	require.Equal(t, collection, s.Text("SELECT ST_AsText(ST_GeomFromWKB(ST_AsWKB(ST_GeomFromText(?))))", collection))
	require.Equal(t, "LINESTRING(0 0,0 0)", s.Text("SELECT ST_AsText(g) FROM t"))
}

func TestProductOfLists(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (a INT, b INT, c INT, KEY (a, b, c))", "INSERT INTO t VALUES (1, 2, 3), (1, 2, -3), (1, -2, 3), (-1, 2, 3), (1, NULL, 3)")
	list := "0"
	for i := range 1000 {
		list += fmt.Sprint(", ", i+1)
	}
	where := strings.ReplaceAll(" WHERE a IN (#) AND b IN (#) AND c IN (#)", "#", list)
	require.Equal(t, "1 2 3", s.Text("SELECT * FROM t"+where))
	s.Exec("DELETE FROM t" + where)
	require.Equal(t, "4", s.Text("SELECT COUNT(*) FROM t"))
}
