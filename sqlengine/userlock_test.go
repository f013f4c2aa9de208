package sqlengine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func TestNamedLocks(t *testing.T) {
	engine, other := served(t, sqlengine.Config{})
	s := testdb.Dial(t, engine, "root")
	require.Equal(t, "1 1 1 1", s.Text("SELECT GET_LOCK('a', 0), GET_LOCK('A', NULL), GET_LOCK(7, 1), GET_LOCK(REPEAT('é', 64), -1)"))
	require.Equal(t, "0 0 0 0 "+s.Text("SELECT CONNECTION_ID()"),
		other.Text("SELECT GET_LOCK('a', 0), GET_LOCK('a', 0.01), RELEASE_LOCK('a'), IS_FREE_LOCK('a'), IS_USED_LOCK('a')"))
	require.Equal(t, "1 0 1 1 NULL NULL",
		s.Text("SELECT RELEASE_LOCK('a'), IS_FREE_LOCK('a'), RELEASE_LOCK('a'), IS_FREE_LOCK('a'), RELEASE_LOCK('a'), IS_USED_LOCK('a')"))
	require.Equal(t, "1 3 0", s.Text("SELECT GET_LOCK('7', 0), RELEASE_ALL_LOCKS(), RELEASE_ALL_LOCKS()"))
	for _, call := range []string{"GET_LOCK(REPEAT('x', 65), 0)", "GET_LOCK('', 0)", "RELEASE_LOCK(NULL)"} {
		require.Contains(t, s.Fails("SELECT "+call), "Error 3057", call)
	}
}

func TestWaitsForNamedLocksEnd(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	first, second := testdb.Dial(t, engine, "root"), testdb.Dial(t, engine, "root")
	first.Exec("SELECT GET_LOCK('first', 0)")
	second.Exec("SELECT GET_LOCK('second', 0)")
	require.Contains(t, second.Fails("SELECT /*+ MAX_EXECUTION_TIME(20) */ GET_LOCK('first', -1)"), "Error 3024")
	id, outcome := inBackground(t, second, root, "SELECT GET_LOCK('first', 600)")
	root.Exec("KILL QUERY " + id)
	require.ErrorContains(t, <-outcome, "Error 1317")

	// Whichever closes the circle fails, and the other goes on once that one's connection ends.
	type ending struct {
		id  string
		err error
	}
	endings := make(chan ending)
	for s, name := range map[*testdb.Session]string{first: "second", second: "first"} {
		id := s.Text("SELECT CONNECTION_ID()")
		go func() {
			_, err := s.ExecContext(t.Context(), "SELECT GET_LOCK('"+name+"', -1)")
			endings <- ending{id, err}
		}()
	}
	victim := <-endings
	require.ErrorContains(t, victim.err, "Error 3058")
	root.Exec("KILL " + victim.id)
	survivor := <-endings
	require.NoError(t, survivor.err)
	require.Equal(t, survivor.id+" "+survivor.id, root.Text("SELECT IS_USED_LOCK('first'), IS_USED_LOCK('second')"))
}
