package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestInsertIDs(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		s := server.Dial(t, "root")
		// want is a query's rows, or else the insert id that the client is sent and then LAST_INSERT_ID().
		for _, test := range []struct{ statement, want string }{
			{"CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, u INT, n BIGINT DEFAULT 0, UNIQUE (u))", ""},
			{"INSERT INTO t (u) VALUES (1), (2), (3)", "1 1"},
			{"INSERT INTO t (id, u) VALUES (12, 5), (11, 6)", "11 1"},
			{"INSERT INTO t (id, u) VALUES (7, 7), (NULL, 8), (8, 9), (0, 10)", "13 13"},
			{"INSERT INTO t (id, u) VALUES (NULL, 12), (100, 13), (NULL, 14), (NULL, 15)", "17 17"},
			{"INSERT INTO t (id, u) VALUES (NULLIF(1, 1), 16)", "103 103"},
			{"INSERT INTO t (id, u) VALUES (-5, 17)", "18446744073709551611 103"},
			// Upserts.
			{"INSERT INTO t (u) VALUES (2) ON DUPLICATE KEY UPDATE n = n + 1", "2 103"},
			{"INSERT INTO t (u) VALUES (2) ON DUPLICATE KEY UPDATE n = n", "0 103"},
			{"INSERT INTO t (u) VALUES (2) ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id)", "2 2"},
			{"INSERT INTO t (u) VALUES (2) ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id)", "2 2"},
			{"INSERT INTO t (u) VALUES (2), (18), (3), (19) ON DUPLICATE KEY UPDATE n = n + 1", "108 108"},
			{"INSERT INTO t (u) VALUES (2), (3) ON DUPLICATE KEY UPDATE n = IF(u = 2, n + 1, n)", "3 108"},
			{"INSERT INTO t (id, u) VALUES (3, 99) ON DUPLICATE KEY UPDATE id = 200", "200 108"},
			{"INSERT INTO t (u) SELECT 2 ON DUPLICATE KEY UPDATE n = 50", "0 108"},
			{"REPLACE INTO t (u) VALUES (20), (2)", "202 202"},
			{"REPLACE INTO t (id, u, n) VALUES (12, 5, 5)", "12 202"},
			// A skipped row leaves its number to the next.
			{"INSERT IGNORE INTO t (u) VALUES (1)", "0 202"},
			{"INSERT IGNORE INTO t (u) VALUES (1), (21), (2), (22)", "205 205"},
			{"SELECT id FROM t WHERE u IN (18, 19, 21, 22) ORDER BY id", "108, 109, 205, 206"},
			// The function keeps its value until the statement ends.
			{"INSERT INTO t (u, n) SELECT u + 100, LAST_INSERT_ID() FROM t WHERE u IN (5, 6, 7)", "209 209"},
			{"SELECT DISTINCT n FROM t WHERE u > 100", "205"},
			{"UPDATE t SET n = LAST_INSERT_ID(n + 7) WHERE u = 5", "12 12"},
			{"UPDATE t SET n = 1 WHERE u = 5", "0 12"},
			{"SET last_insert_id = 44", "0 44"},
			{"SELECT @@identity, @@last_insert_id, LAST_INSERT_ID(NULL)", "44 44 NULL"},
			// What a trigger inserts does not show outside it. What a procedure does, does.
			{"CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, x BIGINT) AUTO_INCREMENT = 500", ""},
			{"CREATE TABLE g (id INT AUTO_INCREMENT PRIMARY KEY, u INT, n BIGINT, UNIQUE (u))", ""},
			{"CREATE PROCEDURE two() BEGIN INSERT INTO log (x) VALUES (0); INSERT INTO log (x) VALUES (LAST_INSERT_ID()); END", ""},
			{"CREATE TRIGGER gi AFTER INSERT ON g FOR EACH ROW BEGIN INSERT INTO log (x) VALUES (NEW.id); INSERT INTO log (x) VALUES (LAST_INSERT_ID()); END", ""},
			{"CREATE TRIGGER gu AFTER UPDATE ON g FOR EACH ROW INSERT INTO log (x) VALUES (NEW.n)", ""},
			{"CREATE TRIGGER gd BEFORE DELETE ON g FOR EACH ROW CALL two()", ""},
			{"INSERT INTO g (u) VALUES (1), (2)", "1 1"},
			{"UPDATE g SET n = LAST_INSERT_ID()", "0 1"},
			{"INSERT INTO g (u) VALUES (2) ON DUPLICATE KEY UPDATE n = 5", "2 1"},
			{"DELETE FROM g WHERE u = 1", "0 1"},
			{"CALL two()", "0 510"},
			{"SELECT x FROM log ORDER BY id", "1, 500, 2, 502, 1, 1, 5, 0, 507, 0, 509"},
			// Other series.
			{"CREATE TABLE s (id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY)", ""},
			{"SET auto_increment_increment = 10, auto_increment_offset = 3", "0 510"},
			{"INSERT INTO s VALUES (NULL), (NULL), (47), (NULL)", "3 3"},
			{"SELECT id FROM s ORDER BY id", "3, 13, 47, 53"},
			{"SET auto_increment_increment = 1", "0 3"},
			{"CREATE TABLE big LIKE s", ""},
			{"INSERT INTO big VALUES (9223372036854775807), (NULL), (NULL)", "9223372036854775808 9223372036854775808"},
		} {
			switch {
			case test.want == "":
				s.Exec(test.statement)
			case strings.HasPrefix(test.statement, "SELECT"):
				assert.Equal(t, test.want, strings.Join(s.Rows(test.statement), ", "), test.statement)
			default:
				result, err := s.ExecContext(t.Context(), test.statement)
				require.NoError(t, err, test.statement)
				id, err := result.LastInsertId()
				require.NoError(t, err)
				assert.Equal(t, test.want, fmt.Sprint(uint64(id), " ", s.Text("SELECT LAST_INSERT_ID()")), test.statement)
			}
		}
	})
}

