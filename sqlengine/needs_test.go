package sqlengine_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// needs has grants that together are enough for a statement, each with the error that comes of lacking only that one.
type needs map[string]int

// The statements run in order, and some use what earlier ones have made.
var neededPrivileges = []struct {
	statement string
	needs     needs
}{
	{"SELECT * FROM r FOR UPDATE", needs{"SELECT ON r": 1142, "UPDATE ON r": 1142}},
	{"SELECT * FROM r FOR UPDATE SKIP LOCKED", needs{"SELECT ON r": 1142, "DELETE ON r": 1142}},
	{"SELECT * FROM r FOR UPDATE NOWAIT", needs{"SELECT ON r": 1142, "LOCK TABLES ON *": 1142}},
	{"SELECT * FROM r FOR SHARE NOWAIT", needs{"SELECT ON r": 1142}},
	{"SELECT * FROM r, w z FOR UPDATE OF z", needs{"SELECT ON r": 1142, "SELECT ON w": 1142, "UPDATE ON w": 1142}},
	{"SELECT * FROM w WHERE a IN (SELECT a FROM r) FOR UPDATE", needs{"SELECT ON r": 1142, "SELECT ON w": 1142, "UPDATE ON w": 1142}},
	{"SELECT * FROM w WHERE a IN (SELECT a FROM r FOR UPDATE)", needs{"SELECT ON r": 1142, "SELECT ON w": 1142, "UPDATE ON r": 1142}},
	{"WITH c AS (SELECT * FROM r FOR UPDATE) SELECT * FROM c", needs{"SELECT ON r": 1142, "UPDATE ON r": 1142}},
	{"WITH c AS (SELECT * FROM r) SELECT * FROM c FOR UPDATE", needs{"SELECT ON r": 1142}},
	{"SELECT a FROM w UNION SELECT a FROM r FOR UPDATE", needs{"SELECT ON r": 1142, "SELECT ON w": 1142, "UPDATE ON r": 1142}},
	{"SELECT * FROM v FOR UPDATE", needs{"SELECT ON v": 1142, "UPDATE ON v": 1142}},
	{"PREPARE s FROM 'SELECT * FROM r FOR UPDATE'; EXECUTE s", needs{"SELECT ON r": 1142, "UPDATE ON r": 1142}},
	{"CALL locks()", needs{"EXECUTE ON *": 1370, "SELECT ON r": 1142, "UPDATE ON r": 1142}},
	{"INSERT INTO w SELECT * FROM r FOR UPDATE", needs{"INSERT ON w": 1142, "SELECT ON r": 1142}},
	{"SET @a = (SELECT a FROM r FOR UPDATE)", needs{"SELECT ON r": 1142}},
	{"UPDATE w SET a = 1 + ABS(2) WHERE 1 = 1", needs{"UPDATE ON w": 1142}},
	{"UPDATE w SET a = x", needs{"UPDATE ON w": 1142, "SELECT ON w": 1143}},
	{"UPDATE w SET a = 1 ORDER BY id", needs{"UPDATE ON w": 1142, "SELECT ON w": 1143}},
	{"UPDATE w SET a = (SELECT MAX(a) FROM r)", needs{"UPDATE ON w": 1142, "SELECT ON r": 1142}},
	{"UPDATE w SET a = (SELECT MAX(a) FROM r WHERE y = x)", needs{"UPDATE ON w": 1142, "SELECT ON r": 1142, "SELECT ON w": 1143}},
	{"UPDATE w JOIN r ON w.id = r.id SET w.a = r.a", needs{"UPDATE ON w": 1143, "SELECT ON w": 1143, "SELECT ON r": 1142}},
	{"UPDATE w, r SET x = y", needs{"UPDATE ON w": 1142, "SELECT ON r": 1142}},
	{"UPDATE w r, r w SET r.a = w.a", needs{"UPDATE ON w": 1142, "SELECT ON r": 1142}},
	{"UPDATE w JOIN r ON w.id = r.id SET x = 1, y = 1", needs{"UPDATE ON w": 1143, "UPDATE ON r": 1143, "SELECT ON w": 1143, "SELECT ON r": 1143}},
	{"WITH c AS (SELECT * FROM r) UPDATE w JOIN c ON w.id = c.id SET x = y", needs{"UPDATE ON w": 1143, "SELECT ON w": 1143, "SELECT ON r": 1142}},
	{"PREPARE s FROM 'UPDATE w, r SET x = y'; EXECUTE s", needs{"UPDATE ON w": 1142, "SELECT ON r": 1142}},
	{"EXPLAIN UPDATE w SET x = 1 WHERE a = 1", needs{"UPDATE ON w": 1142, "SELECT ON w": 1143}},
	{"DELETE FROM w LIMIT 1", needs{"DELETE ON w": 1142}},
	{"DELETE FROM w WHERE a IN (SELECT a FROM r)", needs{"DELETE ON w": 1142, "SELECT ON w": 1143, "SELECT ON r": 1142}},
	{"DELETE w FROM w", needs{"DELETE ON w": 1142, "SELECT ON w": 1142}},
	{"DELETE r FROM w r JOIN r w ON w.id = r.id", needs{"DELETE ON w": 1142, "SELECT ON w": 1142, "SELECT ON r": 1142}},
	{"DELETE w, r FROM w JOIN r USING (id)", needs{"DELETE ON w": 1142, "DELETE ON r": 1142, "SELECT ON w": 1142, "SELECT ON r": 1142}},
	{"REPLACE INTO w SELECT * FROM r", needs{"INSERT ON w": 1142, "DELETE ON w": 1142, "SELECT ON r": 1142}},
	{"INSERT INTO w VALUES (1, 1, 1) ON DUPLICATE KEY UPDATE a = 1 + 1", needs{"INSERT ON w": 1142, "UPDATE ON w": 1142}},
	{"INSERT INTO w VALUES (1, 1, 1) ON DUPLICATE KEY UPDATE a = VALUES(a)", needs{"INSERT ON w": 1142, "UPDATE ON w": 1142, "SELECT ON w": 1143}},
	{"INSERT INTO w SELECT * FROM r ON DUPLICATE KEY UPDATE x = y", needs{"INSERT ON w": 1142, "UPDATE ON w": 1142, "SELECT ON r": 1142}},
	{"TRUNCATE w", needs{"DROP ON w": 1142}},
	{"LOCK TABLES w WRITE", needs{"LOCK TABLES ON *": 1044, "SELECT ON w": 1142}},
	{"EXPLAIN SELECT * FROM v", needs{"SELECT ON v": 1142, "SHOW VIEW ON v": 1345, "SELECT ON r": 1345}},
	{"SHOW CREATE TABLE w", needs{"REFERENCES ON w": 1142}},
	{"ALTER TABLE w ADD INDEX i (x)", needs{"ALTER ON w": 1142}},
	{"DROP INDEX i ON w", needs{"INDEX ON w": 1142}},
	{"CREATE INDEX i ON w (a)", needs{"INDEX ON w": 1142}},
	{"ALTER TABLE w ADD FOREIGN KEY (a) REFERENCES r (id)", needs{"ALTER ON w": 1142, "REFERENCES ON r": 1142}},
	{"CREATE TABLE copied LIKE r", needs{"CREATE ON copied": 1142, "SELECT ON r": 1142}},
	{"CREATE TABLE filled SELECT * FROM r", needs{"CREATE ON filled": 1142, "INSERT ON *": 1142, "SELECT ON r": 1142}},
	{"RENAME TABLE copied TO renamed", needs{"ALTER ON copied": 1142, "DROP ON copied": 1142, "CREATE ON renamed": 1142, "INSERT ON *": 1142}},
	{"ALTER TABLE renamed RENAME TO copied", needs{"ALTER ON renamed": 1142, "DROP ON renamed": 1142, "CREATE ON copied": 1142, "INSERT ON *": 1142}},
	{"DROP TABLE copied, filled", needs{"DROP ON copied": 1142, "DROP ON filled": 1142}},
	{"CREATE TEMPORARY TABLE n (a INT); INSERT INTO n VALUES (1); UPDATE n SET a = a + 1; DROP TABLE n", needs{"CREATE TEMPORARY TABLES ON *": 1044}},
	{"CREATE TRIGGER h BEFORE INSERT ON w FOR EACH ROW SET NEW.a = 1", needs{"TRIGGER ON w": 1142}},
	{"DROP TRIGGER h", needs{"TRIGGER ON w": 1142}},
	{"CREATE PROCEDURE q() SELECT 1", needs{"CREATE ROUTINE ON *": 1044}},
	{"CREATE DATABASE fresh", needs{"CREATE ON fresh.*": 1044}},
	{"DROP DATABASE fresh", needs{"DROP ON fresh.*": 1044}},
}

