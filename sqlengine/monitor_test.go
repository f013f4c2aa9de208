package sqlengine_test

import (
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func status(t *testing.T, s *testdb.Session, name string) int {
	value, err := strconv.Atoi(strings.TrimPrefix(s.Text("SHOW GLOBAL STATUS LIKE '"+name+"'"), name+" "))
	require.NoError(t, err)
	return value
}

func TestShowStatus(t *testing.T) {
	const query = "SELECT x.a FROM r x JOIN r y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 2"
	s := client(t)
	s.Exec("CREATE TABLE r (a INT, b INT)", "INSERT INTO r VALUES (1, 2), (2, 3), (2, 4)")
	rise := func(name, statement string) int {
		before := status(t, s, name)
		_, _ = s.Query(t.Context(), statement) // Some are to fail.
		return status(t, s, name) - before
	}
	require.Positive(t, rise("Tqdb_cache_misses", query))
	require.Zero(t, rise("Tqdb_cache_misses", query))
	require.Positive(t, rise("Tqdb_cache_hits", query))
	require.Equal(t, 1, rise("Tqdb_threshold_applied", query))
	require.Zero(t, rise("Tqdb_threshold_applied", "SELECT * FROM r"))
	require.Equal(t, 1, rise("Tqdb_failed_statements", "SELEC"))
	require.Equal(t, 2, rise("Queries", "SELECT 1"))
	require.Equal(t, 1, status(t, s, "Threads_running"))
}

func get(t *testing.T, engine *sqlengine.Engine, path string) (code int, body string) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+engine.MetricsAddr().String()+path, nil)
	require.NoError(t, err)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	require.NoError(t, err)
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	return response.StatusCode, string(text)
}

func TestMetricsAndHealth(t *testing.T) {
	engine, root := served(t, sqlengine.Config{Metrics: "127.0.0.1:0"})
	root.Fails("SELEC")
	_, body := get(t, engine, "/metrics")
	for _, line := range []string{"tqdb_failed_statements_total 1", "# TYPE tqdb_cache_bytes gauge", "# TYPE tqdb_threshold_applied_total counter", "# TYPE go_goroutines gauge"} {
		require.Contains(t, body, "\n"+line+"\n")
	}
	code, body := get(t, engine, "/health")
	require.Equal(t, "200 ok\n", strconv.Itoa(code)+" "+body)

	inBackground(t, testdb.Dial(t, engine, "root"), root, "SELECT SLEEP(600)")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go func() { _ = engine.Shutdown(ctx) }() // The test's own Close reports its error.
	eventually(t, func() bool {
		code, _ := get(t, engine, "/health")
		return code == http.StatusServiceUnavailable
	})

	_, err := sqlengine.Open(sqlengine.Config{InMemory: true, Metrics: "0.0.0.0:0"})
	require.ErrorContains(t, err, "not a loopback address")
}

func TestSlowQueryLogHoldsNoPassword(t *testing.T) {
	log := captureLog(t)
	engine, root := served(t, sqlengine.Config{Variables: map[string]string{"slow_query_log": "ON", "long_query_time": "600.5"}})
	root.Exec("SELECT 111", "SET long_query_time = 0.01", "SELECT SLEEP(0.02), 'a\n\"b'", "SET long_query_time = 0")
	require.NotContains(t, log.String(), "SELECT 111")
	require.Regexp(t, `"msg":"slow query","seconds":[\d.]+,"connection":\d+,"user":"root","database":"test","error":0,"statement":"SELECT SLEEP\(0.02\), \?"}`, log.String())

	root.Exec("CREATE USER `o'hara` /* it's */ IDENTIFIED BY 'it\\'s hunter2'", `SET PASSWORD FOR "o'hara" = "hunter2"`,
		"CREATE USER b /*!50700 IDENTIFIED BY 'hunter2' */", "PREPARE s FROM 'CREATE USER c IDENTIFIED BY ''hunter2'''", "EXECUTE s")
	root.Fails("CREATE USER d IDENTIFIED BY hunter2")
	root.Fails("CREATE USER b IDENTIFIED BY 'hunter2'")
	require.Error(t, tryLogin(t, engine, "b:hunter2x", "tls=skip-verify"))
	require.Error(t, tryLogin(t, engine, "hunter2", ""))
	require.Contains(t, log.String(), `"msg":"login refused","user":"b"`)
	require.Contains(t, log.String(), `"error":1396,"statement":"CREATE USER b IDENTIFIED BY ?"`)
	require.NotContains(t, log.String(), "hunter2")
}
