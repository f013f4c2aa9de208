package sqlengine_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

const littleMemory, muchMemory = "SET tqdb_query_memory = 262144", "SET tqdb_query_memory = DEFAULT"

// fillNumbers creates the table n, whose column i has the numbers from 0 up to 30,000.
func fillNumbers(s *testdb.Session) {
	s.Exec("CREATE TABLE n (i INT PRIMARY KEY)",
		`INSERT INTO n WITH RECURSIVE d (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM d WHERE i < 199) SELECT a.i * 200 + b.i FROM d a, d b WHERE a.i < 150`)
}

// wideTable returns a session with a table w of some megabytes, which has NULLs and text that differs only in its case.
func wideTable(t *testing.T) *testdb.Session {
	s := testdb.New(t)
	fillNumbers(s)
	s.Exec("CREATE TABLE w (id INT PRIMARY KEY, k INT, g INT, s VARCHAR(80), d DECIMAL(30, 4), at DATETIME(3), j JSON)",
		`INSERT INTO w SELECT i, NULLIF(i * 7919 % 20011, 5), i % 3000, CONCAT(IF(i % 2, 'key', 'KEY'), MD5(i % 19997)), i / 7 * 100000000000000000,
			'2024-01-01' + INTERVAL i * 977 % 30011 SECOND, JSON_ARRAY(i) FROM n`, "SET tqdb_threshold = OFF")
	return s
}

