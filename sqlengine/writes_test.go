package sqlengine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// writer makes random UPDATEs and DELETEs of the tables p, q and r. Each has one right outcome:
// no condition reads the column v, which is the only one that is assigned, and a LIMIT has a total order.
type writer struct {
	*rand.Rand
	// isKeyless says that the tables have no primary key, which tqdb needs for an UPDATE with a join.
	isKeyless bool
}

func (w writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

func (w writer) column(table string) string { return table + "." + w.pick("id", "a", "a", "b") }

func (w writer) tables() (statements []string) {
	value := func() string { return w.pick("NULL", "0", "1", "2", "3", "4", "5") }
	for _, name := range []string{"p", "q", "r"} {
		// The planner samples a table of more than some dozens of rows.
		rows := make([]string, 1+w.IntN(8)+80*(w.IntN(4)/3))
		for i := range rows {
			rows[i] = fmt.Sprintf("(%d, %s, %s, 0)", i, value(), value())
		}
		keys := w.pick("PRIMARY KEY (id)", "PRIMARY KEY (id), KEY (a)", "PRIMARY KEY (id), KEY (a, b), KEY (b)")
		if w.isKeyless {
			keys = w.pick("KEY (a)", "UNIQUE (id)")
		}
		statements = append(statements, "DROP TABLE IF EXISTS "+name, "CREATE TABLE "+name+" (id INT, a INT, b INT, v INT, "+keys+")",
			"INSERT INTO "+name+" VALUES "+strings.Join(rows, ", "))
	}
	return statements
}

// condition tests some tables. Its subqueries read r, which is never written.
func (w writer) condition(tables ...string) string {
	column, inner := w.column(w.pick(tables...)), w.column("s")
	switch w.IntN(9) {
	case 0:
		return "(" + w.condition(tables...) + w.pick(" AND ", " OR ") + w.condition(tables...) + ")"
	case 1:
		return column + w.pick(" IS NULL", " IS NOT NULL", " IN (1, 4)", " BETWEEN 1 AND 3")
	case 2:
		return fmt.Sprintf("%s %s (SELECT %s FROM r s WHERE s.id < %d)", column, w.pick("IN", "NOT IN", "> ALL", "< ANY"), inner, w.IntN(5))
	case 3:
		return fmt.Sprintf("%s (SELECT 1 FROM r s WHERE %s = %s)", w.pick("EXISTS", "NOT EXISTS"), inner, column)
	case 4:
		return fmt.Sprintf("(SELECT %s FROM r s WHERE %s = %s) > %d", w.pick("COUNT(*)", "MAX(s.b)"), inner, column, w.IntN(3))
	}
	return fmt.Sprint(column, w.pick(" = ", " < ", " >= ", " <> "), w.IntN(6))
}

func (w writer) join() string {
	on := func(left, right string) string {
		return " ON " + w.column(left) + w.pick(" = ", " = ", " = ", " < ") + w.column(right) + w.pick("", "", " AND "+right+".b > 1")
	}
	from := "p" + w.pick(" JOIN ", " LEFT JOIN ", " RIGHT JOIN ") + "q" + on("p", "q")
	if w.IntN(2) == 0 {
		third := w.pick("r", "(SELECT MIN(id) id, a, COUNT(*) b FROM r GROUP BY a) r")
		from += w.pick(" JOIN ", " LEFT JOIN ") + third + on(w.pick("p", "q"), "r")
	}
	return from
}

func (w writer) statement() string {
	order := w.pick("", fmt.Sprintf(" ORDER BY %s%s, id LIMIT %d", w.pick("a", "b", "a + b"), w.pick("", " DESC"), w.IntN(4)))
	kind := w.IntN(6)
	if w.isKeyless {
		kind %= 3
	}
	switch kind {
	case 0:
		return "UPDATE p SET v = v + " + w.pick("1", "(SELECT COUNT(*) FROM r WHERE r.a = p.b)") + " WHERE " + w.condition("p") + order
	case 1:
		return "DELETE FROM p WHERE " + w.condition("p") + order
	case 2:
		return "DELETE " + w.pick("p", "q", "p, q") + " FROM " + w.join() + " WHERE " + w.condition("p", "q")
	}
	return "UPDATE " + w.join() + " SET " + w.pick("p.v = p.v + 1", "q.v = q.v + 1", "p.v = p.v + 1, q.v = q.v + 2") + w.pick("", " WHERE "+w.condition("p", "q"))
}

func TestRandomWritesChangeMySQLsRows(t *testing.T) {
	const seeds, statements = 40, 25
	tqdb, mysql := testdb.Serve(t, sqlengine.Config{}).Dial(t, "root"), testdb.MySQL(t).Dial(t, "root")
	outcome := func(s *testdb.Session, statement string) []string {
		s.Exec("BEGIN", statement)
		defer s.Exec("ROLLBACK")
		return append(s.Rows("SELECT ROW_COUNT()"), s.Rows("SELECT 'p', p.* FROM p UNION ALL SELECT 'q', q.* FROM q ORDER BY 1, 2")...)
	}
	changing := 0
	for seed := range uint64(seeds) {
		w := writer{rand.New(rand.NewPCG(seed, 0)), seed%4 == 0}
		tables := w.tables()
		tqdb.Exec(tables...)
		mysql.Exec(tables...)
		for range statements {
			statement := w.statement()
			want := outcome(mysql, statement)
			require.Equal(t, want, outcome(tqdb, statement), "seed %d:\n%s;\n%s", seed, strings.Join(tables, ";\n"), statement)
			if want[0] != "0" {
				changing++
			}
		}
	}
	require.Greater(t, changing, seeds*statements/2)
}

func TestDefaultOfAnotherColumnIsRefused(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE t (a INT DEFAULT 5, b INT DEFAULT 6)", "INSERT INTO t (b, a) VALUES (DEFAULT(b), 1)",
		"INSERT INTO t VALUES (DEFAULT(a), 2)", "UPDATE t SET b = DEFAULT(B) WHERE a = 5")
	for _, statement := range []string{"SELECT DEFAULT(a) FROM t", "UPDATE t SET b = DEFAULT(a)", "INSERT INTO t (b) VALUES (DEFAULT(a))"} {
		require.Contains(t, s.Fails(statement), "Error 1235", statement)
	}
	require.Equal(t, []string{"16", "56"}, s.Rows("SELECT 10 * a + b FROM t ORDER BY a"))
}

