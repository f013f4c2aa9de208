package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/version"
)

// user runs commands in a directory of their own.
type user struct {
	*testing.T
	dir string
	env []string
}

func (u user) try(input string, args ...string) (out, messages string, status int) {
	var stdout, stderr strings.Builder
	cmd := tqdb(u.T, args...)
	cmd.Dir, cmd.Env = u.dir, append(cmd.Env, u.env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &stdout, &stderr
	_ = cmd.Run() // The status tells.
	return stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()
}

func (u user) run(input string, args ...string) string {
	u.Helper()
	out, messages, status := u.try(input, args...)
	require.Zero(u, status, messages)
	require.Empty(u, messages)
	return out
}

func (u user) fail(args ...string) string {
	u.Helper()
	_, messages, status := u.try("", args...)
	require.Equal(u, 1, status)
	return messages
}

func TestFromFileToAnswer(t *testing.T) {
	u := user{T: t, dir: t.TempDir()}
	require.NoError(t, os.WriteFile(filepath.Join(u.dir, "links.csv"), []byte("a,b\n1,2\n2,3\n"), 0o600))
	require.Contains(t, u.run("", "import", "--table", "link", "links.csv"), "created tqdb.link (`a` BIGINT, `b` BIGINT)\nimported 2 rows into tqdb.link")
	u.run("# more\n2 4\n", "import", "--table", "link")
	const query = "SELECT x.a FROM link x JOIN link y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 2"
	require.Equal(t, "a\n1\n", u.run(query, "sql", "--format", "csv"))
	require.Contains(t, u.fail("sql", "-e", "SELECT 1", "-e", "SELECT * FROM nowhere"), "ERROR 1146")
	require.Contains(t, u.fail("import", "--table", "link", "missing.csv"), "missing.csv: no such file")
	require.Contains(t, u.fail("import", "links.csv"), "--table")
	require.Contains(t, u.fail("sql", "SELECT 1"), "give statements with -e")

	_, port, _ := serve(t, filepath.Join(u.dir, "tqdb-data"))
	require.Contains(t, u.fail("import", "--table", "link", "links.csv"), "--dsn")
	dsn := "root@tcp(127.0.0.1:" + port + ")/"
	u.run("3,5\n3,6\n", "import", "--dsn", dsn, "--table", "link", "-")
	require.Equal(t, "[{\"a\":1},\n {\"a\":2}]\n", u.run("", "sql", "--dsn", dsn, "--format", "json", "-e", query+" ORDER BY 1"))
}

func TestFlagsFromTheEnvironment(t *testing.T) {
	u := user{t, t.TempDir(), []string{"TQDB_DATA=mine", "TQDB_TABLE=t", "TQDB_NO_HEADER=true", "TQDB_FORMAT=json", "TQDB_HELP=1", "TQDB_VERSION=9"}}
	u.run("a\n", "import")
	require.DirExists(t, filepath.Join(u.dir, "mine"))
	require.Equal(t, `[{"c1":"a"}]`+"\n", u.run("SELECT * FROM t", "sql"))

	u.env = append(u.env, "TQDB_DSN=not a DSN")
	require.Equal(t, "c1\na\n", u.run("SELECT * FROM t", "sql", "--format", "csv", "--data", "mine"))
	u.env = []string{"TQDB_FORCE=perhaps"}
	require.Contains(t, u.fail("sql"), "TQDB_FORCE")
	u.env = []string{"TQDB_LISTEN=127.0.0.1:99999"}
	require.Contains(t, u.fail("serve"), "127.0.0.1:99999")
}

func TestEveryCommandHasHelp(t *testing.T) {
	var check func(*cobra.Command)
	check = func(cmd *cobra.Command) {
		require.NotEmpty(t, cmd.Short, cmd.Name())
		// Cobra runs only the nearest of these, and the root's reads the environment.
		require.True(t, !cmd.HasParent() || (cmd.PersistentPreRunE == nil && cmd.PersistentPreRun == nil), cmd.Name())
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { require.Regexp(t, `\w.* \[\$TQDB_[A-Z_]+\]$`, flag.Usage) })
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	check(rootCommand())
}

func TestCompletion(t *testing.T) {
	u := user{T: t, dir: t.TempDir()}
	require.Contains(t, u.run("", "completion", "bash"), "__start_tqdb")
	offers, _, _ := u.try("", "__complete", "import", "--date-order", "")
	require.Contains(t, offers, "dmy\nmdy\nymd\n")
}

func TestOneVersion(t *testing.T) {
	u := user{T: t, dir: t.TempDir()}
	require.Contains(t, u.run("", "version"), "tqdb "+version.Release+"\nserver: "+version.Server+"\n")
	require.Equal(t, u.run("", "version"), u.run("", "--version"))
}
