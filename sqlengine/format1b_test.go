package sqlengine_test

import (
	"database/sql"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/admin"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

// These tests open what the first release wrote from testdata/format1b.sql.

var (
	createTable     = regexp.MustCompile(`(?ms)^CREATE TABLE (\w+) .*?;$`)
	expressionIndex = regexp.MustCompile(`(?m)^  KEY (i\d+) \(\((.*)\)\),?$`)
	derivedColumn   = regexp.MustCompile(`(?m)^  ([cdsv]\d+) \S+(?: UNSIGNED)? (?:AS|DEFAULT) \((.*?)\)(?: STORED| VIRTUAL|, CHECK .*)?,?$`)
	operandsCopied  = regexp.MustCompile(`(?m)^INSERT INTO (\w+) \(id, (.*)\) SELECT .* FROM operands`)
	plainNumber     = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?(e\+?\d+)?$`)
)

func format1bScript(t *testing.T) string {
	script, err := os.ReadFile("testdata/format1b.sql")
	require.NoError(t, err)
	return string(script)
}

func TestOpensFormat1b(t *testing.T) {
	for source, dir := range map[string]func(*testing.T) string{
		"directory": func(t *testing.T) string { return unzip(t, "testdata/format1b.zip") },
		"backup": func(t *testing.T) string {
			dir := t.TempDir()
			require.NoError(t, admin.Restore(t.Context(), "testdata/format1b.tqdb", kv.Options{Dir: dir}))
			return dir
		},
	} {
		t.Run(source, func(t *testing.T) {
			config := sqlengine.Config{DataDir: dir(t), Listen: "127.0.0.1:0"}
			engine := testdb.Open(t, config)
			s := testdb.Connect(t, engine)
			s.Exec("SET time_zone = '+00:00'")
			testdb.Check(t, s)
			requireExpressionsWork(t, s)
			requireRowsByEachIndex(t, s)
			requireDefaultsAndChecksWork(t, s)
			requireProgramsWork(t, s)
			requireAccountsWork(t, engine)
			require.NoError(t, engine.Close())
			testdb.Check(t, testdb.Connect(t, testdb.Open(t, config)))
		})
	}
}

func requireExpressionsWork(t *testing.T, s *testdb.Session) {
	script, operands := format1bScript(t), map[string]string{}
	for _, insert := range operandsCopied.FindAllStringSubmatch(script, -1) {
		operands[insert[1]] = insert[2]
	}
	indexes, used := 0, 0
	for _, create := range createTable.FindAllStringSubmatch(script, -1) {
		table, columns := create[1], operands[create[1]]
		if columns == "" {
			continue
		}
		require.Equal(t, s.Text("SELECT id, "+columns+" FROM operands ORDER BY id"), s.Text("SELECT id, "+columns+" FROM "+table+" ORDER BY id"))
		insert := "INSERT"
		if strings.HasPrefix(table, "inexact") {
			insert += " IGNORE" // MySQL refuses some of its rows, for dates such as February 30.
		}
		s.Exec(fmt.Sprintf(insert+" INTO %s (id, %[2]s) SELECT id + 10, %[2]s FROM operands", table, columns))
		indexes += strings.Count(create[0], "  KEY i")
		if strings.HasPrefix(table, "inexact") {
			continue // Its values change as functions are corrected. The check compares its indexes with its rows.
		}
		for _, derived := range derivedColumn.FindAllStringSubmatch(create[0], -1) {
			column, e := derived[1], derived[2]
			assert.Equal(t, "1\n2\n3\n11\n12\n13", s.Text(fmt.Sprintf("SELECT id FROM %s WHERE %s <=> (%s) ORDER BY id", table, column, e)), e)
			if column[0] == 'c' {
				require.Contains(t, s.Fails(fmt.Sprintf("UPDATE %s SET %s = NULL WHERE id = 1", table, column)), "Error 3819", e)
			}
		}
		for _, index := range expressionIndex.FindAllStringSubmatch(create[0], -1) {
			if requireIndexAgreesWithScan(t, s, table, index[2]) {
				used++
			}
		}
	}
	require.Equal(t, strings.Count(script, "  KEY i"), indexes)
	// The planner does not match every kind of expression with an index.
	require.Greater(t, used, indexes/2)
	// What was computed and stored stays as it is.
	require.Equal(t, "2024-12-31 10:20:30.000000 2024-03-10 00:30:00.000000 2024-02-03", s.Text("SELECT s1, d3, s7 FROM inexact_1 WHERE id = 1"))
}

// requireIndexAgreesWithScan looks up each value of an expression, and reports whether an index served that.
func requireIndexAgreesWithScan(t *testing.T, s *testdb.Session, table, e string) (used bool) {
	for _, value := range s.Rows(fmt.Sprintf("SELECT %s FROM %s WHERE id <= 2", e, table)) {
		if value == testdb.Null {
			continue
		} else if !plainNumber.MatchString(value) {
			value = "'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(value) + "'"
		}
		query := fmt.Sprintf("SELECT id FROM %s WHERE (%s) = %s", table, e, value)
		scanned := s.Rows(fmt.Sprintf("SELECT id FROM %s WHERE IF((%s) = %s, id, 0) > 0", table, e, value))
		assert.ElementsMatch(t, scanned, s.Rows(query), query)
		used = used || (len(scanned) > 0 && strings.Contains(s.Text("EXPLAIN "+query), "IndexScan"))
	}
	return used
}

func requireRowsByEachIndex(t *testing.T, s *testdb.Session) {
	for query, want := range map[string]string{
		"SELECT n, u, f, m, s, HEX(b), day, j->>'$.a' FROM operands WHERE d = '2024-12-30 10:20:30.747'": "5 1234567890123456789 2.75 2.55 abéa 41 2024-03-10 x",

		"SELECT zone, once, day FROM stamps ORDER BY at": "-08:00 2038-01-18 00:00:00 2024-01-15\n+00:00 1970-01-01 00:00:01 2024-01-15\n" +
			"+05:30 2024-01-01 00:00:00 2024-01-15\nEurope/Paris 2024-10-27 02:30:00 2024-03-31\nAmerica/New_York 2024-07-01 23:30:00 2024-11-03",
		"SELECT zone FROM stamps WHERE at = '2024-01-15 12:00:00.5'":                   "+05:30",
		"SELECT zone FROM stamps WHERE once = '2024-10-27 02:30:00'":                   "Europe/Paris",
		"SELECT zone FROM stamps WHERE wall = '2024-07-01 23:30:00'":                   "America/New_York",
		"SELECT at, fixed FROM stamps WHERE zone = '+00:00' AND at > '2024-01-01'":     "2024-01-15 12:00:00.000001 2020-06-01 12:00:00",
		"SELECT id FROM spans ORDER BY micro":                                          "2\n3\n1",
		"SELECT id FROM spans WHERE micro = '12:34:56.000007'":                         "1",
		"SELECT id FROM spans WHERE milli = '-838:59:58.999'":                          "2",
		"SELECT id FROM spans WHERE milli > '01:02:03.4' AND milli < '01:02:03.5'":     "3",
		"SELECT id FROM spans WHERE whole > '01:02:03' AND whole <= '01:02:04'":        "3",
		"SELECT * FROM flags ORDER BY one":                                             "4 -128 NULL NULL\n1 0 0 0\n2 1 1 2\n3 127 2 -1",
		"SELECT id FROM flags WHERE one = 127":                                         "3",
		"SELECT * FROM western ORDER BY code":                                          "naïve e £5 élevé\nÆrø É ÿ élevé\ncafé é Ã© élevé",
		"SELECT code FROM western WHERE name = 'CAFÉ'":                                 "é",
		"SELECT name FROM western WHERE code = 'É'":                                    "Ærø",
		"SELECT name FROM western WHERE body = '£5'":                                   "naïve",
		"SELECT id, CHAR_LENGTH(p) FROM refers WHERE p >= 'a' AND p < 'b' ORDER BY id": "1 1\n2 2",
	} {
		assert.Equal(t, want, s.Text(query), query)
	}
	tables := s.Rows("SHOW TABLES LIKE 'keys%'")
	require.Len(t, tables, 10)
	for _, table := range tables {
		rows, err := s.Query(t.Context(), "SELECT p, u, id FROM "+table+" ORDER BY id")
		require.NoError(t, err)
		require.Equal(t, [][]string{
			{"a", "x", "1"}, {"a ", "y", "2"}, {"Maße", "z", "3"}, {"b", "u", "4"}, {"c", "Maße", "5"}, {"Masse", "w", "6"}, {"d", "u ", "7"}, {"e", "Masse", "8"},
		}, rows, table)
		for _, row := range rows {
			for i, column := range []string{"p", "u"} {
				found := s.Rows(fmt.Sprintf("SELECT id FROM %s WHERE %s = '%s'", table, column, row[i]))
				require.Contains(t, found, row[2], table)
				require.ElementsMatch(t, s.Rows(fmt.Sprintf("SELECT id FROM %s WHERE IF(%s = '%s', id, 0) > 0", table, column, row[i])), found, table)
			}
		}
		require.Contains(t, s.Fails("INSERT INTO "+table+" VALUES ('a ', 'new', 9)"), "Error 1062")
		require.Contains(t, s.Fails("INSERT INTO "+table+" VALUES ('new', 'Maße', 9)"), "Error 1062")
		s.Exec("INSERT INTO " + table + " VALUES ('new', 'new', 9)")
	}
}

func requireDefaultsAndChecksWork(t *testing.T, s *testdb.Session) {
	const defaults = "-7 18446744073709551615 1500 1.250 1 5 it's ß AB y x,y 2024 2024-02-29 2024-02-29 01:02:03.456 12:34:56 text [1] NULL 36 1 1"
	s.Exec("INSERT INTO defaults () VALUES ()")
	require.Equal(t, []string{"1 " + defaults, "2 " + defaults}, s.Rows(`SELECT id, n, u, f, m, flag, bits + 0, s, b, e, tags, yr, day, d, t, body, j,
		nothing, LENGTH(uuid), today > '2020-01-01', created > '2020-01-01' FROM defaults ORDER BY id`))
	s.Exec("UPDATE defaults SET n = 0 WHERE id = 1")
	require.Equal(t, "1 1\n0 NULL", s.Text("SELECT changed > '2020-01-01', touched > '2020-01-01' FROM defaults ORDER BY id"))

	s.Exec("INSERT INTO stamps (at) VALUES ('2025-05-05 05:05:05')", "INSERT INTO western (name) VALUES ('crème')", "INSERT INTO plain_checks VALUES (2, NULL, 'a', '3')")
	require.Equal(t, "2020-06-01 12:00:00 2025-05-05", s.Text("SELECT fixed, day FROM stamps WHERE zone IS NULL"))
	require.Equal(t, "élevé", s.Text("SELECT size FROM western WHERE name = 'crème'"))
	for _, values := range []string{"10, 'a', '1'", "1, 'b', '1'", "1, 'ax', '1'", "1, 'a', '1x'"} {
		require.Contains(t, s.Fails("INSERT INTO plain_checks VALUES (3, "+values+")"), "Error 3819")
	}
	require.Contains(t, s.Fails("INSERT INTO refers VALUES (3, 'none')"), "Error 1452")
}

func requireProgramsWork(t *testing.T, s *testdb.Session) {
	require.Equal(t, "1 8\n2 14", s.Text("SELECT id, total FROM sums ORDER BY id"))
	require.Equal(t, "14", s.Text("SELECT most FROM nested"))
	s.Exec("INSERT INTO flags VALUES (5, 1, 1, 100)", "UPDATE flags SET tiny = 3 WHERE id = 5", "CALL count_to(4, @total)")
	require.Equal(t, "9 to 3", s.Text("SELECT what FROM audit"))
	require.Equal(t, "10", s.Text("SELECT @total"))
}

func requireAccountsWork(t *testing.T, engine *sqlengine.Engine) {
	require.ElementsMatch(t, []string{
		"root localhost", "native %", "sha2 %", "passwordless %", "barred %", "reader %", "twin 127.0.0.1", "twin localhost", "Upper localhost",
		"remote db.example.com", "masked 127.0.0.0/255.0.0.0", "wild 127.0.0.%", "net 127.0.0.0/8", "net 10.0.0.0/8", "net 10.1.2.0/24", "cased host.example",
	}, testdb.Connect(t, engine).Rows("SELECT DISTINCT user, LOWER(host) FROM mysql.user"))
	pool := func(login string) *sql.DB {
		db, err := sql.Open("mysql", login+"@tcp("+engine.Addr().String()+")/?tls=skip-verify")
		require.NoError(t, err)
		return db
	}
	for _, user := range []string{"native", "sha2", "twin", "masked", "wild", "net"} {
		s := testdb.NewSession(t, pool(user+":"+user+"-pw"))
		require.Equal(t, "5", s.Text("SELECT COUNT(*) FROM test.flags"), user)
		require.Contains(t, s.Fails("DELETE FROM test.flags"), "Error 1142")
	}
	require.Equal(t, "5", testdb.NewSession(t, pool("passwordless")).Text("CALL test.list_flags()"))
	for _, login := range []string{"native:wrong", "sha2", "barred:barred-pw", "reader", "remote:remote-pw", "net:other-pw"} {
		db := pool(login)
		require.ErrorContains(t, db.PingContext(t.Context()), "Access denied", login)
		require.NoError(t, db.Close())
	}
}
