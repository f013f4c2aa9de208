package sqllogictest_test

import (
	"testing"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestOwnFilesOnTiKV(t *testing.T) {
	runOwnFiles(t, func(t *testing.T) *testdb.Session {
		return testdb.Connect(t, testdb.Open(t, sqlengine.Config{TiKV: testtikv.Database(t)}))
	})
}