// spilling has a query for each operator that can spill.
var spilling = map[string]string{
	"sort":             "SELECT * FROM w ORDER BY s DESC, at, id",
	"large top-N":      "SELECT id, s FROM w ORDER BY s, id LIMIT 20000 OFFSET 5000",
	"aggregate":        "SELECT k, COUNT(*), SUM(d), AVG(g), MIN(at), MAX(LOWER(s)) FROM w GROUP BY k",
	"ordered concat":   "SELECT LOWER(s), GROUP_CONCAT(id ORDER BY id), STD(g) > 0 FROM w GROUP BY LOWER(s)",
	"grouped distinct": "SELECT k, COUNT(DISTINCT s), SUM(DISTINCT g) FROM w GROUP BY k",
	"rollup":           "SELECT g, k, COUNT(*) FROM w GROUP BY g, k WITH ROLLUP",
	"distinct":         "SELECT DISTINCT LOWER(s), k % 2 FROM w",
	"inner join":       "SELECT a.id, b.id, b.j FROM w a JOIN w b ON CONCAT(a.s, 'x') = CONCAT(b.s, 'X')",
	"outer join":       "SELECT a.id, b.s FROM w a LEFT JOIN w b ON a.k + 15000 = b.k + 0 AND a.id < b.id",
	"semi-join":        "SELECT id FROM w a WHERE EXISTS (SELECT 1 FROM w b WHERE CONCAT(b.s, b.id % 3) = CONCAT(a.s, 1))",
	"anti-join":        "SELECT id FROM w a WHERE NOT EXISTS (SELECT 1 FROM w b WHERE CONCAT(b.s, b.id % 3) = CONCAT(a.s, 1))",
	"window":           "SELECT id, s, RANK() OVER p, SUM(d) OVER p, LAG(at) OVER p FROM w WINDOW p AS (PARTITION BY g ORDER BY k, id)",
	"union":            "SELECT LOWER(s) FROM w UNION SELECT MD5(id) FROM w",
	"intersect":        "SELECT LOWER(s) FROM w INTERSECT SELECT LOWER(s) FROM w WHERE id % 3 = 0",
	"except all":       "SELECT LOWER(s) FROM w EXCEPT ALL SELECT LOWER(s) FROM w WHERE id % 3 = 0",
	"recursion":        "WITH RECURSIVE r (n, s) AS (SELECT 0, MD5(id) FROM w UNION ALL SELECT n + 1, MD5(s) FROM r WHERE n < 1) SELECT * FROM r",
	"shared CTE":       "WITH c AS (SELECT MD5(id) m, SUM(k) k FROM w GROUP BY m) SELECT * FROM c UNION ALL SELECT * FROM c",

	"distinct without groups": `SELECT i, x.* FROM n, (SELECT COUNT(DISTINCT s), SUM(DISTINCT d), AVG(DISTINCT k), SUM(DISTINCT k / 7e0), COUNT(DISTINCT k, j),
		GROUP_CONCAT(DISTINCT id ^ 99 ORDER BY id ^ 99 DESC), JSON_OBJECTAGG(id % 9, id % 9), HEX(BIT_XOR(CAST(MD5(id) AS BINARY(32)))) FROM w) x WHERE i < 5001`,
	"distinct in a huge group": "SELECT IF(id % 5, -1, id) hot, COUNT(DISTINCT s), GROUP_CONCAT(DISTINCT k) FROM w GROUP BY hot",
	"correlated distinct":      "SELECT i, (SELECT COUNT(DISTINCT s) FROM w WHERE id % 3 <> x.r) FROM (SELECT i, i % 2 r FROM n LIMIT 6000) x",
	"IN":                       "SELECT id, CONCAT(s, id % 3) IN (SELECT CONCAT(s, 1) FROM w), k + 10000 NOT IN (SELECT k FROM w) FROM w",
	"IN with NULLs":            "SELECT id, (NULLIF(s, IF(id % 7, '', s)), g) IN (SELECT s, IF(id % 100, g + id % 2, NULL) FROM w) FROM w",
	"correlated IN":            "SELECT i, i IN (SELECT k FROM w WHERE id % 3 <> x.r) FROM (SELECT i, i % 2 r FROM n LIMIT 6000) x",
	"long subqueries":          "SELECT id, (SELECT CONCAT(REPEAT(b.s, 5), a.id) FROM w b WHERE b.id = a.k ORDER BY b.s LIMIT 1) FROM w a WHERE id < 6000",
	"lateral":                  "SELECT i, l.* FROM n LEFT JOIN LATERAL (SELECT id, s FROM w WHERE id % 3 <> i ORDER BY s, id LIMIT 15000) l ON l.id % 4 < i WHERE i < 3",
	"distinct recursion":       "WITH RECURSIVE r (n, s) AS (SELECT 0, LOWER(s) FROM w UNION SELECT 1 - n, UPPER(s) FROM r) SELECT n, LOWER(s) FROM r",
	"huge partition":           "SELECT id, SUM(d) OVER p, LAG(s, 5000) OVER p, LEAD(j, 9000, j) OVER p, CUME_DIST() OVER p, MIN(k) OVER p, NTILE(7) OVER p FROM w WINDOW p AS (ORDER BY at)",
	"wide frames": `SELECT id, MAX(LOWER(s)) OVER p, AVG(k) OVER p, FIRST_VALUE(s) OVER p, MIN(id) OVER p, SUM(d) OVER (ORDER BY k DESC RANGE 5000 PRECEDING)
		FROM w WINDOW p AS (ORDER BY id ROWS BETWEEN 9000 PRECEDING AND 700 FOLLOWING)`,
	"range join":       "SELECT a.id, b.s FROM w a LEFT JOIN w b ON b.k BETWEEN a.k * 2 - 1 AND a.k * 2 + a.g % 3 - 2",
	"range anti-join":  "SELECT id FROM w a WHERE NOT EXISTS (SELECT 1 FROM w b WHERE b.k > a.k + 9000)",
	"range in one key": "SELECT a.id, b.id FROM w a JOIN w b ON b.id DIV 29000 = a.id DIV 29000 AND b.at BETWEEN a.at AND a.at + INTERVAL 1 SECOND",
	"join on an OR":    "SELECT a.id, b.id FROM w a LEFT JOIN w b ON (a.k + 15000 = b.k + 0 OR a.k + 15000 = b.id + 0) AND a.id < b.id",
}

