package sqllogictest_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqllogictest"
)

// runOwnFiles runs each file of testdata, on a session with an empty database.
func runOwnFiles(t *testing.T, connect func(*testing.T) *testdb.Session) {
	files, err := filepath.Glob("testdata/*.test")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			report, err := sqllogictest.RunFile(t.Context(), connect(t).Conn, file)
			require.NoError(t, err)
			for _, failure := range report.Failures {
				t.Error(failure)
			}
			require.Positive(t, report.Passed)
		})
	}
}

func TestOwnFilesWithTheRuleOnAndOff(t *testing.T) {
	for _, setting := range []string{"ON", "OFF"} {
		t.Run(setting, func(t *testing.T) {
			runOwnFiles(t, func(t *testing.T) *testdb.Session {
				s := testdb.New(t)
				s.Exec("SET tqdb_threshold = " + setting)
				return s
			})
		})
	}
}

func TestMySQLConfirmsOwnFiles(t *testing.T) {
	server := testdb.MySQL(t)
	runOwnFiles(t, func(t *testing.T) *testdb.Session {
		s := server.Dial(t, "root")
		s.Exec("DROP DATABASE test", "CREATE DATABASE test", "USE test")
		return s
	})
}

func TestReportsEachFailureByLine(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sample.test")
	require.NoError(t, os.WriteFile(path, []byte(`statement error
SELECT 1

query IT valuesort same
SELECT 2, '#'
----
2 values hashing to 00000000000000000000000000000000

onlyif sqlite
statement ok
NONSENSE

query R nosort same
SELECT 1
----
1.000

query I nosort same
SELECT 1
----
1 values hashing to b026324c6904b2a9cb4b88d6d61c81d1

halt

statement ok
NONSENSE
`), 0o600))
	report, err := sqllogictest.RunFile(t.Context(), testdb.New(t).Conn, path)
	require.NoError(t, err)
	var lines []int
	for _, failure := range report.Failures {
		lines = append(lines, failure.Line)
	}
	require.Equal(t, []int{1, 4, 18}, lines)
	require.ErrorContains(t, report.Failures[2].Err, "labelled same")
	require.Equal(t, 1, report.Passed)
}
