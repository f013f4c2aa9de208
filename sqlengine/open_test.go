package sqlengine_test

import (
	"database/sql"
	"fmt"
	"io/fs"
	"maps"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

func contents(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	require.NoError(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		files[path] = string(data)
		return err
	}))
	return files
}

// requireRefused checks that a directory is refused for the given cause, and left as it was.
func requireRefused(t *testing.T, dir, cause string) {
	before := contents(t, dir)
	_, err := sqlengine.Open(sqlengine.Config{DataDir: dir})
	require.ErrorContains(t, err, cause)
	require.ErrorContains(t, err, dir)
	require.NotContains(t, err.Error(), "\n")
	require.Equal(t, before, contents(t, dir))
}

func storeWith(t *testing.T, key, value string) (dir string) {
	dir = t.TempDir()
	store, err := kv.Open(kv.Options{Dir: dir})
	require.NoError(t, err)
	txn := store.Begin()
	require.NoError(t, txn.Set([]byte(key), []byte(value)))
	require.NoError(t, txn.Commit())
	require.NoError(t, store.Close())
	return dir
}

func TestRefusesOtherPeoplesDirectories(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "notes.txt"), []byte("mine"), 0o600))
	requireRefused(t, dir, "not a tqdb data directory")
	requireRefused(t, filepath.Join(dir, "notes.txt"), "not a directory")
	requireRefused(t, storeWith(t, "another program's", "value"), "not a tqdb data directory")
}

func TestRefusesNewerFormat(t *testing.T) {
	requireRefused(t, storeWith(t, "\x00format", "999"), "newer tqdb in format 999")
}

func TestDamageToAnyFileGivesAllRowsOrAnError(t *testing.T) {
	sound := t.TempDir()
	for _, run := range [][]string{
		{"CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v VARBINARY(99), KEY (v))", "CREATE TABLE n (a INT)", "INSERT INTO n VALUES (1), (2), (3), (4)"},
		{"INSERT INTO t (v) SELECT RANDOM_BYTES(99) FROM n a, n b, n c", "CREATE USER ann", "CREATE PROCEDURE p() SELECT 1"},
	} {
		engine := testdb.Open(t, sqlengine.Config{DataDir: sound})
		testdb.Connect(t, engine).Exec(run...)
		require.NoError(t, engine.Close())
	}
	for path, whole := range contents(t, sound) {
		const places = 8
		for place := range min(places, len(whole)) {
			dir, damaged := t.TempDir(), []byte(whole)
			damaged[place*len(whole)/places] ^= 0x10
			require.NoError(t, os.CopyFS(dir, os.DirFS(sound)))
			require.NoError(t, os.WriteFile(filepath.Join(dir, filepath.Base(path)), damaged, 0o600))
			requireAllRowsOrAnError(t, dir, filepath.Base(path))
		}
	}
}

func requireAllRowsOrAnError(t *testing.T, dir, damaged string) {
	before := contents(t, dir)
	engine, err := sqlengine.Open(sqlengine.Config{DataDir: dir})
	if err != nil {
		require.ErrorIs(t, err, kv.ErrDamaged)
		require.ErrorContains(t, err, damaged)
		require.True(t, maps.Equal(before, contents(t, dir)), "the directory has changed: %v", err)
		return
	}
	defer func() { require.NoError(t, engine.Close()) }()
	db, err := engine.DB("")
	require.NoError(t, err)
	s := testdb.NewSession(t, db)
	reports, err := s.Query(t.Context(), "CALL mysql.tqdb_check()")
	verdict := fmt.Sprint(reports, err)
	for query, want := range map[string]int{
		"SELECT * FROM test.t": 64, "SELECT id FROM test.t WHERE v > ''": 64, "SELECT * FROM test.t WHERE id = 60": 1, "SHOW DATABASES LIKE 'test'": 1,
		"SHOW TABLES FROM test": 2, "CALL test.p()": 1,
	} {
		if rows, err := s.Query(t.Context(), query); err != nil {
			require.ErrorContains(t, err, damaged)
			require.Contains(t, verdict, damaged)
		} else {
			require.Len(t, rows, want, query)
		}
	}
}

