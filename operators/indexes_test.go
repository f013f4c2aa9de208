package operators_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// indexUses are queries that an index answers from a few of the 3,000 rows of t. o has seven rows.
var indexUses = []struct{ shows, query string }{
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.v BETWEEN o.v AND o.w WHERE o.w <= o.v ORDER BY 1, 2"},
	{"IndexJoin", "SELECT o.id, t.id FROM o LEFT JOIN t ON t.k = o.k AND t.v >= o.v AND t.v <= o.w AND t.id % 50 = 0 WHERE o.w <= o.v ORDER BY 1, 2"},
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.id = o.id + 9 OR t.v = o.v ORDER BY 1, 2"},
	{"IndexJoin", "SELECT id FROM o WHERE EXISTS (SELECT 1 FROM t WHERE t.v > o.v) ORDER BY 1"},
	{"IndexJoin", "SELECT id FROM o WHERE NOT EXISTS (SELECT 1 FROM t WHERE t.v < o.v AND t.id % 2 = 1) ORDER BY 1"},
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.id IN (o.id, o.k * 7) ORDER BY 1, 2"},
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.v <=> o.v ORDER BY 1, 2"},
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.id = CONCAT(o.k - 3, '.', o.id % 2 * 5) ORDER BY 1, 2"},
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.id > o.id / 2 - 2 AND t.id < o.k * 3 / 2 ORDER BY 1, 2"},
	{"IndexJoin", "SELECT o.id, t.id FROM o JOIN t ON t.id BETWEEN o.id * 1.5e0 AND o.k * 2.5e0 ORDER BY 1, 2"},
	{"sought", "SELECT id, k IN (SELECT k FROM t), k NOT IN (SELECT id FROM t WHERE id > 3), k IN (SELECT k FROM t WHERE id < 0) FROM o ORDER BY 1"},
	{"first row of each", "SELECT k, MIN(id), MAX(id) FROM t GROUP BY k ORDER BY k"},
	{"IndexWalk", "SELECT id, (SELECT t.id FROM t WHERE t.v > o.v ORDER BY t.v, t.id LIMIT 1) FROM o ORDER BY 1"},
	{"IndexWalk", "SELECT id, (SELECT t.id FROM t WHERE t.k = o.k AND t.v <= o.v ORDER BY t.v DESC, t.id DESC LIMIT 1 OFFSET 2) FROM o ORDER BY 1"},
	{"IndexWalk", "SELECT id, (SELECT MAX(t.v) FROM t WHERE t.v < o.v) <=> (SELECT MIN(t.v) FROM t WHERE t.v >= o.w) FROM o ORDER BY 1"},
	{"IndexWalk", "SELECT o.id, l.id FROM o LEFT JOIN LATERAL (SELECT t.id FROM t WHERE t.k = o.k ORDER BY t.v, t.id LIMIT 3) l ON TRUE ORDER BY 1, 2"},
	{"IndexWalk", "SELECT t.id FROM o JOIN t ON t.k = o.k WHERE o.id = 4 ORDER BY t.v DESC, t.id DESC LIMIT 5"},
	{"first row of each", "SELECT DISTINCT k FROM t ORDER BY k DESC"},
	{"first row of each", "SELECT COUNT(DISTINCT k) FROM t"},
	{"first row of each", "SELECT k, MAX(v) = (SELECT v FROM o WHERE id = 7) FROM t WHERE id % 7 > 0 GROUP BY k ORDER BY k"},
}

