package sqlengine_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var (
	cacheRounds = flag.Int("cache-rounds", 400, "how many shapes TestKeptPlansAgreeWithNewOnes runs")
	cacheSeed   = flag.Uint64("cache-seed", 1, "its seed")
)

var cacheColumns = map[string]string{
	"i": "INT", "tiny": "TINYINT UNSIGNED", "big": "BIGINT", "ubig": "BIGINT UNSIGNED", "flag": "BOOL", "d": "DECIMAL(5, 2)", "f": "DOUBLE", "single": "FLOAT",
	"s": "VARCHAR(12)", "bin": "VARCHAR(12) COLLATE utf8mb4_bin", "padded": "CHAR(12) COLLATE utf8mb4_general_ci", "latin": "VARCHAR(12) CHARSET latin1",
	"bytes": "VARBINARY(12)", "day": "DATE", "at": "DATETIME(1)", "stamp": "TIMESTAMP NULL", "span": "TIME", "y": "YEAR", "e": "ENUM('a', 'b', '2')", "doc": "JSON",
}

// cacheValues has values in groups of one kind, so that a plan which is made for one is offered the others.
var cacheValues = [][]any{
	{0, 1, 2, 3, -1, 24, 255, 256, 2024, 20240301, -2147483649, 999999999999999999},
	{decimal("0.5"), decimal("1.0"), decimal("2.0"), decimal("2.5"), decimal("-1.5"), decimal("999.9"), decimal("1000.0")},
	{decimal("1.005"), decimal("2.000"), decimal("1.500")},
	{1.5, 2.0, -0.5, 1e20},
	{"a", "A", "b", "a ", "", "2", "1.5", "2x", "é", "ß", "日本", "it's", `a\b`, "far too long for it"},
	{"2024-03-01", "2024-03-02", "2024-03-01 10:00:00", "2024-03-01 10:00:00.55", "2024-02-30", "0000-00-00", "10:00:00", "1", "3"},
	{nil, uint64(1 << 63), []byte("a"), []byte("2"), []byte{0xff}, time.Date(2024, 3, 1, 10, 0, 0, 0, time.UTC)},
}

type decimal string

// In a shape, # and % are columns, ~ is a comparison, and ? a value. Each query has one right order of rows.
var cacheShapes = []string{
	"SELECT id FROM t WHERE # ~ ? ORDER BY id",
	"SELECT id, # FROM t WHERE ? ~ # AND id > 1 ORDER BY id DESC LIMIT 3",
	"SELECT id FROM t WHERE # BETWEEN ? AND ? ORDER BY id",
	"SELECT id FROM t WHERE # NOT IN (?, ?) OR % ~ ? ORDER BY id",
	"SELECT id FROM t WHERE # IN (?, ?, ?, ?, ?) ORDER BY id",
	"SELECT id FROM t WHERE # = ? AND id > 3 OR # = ? AND id < 9 ORDER BY id",
	"SELECT COUNT(*), MIN(id) FROM t WHERE # >= ? AND # <= ? AND NOT # = ?",
	"SELECT # ~ ?, ? FROM t WHERE id = 3",
	"SELECT (SELECT COUNT(*) FROM t WHERE # ~ ?), (SELECT COUNT(*) FROM t WHERE # ~ ?) AS other",
	"SELECT a.id, COUNT(b.id) FROM t a LEFT JOIN t b ON b.# = a.# AND b.% ~ ? WHERE a.# ~ ? GROUP BY a.id ORDER BY 1",
	"SELECT a.id FROM t a JOIN t b ON b.tiny = a.tiny WHERE b.# ~ ? OR a.i = ? GROUP BY a.id HAVING COUNT(*) >= ? ORDER BY 1",
	"SELECT DISTINCT a.id FROM t a JOIN t b ON b.i = a.id WHERE b.# IN (?, ?, ?, ?) ORDER BY 1 LIMIT 4",
	"SELECT id FROM (SELECT id, #, ROW_NUMBER() OVER (PARTITION BY tiny ORDER BY id) AS n FROM t) w WHERE n ~ ? AND # ~ ? ORDER BY id",
	"SELECT tiny FROM (SELECT tiny, COUNT(*) AS n FROM t GROUP BY tiny) g WHERE n ~ ? ORDER BY 1",
	"SELECT id FROM v WHERE x ~ ? UNION SELECT id FROM t WHERE # ~ ? ORDER BY 1",
	"SELECT id FROM t a WHERE EXISTS (SELECT 1 FROM t b WHERE b.id = a.i AND b.# ~ ?) ORDER BY id FOR UPDATE",
	"SELECT id FROM t WHERE i ~ (SELECT MAX(i) FROM t WHERE # ~ ?) ORDER BY id",
	"SELECT id, d / 3 FROM t WHERE # LIKE ? ORDER BY id",
	"INSERT INTO t (#) VALUES (?)",
	"INSERT IGNORE INTO t (id, #) VALUES (?, ?), (?, ?)",
	"INSERT INTO t (id, #) VALUES (3, ?) ON DUPLICATE KEY UPDATE % = ?, i = i + ?",
	"REPLACE INTO t (id, #) VALUES (4, ?)",
	"UPDATE t SET # = ? WHERE % ~ ? ORDER BY id LIMIT 2",
	"UPDATE t SET # = % - ? WHERE id = ?",
	"DELETE FROM t WHERE # ~ ? AND id > 12",
	"INSERT INTO child VALUES (?, ?)",
	"DELETE FROM child WHERE n ~ ?",
}

