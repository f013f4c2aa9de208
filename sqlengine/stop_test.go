package sqlengine_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// lasting has a query for each operator, which would keep it busy for a minute or more without a row to show.
var lasting = map[string]string{
	"loop join":          "SELECT COUNT(*) FROM n a, n b, n c WHERE a.i + b.i + c.i < 0",
	"hash join":          "SELECT SUM(a.i ^ b.i ^ c.i) FROM n a JOIN n b ON a.i % 2 = b.i % 2 JOIN n c ON c.i % 2 = b.i % 2",
	"range join":         "SELECT SUM(a.i ^ b.i ^ c.i) FROM n a JOIN n b ON a.i < b.i JOIN n c ON c.i < b.i",
	"index join":         "SELECT SUM(c.i) FROM n a JOIN n b JOIN n c ON c.i = a.i ^ b.i JOIN n d ON d.i = a.i | b.i",
	"anti-join":          "SELECT COUNT(*) FROM n a, n b WHERE NOT EXISTS (SELECT 1 FROM n c WHERE a.i + b.i + c.i < 0)",
	"subquery":           "SELECT SUM((SELECT MAX(a.i ^ b.i ^ c.i) FROM n b, n c)) FROM n a",
	"lateral":            "SELECT SUM(x) FROM n a, LATERAL (SELECT a.i ^ b.i ^ c.i AS x FROM n b, n c ORDER BY x LIMIT 1) l",
	"aggregate":          "SELECT a.i ^ b.i AS x, SUM(c.i) FROM n a, n b, n c GROUP BY x",
	"distinct":           "SELECT SUM(x) FROM (SELECT DISTINCT a.i ^ b.i ^ c.i AS x FROM n a, n b, n c) d",
	"sort":               "SELECT a.i FROM n a, n b, n c ORDER BY a.i ^ b.i ^ c.i",
	"top-N":              "SELECT a.i FROM n a, n b, n c ORDER BY a.i ^ b.i ^ c.i LIMIT 3",
	"offset":             "SELECT a.i ^ b.i ^ c.i FROM n a, n b, n c LIMIT 20000000000000, 1",
	"window":             "SELECT SUM(x) FROM (SELECT STD(a.i) OVER (ORDER BY a.i, b.i ROWS 100000 PRECEDING) x FROM n a, n b WHERE b.i < 5) d",
	"except":             "SELECT 1 EXCEPT SELECT a.i ^ b.i ^ c.i FROM n a, n b, n c",
	"distinct recursion": "WITH RECURSIVE r (i) AS (SELECT 1 UNION SELECT i + 1 FROM r) SELECT SUM(i) FROM r",
	"IN":                 "SELECT SUM(i IN (SELECT a.i ^ b.i ^ c.i FROM n a, n b, n c)) FROM n",
	"ordered concat":     "SELECT GROUP_CONCAT(a.i ORDER BY a.i ^ b.i ^ c.i) FROM n a, n b, n c",
	"recursion":          "WITH RECURSIVE r (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r) SELECT SUM(i) FROM r",
}

func TestEachOperatorStops(t *testing.T) {
	// The bound is wide, for a busy machine. An operator that never looked would miss it by minutes.
	const runs, stopsWithin = 100 * time.Millisecond, 2 * time.Second
	engine := testdb.Open(t, sqlengine.Config{})
	s, other := testdb.Connect(t, engine), testdb.Connect(t, engine)
	fillNumbers(s)
	s.Exec("SET cte_max_recursion_depth = 4000000000")
	id, slowest := s.Text("SELECT CONNECTION_ID()"), time.Duration(0)
	for name, query := range lasting {
		s.Exec("SET max_execution_time = 100")
		start := time.Now()
		assert.Contains(t, s.Fails(query), "Error 3024", name)
		late := time.Since(start) - runs

		s.Exec("SET max_execution_time = 0")
		failed := make(chan error)
		go func() {
			_, err := s.Query(t.Context(), query)
			failed <- err
		}()
		require.Eventually(t, func() bool {
			return len(other.Rows("SELECT 1 FROM information_schema.processlist WHERE id = ? AND info = ?", id, query)) > 0
		}, time.Minute, runs, name)
		start = time.Now()
		other.Exec("KILL QUERY " + id)
		assert.ErrorContains(t, <-failed, "Error 1317", name)
		late = max(late, time.Since(start))
		assert.Less(t, late, stopsWithin, name)
		slowest = max(slowest, late)
	}
	t.Logf("the slowest stopped after %v", slowest)
}
