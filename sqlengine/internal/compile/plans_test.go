package compile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

const (
	paddedCopy = "CREATE TABLE c AS SELECT u.id AS k FROM w LEFT JOIN u ON u.id = w.id; "
	enums      = "CREATE TABLE e (id INT, x ENUM('z', 'a') COLLATE utf8mb4_0900_ai_ci, y ENUM('q', 'z') COLLATE utf8mb4_0900_ai_ci); INSERT INTO e VALUES (1, 'z', 'q'), (2, 'a', 'z'), (3, 'a', 'z'); "
	logging    = "CREATE TABLE log (a INT); CREATE TRIGGER logs BEFORE INSERT ON u FOR EACH ROW INSERT INTO log "
)

// Each fault in planning is some statements, and the rows that the last must give, separated by commas.
var planFaults = map[string]struct {
	statements string
	want       string
}{
	"distinct by position":   {"SELECT DISTINCT a - b AS k FROM n WHERE a - b < 9 ORDER BY 1 DESC", "0, -1"},
	"union offset":           {"SELECT id FROM w UNION ALL SELECT id FROM u ORDER BY 1 DESC LIMIT 2 OFFSET 1", "4, 3"},
	"found rows":             {"SELECT SQL_CALC_FOUND_ROWS id FROM w LIMIT 1 OFFSET 2; SELECT FOUND_ROWS()", "5"},
	"padded copy":            {paddedCopy + "SELECT COUNT(*) - COUNT(k) FROM c", "3"},
	"hoisted past a count":   {"SELECT COUNT(*) FROM w WHERE EXISTS (SELECT COUNT(*) FROM u WHERE w.id > 3)", "5"},
	"hoisted out of in":      {"SELECT COUNT(*) FROM n WHERE a IN (SELECT COUNT(*) FROM u WHERE n.b = 3)", "2"},
	"exists of limit 0":      {"SELECT COUNT(*) FROM w WHERE EXISTS (SELECT 1 FROM u WHERE u.id = w.id LIMIT 0)", "0"},
	"exists of an aggregate": {"SELECT COUNT(*) FROM w WHERE EXISTS (SELECT MAX(u.id) FROM u WHERE u.id = w.id)", "5"},
	"not of no row":          {"SELECT COUNT(*) FROM w WHERE NOT (id = (SELECT id FROM u WHERE id > 9))", "0"},
	"anti-join equalities":   {"SELECT COUNT(*) FROM w, n WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.id = w.id AND u.id = n.a)", "23"},
	"lost outer join": {`SELECT /*+ JOIN_ORDER(y, z, x, u) */ COUNT(*) FROM n x LEFT JOIN u ON u.id = x.a
		LEFT JOIN n y ON y.b = x.b AND y.a > 0 JOIN n z ON z.b = y.b AND z.b = x.b`, "10"},
	"condition on a padded table": {"SELECT /*+ JOIN_ORDER(x, y, u) */ COUNT(*) FROM n x LEFT JOIN u ON u.id = x.a JOIN n y ON y.b = x.b AND y.a = u.id + 1", "0"},
	"index under a limit":         {"SELECT id FROM (SELECT id FROM w LIMIT 2) d ORDER BY id DESC", "2, 1"},
	"huge page":                   {"SELECT id FROM w ORDER BY s, id LIMIT 4, 9223372036854775807", "2"},
	"union of signs":              {"SELECT CAST(18446744073709551615 AS UNSIGNED) UNION SELECT -1 ORDER BY 1", "-1, 18446744073709551615"},
	"union with a double":         {"SELECT 9 AS k UNION SELECT 10e0 UNION SELECT NULL ORDER BY k LIMIT 2 OFFSET 1", "9, 10"},
	"union order":                 {"SELECT id FROM u UNION ALL SELECT d FROM n WHERE d < 2 ORDER BY 1", "0.5, 1.0, 1.5, 2.0"},
	"found rows of one":           {"SELECT SQL_CALC_FOUND_ROWS id FROM w ORDER BY s LIMIT 1; SELECT FOUND_ROWS()", "5"},
	"union after null":            {"SELECT COUNT(*) FROM (SELECT NULL AS k UNION SELECT 'x' UNION SELECT s FROM u) d, w WHERE d.k = w.s", "4"},
	"calendar":                    {"WITH RECURSIVE c (d) AS (SELECT DATE('2024-02-28') UNION ALL SELECT d + INTERVAL 1 DAY FROM c WHERE d < '2024-02-29') SELECT d FROM c", "2024-02-28, 2024-02-29"},
	"range frame":                 {"SELECT SUM(b) OVER (ORDER BY b DESC, a) FROM n WHERE b > 0 ORDER BY 1", "3, 4, 5, 6"},
	"range offset":                {"SELECT COUNT(*) OVER (ORDER BY a DESC RANGE 1 PRECEDING) FROM n ORDER BY a", "1, 2, 2, 1, 1"},
	"volatile alias":              {"SELECT COUNT(*) FROM (SELECT RAND() AS r FROM w, n, w x HAVING r < 0.5) d WHERE r >= 0.5", "0"},
	"enum in order":               {enums + "SELECT id FROM e WHERE x > 'a'", "1"},
	"row order":                   {"SELECT id FROM w WHERE (s, id) > ('X', 1) ORDER BY id", "2"},
	"page in a trigger":           {logging + "SELECT DISTINCT b FROM n ORDER BY b DESC LIMIT 2; INSERT INTO u VALUES (9, ''); SELECT a FROM log ORDER BY a", "1, 3"},
	"grouped alias":               {"SELECT a % 2 AS k, COUNT(*) FROM n WHERE a >= 0 GROUP BY a % 2 HAVING COUNT(*) > 0 ORDER BY k", "0 3, 1 1"},
	"union of one name":           {"SELECT a k, b k FROM n WHERE a > 0 UNION SELECT 0, 9 ORDER BY 1", "0 9, 1 1, 2 3, 4 NULL"},
	"union of two ids":            {"SELECT x.id, y.id FROM u x, u y WHERE x.id > y.id UNION SELECT 9.5, 0.5 ORDER BY 1 DESC", "9.5 0.5, 2.0 1.0"},
	"union of two cases":          {"SELECT 'a', 'A' UNION SELECT 1, 2 ORDER BY 1", "1 2, a A"},
	"calendar of text":            {"WITH RECURSIVE c (d) AS (SELECT '2024-02-28' UNION ALL SELECT d + INTERVAL 1 DAY FROM c WHERE d < '2024-02-29') SELECT d FROM c", "2024-02-28, 2024-02-29"},
	"finer literal":               {"SELECT d FROM n WHERE d > 1.46 AND d <> 1.96 ORDER BY d", "1.5, 2.0, 3.0"},
	"finer parameter":             {"PREPARE p FROM 'SELECT COUNT(*) FROM n WHERE d > ?'; SET @v = 1.46; EXECUTE p USING @v", "3"},
	"finer column":                {"SELECT COUNT(*) FROM n JOIN (SELECT 1.46 AS k UNION SELECT 2.00) f ON n.d = f.k", "1"},
	"text among dates":            {"SELECT COUNT(*) FROM (SELECT 'x' AS s UNION SELECT '2024-2-9') d WHERE s = DATE('2024-02-09')", "1"},
	"text with fraction":          {"SELECT id FROM u WHERE id <> '1.4'", "1, 2"},
	"sum of thirds":               {"SELECT SUM(1 / 3) FROM w", "1.6667"},
	"aggregates by case":          {"SELECT MAX(DATE_FORMAT('2024-02-09', '%y')), MAX(DATE_FORMAT('2024-02-09', '%Y')) FROM u", "24 2024"},
	"inner aggregate":             {"SELECT MAX(a), (SELECT MAX(a) FROM n WHERE b = 3) FROM n", "4 2"},
	"outer aggregate":             {"SELECT (SELECT s FROM w WHERE w.id = MAX(n.a)) FROM n WHERE b > 0 GROUP BY b ORDER BY b", "x, X"},
	"values in trigger":           {logging + "VALUES ((SELECT COUNT(*) FROM w JOIN n ON n.b = w.id WHERE w.id < NEW.id)); INSERT INTO u VALUES (3, ''); SELECT a FROM log", "3"},
	"grouped subquery":            {"SELECT (SELECT COUNT(*) FROM u WHERE u.id = n.b) AS k FROM n WHERE b > 0 GROUP BY b ORDER BY b", "1, 0"},
}

