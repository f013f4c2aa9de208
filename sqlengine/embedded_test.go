package sqlengine_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestEmbeddedKeepsTheServersGuarantees(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine := testdb.Open(t, config)
	db, err := engine.DB("test", "parseTime=true")
	require.NoError(t, err)
	s := testdb.NewSession(t, db)
	s.Exec("CREATE TABLE t (a INT PRIMARY KEY, at DATETIME)", "INSERT INTO t VALUES (1, '2024-01-02 03:04:05')")
	require.Contains(t, s.Fails("INSERT INTO t (a) VALUES (2), (1)"), "Error 1062 (23000)")
	var at time.Time
	require.NoError(t, db.QueryRow("SELECT at FROM t WHERE a = ?", 1).Scan(&at))
	require.Equal(t, time.Date(2024, 1, 2, 3, 4, 5, 0, time.UTC), at)

	// A context that ends stops its statement, and frees its locks.
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err = db.ExecContext(ctx, "INSERT INTO t (a) VALUES (3), (4 + SLEEP(600))")
	require.ErrorIs(t, err, context.DeadlineExceeded)
	s.Exec("BEGIN", "INSERT INTO t (a) VALUES (3)")

	require.NoError(t, engine.Close())
	require.Error(t, db.Ping())
	require.Equal(t, "1", testdb.Connect(t, testdb.Open(t, config)).Text("SELECT a FROM t"))
}

func TestEmbeddedCreatesItsDatabase(t *testing.T) {
	const name = "new `one`; --"
	engine := testdb.Open(t, sqlengine.Config{})
	for _, want := range []string{"1", "2"} {
		db, err := engine.DB(name)
		require.NoError(t, err)
		s := testdb.NewSession(t, db)
		s.Exec("CREATE TABLE IF NOT EXISTS t (a INT)", "INSERT INTO t VALUES (1)")
		require.Equal(t, name+" "+want, s.Text("SELECT DATABASE(), COUNT(*) FROM t"))
	}
}
