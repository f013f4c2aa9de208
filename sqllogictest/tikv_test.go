package sqllogictest_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testdb"
	"github.com/tqdb/tqdb/internal/testtikv"
	"github.com/tqdb/tqdb/sqlengine"
	"github.com/tqdb/tqdb/sqllogictest"
)

func TestOwnFilesOnTiKV(t *testing.T) {
	files, err := filepath.Glob("testdata/*.test")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			s := testdb.Connect(t, testdb.Open(t, sqlengine.Config{TiKV: testtikv.Database(t)}))
			report, err := sqllogictest.RunFile(t.Context(), s.Conn, file)
			require.NoError(t, err)
			require.Empty(t, report.Failures)
			require.Positive(t, report.Passed)
		})
	}
}