func TestEachPlanFaultIsCorrectedAndStillUpstream(t *testing.T) {
	for name, fault := range planFaults {
		t.Run(name, func(t *testing.T) {
			statements := strings.Split(fault.statements, "; ")
			last := len(statements) - 1
			for _, threshold := range []string{"OFF", "ON"} {
				s := testdb.New(t)
				s.Exec(setUp...)
				s.Exec("SET tqdb_threshold = " + threshold)
				s.Exec(statements[:last]...)
				require.Equal(t, fault.want, strings.Join(s.Rows(statements[last]), ", "), "with the rule %s", threshold)
			}
			require.NotEqual(t, fault.want, stockRows(t, statements), "go-mysql-server no longer has this fault")
		})
	}
}

// stockRows takes a panic for one more wrong answer.
func stockRows(t *testing.T, statements []string) string {
	defer func() { _ = recover() }()
	return strings.ReplaceAll(stockAnswer(t, statements), "] [", ", ")
}

func TestRowInSubqueryPassesAnEnclosingValidation(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	s.Exec("SET tqdb_threshold = OFF")
	require.Equal(t, "2", s.Text("SELECT COUNT(*) FROM (SELECT id FROM w WHERE (id, s) NOT IN (SELECT id, s FROM u) AND id BETWEEN 1 AND 3) d"))
}