func TestRefusesDirectoryInUse(t *testing.T) {
	dir := t.TempDir()
	s := testdb.Connect(t, testdb.Open(t, sqlengine.Config{DataDir: dir}))
	_, err := sqlengine.Open(sqlengine.Config{DataDir: dir})
	require.ErrorContains(t, err, "in use by another process")
	s.Exec("CREATE TABLE still_works (a INT)")
}

func TestPortInUseCreatesNoDirectory(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { require.NoError(t, taken.Close()) }()
	dir := filepath.Join(t.TempDir(), "data")
	_, err = sqlengine.Open(sqlengine.Config{DataDir: dir, Listen: taken.Addr().String()})
	require.ErrorContains(t, err, "address already in use")
	require.NoDirExists(t, dir)
}

func logIn(t *testing.T, engine *sqlengine.Engine, login string) error {
	_, port, err := net.SplitHostPort(engine.Addr().String())
	require.NoError(t, err)
	db, err := sql.Open("mysql", login+"@tcp(127.0.0.1:"+port+")/")
	require.NoError(t, err)
	defer func() { require.NoError(t, db.Close()) }()
	return db.PingContext(t.Context())
}

func TestOtherAddressesNeedARootPassword(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir(), Listen: "0.0.0.0:0"}
	_, err := sqlengine.Open(config)
	require.ErrorContains(t, err, "set TQDB_ROOT_PASSWORD")

	config.RootPassword = "first"
	require.NoError(t, testdb.Open(t, config).Close())
	config.RootPassword, config.Listen = "second", "127.0.0.1:0"
	engine := testdb.Open(t, config)
	require.NoError(t, logIn(t, engine, "root:first"))
	require.ErrorContains(t, logIn(t, engine, "root:second"), "Access denied")
	require.ErrorContains(t, logIn(t, engine, "root"), "Access denied")
}

func TestAccountsAreOnAndSurviveRestart(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir(), Listen: "127.0.0.1:0"}
	engine := testdb.Open(t, config)
	require.ErrorContains(t, logIn(t, engine, "nobody"), "1045")
	testdb.Dial(t, engine, "root").Exec(
		"CREATE TABLE open (a INT)", "CREATE TABLE secret (a INT)", "INSERT INTO open VALUES (1)",
		"CREATE USER ann IDENTIFIED BY 'pw'", "GRANT SELECT ON test.open TO ann")
	require.NoError(t, engine.Close())
	_, err := sqlengine.Open(sqlengine.Config{DataDir: config.DataDir, Listen: "0.0.0.0:0"})
	require.ErrorContains(t, err, "ALTER USER")

	engine = testdb.Open(t, config)
	ann := testdb.Dial(t, engine, "ann:pw")
	require.Equal(t, "1", ann.Text("SELECT DISTINCT a FROM open LIMIT 1"))
	require.Contains(t, ann.Fails("SELECT DISTINCT open.a FROM open JOIN secret USING (a) LIMIT 1"), "denied")
	testdb.Dial(t, engine, "root").Exec("ALTER USER root@localhost IDENTIFIED BY 'now'")
	require.NoError(t, engine.Close())

	config.Listen = "0.0.0.0:0"
	require.NoError(t, logIn(t, testdb.Open(t, config), "root:now"))
}

func TestSQLCannotReachFiles(t *testing.T) {
	s, path := testdb.New(t), filepath.Join(t.TempDir(), "file")
	s.Fails("SELECT 1 INTO OUTFILE '" + path + "'")
	require.NoFileExists(t, path)
	require.NoError(t, os.WriteFile(path, []byte("private"), 0o600))
	rows, _ := s.Query(t.Context(), "SELECT LOAD_FILE(?)", path)
	require.NotContains(t, rows, []string{"private"})
}
