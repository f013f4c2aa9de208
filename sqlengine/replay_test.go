package sqlengine_test

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

func TestProcedures(t *testing.T) { replay(t, "testdata/procedures.txt", client) }

func TestStatements(t *testing.T) { replay(t, "testdata/statements.txt", client) }

func TestWrites(t *testing.T) { replay(t, "testdata/writes.txt", client) }

func TestMySQLConfirmsProceduresAndStatements(t *testing.T) {
	server := testdb.MySQL(t)
	for _, path := range []string{"testdata/procedures.txt", "testdata/statements.txt", "testdata/writes.txt"} {
		replay(t, path, func(t *testing.T) *testdb.Session {
			s := server.Dial(t, "root")
			s.Exec("DROP DATABASE test", "CREATE DATABASE test", "USE test")
			return s
		})
	}
}

// replay runs each paragraph of a file on a session with an empty database. A tab continues a line.
func replay(t *testing.T, path string, connect func(*testing.T) *testdb.Session) {
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	paragraphs := strings.Split(strings.ReplaceAll(strings.TrimSpace(string(file)), "\n\t", " "), "\n\n")
	for _, paragraph := range paragraphs[1:] {
		want := strings.Split(paragraph, "\n")
		t.Run(want[0][2:], func(t *testing.T) {
			s := connect(t)
			var got []string
			for _, line := range want[1:] {
				if line[0] != '>' {
					got = append(append(got, line), results(t, s, line)...)
				}
			}
			require.Equal(t, want[1:], got)
		})
	}
}

// results returns a line for each result of a statement, and one for its error.
func results(t *testing.T, s *testdb.Session, statement string, args ...any) (lines []string) {
	rows, err := s.QueryContext(t.Context(), statement, args...)
	if err == nil {
		defer func() { _ = rows.Close() }() // Err has the error.
		for more := true; more; more = rows.NextResultSet() {
			if names, _ := rows.Columns(); len(names) > 0 {
				lines = append(lines, strings.TrimSpace("> "+strings.Join(names, ", ")+": "+resultText(t, rows, len(names))))
			}
		}
		err = rows.Err()
	}
	failure, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok {
		require.NoError(t, err, statement)
		return lines
	}
	if signalled := []uint16{5, 1643, 1644, 4001}; slices.Contains(signalled, failure.Number) {
		return append(lines, fmt.Sprintf("> Error %d %s", failure.Number, failure.Message))
	}
	return append(lines, fmt.Sprintf("> Error %d", failure.Number))
}

func resultText(t *testing.T, rows *sql.Rows, width int) string {
	var lines []string
	for rows.Next() {
		values, places, texts := make([]sql.NullString, width), make([]any, width), make([]string, width)
		for i := range values {
			places[i] = &values[i]
		}
		require.NoError(t, rows.Scan(places...))
		for i, value := range values {
			if texts[i] = value.String; !value.Valid {
				texts[i] = "NULL"
			}
		}
		lines = append(lines, strings.Join(texts, ", "))
	}
	return strings.Join(lines, "; ")
}

func TestPreparedCallSendsEveryResult(t *testing.T) {
	s := client(t)
	s.Exec("CREATE PROCEDURE p(n INT) BEGIN SELECT n; SELECT n + 0.5e0 AS f, DATE '2024-02-29' AS d; SELECT REPEAT('x', n) AS s; SELECT absent; END")
	require.Equal(t, []string{"> n: 99999", "> f, d: 99999.5, 2024-02-29", "> s: " + strings.Repeat("x", 99999), "> Error 1054"}, results(t, s, "CALL p(?)", 99999))
	require.Equal(t, "1", s.Text("SELECT 1"))
	require.Contains(t, s.Fails("CREATE PROCEDURE q(s TEXT) SELECT 1 LIMIT s"), "Error 1691")
}

func TestDeleteNeverTakesAnAliasForTheTableOfThatName(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (id INT PRIMARY KEY)")
	s.Exec("CREATE TABLE u (id INT PRIMARY KEY)")
	s.Exec("INSERT INTO t VALUES (1)")
	s.Exec("INSERT INTO u VALUES (1)")
	s.Exec("DELETE u FROM t u NATURAL JOIN u t")
	require.Equal(t, "0 1", s.Text("SELECT (SELECT COUNT(*) FROM t), COUNT(*) FROM u"))
}

func TestNaturalJoinNeverMatchesIndexedExpressions(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE a (p INT, v INT)", "CREATE INDEX e ON a ((v + 1))", "CREATE TABLE b (p INT, w INT)", "CREATE INDEX e ON b ((w + 7))")
	s.Exec("INSERT INTO a VALUES (1, 1), (2, 8)", "INSERT INTO b VALUES (1, 5), (2, 2)")
	require.Equal(t, "2", s.Text("SELECT COUNT(*) FROM a NATURAL JOIN b"))
	require.Contains(t, s.Fails("UPDATE a NATURAL JOIN b SET v = w"), "Error 1054")
}
