package operators_test

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// The table is too large to be sampled by a scan from the start.
func TestEstimatesHoldWhateverTheKeys(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE digit (d INT)", "INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)",
		"CREATE TABLE numbers AS SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d AS n FROM digit a, digit b, digit c, digit e, digit f WHERE f.d < 5")
	estimate := func(query string) float64 {
		rows, err := strconv.ParseFloat(regexp.MustCompile(`rows=(\d+)`).FindStringSubmatch(s.Rows("EXPLAIN " + query)[0])[1], 64)
		require.NoError(t, err)
		return rows
	}
	for _, c := range []struct{ typ, key string }{
		{"BIGINT", "n"},
		{"BIGINT", "IF(n < 49990, n, n + 1000000000)"},
		{"BIGINT", "IF(n < 45000, n, n * 1000000)"},
		{"CHAR(32)", "MD5(n)"},
		{"VARCHAR(32)", "CONCAT(IF(n < 49990, 'account number ', 'z'), n)"},
	} {
		s.Exec("DROP TABLE IF EXISTS t", "CREATE TABLE t (id "+c.typ+" PRIMARY KEY, n INT)", "INSERT INTO t SELECT "+c.key+", n FROM numbers")
		require.InEpsilon(t, 25000, estimate("SELECT id FROM t WHERE n < 25000"), 0.15, c.key)
		require.InEpsilon(t, 50000, estimate("SELECT n FROM t GROUP BY n"), 0.3, c.key)
	}
}
