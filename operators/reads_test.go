package operators_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// family has 4,000 parents, each with five children apart from the first, which has ten.
func family(t *testing.T) *testdb.Session {
	s := testdb.New(t)
	s.Exec("CREATE TABLE digit (d INT)", "INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)",
		"CREATE TABLE parent (id INT PRIMARY KEY, made INT, story TEXT, KEY (made))",
		"CREATE TABLE child (id INT PRIMARY KEY AUTO_INCREMENT, parent_id INT, kind INT, KEY (parent_id))",
		`INSERT INTO parent SELECT n, -n, CONCAT('story ', n)
		FROM (SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d AS n FROM digit a, digit b, digit c, digit e WHERE e.d < 4) numbers`,
		"INSERT INTO child (parent_id, kind) SELECT id, d FROM parent, digit WHERE d < 5",
		"INSERT INTO child (parent_id, kind) SELECT 0, d FROM digit WHERE d >= 5")
	return s
}

// reads returns how many stored rows a query's operators read in passes over tables, and by index.
func reads(t *testing.T, s *testdb.Session, query string, want ...string) (scanned, probed int64) {
	t.Helper()
	scanned, probed = metrics.RowsScanned.Load(), metrics.RowsProbed.Load()
	require.Equal(t, want, s.Rows(query))
	return metrics.RowsScanned.Load() - scanned, metrics.RowsProbed.Load() - probed
}

func TestSelectiveQueriesLoadNoColumn(t *testing.T) {
	s := family(t)
	for query, want := range map[string][]string{
		"SELECT DISTINCT p.id, p.story FROM parent p LEFT JOIN child c ON c.parent_id = p.id WHERE c.kind = 3 ORDER BY p.made LIMIT 2": {
			"3999 story 3999", "3998 story 3998",
		},
		"SELECT p.id, COUNT(c.id) FROM parent p LEFT JOIN child c ON c.parent_id = p.id WHERE p.id = 7 GROUP BY p.id": {"7 5"},
		"SELECT id FROM parent p WHERE id IN (0, 1) AND (SELECT COUNT(*) FROM child c WHERE c.parent_id = p.id) > 5":  {"0"},
	} {
		scanned, probed := reads(t, s, query, want...)
		require.Zero(t, scanned, query)
		require.InDelta(t, 50, probed, 49, query)
	}
}

const large = "SELECT p.story FROM parent p JOIN child c ON c.parent_id = p.id GROUP BY p.id HAVING COUNT(*) > 5"

func TestShownColumnsAreFetchedOnlyForSurvivors(t *testing.T) {
	s := family(t)
	scanned, probed := reads(t, s, large, "story 0")
	require.Equal(t, []int64{4000 + 20005, 1}, []int64{scanned, probed})

	// With many survivors, fetching gives way to one more pass.
	scanned, probed = metrics.RowsScanned.Load(), metrics.RowsProbed.Load()
	rows := s.Rows("SELECT p.id, p.story FROM parent p JOIN child c ON c.parent_id = p.id GROUP BY p.id HAVING COUNT(*) >= 5")
	require.Len(t, rows, 4000)
	for id := range 4000 {
		require.Equal(t, fmt.Sprintf("%d story %[1]d", id), rows[id])
	}
	require.EqualValues(t, 4000, metrics.RowsScanned.Load()-scanned)
	require.Less(t, metrics.RowsProbed.Load()-probed, int64(200))
}

func TestWritesAreAppliedToCachedColumns(t *testing.T) {
	s := family(t)
	reads(t, s, large, "story 0")
	for _, step := range []struct {
		write string
		want  []string
	}{
		{"INSERT INTO child (parent_id) VALUES (9)", []string{"story 0", "story 9"}},
		{"UPDATE child SET parent_id = 5000 WHERE parent_id = 0", []string{"story 9"}},
		{"INSERT INTO parent VALUES (5000, 0, 'new')", []string{"story 9", "new"}},
		{"BEGIN", []string{"story 9", "new"}},
		{"DELETE FROM parent WHERE id = 9", []string{"new"}},
		{"ROLLBACK", []string{"story 9", "new"}},
	} {
		s.Exec(step.write)
		scanned, _ := reads(t, s, large, step.want...)
		require.Zero(t, scanned, step.write)
	}
}

func TestTableLargerThanTheCache(t *testing.T) {
	const limit = 200000
	s := family(t)
	before := metrics.CacheBytes.Load()
	reads(t, s, large, "story 0")
	require.Greater(t, metrics.CacheBytes.Load()-before, int64(limit))

	s.Exec(fmt.Sprint("SET GLOBAL tqdb_cache_memory = ", limit))
	defer s.Exec("SET GLOBAL tqdb_cache_memory = DEFAULT")
	for range 2 {
		scanned, _ := reads(t, s, large, "story 0")
		require.GreaterOrEqual(t, scanned, int64(20005))
		require.LessOrEqual(t, metrics.CacheBytes.Load()-before, int64(limit))
	}
}

func TestExplainAnalyzeShowsPruning(t *testing.T) {
	s := family(t)
	require.Contains(t, s.Text("EXPLAIN ANALYZE SELECT parent_id FROM child GROUP BY parent_id HAVING COUNT(DISTINCT kind) >= 2"),
		"child [20005 rows as columns, 20005 kept] (read: 8000, kept: 4000, pruned: 12005)")
}
