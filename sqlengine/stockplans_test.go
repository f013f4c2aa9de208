package sqlengine_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

func TestNoStatementNeedsAStockPlan(t *testing.T) {
	s := testdb.New(t)
	for _, statement := range []string{
		"CREATE TABLE a (id INT PRIMARY KEY, x INT, KEY (x))",
		"CREATE TABLE b (id INT PRIMARY KEY, a INT, y INT, FOREIGN KEY (a) REFERENCES a (id) ON DELETE CASCADE)",
		"CREATE TABLE log (n INT)",
		"INSERT INTO a VALUES (1, 10), (2, 20), (3, 30), (4, (SELECT COUNT(*) FROM b))",
		"INSERT INTO b SELECT id, id, x FROM a",
		"INSERT INTO b SELECT a.id, a.id, 0 FROM a JOIN b USING (id) ON DUPLICATE KEY UPDATE y = (SELECT MAX(x) FROM a)",
		"REPLACE INTO b SELECT id, id, x FROM a UNION SELECT 9, NULL, 9",
		"CREATE TABLE copied AS SELECT a.id, y FROM a JOIN b ON b.a = a.id",
		"CREATE VIEW v AS SELECT a.id, SUM(y) AS total FROM a LEFT JOIN b ON b.a = a.id GROUP BY a.id",
		"SELECT * FROM v WHERE id IN (SELECT a FROM b)",
		"SELECT MAX(total) INTO @most FROM v",
		"SET @rows = (SELECT COUNT(*) FROM a)",
		"TABLE a",
		"UPDATE a SET x = (SELECT MAX(y) FROM b WHERE b.a = a.id) WHERE EXISTS (SELECT 1 FROM b WHERE b.a = a.id)",
		"UPDATE a LEFT JOIN b ON b.a = a.id JOIN v ON v.id = a.id SET x = total, y = y + 1",
		"UPDATE a SET x = x + 1 ORDER BY x DESC LIMIT 1",
		"DELETE b FROM b JOIN a ON b.a = a.id WHERE a.id = 4",
		"DELETE FROM a WHERE id NOT IN (SELECT a FROM b WHERE a IS NOT NULL)",
		"BEGIN",
		"SELECT * FROM a JOIN b ON b.a = a.id FOR UPDATE",
		"SELECT * FROM a ORDER BY x LIMIT 1 FOR UPDATE SKIP LOCKED",
		"SELECT * FROM a WHERE id = 1 LOCK IN SHARE MODE",
		"COMMIT",
		`CREATE PROCEDURE p(wanted INT) BEGIN
			DECLARE got INT;
			DECLARE c CURSOR FOR SELECT y FROM b WHERE a = wanted;
			OPEN c; FETCH c INTO got; CLOSE c;
			IF EXISTS (SELECT 1 FROM a WHERE id = wanted) THEN UPDATE a JOIN b ON b.a = a.id SET x = got WHERE a.id = wanted; END IF;
			SELECT COUNT(*) INTO got FROM v;
		END`,
		"CALL p(1)",
		`CREATE TRIGGER noted BEFORE INSERT ON a FOR EACH ROW BEGIN
			DECLARE got INT;
			SET NEW.x = (SELECT MAX(y) FROM b);
			SELECT COUNT(*) INTO got FROM b WHERE id <= NEW.id;
			IF (SELECT COUNT(*) FROM b) > 0 THEN INSERT INTO log SELECT got FROM b WHERE id = 1; END IF;
			UPDATE b SET y = y + 1 WHERE id < NEW.id;
			DELETE FROM copied WHERE id < NEW.id;
		END`,
		"INSERT INTO a VALUES (5, 0)",
		"DELETE FROM b",
	} {
		before := status(t, s, "Tqdb_stock_plans")
		s.Exec(statement)
		assert.Equal(t, before, status(t, s, "Tqdb_stock_plans"), statement)
	}
	require.Equal(t, "3 0", s.Text("SELECT n, (SELECT COUNT(*) FROM copied) FROM log"))
}

func TestNoQueryOfTheWorkloadsNeedsAStockPlan(t *testing.T) {
	read := func(name string) string {
		text, err := os.ReadFile("../bench/workloads/" + name)
		require.NoError(t, err)
		return string(text)
	}
	statementsOf := func(script string) []string {
		return strings.Split(strings.TrimRight(regexp.MustCompile(`(?m)^--.*$`).ReplaceAllString(script, ""), ";\n"), ";")
	}
	s := testdb.New(t)
	before := status(t, s, "Tqdb_stock_plans")
	// With two digits in place of ten, the largest table has 64 rows.
	s.Exec(statementsOf(strings.Replace(read("app-data.sql"), ",(2),(3),(4),(5),(6),(7),(8),(9)", "", 1))...)
	require.Equal(t, "64", s.Text("SELECT COUNT(*) FROM attr"))
	for _, file := range []string{"app-queries.sql", "everyday-queries.sql"} {
		queries := strings.Split(read(file), "\n-- name: ")[1:]
		require.NotEmpty(t, queries)
		for _, query := range queries {
			name, text, _ := strings.Cut(query, "\n")
			text, _, _ = strings.Cut(text, "-- oracle:")
			s.Exec(statementsOf(text)...)
			require.Equal(t, before, status(t, s, "Tqdb_stock_plans"), name)
		}
	}
}