func TestUpdateKeepsOtherColumns(t *testing.T) {
	s := testdb.New(t)
	s.Exec("SET sql_mode = 'ALLOW_INVALID_DATES'", "CREATE TABLE one (id INT PRIMARY KEY)", "INSERT INTO one VALUES (1)")
	for typ, values := range map[string]string{
		"TINYINT":                          "-128; 127",
		"BOOLEAN":                          "0; 5",
		"MEDIUMINT UNSIGNED":               "0; 16777215",
		"BIGINT":                           "-9223372036854775808; 9223372036854775807",
		"BIGINT UNSIGNED":                  "18446744073709551615",
		"DECIMAL(65, 30)":                  "-99999999999999999999999999999999999.999999999999999999999999999999; 1e-30; 0",
		"DECIMAL(18, 2)":                   "9999999999999999.99; 1.10",
		"FLOAT":                            "0.1; 3.4e38; 1e-45; 16777217; -0e0",
		"FLOAT(7, 3)":                      "1234.5678",
		"DOUBLE":                           "0.1e0 + 0.2e0; 1.7976931348623157e308; 5e-324; -0e0",
		"BIT(1)":                           "0; 1",
		"BIT(64)":                          "18446744073709551615; 256",
		"YEAR":                             "0; 1901; 2155",
		"DATE":                             "'0000-00-00'; '0001-01-01'; '9999-12-31'; '2024-02-00'; '2023-02-31'",
		"DATETIME(6)":                      "'0000-00-00'; '9999-12-31 23:59:59.999999'; '1000-01-01 00:00:00.000001'",
		"TIMESTAMP(3)":                     "'1970-01-01 00:00:01.001'; '2038-01-19 03:14:07.999'",
		"TIME(6)":                          "'-838:59:59'; '-00:00:00.000001'",
		"CHAR(4)":                          "''; ' a'",
		"VARCHAR(9)":                       "'a  '; 'A'; 'é😀'; 'a\\0b'",
		"VARCHAR(9) CHARACTER SET latin1":  "'é'; '€'",
		"VARCHAR(9) CHARACTER SET utf16":   "'é😀'",
		"TEXT":                             "REPEAT('é', 30000)",
		"BINARY(4)":                        "x'00'; x'ff20'",
		"LONGBLOB":                         "''; x'ff00fe'; REPEAT(x'80', 100000)",
		"ENUM('b', 'a', '1')":              "'a'; '1'; 'none'",
		"SET('b', 'a', '')":                "''; 'a,b'; 4",
		"JSON":                             `'null'; '1.0'; '1'; '18446744073709551615'; '{"b": [1e300, "é"], "a": {}}'; JSON_ARRAY(1.50, DATE '2024-01-02', x'ff')`,
		"POINT":                            "POINT(0.1, -2)",
		"GEOMETRY":                         "ST_GeomFromText('LINESTRING(1 2, 3 4)', 4326); ST_GeomFromText('GEOMETRYCOLLECTION(POINT(1 1))')",
		"VARCHAR(9) COLLATE utf8mb4_bin":   "'a '; 'a'",
		"DECIMAL(9, 2) AS (id / 3) STORED": "DEFAULT",
	} {
		for _, key := range []string{", PRIMARY KEY (id)", ""} {
			s.Exec("DROP TABLE IF EXISTS t", "CREATE TABLE t (id INT, n INT, c "+typ+key+")", "INSERT INTO t (id, n) VALUES (0, 0)")
			for i, value := range strings.Split(values, "; ") {
				s.Exec(fmt.Sprintf("INSERT INTO t VALUES (%d, 0, %s)", i+1, value))
			}
			read := "SELECT id, c, HEX(CAST(c AS BINARY)), c + 0e0 FROM t ORDER BY id"
			if typ == "POINT" || typ == "GEOMETRY" {
				read = "SELECT id, c FROM t ORDER BY id"
			}
			want := s.Rows(read)
			// A row that came back in any other form would count as changed, or not be found in a table without a key.
			s.Exec("UPDATE t SET n = n")
			require.Equal(t, "0", s.Text("SELECT ROW_COUNT()"), typ)
			s.Exec("UPDATE t SET n = n + 1", "UPDATE t SET n = n + 1 ORDER BY -id")
			if key == "" {
				s.Exec("UPDATE t SET n = n + 1 WHERE id % 1 + 1 IN (SELECT id FROM one)")
			} else {
				s.Exec("UPDATE t JOIN one ON t.id % 1 + 1 = one.id SET n = n + 1")
			}
			require.Equal(t, want, s.Rows(read), typ)
			require.Equal(t, "3", s.Text("SELECT DISTINCT n FROM t"), typ)
			testdb.Check(t, s)
		}
	}
}

// The editor of a system table finds a row by all its values, some of which are finer than their columns.
func TestUpdateOfSystemTableReplacesTheRow(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE USER u1", "UPDATE mysql.user SET user = 'u2' WHERE user = 'u1'")
	require.Equal(t, "u2", s.Text("SELECT user FROM mysql.user WHERE user LIKE 'u_'"))
}
