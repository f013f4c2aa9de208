package sqlengine_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/admin"
	cli "github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

// paddedAnswers are for the tables of testdata/format1d.sql.
var paddedAnswers = map[string]string{
	"SELECT HEX(k) FROM apart ORDER BY k":                          "6109\n61\n612062\n6220",
	"SELECT HEX(MIN(k)) FROM apart":                                "6109",
	"SELECT n FROM apart WHERE k = 'b'":                            "3",
	"SELECT n FROM apart WHERE u = 'X' LIMIT 5":                    "1",
	"SELECT HEX(k) FROM apart WHERE n = 2":                         "6109",
	"SELECT id, n FROM child JOIN apart USING (k) ORDER BY id":     "1 1\n2 3",
	"SELECT COUNT(*) FROM keyless WHERE s = 'a'":                   "2",
	"SELECT COUNT(*) FROM keyless WHERE v = 'a'":                   "2",
	"SELECT n FROM collides WHERE k = 'a' ORDER BY n":              "1\n2\n2",
	"SELECT n FROM collides WHERE k = 'a ' ORDER BY n LIMIT 5":     "1\n2\n2",
	"SELECT n FROM collides WHERE u = 'y'":                         "2\n2",
	"SELECT n FROM collides WHERE w = 'q '":                        "3",
	"SELECT n FROM collides WHERE k < 'a'":                         "3",
	"SELECT COUNT(*) FROM collides GROUP BY k ORDER BY k":          "1\n3",
	"SELECT COUNT(*) FROM collides GROUP BY k HAVING COUNT(*) > 1": "3",

	"SELECT COUNT(*) FROM (SELECT DISTINCT k FROM collides LIMIT 9) d":                                        "2",
	"SELECT id FROM child WHERE k IN (SELECT k FROM collides)":                                                "1",
	"SELECT id FROM child JOIN collides USING (k) GROUP BY id HAVING COUNT(*) = 3":                            "1",
	"SELECT /*+ LOOKUP_JOIN(c, x) JOIN_ORDER(c, x) */ n FROM child c JOIN collides x ON x.k = c.k ORDER BY n": "1\n2\n2",
}

func openPadded(t *testing.T, config sqlengine.Config) (*sqlengine.Engine, *testdb.Session) {
	engine := testdb.Open(t, config)
	db, err := engine.DB("padded")
	require.NoError(t, err)
	return engine, testdb.NewSession(t, db)
}

func TestOpensFormat1d(t *testing.T) {
	restored := t.TempDir()
	require.NoError(t, admin.Restore(t.Context(), "testdata/format1d.tqdb", kv.Options{Dir: restored}))
	// format2d.zip is format1d.zip after its upgrade. It holds format 2's keys for padded text.
	for _, dir := range []string{unzip(t, "testdata/format1d.zip"), restored, unzip(t, "testdata/format2d.zip")} {
		for _, readOnly := range []bool{true, false} {
			engine, s := openPadded(t, sqlengine.Config{DataDir: dir, ReadOnly: readOnly})
			requireAnswers(t, s, paddedAnswers)
			require.Regexp(t, "(?s)PRIMARY KEY.*UNIQUE KEY `u`", s.Text("SHOW CREATE TABLE collides"))
			testdb.Check(t, s)
			require.NoError(t, engine.Close())
		}
	}
}

func TestUpgradedKeysPad(t *testing.T) {
	_, s := openPadded(t, sqlengine.Config{DataDir: unzip(t, "testdata/format1d.zip")})
	s.Exec("SET tqdb_threshold = OFF")
	for _, rows := range []string{"apart WHERE k = 'a '", "apart WHERE u BETWEEN 'x' AND 'y'", "apart WHERE k LIKE 'b%'", "collides WHERE k = 'a'", "collides WHERE u = 'y'"} {
		require.Contains(t, s.Text("EXPLAIN SELECT * FROM "+rows), "IndexScan", rows)
	}
	require.Contains(t, s.Fails("INSERT INTO apart (k) VALUES ('b')"), "apart.PRIMARY")
	require.Contains(t, s.Fails("INSERT INTO apart (k, u) VALUES ('c', 'x')"), "apart.u")
	require.Contains(t, s.Fails("INSERT INTO collides VALUES ('c', 'c', 'p ', 0)"), "collides.w")
	s.Exec("INSERT INTO child (k) VALUES ('b')")
	require.Contains(t, s.Fails("DELETE FROM apart WHERE k = 'a'"), "Error 1451")
	testdb.Check(t, s)
}

func TestKeysThatCollideKeepCountingSpaces(t *testing.T) {
	config := sqlengine.Config{DataDir: unzip(t, "testdata/format1d.zip")}
	check := func() string {
		var out strings.Builder
		require.NoError(t, admin.Check(t.Context(), cli.Target{DataDir: config.DataDir}, &out))
		return out.String()
	}
	report := check()
	require.Contains(t, report, `note: "padded"."collides": key PRIMARY allows values that differ only in trailing spaces`)
	require.Contains(t, report, `note: "padded"."collides": key u allows`)
	require.Equal(t, 2, strings.Count(report, "note:"), report)

	engine, s := openPadded(t, config)
	s.Exec("ALTER TABLE collides ADD COLUMN extra INT", "INSERT INTO collides (k, u, n) VALUES ('a   ', 'x ', 4)")
	require.Contains(t, s.Fails("INSERT INTO collides (k, u) VALUES ('a ', 'new')"), "collides.PRIMARY")
	require.Contains(t, s.Fails("INSERT INTO collides (k, u) VALUES ('new', 'y ')"), "collides.u")
	s.Exec("INSERT INTO collides (k, u) VALUES ('a ', 'new') ON DUPLICATE KEY UPDATE n = 5",
		"UPDATE collides SET extra = 1 WHERE n IN (SELECT n FROM collides GROUP BY n HAVING COUNT(*) >= 1 AND n = 5)")
	require.Equal(t, "1 1 NULL\n3 2 NULL\n4 4 NULL\n2 5 1", s.Text("SELECT LENGTH(k), n, extra FROM collides WHERE k = 'a' ORDER BY n"))
	testdb.Check(t, s)

	// A key pads once it is created again.
	s.Exec("DELETE FROM collides WHERE k LIKE 'a %'", "ALTER TABLE collides DROP PRIMARY KEY, ADD PRIMARY KEY (k)",
		"ALTER TABLE collides DROP KEY u, ADD UNIQUE KEY u (u)")
	require.Contains(t, s.Fails("INSERT INTO collides (k, u) VALUES ('a ', 'new')"), "collides.PRIMARY")
	require.NoError(t, engine.Close())
	require.NotContains(t, check(), "note:")
}
