package operators_test

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// skewed has 2,000 parents with eight children and eight notes each. The first has 4,000 more of both,
// so children and notes make 16 million pairs. Every column but parent and kind is the row's id.
func skewed(t *testing.T) *testdb.Session {
	s := testdb.New(t)
	s.Exec("CREATE TABLE digit (d INT)", "INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)",
		"CREATE TABLE parent (id INT PRIMARY KEY)",
		"CREATE TABLE child (id INT PRIMARY KEY, parent INT, kind INT, at INT, KEY (parent))",
		"CREATE TABLE note (id INT PRIMARY KEY, parent INT, score INT, KEY (parent))",
		`INSERT INTO child SELECT n, IF(n < 4000, 0, n % 2000), n % 10, n
		FROM (SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d AS n FROM digit a, digit b, digit c, digit e, digit f WHERE f.d < 2) numbers`,
		"INSERT INTO note SELECT id, parent, id FROM child", "INSERT INTO parent SELECT id FROM child WHERE id < 2000")
	return s
}

var workDone = regexp.MustCompile(`(?m)^[ │├└─]*(\w+).*(?:actual rows=|read: )(\d+)`)

// mostWork returns the most rows that any operator of a query gives, or values that any bag reads.
// A look-up is left out, since its rows are those of the spans that it finds, which need not be read.
func mostWork(t *testing.T, s *testdb.Session, query string) (most int, plan string) {
	plan = s.Text("EXPLAIN ANALYZE " + query)
	for _, match := range workDone.FindAllStringSubmatch(plan, -1) {
		n, err := strconv.Atoi(match[2])
		if require.NoError(t, err); match[1] != "Lookup" {
			most = max(most, n)
		}
	}
	require.Positive(t, most, plan)
	return most, plan
}

func TestDemandKeepsJoinsFromBeingBuilt(t *testing.T) {
	const pairs, linear, little = " FROM child c JOIN note n ON n.parent = c.parent ", 200_000, 2000
	s := skewed(t)
	for name, c := range map[string]struct {
		query string
		want  []string
		most  int
	}{
		"a sum": {"SELECT c.parent, SUM(n.score)" + pairs + "GROUP BY 1 HAVING SUM(n.score) >= 1e9", []string{"0 32408688000"}, linear},
		"an average by keys of two tables": {
			"SELECT c.kind DIV 9 + n.score DIV 19999 AS k, AVG(c.kind)" + pairs + "GROUP BY k HAVING COUNT(*) < 10", []string{"2 9.0000"}, linear,
		},
		"a sum of a condition": {"SELECT c.parent" + pairs + "GROUP BY 1 HAVING SUM(n.id = c.id) >= 9", []string{"0"}, linear},
		"lists of survivors": {
			"SELECT COUNT(ids), MIN(ids) FROM (SELECT GROUP_CONCAT(DISTINCT n.id DIV 10000 ORDER BY n.id DIV 10000) AS ids" + pairs +
				"GROUP BY c.parent HAVING COUNT(DISTINCT n.id) <= 8) g", []string{"1999 0,1"}, linear,
		},
		"a ranked page":      {"SELECT c.id, n.id" + pairs + "ORDER BY c.at + 2 * n.score LIMIT 2", []string{"0 0", "1 0"}, linear},
		"a page by distance": {"SELECT c.id, n.id" + pairs + "ORDER BY c.at - n.score DESC LIMIT 1", []string{"18000 0"}, linear},
		"a rank in each group": {
			"SELECT SUM(score) FROM (SELECT n.score, ROW_NUMBER() OVER (PARTITION BY c.kind ORDER BY n.score DESC) AS r" + pairs + ") d WHERE r = 1",
			[]string{"199945"}, linear,
		},
		"a lateral limit": {
			"SELECT SUM(score) FROM digit, LATERAL (SELECT n.score + c.at AS score" + pairs + "WHERE c.kind = d ORDER BY 1 LIMIT 1) l", []string{"45"}, 4 * linear,
		},
		"a count of each partition": {
			"SELECT COUNT(*) FROM (SELECT c.id, COUNT(*) OVER (PARTITION BY c.parent) AS size" + pairs + ") d WHERE size <= 64", []string{"127936"}, linear,
		},
		"a time window": {
			"SELECT COUNT(*) FROM (SELECT c.id" + pairs + "AND n.score BETWEEN c.at AND c.at + 2000 GROUP BY c.id HAVING COUNT(*) >= 2000) g", []string{"2002"}, linear,
		},
		"a band by difference": {
			"SELECT COUNT(*) FROM (SELECT c.id FROM child c JOIN note n ON ABS(n.score - c.at) <= 500 GROUP BY c.id HAVING COUNT(*) > 1000) g", []string{"19000"}, linear,
		},
		"a join by IN": {"SELECT p.id FROM parent p JOIN child c ON p.id IN (c.parent, c.kind) GROUP BY p.id HAVING COUNT(*) >= 3000", []string{"0"}, linear},
		"recursion to a depth": {
			`WITH RECURSIVE r (root, node, depth) AS (SELECT id, parent, 1 FROM child UNION SELECT root, n.id, depth + 1 FROM r JOIN note n ON n.parent = node WHERE depth < 3)
			SELECT COUNT(*) FROM (SELECT root FROM r GROUP BY root HAVING COUNT(DISTINCT node) >= 10) g`, []string{"4008"}, 2 * linear,
		},
		"a page of groups": {
			"SELECT p.id, AVG(c.at) AS mean FROM parent p JOIN child c ON c.parent = p.id GROUP BY p.id HAVING mean > 5 ORDER BY p.id DESC LIMIT 1", []string{"1999 12999.0000"}, little,
		},
		"a few parents of a grouped table": {
			"SELECT n FROM parent p JOIN (SELECT parent, COUNT(*) AS n FROM note GROUP BY parent) g ON g.parent = p.id WHERE p.id IN (5, 6)", []string{"8", "8"}, little,
		},
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, c.want, s.Rows(c.query))
			work, plan := mostWork(t, s, c.query)
			require.LessOrEqual(t, work, c.most, plan)
		})
	}
}

