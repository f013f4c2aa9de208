package sqlengine_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func literal(value any) string {
	switch value := value.(type) {
	case nil:
		return "NULL"
	case string:
		return "'" + value + "'"
	}
	return fmt.Sprint(value)
}

func TestPreparedLookUpsAgreeWithPlainQueries(t *testing.T) {
	s := testdb.Dial(t, testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"}), "root")
	s.Exec("CREATE TABLE t (id TINYINT UNSIGNED PRIMARY KEY, k INT, s VARCHAR(2), other INT, KEY (k, s))",
		"INSERT INTO t VALUES (0, -1, 'b', 1), (1, 2, 'B', 2), (2, 2, 'a', 0), (3, NULL, NULL, 1), (10, 3, 'A', 2), (255, 1, 'c', 0)")
	values := []any{2, 2, 3, 0, -1, 255, 256, 1.5, "2", "x", nil, uint64(1 << 63)}
	for _, query := range []string{
		"SELECT s FROM t WHERE id = ?",
		"SELECT * FROM t a WHERE a.k = ? ORDER BY s, id",
		"SELECT id FROM t WHERE k < ? ORDER BY id",
		"SELECT id AS n FROM t WHERE id >= ? ORDER BY n DESC",
		"SELECT id FROM t WHERE other = ? ORDER BY id",
		"SELECT id FROM t WHERE k BETWEEN ? AND ? ORDER BY s, id",
		"SELECT COUNT(*), SUM(k), COUNT(DISTINCT s) FROM t WHERE id > ? AND id <= ?",
		"SELECT DISTINCT k FROM t WHERE id BETWEEN ? AND ? ORDER BY k",
	} {
		for i := range len(values) * len(values) {
			args, plain := []any{values[i%len(values)], values[i/len(values)]}[:strings.Count(query, "?")], query
			for _, arg := range args {
				plain = strings.Replace(plain, "?", literal(arg), 1)
			}
			require.Equal(t, s.Rows(plain), s.Rows(query, args...), plain)
			if len(args) == 1 && i == len(values) {
				break
			}
		}
	}
}

func TestPreparedLookUpFollowsEveryChange(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	root := testdb.Dial(t, engine, "root")
	root.Exec("CREATE TABLE t (id INT PRIMARY KEY, a INT)", "INSERT INTO t VALUES (1, 10), (2, 20)",
		"CREATE DATABASE other", "CREATE TABLE other.t (id INT PRIMARY KEY)", "INSERT INTO other.t VALUES (2)",
		"CREATE USER reader", "GRANT ALL ON other.* TO reader", "GRANT SELECT, INSERT, CREATE, CREATE TEMPORARY TABLES ON test.* TO reader")
	s := testdb.Dial(t, engine, "reader")
	const query = "SELECT * FROM t WHERE id >= ?"
	expect := func(want string) {
		t.Helper()
		for range 2 {
			require.Equal(t, want, s.Text(query, 1))
		}
	}
	expect("1 10\n2 20")
	s.Exec("BEGIN")
	expect("1 10\n2 20")
	root.Exec("UPDATE t SET a = a + 1")
	s.Exec("INSERT INTO t VALUES (3, 30)")
	expect("1 10\n2 20\n3 30")
	s.Exec("ROLLBACK")
	root.Exec("ALTER TABLE t ADD b INT DEFAULT 7 FIRST")
	expect("7 1 11\n7 2 21")
	s.Exec("SET sql_select_limit = 1")
	expect("7 1 11")
	s.Exec("SET sql_select_limit = DEFAULT", "USE other")
	expect("2")
	s.Exec("CREATE TEMPORARY TABLE t (id INT PRIMARY KEY)", "INSERT INTO t VALUES (9)")
	expect("9")
	s.Exec("USE test")
	expect("7 1 11\n7 2 21")

	statement, err := s.PrepareContext(t.Context(), query)
	require.NoError(t, err)
	root.Exec("REVOKE SELECT ON test.* FROM reader")
	_, err = statement.ExecContext(t.Context(), 1)
	require.ErrorContains(t, err, "denied")
	require.NoError(t, statement.Close())
}

func TestPreparedWriteFollowsEveryChange(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	root := testdb.Dial(t, engine, "root")
	root.Exec("CREATE TABLE t (id INT PRIMARY KEY, a DECIMAL(5, 2))", "CREATE DATABASE other", "CREATE TABLE other.t LIKE t",
		"CREATE USER writer", "GRANT ALL ON other.* TO writer", "GRANT SELECT, INSERT, UPDATE, DELETE ON test.* TO writer")
	s := testdb.Dial(t, engine, "writer")
	var statements []*sql.Stmt
	for _, text := range []string{"INSERT INTO t (id, a) VALUES (?, ?)", "UPDATE t SET a = a + 1 WHERE id <= ? AND a > ?", "DELETE FROM t WHERE id < ? AND a < ?"} {
		statement, err := s.PrepareContext(t.Context(), text)
		require.NoError(t, err)
		defer func() { require.NoError(t, statement.Close()) }()
		statements = append(statements, statement)
	}
	expect := func(want string, id int, a any) {
		t.Helper()
		for _, statement := range statements {
			_, err := statement.ExecContext(t.Context(), id, a)
			require.NoError(t, err)
		}
		require.Equal(t, want, s.Text("SELECT * FROM t"))
	}
	expect("1 5.00", 1, 5)
	expect("1 6.00\n2 5.50", 2, 4.499)
	expect("3 9.00", 3, "9")
	root.Exec("ALTER TABLE t ADD b INT DEFAULT 7 FIRST")
	expect("7 3 9.00\n7 4 NULL", 4, nil)
	s.Exec("USE other")
	expect("", 5, 1)
	s.Exec("USE test")
	require.Equal(t, "7 3 10.00\n7 4 NULL\n7 5 1.00", s.Text("SELECT * FROM t"))
	root.Exec("REVOKE INSERT, UPDATE, DELETE ON test.* FROM writer")
	for _, statement := range statements {
		_, err := statement.ExecContext(t.Context(), 6, 1)
		require.ErrorContains(t, err, "denied")
	}
}
