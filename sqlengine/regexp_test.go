//go:build cgo && !gms_pure_go

package sqlengine_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const backtracking = "CONCAT(REPEAT('a', 60), '!'), '(a+)+$'"

func TestRegexpLimits(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (s TEXT)", "INSERT INTO t VALUES (CONCAT(REPEAT('a', 60), '!')), ('b')", "CREATE TABLE checked (s TEXT CHECK (s REGEXP '(a+)+$'))",
		"CREATE TABLE derived (s TEXT, m INT AS ((s REGEXP '(a+)+$')) STORED)", "CREATE PROCEDURE p(x TEXT) SELECT x NOT REGEXP '(a+)+$'")
	for _, statement := range []string{
		"SELECT REGEXP_LIKE(" + backtracking + ")", "SELECT REGEXP_INSTR(" + backtracking + ")", "SELECT REGEXP_SUBSTR(" + backtracking + ")",
		"SELECT REGEXP_REPLACE(" + backtracking + ", '')", "SELECT * FROM t WHERE s RLIKE '(a+)+$'", "DELETE FROM t WHERE s NOT REGEXP '(a+)+$'",
		"SELECT RANK() OVER (ORDER BY s REGEXP '(a+)+$') FROM t", "UPDATE t SET s = 1 ORDER BY s REGEXP '(a+)+$' LIMIT 1", "SET @a = (SELECT MIN(s) FROM t) REGEXP '(a+)+$'",
		"INSERT INTO checked SELECT s FROM t", "INSERT INTO derived (s) SELECT s FROM t", "CALL p((SELECT MIN(s) FROM t))",
		"ALTER TABLE t ADD CHECK (s REGEXP '(a+)+$')", "ALTER TABLE t ADD m INT AS ((s REGEXP '(a+)+$')) STORED",
		"SELECT RANK() OVER w FROM t WINDOW w AS (PARTITION BY s REGEXP '(a+)+$')", "INSERT INTO t SELECT s FROM t RETURNING s REGEXP '(a+)+$'",
		"SHOW TABLES WHERE CONCAT(REPEAT('a', 60), '!') REGEXP '(a+)+$'",
	} {
		require.Contains(t, s.Fails(statement), "Error 3699", statement)
	}
	require.Contains(t, s.Fails("SELECT 'a' REGEXP REPEAT('a*', 20000)"), "Error 3700")
	const deep = "SELECT REPEAT('ab', 5000) REGEXP '^(a|b)*$'"
	require.Equal(t, "1", s.Text(deep))
	setGlobal(t, s, "regexp_stack_limit", 1000)
	require.Contains(t, s.Fails(deep), "Error 3698")
}

func TestRegexpCanBeInterrupted(t *testing.T) {
	s := client(t)
	setGlobal(t, s, "regexp_time_limit", 0)
	s.Exec("SET max_execution_time = 100")
	for _, args := range []string{backtracking, "REPEAT('a', 100000), '[a-z]*+!'"} {
		require.Contains(t, s.Fails("SELECT REGEXP_LIKE("+args+")"), "Error 3024")
	}
}

func TestRegexpResults(t *testing.T) {
	s := client(t)
	for call, want := range map[string]string{
		`REGEXP_LIKE('Ab', 'aB'), REGEXP_LIKE('Ab', 'aB', 'c'), REGEXP_LIKE('a\nb', '^b', 'm'), '' REGEXP '^$', NULL REGEXP 'a' IS NULL`: "1 0 1 1 1",
		`REGEXP_INSTR('😀a😀a', 'a', 3), REGEXP_INSTR('😀a😀a', 'a', 1, 2, 1), REGEXP_INSTR('a', 'b')`:                                       "4 5 0",
		`REGEXP_SUBSTR('ab cd ef', '[a-z]+', 2, 2), REGEXP_SUBSTR('ab', 'c') IS NULL`:                                                    "cd 1",
		`REGEXP_REPLACE('a-b-c', '-', '+'), REGEXP_REPLACE('a-b-c', '-', '+', 1, 2), REGEXP_REPLACE('a-b-c', '-', '+', 3)`:               "a+b+c a-b+c a-b+c",
		`REGEXP_REPLACE('ab', '(a)(?<last>b)(c)?', '${last}$10$3\\$\\u00e9'), REGEXP_REPLACE('ab', 'x*', '-')`:                           "ba0$é -a-b-",
	} {
		require.Equal(t, want, s.Text("SELECT "+call), call)
	}
	require.Contains(t, s.Fails("SELECT REGEXP_REPLACE('a', 'a', '$1')"), "Error 3686")
	require.Contains(t, s.Fails("SELECT REGEXP_REPLACE('a', 'a', '$')"), "Error 3887")
	setGlobal(t, s, "max_allowed_packet", 1<<20)
	require.Equal(t, "1", s.Text("SELECT REGEXP_REPLACE(REPEAT('a', 2000), '.+', '"+strings.Repeat("$0", 1000)+"') IS NULL"))
}