// cacheChanges are what the first session does between statements, and cacheSettings what either does.
var cacheChanges = []string{
	"CREATE INDEX extra ON t (#)", "DROP INDEX extra ON t", "ALTER TABLE t ADD added INT DEFAULT 7 FIRST", "ALTER TABLE t DROP added",
	"ALTER TABLE t ALTER i SET DEFAULT 2", "ALTER TABLE t ALTER i SET DEFAULT 3", "ALTER TABLE t MODIFY s VARCHAR(12) COLLATE utf8mb4_0900_as_cs", "ALTER TABLE t MODIFY s VARCHAR(12)",
	"CREATE OR REPLACE VIEW v AS SELECT id, # AS x FROM t", "CREATE TRIGGER twice BEFORE INSERT ON t FOR EACH ROW SET NEW.i = 2 * NEW.i", "DROP TRIGGER twice", "DROP TRIGGER twice",
	"CREATE TRIGGER twice BEFORE UPDATE ON t FOR EACH ROW SET NEW.tiny = OLD.id", "DROP TRIGGER twice",
	"ALTER TABLE child ADD CONSTRAINT parent FOREIGN KEY (n) REFERENCES t (id) ON DELETE CASCADE", "ALTER TABLE child DROP FOREIGN KEY parent", "TRUNCATE child",
	"REVOKE SELECT, INSERT ON test.* FROM guest", "GRANT SELECT, INSERT ON test.* TO guest", "GRANT SELECT, INSERT ON test.* TO guest",
}

var cacheSettings = []string{
	"SET sql_mode = ''", "SET sql_mode = DEFAULT", "SET sql_mode = 'ANSI'", "SET sql_mode = DEFAULT", "SET div_precision_increment = 1", "SET div_precision_increment = DEFAULT",
	"SET time_zone = '+03:00'", "SET time_zone = '+00:00'", "SET collation_connection = utf8mb4_bin", "SET NAMES utf8mb4", "SET NAMES utf8mb3", "SET NAMES latin1", "SET NAMES utf8mb4",
	"SET sql_select_limit = 2", "SET sql_select_limit = DEFAULT", "SET foreign_key_checks = 0", "SET foreign_key_checks = 1", "SET tqdb_threshold = OFF", "SET tqdb_threshold = ON",
}

// twins is one user's sessions on two servers, of which the second keeps no plans.
type twins [2]*testdb.Session

// everythingOf has all that a client learns of a statement.
func everythingOf(t *testing.T, s *testdb.Session, statement string, args ...any) string {
	var text strings.Builder
	rows, err := s.QueryContext(t.Context(), statement, args...)
	if err == nil {
		columns, _ := rows.ColumnTypes()
		values := make([]any, len(columns))
		for i, col := range columns {
			nullable, _ := col.Nullable()
			precision, scale, _ := col.DecimalSize()
			values[i] = new([]byte)
			fmt.Fprintln(&text, col.Name(), col.DatabaseTypeName(), nullable, precision, scale)
		}
		for rows.Next() {
			require.NoError(t, rows.Scan(values...))
			for _, value := range values {
				fmt.Fprintf(&text, "%q %t\n", *value.(*[]byte), *value.(*[]byte) == nil)
			}
		}
		err = rows.Err()
		require.NoError(t, rows.Close())
	}
	return fmt.Sprint(text.String(), err, s.Rows("SHOW WARNINGS"), s.Rows("SELECT LAST_INSERT_ID()"))
}

