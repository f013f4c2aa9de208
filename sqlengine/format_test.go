package sqlengine_test

import (
	"archive/zip"
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var writeFixture = flag.String("write-fixture", "", "save testdata/format1c.zip, upgraded and with testdata/format1.sql run in it, to this new zip `file`")

func fill(t *testing.T) (dir string) { return fillDir(t, t.TempDir()) }

func fillDir(t *testing.T, dir string) string {
	script, err := os.ReadFile("testdata/format1.sql")
	require.NoError(t, err)
	// The second run builds on what the first has stored.
	first, second, _ := strings.Cut(string(script), "CREATE TABLE pair")
	for _, part := range []string{first, "CREATE TABLE pair" + second} {
		engine := testdb.Open(t, sqlengine.Config{DataDir: dir})
		testdb.Connect(t, engine).Exec(strings.Split(strings.TrimSuffix(part, ";\n"), ";\n")...)
		require.NoError(t, engine.Close())
	}
	return dir
}

// requireWhole also writes to the database, so it holds only once.
func requireWhole(t *testing.T, config sqlengine.Config) {
	config.Listen = "127.0.0.1:0"
	engine := testdb.Open(t, config)
	s := testdb.Connect(t, engine)
	for query, want := range map[string]string{
		"SELECT tiny, big, single, dbl = -2.25e100, price, bits + 0, yr, twice FROM kinds WHERE id = 7": "-64 18446744073709551615 1.5 1 -12345.6789 5 2024 -128",
		"SELECT day, moment, stamp, span FROM kinds WHERE moment > '2024-01-01'":                        "1969-12-31 2024-02-29 23:59:59.000001 2001-01-01 00:00:00 -12:30:00",
		"SELECT code, name, old, HEX(raw), LENGTH(image) FROM kinds WHERE name = 'emile 😀'":             "Ab Émile 😀 é 00FF 0",
		"SELECT size, tags, doc, ST_AsText(place) FROM kinds WHERE body = 'SOME TEXT'":                  `a\b x,y {"k": [1, "two", null]} POINT(1 2)`,
		"SELECT id, name, body FROM kinds WHERE tiny IS NULL":                                           `8 it's \ here NULL`,
		"SELECT COUNT(*) FROM kinds WHERE code = 'ab'":                                                  "0",
		"SELECT * FROM edge":             "1 2\n1 2\n2 3\nNULL 1",
		"SELECT a FROM edge WHERE b = 3": "2",
		"SELECT * FROM pair":             "c -1\nA 1\nb 1",
		"SELECT a, COUNT(*) FROM two_hops GROUP BY a HAVING COUNT(*) > 1 ORDER BY a":                 "NULL 2\n1 2",
		"SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = 'other'": "utf8mb4_bin",
	} {
		require.Equal(t, want, s.Text(query), query)
	}
	require.Contains(t, s.Fails("INSERT INTO kinds (id, name) VALUES (1, 'EMILE 😀')"), "Error 1062")
	require.Contains(t, s.Fails("INSERT INTO kinds (id, name, tiny) VALUES (1, 'new', 100)"), "small")
	s.Exec("INSERT INTO kinds (name) VALUES ('new')", "INSERT INTO edge VALUES (9, 9)", "CREATE TABLE fresh (a INT)")
	require.Equal(t, "10", s.Text("SELECT id FROM kinds WHERE name = 'new'"))
	require.Empty(t, s.Rows("SELECT * FROM fresh"))
	require.Equal(t, "5", testdb.Dial(t, engine, "ann:pw").Text("SELECT COUNT(*) FROM edge"))

	s.Exec("INSERT INTO child (kind) VALUES (7)", "DELETE FROM kinds WHERE id = 7", "CALL note('by hand')")
	require.Equal(t, "added 8\nadded 7\nby hand", s.Text("SELECT what FROM log"))
	require.Equal(t, "8", s.Text("SELECT kind FROM child WHERE kind + 1 = 9 OR kind = 7"))
	require.Contains(t, s.Fails("INSERT INTO child (kind) VALUES (1000)"), "Error 1452")
	testdb.Check(t, s)
}

func TestEverythingSurvivesRestart(t *testing.T) {
	dir := fillDir(t, unzip(t, "testdata/format1c.zip"))
	if *writeFixture != "" {
		file, err := os.OpenFile(*writeFixture, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		require.NoError(t, err)
		archive := zip.NewWriter(file)
		require.NoError(t, archive.AddFS(os.DirFS(dir)))
		require.NoError(t, archive.Close())
		require.NoError(t, file.Close())
	}
	requireWhole(t, sqlengine.Config{DataDir: dir})
}

// The fixture has a table whose columns were added, moved and dropped between writes, with the files of its columns and a log of later changes.
func TestOpensAlteredRowsOfFormat2(t *testing.T) {
	s := testdb.Connect(t, testdb.Open(t, sqlengine.Config{DataDir: unzip(t, "testdata/format2e.zip")}))
	require.Equal(t, "old 1 1 x\nold 2 2 y\nnew 9001 NULL z", s.Text("SELECT * FROM t WHERE id < 3 OR id > 9000"))
	require.Equal(t, "new 1 NULL\nold 8999 26997", s.Text("SELECT added, COUNT(*), SUM(a) FROM t GROUP BY added ORDER BY added"))
	testdb.Check(t, s)
}

// A fixture is never written again: it stands for users' directories.
func format1(t *testing.T) (dir string) { return unzip(t, "testdata/format1.zip") }

func unzip(t *testing.T, fixture string) (dir string) {
	archive, err := zip.OpenReader(fixture)
	require.NoError(t, err)
	dir = t.TempDir()
	require.NoError(t, os.CopyFS(dir, archive))
	require.NoError(t, archive.Close())
	return dir
}

func TestOpensFormat1(t *testing.T) { requireWhole(t, sqlengine.Config{DataDir: format1(t)}) }

func TestDefinitionsWithoutADefinerRunAsTheirCaller(t *testing.T) {
	engine, root := served(t, sqlengine.Config{DataDir: format1(t)})
	root.Exec("CREATE USER bob", "GRANT SELECT ON test.two_hops TO bob", "GRANT EXECUTE ON test.* TO bob")
	bob := testdb.Dial(t, engine, "bob")
	require.Contains(t, bob.Fails("SELECT * FROM two_hops"), "Error 1142")
	require.Contains(t, bob.Fails("CALL note('x')"), "Error 1142")
	require.Contains(t, root.Text("SHOW CREATE VIEW two_hops"), "SQL SECURITY INVOKER")

	// So does what a dump makes of them.
	shown, err := root.Query(t.Context(), "SHOW CREATE PROCEDURE note")
	require.NoError(t, err)
	root.Exec("DROP PROCEDURE note", shown[0][2], "CALL note('x')")
	require.Contains(t, bob.Fails("CALL note('x')"), "Error 1142")
}