func checkNeededPrivileges(t *testing.T, server testdb.Server) {
	root := server.Dial(t, "root")
	root.Exec("CREATE DATABASE shop", "USE shop", "CREATE TABLE other (a INT)",
		"CREATE TABLE w (id INT PRIMARY KEY, a INT, x INT)", "CREATE TABLE r (id INT PRIMARY KEY, a INT, y INT)", "CREATE VIEW v AS SELECT * FROM r",
		"CREATE PROCEDURE locks() SQL SECURITY INVOKER SELECT * FROM r FOR UPDATE",
		// Nobody needs privileges for a trigger that is not theirs.
		"CREATE TRIGGER g BEFORE INSERT ON r FOR EACH ROW DELETE FROM other")
	for _, c := range neededPrivileges {
		answerWithout := func(lacking string) string {
			root.Exec("DROP USER IF EXISTS clerk", "CREATE USER clerk", "GRANT SELECT ON other TO clerk")
			for grant := range c.needs {
				if grant != lacking {
					root.Exec("GRANT " + grant + " TO clerk")
				}
			}
			return answerTo(t, server.Addr, "clerk", "USE shop; "+c.statement)
		}
		for grant, number := range c.needs {
			assert.Equal(t, fmt.Sprint("error ", number), answerWithout(grant), "%s without %s", c.statement, grant)
		}
		assert.NotContains(t, answerWithout(""), "error", c.statement)
	}
}
