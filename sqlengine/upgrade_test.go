package sqlengine_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/cli/admin"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

var formatKey = []byte("\x00format")

func formatOf(t *testing.T, config sqlengine.Config) string {
	store, err := kv.Open(kv.Options{Dir: config.DataDir, TiKV: config.TiKV, ReadOnly: true})
	require.NoError(t, err)
	txn := store.Begin()
	version, err := txn.Get(formatKey)
	require.NoError(t, err)
	txn.Rollback()
	require.NoError(t, store.Close())
	return string(version)
}

// forgeFormat1 runs statements, and then changes the text of the stored expressions and marks the store as of
// format 1. The rows and indexes then hold values that the expressions do not give, as if functions had been corrected.
func forgeFormat1(t *testing.T, change *strings.Replacer, statements ...string) sqlengine.Config {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine := testdb.Open(t, config)
	testdb.Connect(t, engine).Exec(statements...)
	require.NoError(t, engine.Close())

	store, err := kv.Open(kv.Options{Dir: config.DataDir})
	require.NoError(t, err)
	txn := store.Begin()
	const definitions = 2
	for tables := txn.Scan(kv.Prefix([]byte{definitions}), kv.Forward); tables.Next(); {
		var def struct {
			Table struct{ Columns []struct{ Generated []byte } }
		}
		stored := bytes.Clone(tables.Value())
		require.NoError(t, json.Unmarshal(stored, &def))
		for _, col := range def.Table.Columns {
			encode := base64.StdEncoding.AppendEncode
			stored = bytes.ReplaceAll(stored, encode(nil, col.Generated), encode(nil, []byte(change.Replace(string(col.Generated)))))
		}
		require.NoError(t, txn.Set(bytes.Clone(tables.Key()), stored))
	}
	require.NoError(t, txn.Set(formatKey, []byte("1")))
	require.NoError(t, txn.Commit())
	require.NoError(t, store.Close())
	return config
}

func requireAnswers(t *testing.T, s *testdb.Session, answers map[string]string) {
	t.Helper()
	for _, rule := range []string{"OFF", "ON"} {
		s.Exec("SET tqdb_threshold = " + rule)
		for query, want := range answers {
			assert.Equal(t, want, s.Text(query), "%s, with the rule %s", query, rule)
		}
	}
}

func changedValues(t *testing.T) sqlengine.Config {
	return forgeFormat1(t, strings.NewReplacer("+ 1", "+ 2", "* 4", "/ 4"),
		`CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, v INT AS (n + 1), s INT AS (n + 1) STORED,
			KEY (v), KEY (s), KEY plus ((id + 1)), UNIQUE KEY quarter ((n * 4)))`,
		"INSERT INTO t (n) VALUES (10), (21), (NULL), (99)", "DELETE FROM t WHERE n = 99", "ANALYZE TABLE t",
		"CREATE TABLE checked (n INT, v INT AS (n + 1), KEY (v), CONSTRAINT positive CHECK (n > 0))",
		"INSERT INTO checked (n) VALUES (10), (10), (30)",
		"CREATE TABLE wanted (k INT PRIMARY KEY)", "INSERT INTO wanted VALUES (11), (12)")
}

var changedAnswers = map[string]string{
	"SELECT * FROM t":                                        "1 10 12 11\n2 21 23 22\n3 NULL NULL NULL",
	"SELECT id FROM t WHERE v = 12":                          "1",
	"SELECT id FROM t WHERE s = 11":                          "1",
	"SELECT id FROM t WHERE id + 2 = 4":                      "2",
	"SELECT id FROM t WHERE n / 4 = 5.25":                    "2",
	"SELECT n FROM checked WHERE v = 12":                     "10\n10",
	"SELECT MAX(v), COUNT(*) FROM checked":                   "32 3",
	"SELECT k, n FROM wanted JOIN checked ON v = k LIMIT 10": "12 10\n12 10",

	"SELECT /*+ LOOKUP_JOIN(wanted, t) JOIN_ORDER(wanted, t) */ k, id FROM wanted JOIN t ON v = k": "12 1",
}

