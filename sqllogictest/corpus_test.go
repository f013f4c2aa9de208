package sqllogictest_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqllogictest"
)

const mysqlFailures = "testdata/mysql-failures.txt"

func corpusFiles(t *testing.T, corpus string) (files []string) {
	require.NoError(t, fs.WalkDir(os.DirFS(corpus), ".", func(file string, _ fs.DirEntry, err error) error {
		if filepath.Ext(file) == ".test" {
			files = append(files, file)
		}
		return err
	}))
	require.NotEmpty(t, files)
	return files
}

// TestCorpus requires that exactly the listed records fail, and that tqdb plans every read itself.
func TestCorpus(t *testing.T) {
	corpus := os.Getenv("TQDB_CORPUS")
	if _, err := os.Stat(corpus); err != nil {
		t.Skip("needs the sqllogictest corpus in the directory that TQDB_CORPUS names")
	}
	text, err := os.ReadFile(mysqlFailures)
	require.NoError(t, err)
	listed := strings.Split(string(text), "\n")
	for mode, options := range map[string]sqllogictest.Options{"plain": {}, "huge-limit": {HugeLimit: true}} {
		t.Run(mode, func(t *testing.T) {
			var passed, failed, limited, fired atomic.Int64
			t.Cleanup(func() {
				t.Logf("%d records pass and %d fail", passed.Load(), failed.Load())
				if options.HugeLimit {
					t.Logf("the rule planned %d of the %d queries given a LIMIT", fired.Load(), limited.Load())
				}
			})
			for _, file := range corpusFiles(t, corpus) {
				t.Run(file, func(t *testing.T) {
					t.Parallel()
					db := testdb.New(t)
					report, err := options.RunFile(t.Context(), db.Conn, filepath.Join(corpus, file))
					require.NoError(t, err)
					expected := slices.DeleteFunc(slices.Clone(listed), func(line string) bool { return !strings.HasPrefix(line, file+":") })
					for _, failure := range report.Failures {
						if at := slices.Index(expected, fmt.Sprint(file, ":", failure.Line)); at >= 0 {
							expected = slices.Delete(expected, at, at+1)
						} else {
							t.Error(failure)
						}
					}
					require.Equal(t, "Tqdb_stock_plans 0", db.Text("SHOW GLOBAL STATUS LIKE 'Tqdb_stock_plans'"), "go-mysql-server's iterators have read a table")
					require.Empty(t, expected, "these pass, although %s says that MySQL fails them", mysqlFailures)
					passed.Add(int64(report.Passed))
					failed.Add(int64(len(report.Failures)))
					limited.Add(int64(report.Limited))
					fired.Add(int64(report.Fired))
				})
			}
		})
	}
}