func TestAStatementsIDsRunOnFromTheFirst(t *testing.T) {
	const connections, statements, rows = 4, 10, 200
	server := testdb.Serve(t, sqlengine.Config{})
	root := server.Dial(t, "root")
	root.Exec("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, statement INT)")
	var group errgroup.Group
	want := make([]string, connections*statements)
	for c := range connections {
		s := server.Dial(t, "root")
		group.Go(func() error {
			for n := c * statements; n < (c+1)*statements; n++ {
				row := fmt.Sprintf("(NULL, %d)", n)
				result, err := s.ExecContext(t.Context(), "INSERT INTO t VALUES "+strings.Repeat(row+", ", rows-1)+row)
				if err != nil {
					return err
				}
				first, err := result.LastInsertId()
				if err != nil {
					return err
				}
				want[n] = fmt.Sprint(first, first+rows-1)
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())
	require.Equal(t, want, root.Rows("SELECT MIN(id), MAX(id) FROM t GROUP BY statement ORDER BY statement"))
}

func TestUpdateCountsTheRowsFoundIfAsked(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE TABLE t (id INT PRIMARY KEY, n INT)", "CREATE TABLE o (id INT)", "INSERT INTO t VALUES (1, 0), (2, 1), (3, 0)", "INSERT INTO o VALUES (1), (1), (2)")
	s := testdb.NewSession(t, pool(t, engine, "root", "clientFoundRows=true"))
	s.Exec("USE test")
	for _, statement := range []string{"UPDATE t SET n = 1 WHERE id IN (SELECT id FROM o)", "UPDATE t JOIN o ON o.id = t.id SET n = 1"} {
		result, err := s.ExecContext(t.Context(), statement)
		require.NoError(t, err)
		found, err := result.RowsAffected()
		require.NoError(t, err)
		require.EqualValues(t, 2, found, statement)
	}
}