func TestUpgradeRebuildsIndexes(t *testing.T) {
	config := changedValues(t)
	engine := testdb.Open(t, config)
	s := testdb.Connect(t, engine)
	requireAnswers(t, s, changedAnswers)
	for _, condition := range []string{"v = 12", "id + 2 = 4"} {
		require.Contains(t, s.Text("EXPLAIN SELECT id FROM t WHERE "+condition), "IndexScan", condition)
	}
	s.Exec("INSERT INTO t (n) VALUES (22)", "INSERT INTO checked (n) VALUES (1)", "DELETE FROM checked WHERE v = 12")
	require.Equal(t, "5", s.Text("SELECT id FROM t WHERE v = 24"), "AUTO_INCREMENT goes on from where it was")
	require.Equal(t, "30\n1", s.Text("SELECT n FROM checked"))
	require.Contains(t, s.Fails("INSERT INTO t (n) VALUES (21)"), "'5.2500' for key 't.quarter'")
	require.Contains(t, s.Fails("INSERT INTO checked (n) VALUES (0)"), "Error 3819")
	testdb.Check(t, s)
	require.NoError(t, engine.Close())
	require.Equal(t, "2", formatOf(t, config))
}

func TestReadOnlyServerAvoidsOldValues(t *testing.T) {
	config := changedValues(t)
	config.ReadOnly = true
	engine := testdb.Open(t, config)
	s := testdb.Connect(t, engine)
	requireAnswers(t, s, changedAnswers)
	// A dump must have the whole definition.
	require.Contains(t, s.Text("SHOW CREATE TABLE t"), "UNIQUE KEY `quarter`")
	require.Regexp(t, "(?s)KEY `v`.*`positive` CHECK", s.Text("SHOW CREATE TABLE checked"))
	require.Equal(t, "5", s.Text("SELECT COUNT(*) FROM information_schema.statistics WHERE table_name = 't'"))
	testdb.Check(t, s)
	require.NoError(t, engine.Close())
	require.Equal(t, "1", formatOf(t, config))
}

// openLogging also returns what the start logged.
func openLogging(t *testing.T, config sqlengine.Config) (*sqlengine.Engine, string) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	defer log.SetOutput(log.Writer())
	log.SetOutput(file)
	engine := testdb.Open(t, config)
	text, err := os.ReadFile(file.Name())
	require.NoError(t, errors.Join(err, file.Close()))
	return engine, string(text)
}

func TestUpgradeReadsEveryReleasedExpression(t *testing.T) {
	_, logged := openLogging(t, sqlengine.Config{DataDir: unzip(t, "testdata/format1b.zip")})
	require.Contains(t, logged, "table=test.inexact_1")
	require.NotRegexp(t, "ERROR|internal error", logged)
}

func TestUpgradeKeepsEveryRow(t *testing.T) {
	config := forgeFormat1(t, strings.NewReplacer("+ 5", "- 5", "* 10", "DIV 10", "+ 7", "+ 700", "+ 3", "+ no_such_function()"),
		"CREATE TABLE collides (n INT, UNIQUE KEY tens ((n * 10)), UNIQUE KEY (n))", "INSERT INTO collides VALUES (11), (12), (13), (20)",
		"CREATE TABLE fails (id INT PRIMARY KEY, u BIGINT UNSIGNED, v BIGINT AS (u + 5), tiny TINYINT AS (u + 7), KEY (v), KEY less ((u + 5)))",
		"INSERT INTO fails (id, u) VALUES (1, 1), (2, 9)",
		"CREATE TABLE unreadable (n INT, KEY gone ((n + 3)))", "INSERT INTO unreadable VALUES (1)")
	engine, logged := openLogging(t, config)
	require.Regexp(t, `index was dropped.* table=test.unreadable index=gone`, logged)
	require.Regexp(t, `no longer unique.* table=test.collides index=tens`, logged)
	require.Regexp(t, `keeps its old value.* table=test.fails column=v .* rows=1`, logged)
	require.Regexp(t, `has NULL for the rows.* table=test.fails`, logged)

	s := testdb.Connect(t, engine)
	requireAnswers(t, s, map[string]string{
		"SELECT n FROM collides WHERE n DIV 10 = 1": "11\n12\n13",
		"SELECT * FROM fails":                       "1 1 6 8\n2 9 4 16",
		"SELECT id FROM fails WHERE v = 4":          "2",
	})
	require.Contains(t, s.Text("SHOW CREATE TABLE collides"), "  KEY `tens`")
	require.Contains(t, s.Fails("INSERT INTO collides VALUES (11)"), "Error 1062")
	testdb.Check(t, s)
	s.Exec("DELETE FROM fails WHERE id = 1")
	require.Equal(t, "2", s.Text("SELECT id FROM fails"))
	testdb.Check(t, s)
}

