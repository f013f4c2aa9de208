package sqlengine_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// Go ends a process that reads a map while it is written. This is for the race detector.
func TestSharedStateUnderConcurrentClients(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	restoreGlobal(t, "max_execution_time")
	root.Exec("CREATE TABLE t (a INT DEFAULT 1, s TEXT)", "INSERT INTO t VALUES (1, 'x'), (2, 'y')", "CREATE VIEW v AS SELECT a FROM t",
		"CREATE PROCEDURE p() SELECT COUNT(*) FROM t", "CREATE ROLE reader", "GRANT SELECT, EXECUTE ON test.* TO reader",
		"CREATE USER ann IDENTIFIED BY 'pw'", "GRANT reader TO ann")
	reads := []string{
		"SELECT * FROM v", "CALL p()", "SHOW GRANTS", "SHOW GLOBAL VARIABLES", "SHOW GLOBAL STATUS", "SHOW PROCESSLIST", "SHOW TABLE STATUS",
		"SELECT * FROM information_schema.columns WHERE table_schema = 'test'", "SELECT * FROM information_schema.routines",
		"SELECT * FROM information_schema.user_privileges", "SELECT * FROM information_schema.schema_privileges",
		"SELECT GET_LOCK('a', 0), RELEASE_ALL_LOCKS(), UUID_SHORT()", "SELECT s + 1, COUNT(s + 1) FROM t WHERE s + 1 GROUP BY s + 1",
	}
	changes := []string{
		"CREATE USER u# IDENTIFIED BY 'pw'", "GRANT SELECT ON test.t TO u#", "GRANT reader TO u#", "GRANT INSERT ON d#.* TO ann, reader",
		"SELECT * FROM mysql.user", "SELECT * FROM mysql.db", "SELECT * FROM mysql.tables_priv", "SELECT * FROM mysql.role_edges",
		"ALTER USER u# ACCOUNT LOCK", "RENAME USER u# TO w#", "REVOKE INSERT ON d#.* FROM ann, reader", "DROP USER w#",
		"SET GLOBAL max_execution_time = 60000#", "FLUSH PRIVILEGES",
	}
	var clients sync.WaitGroup
	for i, login := range []string{"root", "root", "ann:pw", "ann:pw"} {
		s, statements := testdb.Dial(t, engine, login), reads
		if login == "root" {
			statements = slices.Concat(changes, reads)
		}
		clients.Go(func() {
			for range 10 {
				assert.NoError(t, tryLogin(t, engine, login, ""))
				for _, statement := range statements {
					_, err := s.Query(t.Context(), strings.ReplaceAll(statement, "#", fmt.Sprint(i)))
					assert.NoError(t, err, statement)
				}
			}
		})
	}
	clients.Wait()
}