func TestPageOfAWideTableCachesOnlyItsSortKey(t *testing.T) {
	s := skewed(t)
	s.Exec("CREATE TABLE wide (id INT PRIMARY KEY, price DECIMAL(9, 2), story TEXT, doc JSON)",
		"INSERT INTO wide SELECT id, id * 7 % 20000 / 100, REPEAT(MD5(id), 10), JSON_OBJECT('k', id) FROM child")
	before := metrics.CacheBytes.Load()
	for range 20 {
		require.Equal(t, []string{"2857 320 2857"}, s.Rows("SELECT id, LENGTH(story), doc->>'$.k' FROM wide ORDER BY price DESC LIMIT 1"))
	}
	require.InDelta(t, 1<<20, metrics.CacheBytes.Load()-before, 1<<20-1, "the stories alone take 6 MB")
}

func TestIndexGivesTheOrderOfCachedRows(t *testing.T) {
	s := skewed(t)
	const page = "SELECT parent, SUM(at) FROM child WHERE kind <> 3 GROUP BY parent HAVING COUNT(*) = 8 ORDER BY parent DESC LIMIT 1 OFFSET 2"
	require.Equal(t, "20000", s.Text("SELECT COUNT(*) FROM child WHERE parent + kind + at >= 0"))
	require.Contains(t, s.Text("EXPLAIN ANALYZE "+page), "by the index, from the cache")
	require.Equal(t, []string{"1997 103976"}, s.Rows(page))
	s.Exec("BEGIN", "DELETE FROM child WHERE id = 5997", "UPDATE child SET at = at + 1 WHERE id = 5996")
	require.Equal(t, []string{"1996 103969"}, s.Rows(page))
	s.Exec("COMMIT")
	require.Equal(t, []string{"1996 103969"}, s.Rows(page))
}

func TestSubqueriesRunOnlyForRowsThatMayBeOnThePage(t *testing.T) {
	s := skewed(t)
	const page = "SELECT id FROM child c WHERE (SELECT MAX(score) FROM note WHERE note.id = c.id) % 2 = 1 ORDER BY at LIMIT 2"
	require.Equal(t, []string{"1", "3"}, s.Rows(page))
	require.Regexp(t, `Cutoff.*actual rows=\d{1,3} `, s.Text("EXPLAIN ANALYZE "+page))
}