func (both twins) agree(t *testing.T, statement string, args ...any) {
	t.Helper()
	require.Equal(t, everythingOf(t, both[1], statement, args...), everythingOf(t, both[0], statement, args...), "%s %#v", statement, args)
}

func spelled(value any) string {
	switch value := value.(type) {
	case string:
		return "'" + strings.NewReplacer(`'`, `''`, `\`, `\\`).Replace(value) + "'"
	case float64:
		return fmt.Sprintf("%e", value)
	case []byte:
		return fmt.Sprintf("x'%x'", value)
	case time.Time:
		return value.Format("TIMESTAMP '2006-01-02 15:04:05'")
	}
	return literal(value)
}

// TestKeptPlansAgreeWithNewOnes runs each shape several times, with other values, types, users and settings, and with changes of definitions in between.
func TestKeptPlansAgreeWithNewOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(*cacheSeed, 0))
	pick := func(list []string) string { return list[random.IntN(len(list))] }
	names := strings.Fields("i tiny big ubig flag d f single s bin padded latin bytes day at stamp span y e doc")
	create := "CREATE TABLE t (id INT PRIMARY KEY AUTO_INCREMENT"
	for _, name := range names {
		create += ", " + name + " " + cacheColumns[name]
	}
	var users [2]twins
	for k := range 2 {
		engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
		users[0][k] = testdb.Dial(t, engine, "root")
		users[0][k].Exec(create+", KEY (i), KEY (s), KEY (day), KEY (d, tiny))", "CREATE TABLE child (n INT, s VARCHAR(3) NOT NULL)", "CREATE VIEW v AS SELECT id, s AS x FROM t",
			"CREATE USER guest", "GRANT SELECT, INSERT, UPDATE ON test.* TO guest")
		users[1][k] = testdb.Dial(t, engine, "guest")
	}
	users[0][1].Exec("SET tqdb_plan_cache = OFF")
	users[1][1].Exec("SET tqdb_plan_cache = OFF")
	for id := 1; id <= 16; id++ {
		users[0].agree(t, fmt.Sprintf("INSERT INTO t (id) VALUES (%d)", id))
		for _, name := range names {
			group := cacheValues[map[bool]int{true: 5, false: random.IntN(5)}[slices.Contains([]string{"day", "at", "stamp", "span"}, name)]]
			users[0].agree(t, fmt.Sprintf("UPDATE IGNORE t SET %s = %s WHERE id = %d", name, spelled(group[random.IntN(min(len(group), 5))]), id))
		}
	}

	var runs, hits int64
	for range *cacheRounds {
		fill := strings.NewReplacer("#", pick(names), "%", pick(names), "~", pick(strings.Fields("= = < <= > >= <> <=>")))
		shape, isPrepared := fill.Replace(pick(cacheShapes)), random.IntN(3) == 0
		groups, usual := make([][]any, strings.Count(shape, "?")), random.IntN(len(cacheValues))
		for i := range groups {
			if groups[i] = cacheValues[usual]; random.IntN(3) == 0 {
				groups[i] = cacheValues[random.IntN(len(cacheValues))]
			}
		}
		for range 8 {
			user := users[random.IntN(4)/3]
			switch random.IntN(24) {
			case 0:
				users[0].agree(t, fill.Replace(pick(cacheChanges)))
			case 1:
				user.agree(t, pick(cacheSettings))
			}
			statement, args := shape, []any(nil)
			for _, group := range groups {
				if value := group[random.IntN(len(group))]; isPrepared {
					args = append(args, value)
				} else {
					statement = strings.Replace(statement, "?", spelled(value), 1)
				}
			}
			before := metrics.PlanCacheHits.Load()
			user.agree(t, statement, args...)
			runs, hits = runs+1, hits+metrics.PlanCacheHits.Load()-before
			if !strings.HasPrefix(shape, "SELECT") {
				users[0].agree(t, "SELECT * FROM t ORDER BY id LIMIT 99")
				users[0].agree(t, "SELECT * FROM child ORDER BY n, s LIMIT 99")
			}
		}
		users[0].agree(t, "DELETE FROM t WHERE id NOT BETWEEN 1 AND 20")
	}
	// Most of these values are errors, raise warnings, or are part of their statement's key. TestStatementsOfApplicationsAreKept has the usual ones.
	t.Logf("%d of %d statements ran a kept plan", hits, runs)
	require.Greater(t, hits, runs/10)
}
