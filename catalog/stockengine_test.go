package catalog_test

import (
	"fmt"
	"testing"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/optimizer"
)

// session is the least that a program needs to put the catalog under an engine of its own.
type session struct {
	*sql.BaseSession
	txn *kv.Txn
}

func (s *session) Txn() *kv.Txn                       { return s.txn }
func (*session) InDDL() bool                          { return false }
func (*session) ReadOnly() bool                       { return false }
func (*session) LockingClause(string) catalog.Locking { return catalog.Locking{} }

func TestStockEngineSeesJSONDocuments(t *testing.T) {
	c, err := catalog.Open(kv.Options{InMemory: true})
	require.NoError(t, err)
	defer func() { require.NoError(t, c.Close()) }()
	a := analyzer.NewDefault(c)
	optimizer.Install(a)
	engine, s := gms.New(a, nil), &session{BaseSession: sql.NewBaseSession()}
	run := func(query string) []sql.Row {
		s.txn = c.Begin()
		defer s.txn.Rollback()
		ctx := sql.NewContext(t.Context(), sql.WithSession(s))
		_, iter, _, err := engine.Query(ctx, query)
		require.NoError(t, err, query)
		rows, err := sql.RowIterToRows(ctx, iter)
		require.NoError(t, err, query)
		require.NoError(t, s.txn.Commit())
		return rows
	}
	run("CREATE DATABASE d")
	run("USE d")
	run("CREATE TABLE t (id INT PRIMARY KEY, j JSON)")
	run(`INSERT INTO t VALUES (1, '{"a": [1, 2.5, "x", null]}')`)
	want := []sql.Row{{types.JSONDocument{Val: map[string]any{"a": []any{1.0, 2.5, "x", nil}}}}}
	require.Equal(t, want, run("SELECT j FROM t"))
	require.Equal(t, want, run("SELECT j FROM t WHERE id = 1"))

	const threshold = "SELECT x.j FROM t x JOIN t y ON x.id = y.id GROUP BY x.id HAVING COUNT(*) >= 1"
	require.Contains(t, fmt.Sprint(run("EXPLAIN PLAN "+threshold)), "GroupPrune")
	require.Equal(t, want, run(threshold))

	// A table without a key finds a row by its values, of which 1.0 has come back as 1.
	run("CREATE TABLE keyless (j JSON)")
	require.NoError(t, c.Load(t.Context(), catalog.Bulk{Database: "d", Table: "keyless", Columns: []string{"j"}, Count: 1,
		Rows: func(add func(int, sql.Row) error) error { return add(1, sql.Row{"[1.0]"}) },
	}))
	run("DELETE FROM keyless WHERE j IS NOT NULL")
	require.Empty(t, run("SELECT j FROM keyless"))
}