func TestDeleteWithAnUncorrelatedNotExists(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	s.Exec("SET tqdb_threshold = OFF", "DELETE FROM w WHERE NOT EXISTS (SELECT 1 FROM u WHERE s = 'e')")
	require.Equal(t, "5", s.Text("SELECT COUNT(*) FROM w"))
	s.Exec("DELETE FROM w WHERE id > 1 AND NOT EXISTS (SELECT 1 FROM u WHERE s = 'q')")
	require.Equal(t, "1", s.Text("SELECT COUNT(*) FROM w"))
}

func TestAScalarSubqueryIsAnIndexKeyAndHasOneRow(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	const query = "SELECT s FROM w WHERE id = (SELECT MAX(id) FROM u)"
	require.Equal(t, "X", s.Text(query))
	require.Contains(t, s.Text("EXPLAIN "+query), "index: PRIMARY, where: (w.id = 2)")
	require.Contains(t, s.Fails("SELECT s FROM w WHERE id = (SELECT id FROM u)"), "Error 1242")
}

func TestAJoinWithAnEqualityAmongItsConditionsUsesItAsAKey(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	const query = "SELECT w.id, n.a FROM w LEFT JOIN n ON n.a = w.id + 0 AND n.d > 1 WHERE w.id < 3 ORDER BY w.id"
	require.Equal(t, []string{"1 NULL", "2 2"}, s.Rows(query))
	require.Regexp(t, `(Hash|Index)Join\(left, on: `, s.Text("EXPLAIN "+query))
}

func TestColumnsThatVaryInAGroupAreStillRejected(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	for _, query := range []string{
		"SELECT a FROM n GROUP BY b",
		"SELECT b FROM n GROUP BY b ORDER BY a",
		"SELECT a + 1 AS k FROM n GROUP BY a % 2 ORDER BY k",
		"SELECT (SELECT COUNT(*) FROM u WHERE u.id = n.a) FROM n GROUP BY b",
		"SELECT d.a FROM (SELECT a, b FROM n) d GROUP BY d.b",
	} {
		require.Contains(t, s.Fails(query), "nonaggregated column", query)
	}
}