func TestInterruptedUpgradeChangesNothing(t *testing.T) {
	config := changedValues(t)
	c, err := catalog.Open(kv.Options{Dir: config.DataDir})
	require.NoError(t, err)
	// The table "checked" is copied, with zeros, before "t" fails.
	err = c.Upgrade(sql.NewEmptyContext(), func(_ *sql.Context, _, table string) ([]sql.Expression, error) {
		if table == "checked" {
			return []sql.Expression{nil, expression.NewLiteral(int32(0), types.Int32)}, nil
		}
		return nil, kv.ErrUnavailable
	})
	require.ErrorIs(t, err, kv.ErrUnavailable)
	require.NoError(t, c.Close())
	require.Equal(t, "1", formatOf(t, config))

	s := testdb.Connect(t, testdb.Open(t, config))
	requireAnswers(t, s, changedAnswers)
	testdb.Check(t, s)
}

// correctedAnswers are MySQL's for the tables of testdata/format1c.sql, but for the stored column s, which keeps its value.
var correctedAnswers = map[string]string{
	"SELECT v, s FROM indexed ORDER BY id":                                        "1 53\n22 22\nNULL NULL",
	"SELECT id FROM indexed WHERE d + INTERVAL 1 DAY = '2024-12-31 10:20:30.747'": "1",
	"SELECT id FROM indexed WHERE WEEK(d, 3) = 1":                                 "1",
	"SELECT id FROM indexed WHERE v = 1":                                          "1",
	"SELECT id FROM indexed WHERE u & 3 = 1":                                      "1",
	"SELECT id FROM indexed WHERE CAST(m AS DECIMAL(3,1)) = 99.9":                 "1",
	"SELECT id FROM indexed WHERE n % 2 = 1":                                      "1",
	"SELECT COUNT(*) FROM checked WHERE v = 1":                                    "2",
	"SELECT id FROM collides WHERE WEEK(d, 3) = 1 ORDER BY id":                    "1\n2",
}

func connectToCorrected(t *testing.T, engine *sqlengine.Engine) *testdb.Session {
	db, err := engine.DB("corrected")
	require.NoError(t, err)
	return testdb.NewSession(t, db)
}

func requireCorrected(t *testing.T, engine *sqlengine.Engine) {
	s := connectToCorrected(t, engine)
	requireAnswers(t, s, correctedAnswers)
	require.Equal(t, "1 1 -2\n2 7 4", s.Text("SELECT * FROM fails"))
	testdb.Check(t, s)
}

func TestOpensFormat1c(t *testing.T) {
	restored := func(t *testing.T, config sqlengine.Config) sqlengine.Config {
		require.NoError(t, admin.Restore(t.Context(), "testdata/format1c.tqdb", kv.Options{Dir: config.DataDir, TiKV: config.TiKV}))
		return config
	}
	for source, open := range map[string]func(*testing.T) sqlengine.Config{
		"directory": func(t *testing.T) sqlengine.Config {
			return sqlengine.Config{DataDir: unzip(t, "testdata/format1c.zip")}
		},
		"backup": func(t *testing.T) sqlengine.Config { return restored(t, sqlengine.Config{DataDir: t.TempDir()}) },
		"TiKV":   func(t *testing.T) sqlengine.Config { return restored(t, sqlengine.Config{TiKV: testtikv.Database(t)}) },
	} {
		t.Run(source, func(t *testing.T) {
			config := open(t)
			config.ReadOnly = true
			reader := testdb.Open(t, config)
			requireAnswers(t, connectToCorrected(t, reader), correctedAnswers)
			require.NoError(t, reader.Close())
			require.Equal(t, "1", formatOf(t, config))

			config.ReadOnly = false
			writer := testdb.Open(t, config)
			requireCorrected(t, writer)
			require.NoError(t, writer.Close())
			require.Equal(t, "2", formatOf(t, config))
		})
	}
}

func TestOpensFormat2(t *testing.T) {
	config := sqlengine.Config{DataDir: unzip(t, "testdata/format2.zip")}
	require.Equal(t, "2", formatOf(t, config))
	engine := testdb.Open(t, config)
	requireCorrected(t, engine)
	require.NoError(t, engine.Close())
	requireWhole(t, config)
}
