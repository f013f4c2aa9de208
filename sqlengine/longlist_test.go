package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// listOf formats i and i % 7 for each i that is a multiple of three below 3n, in a mixed order.
func listOf(n int, format, separator string) string {
	items := make([]string, n)
	for at := range items {
		i := 3 * (at * 7919 % n)
		items[at] = strings.NewReplacer("#", fmt.Sprint(i), "@", fmt.Sprint(i%7)).Replace(format)
	}
	return strings.Join(items, separator)
}

func indexedAndNot(t *testing.T) *testdb.Session {
	s := client(t)
	numbers(s, "n", 1500)
	s.Exec("SET tqdb_threshold = OFF",
		"CREATE TABLE plain (a INT, b TINYINT UNSIGNED, c INT, s VARCHAR(9), bin BINARY(6))",
		"INSERT INTO plain SELECT i DIV 2, i % 7, NULLIF(i % 900, 3), CONCAT('é', i % 900), i FROM n",
		"CREATE TABLE t (a INT, b TINYINT UNSIGNED, c INT, s VARCHAR(9), bin BINARY(6), PRIMARY KEY (a, b), KEY (b, c), KEY (s), UNIQUE (bin))",
		"INSERT INTO t SELECT * FROM plain")
	return s
}

func TestLongListsFindTheSameRowsByIndex(t *testing.T) {
	bulky(t)
	s := indexedAndNot(t)
	numbers := listOf(200, "#", ", ")
	for _, condition := range []string{
		"a IN (" + numbers + ", " + numbers + ", NULL, -1)",
		"a IN (" + listOf(200, "'#'", ", ") + ")",
		"a IN (" + numbers + ", 1.0, 4.5, '7x', 99999999999)",
		"a IN (" + numbers + ") AND b IN (1, 2) AND a > 9",
		"a IN (" + numbers + ") AND a IN (3, 4, 6)",
		"a IN (" + numbers + ") OR b = 1",
		"a IN (" + numbers + ") AND (a = 3 OR b = 1)",
		"b = 2 AND c IN (" + numbers + ")",
		"(b, c) IN (" + listOf(200, "(@, #)", ", ") + ")",
		"(b, c) NOT IN (" + listOf(200, "(@, #)", ", ") + ")",
		"c NOT IN (" + numbers + ", NULL) OR a = 1",
		"(s, a) IN (" + listOf(200, "('E#', #)", ", ") + ", ('é1', 0))",
		listOf(200, "(@ = b AND a = #)", " OR ") + " OR a = 1",
		"s IN (" + listOf(200, "'E#', 'é#'", ", ") + ")",
		"s IN (" + numbers + ")",
		"bin IN (" + listOf(200, `'#\0\0\0', '#'`, ", ") + ")",
	} {
		for _, query := range []string{
			"SELECT * FROM % x WHERE ? ORDER BY a, b",
			"SELECT x.a, x.b FROM % x WHERE ? ORDER BY x.a DESC, x.b DESC LIMIT 9 FOR UPDATE OF x",
			"SELECT i, s FROM n JOIN % x ON i = c WHERE ? ORDER BY i, a, b",
		} {
			on := func(table, condition string) string {
				return strings.NewReplacer("%", table, "?", condition).Replace(query)
			}
			want := s.Rows(on("plain", "IF("+condition+", 1, 0)"))
			require.NotEmpty(t, want, on("plain", condition))
			require.Equal(t, want, s.Rows(on("t", condition)), on("t", condition))
		}
	}
}

func TestLongListsInWritesAndSubqueries(t *testing.T) {
	bulky(t)
	s := indexedAndNot(t)
	numbers := listOf(200, "#", ", ")
	for _, statement := range []string{
		"UPDATE % x SET x.c = x.c + 3 WHERE x.b = 1 AND x.c IN (?)",
		"UPDATE % SET c = (SELECT COUNT(*) FROM (SELECT * FROM %) d WHERE d.a IN (?)) WHERE a = 4",
		"INSERT INTO % (a, b, c) SELECT a + 1000, b, (SELECT COUNT(*) FROM % i WHERE o.a IN (?) AND i.b = 0) FROM % o WHERE a < 9",
		"UPDATE % x SET c = (SELECT MAX(i) FROM n WHERE i < x.a) WHERE x.a IN (?) AND x.b = 2",
		"DELETE x FROM % x WHERE x.a IN (?) AND EXISTS (SELECT 1 FROM n WHERE i = x.c + 1495)",
		"CREATE TABLE log% (a INT)",
		"CREATE TRIGGER on% AFTER INSERT ON log% FOR EACH ROW UPDATE % SET c = -c WHERE NEW.a IN (?)",
		"INSERT INTO log% VALUES (3)",
		"DELETE x FROM % x WHERE x.a IN (?) AND x.b > 3",
		"DELETE FROM % WHERE a IN (?) ORDER BY a DESC, b DESC LIMIT 5",
	} {
		for _, table := range []string{"plain", "t"} {
			s.Exec(strings.NewReplacer("%", table, "?", numbers).Replace(statement))
		}
		require.Equal(t, s.Rows("SELECT * FROM plain ORDER BY a, b"), s.Rows("SELECT * FROM t ORDER BY a, b"), statement)
	}
}

// Planning any of these took minutes while each range was compared with every other.
func TestVeryLongLists(t *testing.T) {
	bulky(t)
	s := indexedAndNot(t)
	numbers := listOf(60_000, "#", ",")
	for condition, want := range map[string]string{
		"a IN (" + numbers + ")":                            "500",
		"b < 9 AND a IN (" + numbers + ")":                  "500",
		"a NOT IN (" + numbers + ")":                        "1000",
		"s IN (" + listOf(60_000, "'e#'", ",") + ")":        "500",
		"(a, b) IN (" + listOf(60_000, "(#, 0)", ",") + ")": "71",
	} {
		require.Equal(t, want, fmt.Sprint(len(s.Rows("SELECT a FROM t WHERE "+condition+" ORDER BY a"))), "%.30s", condition)
	}
	require.Contains(t, s.Text("EXPLAIN SELECT * FROM t WHERE b = 2 AND c IN ("+listOf(5, "#", ",")+")"), "IndexScan")
}