func TestAnOuterColumnIsNotTakenForAnIndexedOneOfItsName(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	s.Exec("SET tqdb_threshold = OFF")
	for _, condition := range []string{"w.id > 2", "w.id IN (3, 4, 5)", "w.id BETWEEN 3 AND 9", "NOT w.id < 3"} {
		require.Equal(t, []string{"0", "0", "2", "2", "2"}, s.Rows("SELECT (SELECT COUNT(*) FROM u WHERE "+condition+") FROM w ORDER BY id"), condition)
	}
	require.Equal(t, "5", s.Text("SELECT (SELECT COUNT(*) FROM n x WHERE n.b IS NULL) FROM n WHERE a = 4"))
}

func TestRewritesLeaveTheRuleItsColumns(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	for _, statement := range []string{
		"INSERT INTO n (a) SELECT w.id AS k FROM w JOIN u ON u.s = w.s GROUP BY w.id ORDER BY k LIMIT 1",
		"INSERT INTO n (a) SELECT id FROM w WHERE (SELECT COUNT(DISTINCT u.id) FROM u WHERE u.s = w.s) > 0",
		"SELECT id FROM w WHERE (SELECT COUNT(DISTINCT u.s <=> 'x') FROM u WHERE u.id >= w.id) > 1",
	} {
		require.Regexp(t, "ThresholdJoin", s.Text("EXPLAIN "+statement), statement)
	}
}

func TestATriggerMayCountInADerivedTable(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	s.Exec(strings.Split(logging+"SELECT NEW.id + d.k FROM (SELECT COUNT(*) AS k FROM n GROUP BY b HAVING k > 1) d; INSERT INTO u VALUES (9, '')", "; ")...)
	require.Equal(t, "12", s.Text("SELECT a FROM log"))
}

// The stock engine gets these right, by ways that our rewrites replace.
func TestRewritesKeepRightAnswers(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	s.Exec(strings.Split(strings.TrimSuffix(enums, "; "), "; ")...)
	for _, threshold := range []string{"OFF", "ON"} {
		s.Exec("SET tqdb_threshold = " + threshold)
		for query, want := range map[string]string{
			"SELECT COUNT(*) FROM w WHERE NOT (id > (SELECT MAX(id) FROM u WHERE id > 9))": "0",
			"SELECT COUNT(*) FROM e WHERE x IN (SELECT y FROM e WHERE id = 1)":             "0",
			"SELECT COUNT(*) FROM e, u WHERE x < u.s":                                      "4",
			"SELECT COUNT(*) FROM w, u WHERE (w.s, u.id) IN (('x', 1), ('E', 2))":          "4",
			"SELECT COUNT(*) FROM w, u WHERE (w.s, w.id) >= (u.s, u.id)":                   "6",
		} {
			require.Equal(t, want, s.Text(query), "%s, with the rule %s", query, threshold)
		}
	}
}

func TestABoundNumberKeepsItsPlaces(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	require.Equal(t, "3", s.Text("SELECT COUNT(*) FROM n WHERE d > ?", 1.46))
	require.Empty(t, s.Rows("SELECT a FROM n WHERE d = ?", 1.46))
}

func TestExplainShowsTheOperatorsOfASubquery(t *testing.T) {
	s := testdb.New(t)
	s.Exec(setUp...)
	plan := s.Text("EXPLAIN SELECT (SELECT CAST(-a AS CHAR(3)) FROM n WHERE n.a = w.id + 1 AND b IN (1, 2)) FROM w")
	require.Contains(t, plan, "(w.id + 1) = n.a")
	require.NotContains(t, plan, "operator ")
}

func TestArmOfAUnionUsesAnIndex(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE p (a INT, b INT, PRIMARY KEY (a, b))")
	require.Contains(t, s.Text("EXPLAIN SELECT a FROM p WHERE (a, b) IN ((1, 2), (3, 4)) UNION ALL SELECT 1"), "IndexScan")
}
