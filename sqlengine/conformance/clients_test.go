package conformance

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/internal/version"
)

func TestCommandLineClient(t *testing.T) {
	s := startTQDB(t)
	csv := filepath.Join(t.TempDir(), "notes.csv")
	require.NoError(t, os.WriteFile(csv, []byte("id,body\r\n1,\"a \"\"b\"\"\"\r\n2,\"NULL\"\r\n3,NULL\r\n4,\"x,\ny 😀\"\r\n5,\\N"), 0o600))
	defer s.run("mariadb", "SET GLOBAL local_infile = 0")
	output := s.run("mariadb", fmt.Sprintf(`USE test
		CREATE TABLE note (id INT PRIMARY KEY, body TEXT);
		SET GLOBAL local_infile = 1;
		LOAD DATA LOCAL INFILE '%s' INTO TABLE note FIELDS TERMINATED BY ',' ENCLOSED BY '"' LINES TERMINATED BY '\r\n' IGNORE 1 LINES;
		SELECT IFNULL(body, 'none') FROM note ORDER BY id;
		SELECT DATABASE(), VERSION(), @@version, @@version_comment;`, csv), "--skip-column-names", "--local-infile")
	require.Equal(t, "a \"b\"\nNULL\nnone\nx,\\ny 😀\nnone\ntest\t"+version.Server+"\t"+version.Server+"\ttqdb\n", output)
	require.Regexp(t, `Server version:\s+`+regexp.QuoteMeta(version.Server)+" tqdb", s.run("mariadb", "", "--execute=status"))

	failure, err := s.command("mariadb", "SELECT nothing FROM note", "test").CombinedOutput()
	require.Error(t, err)
	require.Contains(t, string(failure), "ERROR 1054 (42S22)")
}

func TestGoDriver(t *testing.T) {
	for name, option := range map[string]string{"prepared": "false", "text": "true"} {
		t.Run(name, func(t *testing.T) {
			db := startTQDB(t).open("test?parseTime=true&multiStatements=true&interpolateParams=" + option)
			db.SetMaxOpenConns(8)
			_, err := db.Exec(`CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(20), at DATETIME(6), raw BLOB, big BIGINT UNSIGNED, ok BOOL);
				CREATE TABLE counter (n INT); INSERT INTO counter VALUES (0)`)
			require.NoError(t, err)

			type row struct {
				name string
				at   time.Time
				raw  []byte
				big  uint64
				ok   bool
			}
			want, got := row{`50%_off \ 😀`, time.Date(2024, 2, 29, 1, 2, 3, 4000, time.UTC), []byte{0, 255, '\''}, 1<<64 - 1, true}, row{}
			result, err := db.Exec("INSERT INTO t VALUES (NULL, ?, ?, ?, ?, ?)", want.name, want.at, want.raw, want.big, want.ok)
			require.NoError(t, err)
			id, err := result.LastInsertId()
			require.NoError(t, err)
			require.NoError(t, db.QueryRow("SELECT name, at, raw, big, ok FROM t WHERE id = ? AND name LIKE ?", id, `50\%\_%`).Scan(&got.name, &got.at, &got.raw, &got.big, &got.ok))
			require.Equal(t, want, got)

			var group errgroup.Group
			for range 40 {
				group.Go(func() error {
					_, err := db.Exec("UPDATE counter SET n = n + ?", 2)
					return err
				})
			}
			require.NoError(t, group.Wait())

			rows, err := db.Query("SELECT n FROM counter; SELECT COUNT(*) FROM t")
			require.NoError(t, err)
			var values []int
			for more := true; more && rows.Next(); more = !rows.Next() && rows.NextResultSet() {
				values = append(values, 0)
				require.NoError(t, rows.Scan(&values[len(values)-1]))
			}
			require.NoError(t, rows.Err())
			require.Equal(t, []int{80, 1}, values)

			_, err = db.Exec("SELEC ?", 1)
			require.ErrorIs(t, err, &mysql.MySQLError{Number: 1064})
		})
	}
}

func runScript(t *testing.T, interpreter, script string) {
	output, err := exec.CommandContext(t.Context(), interpreter, script, startTQDB(t).port()).CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func TestPyMySQLAndSQLAlchemy(t *testing.T) {
	// Debian's packages serve only its own interpreter.
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import pymysql, sqlalchemy").Run() == nil {
			runScript(t, python, "testdata/client.py")
			return
		}
	}
	testdb.Lacks(t, "Python with PyMySQL and SQLAlchemy")
}

func TestNodeMySQL2(t *testing.T) {
	if exec.Command("node", "-e", "require('./testdata/node_modules/mysql2')").Run() != nil {
		testdb.Lacks(t, "Node.js, and npm install in testdata")
	}
	runScript(t, "node", "testdata/client.js")
}
