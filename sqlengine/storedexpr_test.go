package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const (
	operandColumns = "f DOUBLE, m DECIMAL(5,2), n INT, s VARCHAR(9), d DATETIME, j JSON"
	operandRow     = `(f, m, n, s, d, j) VALUES (2.6, 2.55, 5, 'abéa', '2024-02-10 10:20:30', '{"a": "x", "b": [1]}')`
)

func TestStoredExpressionsKeepTheirMeaning(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE plain ("+operandColumns+")", "INSERT INTO plain "+operandRow)
	for e := range strings.SplitSeq(`-(-n); ~n; (n IS NULL) + 1; (f IS NULL) <> (n IS NOT NULL); (s LIKE 'a%') + 1; FIND_IN_SET('abéa', s);
		ATAN(n); ATAN2(n, 2); EXTRACT(DAY FROM d); MINUTE(d); YEARWEEK(d, 3); CAST(d AS YEAR); TIMESTAMPDIFF(DAY, d, '2025-01-01');
		d + INTERVAL '1:30' HOUR_MINUTE; JSON_LENGTH(j, '$.b'); JSON_SEARCH(j, 'one', 'x'); JSON_VALUE(j, '$.a'); QUOTE(s)`, ";") {
		e = "CONCAT(" + strings.TrimSpace(e) + ")"
		want := s.Text("SELECT " + e + " FROM plain")
		s.Exec(
			fmt.Sprintf("CREATE TABLE t (%s, g TEXT AS (%[2]s), v TEXT DEFAULT (%[2]s), CHECK (%[2]s = v), KEY ((MD5(%[2]s))))", operandColumns, e),
			"INSERT INTO t "+operandRow, "ALTER TABLE t ADD z INT FIRST", "RENAME TABLE t TO u", "INSERT INTO u "+operandRow)
		require.Equal(t, want, s.Text("SELECT g FROM u UNION SELECT v FROM u"), e)
		s.Exec("DROP TABLE u")
	}
}

func TestIndexOnAnExpressionServesNoOther(t *testing.T) {
	s := client(t)
	for _, kin := range [][]string{
		{"FLOOR(f)", "CEIL(f)", "LOG2(n * 8 - 8)", "LOG10(n * 8 - 8)"},
		{"CAST(m AS SIGNED)", "CAST(m AS DECIMAL(5,1))", "CAST(m AS DECIMAL(5,0))"},
		{"n & 2", "n | 2"},
		{"LOWER(s)", "CHAR_LENGTH(s)", "LENGTH(s)", "MD5(s)"},
		{"TRIM(LEADING 'a' FROM s)", "TRIM(TRAILING 'a' FROM s)"},
		{"d + INTERVAL 1 DAY", "d + INTERVAL 1 MONTH", "DATE_ADD(d, INTERVAL 1 DAY)", "DATE_ADD(d, INTERVAL 1 YEAR)"},
		{"EXTRACT(DAY FROM d)", "EXTRACT(MONTH FROM d)"},
	} {
		for _, indexed := range kin {
			s.Exec("CREATE TABLE t ("+operandColumns+")", "INSERT INTO t "+operandRow, "CREATE INDEX i ON t (("+indexed+"))")
			for _, e := range kin {
				query := fmt.Sprintf("SELECT COUNT(*) FROM t WHERE (%s) = '%s'", e, s.Text("SELECT "+e+" FROM t"))
				require.Equal(t, "1", s.Text(query), "%s, with an index on %s", query, indexed)
			}
			s.Exec("DROP TABLE t")
		}
	}
}

func TestIndexOnACastServesThatCast(t *testing.T) {
	const cast = "CAST(j->>'$.a' AS CHAR(3))"
	s := client(t)
	s.Exec("CREATE TABLE inline (j JSON, KEY ((" + cast + ")))")
	s.Exec("CREATE TABLE later (j JSON)")
	s.Exec("CREATE INDEX a ON later ((" + cast + "))")
	for _, table := range []string{"inline", "later"} {
		s.Exec("INSERT INTO " + table + ` VALUES ('{"a": "hél"}'), ('{"a": "x"}'), (NULL)`)
		query := "SELECT j FROM " + table + " WHERE " + cast + " = 'hél'"
		require.Equal(t, `{"a": "hél"}`, s.Text(query))
		require.Contains(t, s.Text("EXPLAIN "+query), "IndexScan")
	}
}

func TestIndexOnAValueThatVariesIsRefused(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (n INT, d DATE)", "SET @x = 1")
	for _, e := range []string{"n + @x", "n + RAND()", "DATEDIFF(d, NOW())"} {
		require.Contains(t, s.Fails("CREATE INDEX i ON t (("+e+"))"), "Error 3758", e)
	}
	s.Exec("CREATE INDEX i ON t ((n + 1))", "ALTER TABLE t ALTER n SET DEFAULT (EXTRACT(DAY FROM d))")
}

// go-mysql-server binds a table's generated columns while it adds a foreign key, without asking for our functions.
func TestAForeignKeyIsCheckedAgainstGeneratedColumnsThatUseOurFunctions(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE parent (id INT PRIMARY KEY)")
	for _, e := range []string{"n + 1", "LENGTH(CONCAT(-n, 'x'))", "CAST(n AS CHAR) LIKE '1%'"} {
		s.Exec("CREATE TABLE t (n INT, other INT, g INT AS (" + e + ") STORED)")
		s.Exec("ALTER TABLE t ADD FOREIGN KEY (other) REFERENCES parent (id) ON DELETE SET NULL")
		require.Contains(t, s.Fails("ALTER TABLE t ADD FOREIGN KEY (n) REFERENCES parent (id) ON DELETE SET NULL"), "generated column", e)
		s.Exec("DROP TABLE t")
	}
}

func TestStoredMixesOfCollationsStillWork(t *testing.T) {
	db, err := testdb.Open(t, sqlengine.Config{DataDir: unzip(t, "testdata/format1e.zip")}).DB("mixed")
	require.NoError(t, err)
	s := testdb.NewSession(t, db)
	s.Exec("INSERT INTO kept (id, l, d) VALUES (2, 'b', '2024-01-02')", "INSERT INTO computed (id, l, d) VALUES (2, 'b', '2024-01-02')",
		"INSERT INTO checked VALUES (2, 'ac')", "INSERT INTO compared (id, x, y) VALUES (2, 'b', 'c'), (3, 'b', 'B')", "ALTER TABLE kept ADD z INT FIRST")
	requireAnswers(t, s, map[string]string{
		"SELECT g FROM kept ORDER BY id":              "éMonday\nbTuesday",
		"SELECT g FROM computed ORDER BY id":          "éMonday\nbTuesday",
		"SELECT id FROM computed WHERE g = 'éMonday'": "1",
		"SELECT v FROM checked ORDER BY id":           "ab\nac",
		"SELECT g FROM compared ORDER BY id":          "1\n0\n1",
	})
	require.Contains(t, s.Fails("INSERT INTO checked VALUES (3, 'b')"), "violated")
	require.Contains(t, s.Fails("SELECT x = y FROM compared"), "Illegal mix")
	require.Contains(t, s.Fails("ALTER TABLE compared ADD CHECK (x = y)"), "Illegal mix")
	testdb.Check(t, s)
}