// Each query gives the rows that it does without the indexes, and reads few.
func TestIndexesServeJoinsSubqueriesAndGroups(t *testing.T) {
	s := testdb.New(t)
	s.Exec("SET tqdb_threshold = OFF, GLOBAL tqdb_cache_memory = 0",
		"CREATE TABLE digit (d INT)", "INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)",
		"CREATE TABLE numbers AS SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d AS id FROM digit a, digit b, digit c, digit e WHERE e.d < 3")
	defer s.Exec("SET GLOBAL tqdb_cache_memory = DEFAULT")
	// n is from 0 to 499. The outer table's values are of another type, and some lie between the inner table's or beyond them.
	for _, c := range []struct{ inner, outer, value, other string }{
		{"INT", "BIGINT", "2 * n - 300", "n - 320"},
		{"BIGINT UNSIGNED", "BIGINT", "CAST(n AS UNSIGNED) * 36893488147419103", "n * 18446744073709551 - 1000"},
		{"DECIMAL(8, 2)", "DECIMAL(10, 4)", "n / 4 - 50", "n / 8 - 40"},
		{"FLOAT", "DOUBLE", "n / 10 - 5", "n / 8 - 6"},
		{"DATE", "DATETIME(3)", "DATE '2020-01-01' + INTERVAL n DAY", "TIMESTAMP '2020-01-01 00:00:00' + INTERVAL n * 12 HOUR"},
		{"VARCHAR(9)", "VARCHAR(9)", "CONCAT('é', n)", "CONCAT('E', n)"},
		{"VARCHAR(9) COLLATE utf8mb4_bin", "VARCHAR(9) COLLATE utf8mb4_bin", "CONCAT('a', n)", "CONCAT('a', n, ' ')"},
	} {
		t.Run(c.inner, func(t *testing.T) {
			s.Exec("DROP TABLE IF EXISTS t, plain, o",
				fmt.Sprintf("CREATE TABLE t (id INT PRIMARY KEY, k INT, v %s, KEY (v), KEY (k), KEY (k, v))", c.inner),
				fmt.Sprintf("INSERT INTO t SELECT id, NULLIF(id %% 5, 2), IF(id %% 97 = 0, NULL, %s) FROM (SELECT id, id * 7 %% 500 AS n FROM numbers) x", c.value),
				"CREATE TABLE plain AS SELECT * FROM t",
				fmt.Sprintf("CREATE TABLE o (id INT PRIMARY KEY, k INT, v %s, w %[1]s)", c.outer),
				fmt.Sprintf("INSERT INTO o SELECT id, NULLIF(id, 1), IF(id = 5, NULL, %s), %[1]s FROM (SELECT id + 1 AS id, id * 83 AS n FROM numbers WHERE id < 7) x", c.other))
			for _, use := range indexUses {
				want := s.Rows(strings.NewReplacer("FROM t", "FROM plain t", "JOIN t", "JOIN plain t").Replace(use.query))
				require.Contains(t, s.Text("EXPLAIN "+use.query), use.shows, use.query)
				probed := metrics.RowsProbed.Load()
				require.Equal(t, want, s.Rows(use.query), use.query)
				require.Less(t, metrics.RowsProbed.Load()-probed, int64(200), use.query)
			}
		})
	}
}

func TestOptionalFiltersUseIndexes(t *testing.T) {
	s := family(t)
	s.Exec("SET @id = 7")
	for _, condition := range []string{"7 IS NULL OR parent_id = 7", "(parent_id = 7 OR 'x' = '') AND (kind = NULL OR NULL IS NULL)", "(@id IS NULL OR parent_id = @id) AND (@kind IS NULL OR kind = @kind)"} {
		scanned, probed := reads(t, s, "SELECT SUM(kind) FROM child WHERE "+condition, "10")
		require.Equal(t, []int64{0, 5}, []int64{scanned, probed}, condition)
	}
}

func TestPrefixesAndBytesUseIndexes(t *testing.T) {
	s := family(t)
	for _, collation := range []string{"utf8mb4_0900_ai_ci", "utf8mb4_general_ci", "utf8mb4_bin"} {
		s.Exec("DROP TABLE IF EXISTS word", "CREATE TABLE word (id INT PRIMARY KEY, w VARCHAR(20) COLLATE "+collation+", KEY (w))",
			"INSERT INTO word SELECT id, CONCAT(ELT(id % 4 + 1, 'z', 'Z', 'я', 'é'), id DIV 4, IF(id % 8 = 0, '\t', '')) FROM parent")
		for _, condition := range []string{"LIKE 'z39%'", "LIKE 'я99_'", "LIKE CONCAT('é', 70, '%')", "LIKE BINARY 'Z12%'", "LIKE BINARY 'z77'", "= BINARY 'Z77'"} {
			want := s.Rows("SELECT id FROM word WHERE CONCAT(w) " + condition + " ORDER BY id")
			require.NotEmpty(t, want, condition)
			_, probed := reads(t, s, "SELECT id FROM word WHERE w "+condition+" ORDER BY id FOR UPDATE", want...)
			require.InDelta(t, 50, probed, 49, collation+" "+condition)
		}
	}
}
