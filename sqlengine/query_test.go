package sqlengine_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// endless returns a threshold query that would run for hours, with or without giving rows.
func endless(t *testing.T, s *testdb.Session, havingCount string) string {
	require.NoError(t, paths.Load(t.Context(), s, paths.BarabasiAlbert(3000, 10)))
	return "SELECT r1.a, r1.b, r3.b, r5.b FROM " + paths.From(5) + ", r x GROUP BY r1.a, r1.b, r3.b, r5.b, x.b HAVING COUNT(*) " + havingCount
}

func running(s *testdb.Session) bool {
	return s.Text("SELECT COUNT(*) FROM information_schema.processlist WHERE info LIKE 'SELECT r1.a%'") != "0"
}

func TestKillQueryStopsAThresholdQuery(t *testing.T) {
	for name, c := range map[string]struct {
		having string
		args   []any
	}{"before any row": {"> 100000000", nil}, "among rows": {"> 0", nil}, "among prepared rows": {"> ?", []any{0}}} {
		t.Run(name, func(t *testing.T) {
			victim, killer := twoSessions(t)
			query, id := endless(t, victim, c.having), victim.Text("SELECT CONNECTION_ID()")
			started, ended := make(chan struct{}), make(chan error)
			go func() {
				rows, err := victim.QueryContext(t.Context(), query, c.args...)
				if close(started); err == nil {
					for rows.Next() {
						continue
					}
					err = rows.Err()
				}
				ended <- err
			}()
			if name != "before any row" {
				<-started
			}
			require.Eventually(t, func() bool { return running(killer) }, time.Minute, time.Millisecond)
			killer.Exec("KILL QUERY " + id)
			require.ErrorContains(t, <-ended, "Error 1317 (70100)")
			require.Equal(t, id, victim.Text("SELECT CONNECTION_ID()"))
		})
	}
}

func TestQueryEndsWhenItsClientLeaves(t *testing.T) {
	leaver, watcher := twoSessions(t)
	query := endless(t, leaver, "> 100000000")
	ctx, leave := context.WithCancel(t.Context())
	go func() { _, _ = leaver.Query(ctx, query) }()
	require.Eventually(t, func() bool { return running(watcher) }, time.Minute, time.Millisecond)
	leave()
	require.Eventually(t, func() bool { return !running(watcher) }, time.Minute, time.Millisecond)
}

func TestThresholdQueryWithoutRoomSpills(t *testing.T) {
	s := testdb.New(t)
	require.NoError(t, paths.Load(t.Context(), s, paths.BarabasiAlbert(2000, 10)))
	s.Exec("CREATE TABLE copy (a INT)", "SET tqdb_query_memory = 100000")
	query := paths.Q2(2)
	require.Contains(t, s.Text("EXPLAIN "+query), "GroupPrune")
	require.NotContains(t, s.Text("EXPLAIN ANALYZE "+query), "GroupPrune")
	spilled := s.Rows("SELECT -1 UNION ALL (" + query + ")")[1:]
	s.Exec("INSERT INTO copy " + query)

	s.Exec("SET tqdb_query_memory = DEFAULT")
	want := s.Rows(query)
	require.NotEmpty(t, want)
	require.ElementsMatch(t, want, spilled)
	require.ElementsMatch(t, want, s.Rows("SELECT * FROM copy"))
}

func TestThresholdQueryWithoutRoomFailsIfItsJoinIsVast(t *testing.T) {
	s := testdb.New(t)
	require.NoError(t, paths.Load(t.Context(), s, paths.BarabasiAlbert(20000, 10)))
	s.Exec("SET tqdb_query_memory = 100000")
	require.Contains(t, s.Fails(paths.Q2(10)), "Error 3170 (HY000): query needs more than 100000 bytes")
}

func TestSecondAttemptAssignsVariablesOnce(t *testing.T) {
	s := testdb.New(t)
	require.NoError(t, paths.Load(t.Context(), s, paths.BarabasiAlbert(2000, 10)))
	count := "SELECT COUNT(*) FROM (" + paths.Q2(2) + ") q"
	s.Exec("SET tqdb_query_memory = 100000, @runs = 0", "SET @runs = @runs + 1, @found = ("+count+")", "SET tqdb_query_memory = DEFAULT")
	require.Equal(t, "1", s.Text("SELECT @runs"))
	require.Equal(t, s.Text(count), s.Text("SELECT @found"))
}

func TestExactCountThatOverflowsIsAnError(t *testing.T) {
	s := testdb.New(t)
	require.NoError(t, paths.Load(t.Context(), s, make([]paths.Edge, 1000)))
	query := "SELECT r1.a%s FROM " + paths.From(7) + " GROUP BY r1.a HAVING COUNT(*) > 5"
	require.Equal(t, "0", s.Text(fmt.Sprintf(query, "")))
	require.Contains(t, s.Fails(fmt.Sprintf(query, ", COUNT(*)")), "Error 1690")
}

// Long results are written partly by vitess and partly by us, whatever their length.
