package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLongCallsCanBeInterrupted(t *testing.T) {
	s := client(t)
	s.Exec("SET @text = REPEAT('a', 4000000), @part = CONCAT(REPEAT('a', 1000000), 'b')", "SET max_execution_time = 100")
	calls := ", LENGTH(" + nested("UPPER(REVERSE(#))", 80, "@text") + ")"
	for _, list := range []string{"@text LIKE CONCAT('%', @part)", "LOCATE(@part, @text)", "1" + strings.Repeat(calls, 200)} {
		require.Contains(t, s.Fails("SELECT "+list), "Error 3024")
	}
}

func TestLikeDoesNotTryEveryWay(t *testing.T) {
	s := client(t)
	pattern := strings.Repeat("%a", 30) + "%b"
	require.Equal(t, "0 1 1", s.Text("SELECT REPEAT('a', 99) LIKE '"+pattern+"', REPEAT('a', 99) NOT LIKE ?, CONCAT(REPEAT('a', 99), 'B') LIKE ?", pattern, pattern))

	// A constant pattern is prepared once, and one that varies for each row.
	s.Exec("CREATE TABLE t (s VARCHAR(9), b VARBINARY(9))",
		`INSERT INTO t (s) VALUES (''), ('a'), ('É'), ('ab'), ('aab'), ('a%'), ('a_b'), ('abab'), ('😀b'), (NULL)`, "UPDATE t SET b = s")
	for _, pattern := range []string{`''`, `'%'`, `'_'`, `'e'`, `'A%'`, `'%ab'`, `'a%b'`, `'%b%'`, `'_b'`, `'a\\%'`, `'a\\_b'`, `'%_%'`, `'a|%'`} {
		const query = "SELECT s LIKE %s, b NOT LIKE %[1]s, s LIKE %[1]s ESCAPE '|' FROM t"
		require.Equal(t, s.Rows(fmt.Sprintf(query, pattern)), s.Rows(fmt.Sprintf(query, "CONCAT("+pattern+", LEFT(s, 0))")), pattern)
	}
}

func TestChainsThatAreSlowToPlan(t *testing.T) {
	bulky(t)
	s := client(t)
	s.Exec("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)")
	for link, want := range map[string]string{" + a": "4001", " | a": "1", " DIV a": "1", " % a": "0"} {
		require.Equal(t, want, s.Text("SELECT a"+strings.Repeat(link, 4000)+" FROM t"), link)
	}
	const and = " AND a"
	require.Len(t, s.Rows("SELECT a"+strings.Repeat(and, 1000)+" FROM t"), 1)
	require.Contains(t, s.Fails("SELECT a"+strings.Repeat(and, 4000)+" FROM t"), "Error 1436")
	require.Contains(t, s.Fails("SELECT 1"+strings.Repeat(", a"+strings.Repeat(and, 1000), 100)+" FROM t"), "Error 1436")
	s.Exec("INSERT INTO t VALUES (1)" + strings.Repeat(", (1 / 2 + 1 % 2)", 5000))
}