func TestSpillingChangesNoAnswer(t *testing.T) {
	s, dir := wideTable(t), t.TempDir()
	t.Setenv("TMPDIR", dir)
	for name, query := range spilling {
		answer := func(memory string) (rows []string, spilled int) {
			s.Exec(memory)
			before := status(t, s, "Tqdb_spilled_bytes")
			if rows = s.Rows(query); !strings.HasPrefix(query[strings.LastIndex(query, " FROM w")+1:], "FROM w ORDER BY") {
				slices.Sort(rows)
			}
			return rows, status(t, s, "Tqdb_spilled_bytes") - before
		}
		want, spilled := answer(muchMemory)
		require.Greater(t, len(want), 5000, name)
		require.Zero(t, spilled, name)
		got, spilled := answer(littleMemory)
		require.Positive(t, spilled, name)
		require.True(t, slices.Equal(want, got), "%s gives other rows once it spills", name)
		require.Empty(t, filesIn(t, dir), name)
	}
}

// Groups that come in the order of an index keep it, though one value of that has more of them than memory holds.
func TestSpilledGroupsKeepTheirOrder(t *testing.T) {
	s := testdb.New(t)
	fillNumbers(s)
	s.Exec("SET tqdb_threshold = OFF", "CREATE TABLE h (hot INT, k INT, KEY (hot))", "INSERT INTO h SELECT IF(i < 29000, 0, i), i * 7919 % 20011 FROM n")
	const query = "SELECT hot, k, COUNT(*) FROM h GROUP BY hot, k ORDER BY hot LIMIT 10"
	want, before := s.Rows(query), status(t, s, "Tqdb_spilled_bytes")
	s.Exec(littleMemory)
	require.Equal(t, want, s.Rows(query))
	require.Greater(t, status(t, s, "Tqdb_spilled_bytes"), before)
}

// A join that went over its rows once for each memoryful would read 16 times as much for 4 times the rows.
func TestSpillingIsNotQuadratic(t *testing.T) {
	s := testdb.New(t)
	fillNumbers(s)
	s.Exec(littleMemory, "SET tqdb_threshold = OFF")
	for name, query := range map[string]string{
		"range join":    "SELECT SUM(a.x ^ b.x) FROM big a JOIN big b ON b.x BETWEEN a.x AND a.x + 1",
		"join on an OR": "SELECT SUM(a.x ^ b.x) FROM big a JOIN big b ON a.x = b.x OR a.x = b.x + 1",
	} {
		work := func(copies int) uint64 {
			s.Exec(fmt.Sprintf("CREATE OR REPLACE VIEW big AS SELECT (a.i * 4 + b.i) * 7919 %% 120011 x FROM n a, n b WHERE b.i < %d LIMIT 120000", copies))
			before := bytesRead(t)
			s.Exec(query)
			return bytesRead(t) - before
		}
		small := work(1)
		require.Greater(t, small, uint64(100_000), name)
		require.Less(t, work(4), 9*small, name)
	}
}

// bytesRead returns how much the process has read from files.
func bytesRead(t *testing.T) (n uint64) {
	text, err := os.ReadFile("/proc/self/io")
	if err != nil {
		t.Skip("the system does not count what is read")
	}
	_, err = fmt.Sscanf(string(text), "rchar: %d", &n)
	require.NoError(t, err)
	return n
}

// filesIn returns the entries of a directory, and those of its removed files that this process has open.
func filesIn(t *testing.T, dir string) []string {
	names, err := filepath.Glob(filepath.Join(dir, "*"))
	require.NoError(t, err)
	// A system without /proc has no matches.
	descriptors, _ := filepath.Glob("/proc/self/fd/*")
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); strings.HasPrefix(target, dir) {
			names = append(names, target)
		}
	}
	return names
}

func TestUnusableTemporaryDirectory(t *testing.T) {
	s, missing := wideTable(t), filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	s.Exec(littleMemory)
	for name, query := range spilling {
		want := fmt.Sprintf("Error 1026 (HY000): The query needs more than tqdb_query_memory, and cannot write a temporary file in %s", missing)
		require.Contains(t, s.Fails(query), want, name)
	}
	require.Equal(t, "30000", s.Text("SELECT COUNT(*) FROM w"))
}
