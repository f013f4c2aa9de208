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
			'2024-01-01' + INTERVAL i * 977 % 30011 SECOND, JSON_ARRAY(i) FROM n`)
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
