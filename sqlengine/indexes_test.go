package sqlengine_test

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var actualRowsOfRead = regexp.MustCompile(`(?:Scan|Lookup)\(.*actual rows=(\d+)`)

func TestIndexesReadFewRows(t *testing.T) {
	s := testdb.New(t)
	fillNumbers(s)
	s.Exec("CREATE TABLE t (id INT PRIMARY KEY, g INT, a INT, b INT, c INT, KEY ga (g, a), KEY (a), KEY (b))",
		"INSERT INTO t SELECT i, i % 3, i DIV 2, 29999 - i, i FROM n",
		// The first plan takes a sample of the rows.
		"SELECT COUNT(*) FROM t x JOIN t y USING (b) WHERE x.a = 1 AND y.c > 0")
	stored := func() int {
		return status(t, s, "Tqdb_threshold_rows_scanned") + status(t, s, "Tqdb_threshold_rows_probed")
	}
	for query, want := range map[string][]string{
		"SELECT id FROM t WHERE g = 1 ORDER BY a LIMIT 2":                                  {"1", "4"},
		"SELECT id FROM t WHERE g = 1 ORDER BY a DESC LIMIT 2":                             {"29998", "29995"},
		"SELECT c FROM t WHERE g = 1 ORDER BY a DESC, id DESC LIMIT 2":                     {"29998", "29995"},
		"SELECT MIN(a), MAX(b), MAX(id) FROM t":                                            {"0 29999 29999"},
		"SELECT MIN(a), MAX(a) FROM t WHERE g = 2":                                         {"1 14999"},
		"SELECT MAX(a) FROM t WHERE g = 2 AND a < 7000":                                    {"6998"},
		"SELECT c FROM t WHERE a > 7000 OR a = 7000 AND id > 14000 ORDER BY a, id LIMIT 2": {"14001", "14002"},
		"SELECT c FROM t WHERE (a, id) > (7000, 14000) ORDER BY a, id LIMIT 2":             {"14001", "14002"},
		"SELECT c FROM t WHERE (g, a) < (1, 7000) ORDER BY g DESC, a DESC LIMIT 2":         {"13999", "13996"},
		"SELECT a, id FROM t WHERE g = 0 AND a BETWEEN 300 AND 302":                        {"300 600", "301 603"},
		"SELECT t.c FROM n LEFT JOIN t ON t.g = 1 AND t.a = n.i WHERE n.i = 50":            {"100"},
		"SELECT t.c FROM n JOIN t ON t.b = 7 AND n.i = t.c":                                {"29992"},
		"SELECT c FROM t WHERE a = 5 OR b = 5 ORDER BY c":                                  {"10", "11", "29994"},
	} {
		const few = 100
		before, plan := stored(), s.Text("EXPLAIN ANALYZE "+query)
		assert.Equal(t, want, s.Rows(query), query)
		assert.Less(t, stored()-before, few, "%s\n%s", query, plan)
		assert.NotRegexp(t, `\bScan\(.*actual`, plan, query)
		reads := actualRowsOfRead.FindAllStringSubmatch(plan, -1)
		assert.NotEmpty(t, reads, plan)
		for _, read := range reads {
			rows, err := strconv.Atoi(read[1])
			require.NoError(t, err)
			assert.Less(t, rows, few, "%s\n%s", query, plan)
		}
	}
}

func TestLockingReadWithLimitLocksWhatItReads(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{})
	first, second := testdb.Connect(t, engine), testdb.Connect(t, engine)
	fillNumbers(first)
	first.Exec("CREATE TABLE job (id INT PRIMARY KEY, st INT, pr INT, note INT, KEY (st, pr))", "INSERT INTO job SELECT i, i % 2, 30000 - i, 0 FROM n")
	const next = "SELECT id, note FROM job WHERE st = 0 ORDER BY pr LIMIT 1 FOR UPDATE"
	for _, option := range []string{"", " SKIP LOCKED"} {
		first.Exec("BEGIN")
		second.Exec("BEGIN")
		require.Equal(t, "29998 0", first.Text(next+option))
		require.Contains(t, second.Fails("SELECT id FROM job WHERE id = 29998 FOR UPDATE NOWAIT"), "Error 3572")
		require.Equal(t, "29996 0", second.Text(next+" SKIP LOCKED"))
		require.Len(t, second.Rows("SELECT id FROM job WHERE id < 29998 FOR UPDATE NOWAIT"), 29998)
		first.Exec("ROLLBACK")
		second.Exec("ROLLBACK")
		require.Regexp(t, `IndexScan\(job.*actual rows=\d\b`, first.Text("EXPLAIN ANALYZE "+next+option))
	}
}
