package sqlengine_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// withFiles serves top/files to SQL. It and top/files2 each hold a file "in".
func withFiles(t *testing.T) (top string, engine *sqlengine.Engine, root *testdb.Session) {
	top = t.TempDir()
	for _, dir := range []string{"files", "files2"} {
		require.NoError(t, os.Mkdir(filepath.Join(top, dir), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(top, dir, "in"), []byte(dir), 0o600))
	}
	restoreGlobal(t, "secure_file_priv")
	engine, root = served(t, sqlengine.Config{SecureFilePriv: filepath.Join(top, "files")})
	root.Exec("CREATE TABLE t (s TEXT)")
	return top, engine, root
}

func requireNoFiles(t *testing.T, s *testdb.Session, dir, number string) {
	t.Helper()
	require.Equal(t, testdb.Null, s.Text("SELECT LOAD_FILE(?)", dir+"/in"))
	require.Contains(t, s.Fails("LOAD DATA INFILE '"+dir+"/in' INTO TABLE t"), number)
	require.Contains(t, s.Fails("SELECT 1 INTO OUTFILE '"+dir+"/out'"), number)
	require.Contains(t, s.Fails("SELECT 1 INTO DUMPFILE '"+dir+"/out'"), number)
	require.NoFileExists(t, dir+"/out")
}

func TestFilesStayWithinTheirDirectory(t *testing.T) {
	top, _, root := withFiles(t)
	require.NoError(t, os.Symlink(top+"/files2", top+"/files/link"))
	for _, dir := range []string{top + "/files2", top + "/files/../files2", top + "/files/link", "../files2", "link"} {
		requireNoFiles(t, root, dir, "Error 1290")
	}
	require.NoError(t, os.Symlink(top+"/files2/out", top+"/files/dangling"))
	root.Fails("SELECT 1 INTO OUTFILE 'dangling'")
	require.NoFileExists(t, top+"/files2/out")

	_, other := served(t, sqlengine.Config{})
	other.Exec("CREATE TABLE t (s TEXT)")
	requireNoFiles(t, other, top+"/files", "Error 1290")
}

func TestFilesNeedThePrivilege(t *testing.T) {
	top, engine, root := withFiles(t)
	root.Exec("CREATE USER ann", "GRANT ALL ON test.* TO ann")
	ann := testdb.Dial(t, engine, "ann")
	requireNoFiles(t, ann, top+"/files", "Error 1227")
	root.Exec("GRANT FILE ON *.* TO ann")
	ann.Exec("LOAD DATA INFILE '"+top+"/files/in' INTO TABLE t", "LOAD DATA INFILE 'in' INTO TABLE t", "SELECT * FROM t INTO OUTFILE 'out'")
	require.Equal(t, "files\nfiles\n", ann.Text("SELECT LOAD_FILE('out')"))
	require.Contains(t, ann.Fails("SELECT 1 INTO OUTFILE 'out'"), "Error 1086")
}

func TestOutfileLoadsAgain(t *testing.T) {
	top, _, root := withFiles(t)
	root.Exec("CREATE TABLE a (i INT PRIMARY KEY, s TEXT, d DATE, e ENUM('x', 'y'))", "CREATE TABLE b LIKE a",
		`INSERT INTO a VALUES (1, 'a\tb\nc\\d\0"e",f', '2020-01-02', 'y'), (2, NULL, NULL, NULL), (3, '\\N', NULL, 'x'), (4, '', NULL, 'x')`)
	for name, format := range map[string]string{"tsv": "", "csv": `FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"' LINES TERMINATED BY '\r\n'`} {
		root.Exec("SELECT * FROM a INTO OUTFILE '"+name+"' "+format, "TRUNCATE b", "LOAD DATA INFILE '"+name+"' INTO TABLE b "+format)
		require.Equal(t, root.Rows("SELECT *, s IS NULL FROM a"), root.Rows("SELECT *, s IS NULL FROM b"))
	}
	require.Contains(t, root.Fails("SELECT s FROM a INTO DUMPFILE 'dump'"), "Error 1172")
	require.NoFileExists(t, top+"/files/dump")
}

func TestFileDirectoryCannotHoldTheData(t *testing.T) {
	top := t.TempDir()
	_, err := sqlengine.Open(sqlengine.Config{DataDir: filepath.Join(top, "data"), SecureFilePriv: top})
	require.ErrorContains(t, err, "holds the data directory")
	_, err = sqlengine.Open(sqlengine.Config{InMemory: true, SecureFilePriv: filepath.Join(top, "missing")})
	require.ErrorContains(t, err, "no such file")
}

func TestLocalFileThatIsCutShortLoadsNothing(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	setGlobal(t, root, "local_infile", 1)
	root.Exec("CREATE TABLE t (a INT)")
	for _, ends := range []bool{false, true} {
		c := rawRoot(t, engine)
		c.send(0, "\x03LOAD DATA LOCAL INFILE 'f' INTO TABLE test.t")
		require.Equal(t, "\xfbf", c.receive())
		// Sequence numbers wrap, and a part may start as a COM_STMT_PREPARE does.
		c.send(2, "\x16\n")
		for i := range 300 {
			c.send(byte(i+3), "1\n")
		}
		if ends {
			c.send(303%256, "")
			require.Zero(t, c.receive()[0])
		}
		require.NoError(t, c.Close())
		eventually(t, func() bool {
			return root.Text("SELECT COUNT(*) FROM information_schema.processlist WHERE host LIKE 'localhost:%'") == "0"
		})
	}
	require.Equal(t, "301", root.Text("SELECT COUNT(*) FROM t"))
}
