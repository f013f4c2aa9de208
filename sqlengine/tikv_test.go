package sqlengine_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tikv/client-go/v2/tikvrpc"
	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/cli/admin"
	connect "github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/bank"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

const hubs = "SELECT x.a FROM edge x JOIN edge y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 3 ORDER BY x.a"

func serveOn(t testing.TB, cluster sqlengine.TiKV, readOnly bool) *sqlengine.Engine {
	return testdb.Open(t, sqlengine.Config{TiKV: cluster, ReadOnly: readOnly, Listen: "127.0.0.1:0"})
}

// makeGraph gives each node two edges, and a hundredth of the nodes the label 0.
func makeGraph(s *testdb.Session, nodes int) {
	s.Exec("CREATE TABLE node (id INT PRIMARY KEY, label INT, name TEXT, KEY (label))", "CREATE TABLE edge (id INT PRIMARY KEY, a INT, b INT, KEY (a))",
		fmt.Sprintf(`INSERT INTO node WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 99)
			SELECT 100 * x.i + y.i, y.i, CONCAT('node ', x.i, '.', y.i) FROM n x, n y WHERE 100 * x.i < %d`, nodes),
		fmt.Sprintf("INSERT INTO edge SELECT 2 * id + k, id, (id * id + 7 * k + 1) %% %d FROM node, (SELECT 0 k UNION SELECT 1) two", nodes))
}

func withRuleOff(s *testdb.Session, query string) string {
	s.Exec("SET tqdb_threshold = OFF")
	defer s.Exec("SET tqdb_threshold = ON")
	return s.Text(query)
}

func TestReadersSeeCommittedRowsAndSchema(t *testing.T) {
	cluster := testtikv.Database(t)
	_, err := sqlengine.Open(sqlengine.Config{TiKV: cluster, ReadOnly: true})
	require.ErrorIs(t, err, kv.ErrNoStore)
	writer := testdb.Connect(t, serveOn(t, cluster, false))
	second := serveOn(t, cluster, true)
	readers, pinned := []*testdb.Session{testdb.Connect(t, serveOn(t, cluster, true)), testdb.Connect(t, second)}, testdb.Connect(t, second)
	writer.Exec("CREATE TABLE edge (id INT AUTO_INCREMENT PRIMARY KEY, a INT, b INT)")
	require.Contains(t, pinned.Text("EXPLAIN "+hubs), "GroupPrune")

	rng, answers, earlier := rand.New(rand.NewPCG(9, 2)), map[string]bool{}, ""
	for round := range 60 {
		change := fmt.Sprintf("INSERT INTO edge (a, b) VALUES (%d, %d), (%d, %d)", rng.IntN(9), rng.IntN(9), rng.IntN(9), rng.IntN(9))
		switch round % 20 {
		case 7, 12:
			change = fmt.Sprintf("UPDATE edge SET b = a WHERE id %% 3 = %d", rng.IntN(3))
		case 9, 16:
			change = fmt.Sprintf("DELETE FROM edge WHERE a = %d", rng.IntN(9))
		case 14:
			change = fmt.Sprintf("ALTER TABLE edge ADD c%d INT FIRST, ADD KEY (b)", round)
		case 19:
			change = "TRUNCATE edge"
		}
		writer.Exec("BEGIN", change)
		if round%20 < 14 {
			require.Equal(t, earlier, readers[0].Text(hubs), "%s is not yet committed", change)
		}
		pinned.Exec("START TRANSACTION WITH CONSISTENT SNAPSHOT")
		before := pinned.Text(hubs)
		writer.Exec("COMMIT")
		earlier = withRuleOff(writer, hubs)
		for _, reader := range readers[:1+round%3/2] {
			require.Equal(t, earlier, reader.Text(hubs), change)
			require.Equal(t, writer.Text("SHOW CREATE TABLE edge"), reader.Text("SHOW CREATE TABLE edge"))
		}
		require.Equal(t, before, pinned.Text(hubs), change)
		answers[earlier] = true
	}
	require.Greater(t, len(answers), 10)
}

func TestReadersSeeWholeTransfers(t *testing.T) {
	var b bank.Bank
	cluster := testtikv.Database(t)
	engine := serveOn(t, cluster, false)
	bank.Create(testdb.Connect(t, engine))
	readers := []*testdb.Session{testdb.Connect(t, serveOn(t, cluster, true)), testdb.Connect(t, serveOn(t, cluster, true))}
	db, err := engine.DB("")
	require.NoError(t, err)
	var running errgroup.Group
	running.Go(func() error { return b.Run(t.Context(), db, func(int) {}) })
	for i := 0; i < 10 || len(b.Acknowledged()) < 100; i++ {
		acknowledged, reader := b.Acknowledged(), readers[i%2]
		reader.Exec("BEGIN")
		bank.Verify(t, reader, acknowledged)
		reader.Exec("COMMIT")
	}
	require.NoError(t, engine.Close())
	require.Error(t, running.Wait())
	require.NoError(t, db.Close())
}

func TestReadersFollowAccounts(t *testing.T) {
	cluster := testtikv.Database(t)
	writer, reader := testdb.Connect(t, serveOn(t, cluster, false)), serveOn(t, cluster, true)
	writer.Exec("CREATE TABLE t (a INT)", "CREATE TABLE u (a INT)", "CREATE USER ann IDENTIFIED BY 'pw'", "GRANT SELECT ON test.u TO ann")
	ann := testdb.Dial(t, reader, "ann:pw")
	require.Contains(t, ann.Fails("SELECT * FROM t"), "denied")
	writer.Exec("CREATE ROLE clerk", "GRANT SELECT ON test.t TO clerk", "GRANT clerk TO ann")
	ann.Exec("BEGIN", "SELECT * FROM t")
	writer.Exec("REVOKE clerk FROM ann", "ALTER USER ann IDENTIFIED BY 'new'")
	require.Contains(t, ann.Fails("SELECT * FROM t"), "denied")
	require.ErrorContains(t, pingAs(t, reader, "ann:pw"), "Error 1045")
	require.NoError(t, pingAs(t, reader, "ann:new"))
	writer.Exec("DROP USER ann")
	require.ErrorContains(t, pingAs(t, reader, "ann:new"), "Error 1045")
}

func pingAs(t *testing.T, engine *sqlengine.Engine, login string) error {
	c, err := connect.Open(t.Context(), connect.Target{DSN: login + "@tcp(" + engine.Addr().String() + ")/"})
	if err != nil {
		return err
	}
	return c.Close()
}

func TestReadOnlyServerChangesNothing(t *testing.T) {
	for name, config := range map[string]sqlengine.Config{"Pebble": {DataDir: t.TempDir()}, "TiKV": {TiKV: testtikv.Database(t)}} {
		t.Run(name, func(t *testing.T) {
			config.Listen = "127.0.0.1:0"
			writer := testdb.Open(t, config)
			testdb.Connect(t, writer).Exec("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)", "CREATE PROCEDURE p() DELETE FROM t")
			require.NoError(t, writer.Close())
			config.ReadOnly = true
			s := testdb.Connect(t, testdb.Open(t, config))
			for _, statement := range []string{
				"INSERT INTO t VALUES (2)", "INSERT IGNORE INTO t VALUES (2)", "UPDATE t SET a = 2", "DELETE FROM t", "TRUNCATE t", "CALL p()", "DROP TABLE t",
				"CREATE TABLE u (a INT)", "CREATE TEMPORARY TABLE u (a INT)", "CREATE DATABASE d", "DROP DATABASE test", "CREATE INDEX i ON t (a)",
				"CREATE VIEW v AS SELECT 1", "CREATE USER ann", "SELECT * FROM t FOR SHARE", "LOCK TABLES t READ",
			} {
				require.Contains(t, s.Fails(statement), "Error 1290 (HY000): the server is read-only", statement)
			}
			require.Equal(t, "1 root", s.Text("SELECT a, user FROM t, mysql.user"))
			testdb.Check(t, s)
		})
	}
}

func TestReadOnlyServerStartsWithoutStoredAccounts(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	writer := testdb.Open(t, config)
	testdb.Connect(t, writer).Exec("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)")
	require.NoError(t, writer.Close())
	config.ReadOnly, config.Listen = true, "127.0.0.1:0"
	require.Equal(t, "1", testdb.Dial(t, testdb.Open(t, config), "root").Text("SELECT a FROM t"))
}

func TestRoundTripsGrowWithRegionsAndBatches(t *testing.T) {
	bulky(t)
	queries := []string{
		hubs,
		// By index probes: a hundredth of the nodes, and their edges.
		"SELECT n.id FROM node n JOIN edge e ON e.a = n.id WHERE n.label = 0 GROUP BY n.id HAVING COUNT(DISTINCT e.b) >= 2",
		"SELECT DISTINCT n.name FROM edge e JOIN node n ON n.id = e.b WHERE e.id < (SELECT COUNT(*) FROM node) / 100 LIMIT 1000",
		"SELECT n.id, n.name FROM node n WHERE (SELECT COUNT(*) FROM edge x JOIN edge y ON x.b = y.a WHERE x.b = n.id) >= 12",
	}
	trips := func(nodes, regions int) (counts []int) {
		c := testtikv.New(t)
		writer := testdb.Connect(t, serveOn(t, c.Link().Config, false))
		makeGraph(writer, nodes)
		c.SplitEvenly(regions)
		for _, query := range queries {
			link := c.Link()
			s := testdb.Connect(t, serveOn(t, link.Config, true))
			require.Regexp(t, "ThresholdJoin|GroupPrune|CJoin", s.Text("EXPLAIN "+query))
			counts = append(counts, link.Trips(func() { require.NotEmpty(t, s.Rows(query)) }))
		}
		link := c.Link()
		s := testdb.Connect(t, serveOn(t, link.Config, true))
		s.Rows(hubs)
		writer.Exec("UPDATE edge SET b = b + 1 WHERE id < 20")
		c.Settle()
		counts = append(counts, link.Trips(func() { s.Rows(hubs) }), link.Trips(func() { s.Rows(hubs) }),
			link.Trips(func() { withRuleOff(s, "SELECT * FROM node WHERE label < 20") }))
		t.Logf("%d rows in %d regions: %v", 3*nodes, regions, counts)
		return counts
	}
	small, large, split := trips(1000, 1), trips(5000, 1), trips(5000, 30)
	for i := range small {
		require.Less(t, small[i], 40)
		require.LessOrEqual(t, large[i], small[i]+12000/1000, "at most one more for each thousand rows")
		require.LessOrEqual(t, split[i], large[i]+2*30, "at most two more for each region")
	}
	patched, cached := len(queries), len(queries)+1
	require.Equal(t, small[patched:cached+1], large[patched:cached+1], "a cached table is not read again")
}

func TestQueriesSurviveSplitsAndLostRequests(t *testing.T) {
	const byIndex = "SELECT SUM(CRC32(name)) FROM node WHERE label BETWEEN 10 AND 40"
	c := testtikv.New(t)
	writer := testdb.Connect(t, serveOn(t, c.Link().Config, false))
	makeGraph(writer, 2000)
	var mu sync.Mutex
	rng, stored, lost := rand.New(rand.NewPCG(4, 4)), c.Pairs(), 0
	for range 3 {
		link := c.Link()
		s := testdb.Connect(t, serveOn(t, link.Config, true))
		link.Intercept(func(_ *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
			mu.Lock()
			defer mu.Unlock()
			switch rng.IntN(8) {
			case 0:
				lost++
				return nil, testtikv.ErrLost
			case 1, 2:
				c.Split(stored[rng.IntN(len(stored))].Key)
			}
			return send()
		})
		require.Equal(t, writer.Text(hubs), s.Text(hubs))
		require.Equal(t, writer.Text(byIndex), s.Text(byIndex))
		link.Intercept(nil)
	}
	require.Positive(t, lost)
}

func TestClusterFailuresReachTheClient(t *testing.T) {
	c := testtikv.New(t)
	link := c.Link()
	link.Config.Timeout = 2 * time.Second
	engine := serveOn(t, link.Config, false)
	s := testdb.Connect(t, engine)
	makeGraph(s, 1000)
	other := testdb.New(t)
	makeGraph(other, 1000)
	want := withRuleOff(other, hubs)
	losing := func(step tikvrpc.CmdType, after int) {
		link.Intercept(func(req *tikvrpc.Request, send testtikv.Send) (*tikvrpc.Response, error) {
			resp, err := send()
			if req.Type == step {
				if after--; after < 0 {
					return nil, testtikv.ErrLost
				}
			}
			return resp, err
		})
	}
	losing(tikvrpc.CmdScan, 1)
	require.Contains(t, s.Fails(hubs), "Error 1297 (HY000): the TiKV cluster is unavailable")
	losing(tikvrpc.CmdScan, 0)
	require.Contains(t, s.Fails("SHOW DATABASES"), "Error 1297")
	losing(tikvrpc.CmdCommit, 0)
	require.Contains(t, s.Fails("INSERT INTO node VALUES (-1, 0, 'new')"), "Error 1180 (08007): the outcome of the commit is unknown")
	link.Intercept(nil)
	// The driver takes that state as it does a lost connection.
	s = testdb.Connect(t, engine)
	require.Equal(t, "new", s.Text("SELECT name FROM node WHERE id = -1"))
	require.Equal(t, want, s.Text(hubs), "half a table was not cached")

	s.Exec("CREATE TABLE wide (k VARBINARY(3000) PRIMARY KEY, j VARBINARY(3000), v LONGBLOB, KEY (j))")
	require.Contains(t, s.Fails("INSERT INTO wide VALUES ('', '', REPEAT('x', 7000000))"), "Error 1118")
	require.Contains(t, s.Fails("INSERT INTO wide VALUES (REPEAT(x'00', 3000), REPEAT(x'00', 3000), '')"), "Error 1071")
	testdb.Check(t, s)
}

func TestMovingToTiKVAndBack(t *testing.T) {
	there, back, cluster := filepath.Join(t.TempDir(), "there"), filepath.Join(t.TempDir(), "back"), testtikv.Database(t)
	require.NoError(t, admin.Backup(t.Context(), connect.Target{DataDir: fill(t)}, there))
	require.NoError(t, admin.Restore(t.Context(), there, kv.Options{TiKV: cluster}))
	require.ErrorContains(t, admin.Restore(t.Context(), there, kv.Options{TiKV: cluster}), "already holds a database")

	reader := serveOn(t, cluster, true)
	require.NoError(t, admin.Backup(t.Context(), connect.Target{DSN: "root@tcp(" + reader.Addr().String() + ")/"}, back))
	home := t.TempDir()
	require.NoError(t, admin.Restore(t.Context(), back, kv.Options{Dir: home}))
	requireWhole(t, sqlengine.Config{TiKV: cluster})
	requireWhole(t, sqlengine.Config{DataDir: home})
}

// BenchmarkBytesARow measures, for docs/tikv.md, what is sent to TiKV and what a server caches.
func BenchmarkBytesARow(b *testing.B) {
	const rows = 50_000
	for _, shape := range []struct{ name, columns, values string }{
		{"edge", "a INT, b INT", "i * 7919, i * 104729 % 1000000000"},
		{"indexed_edge", "a INT, b INT, KEY (a)", "i * 7919, i * 104729 % 1000000000"},
		{"order", "id BIGINT PRIMARY KEY, a INT, b INT, total DECIMAL(10,2), placed DATETIME, note VARCHAR(60), KEY (a)",
			"i + 1000000000, i * 7919, i * 104729 % 1000000000, i / 7, '2025-01-01' + INTERVAL i SECOND, SHA1(i)"},
	} {
		b.Run(shape.name, func(b *testing.B) {
			c := testtikv.New(b)
			s := testdb.Connect(b, serveOn(b, c.Link().Config, false))
			s.Exec("CREATE TABLE edge ("+shape.columns+")", fmt.Sprintf(`INSERT INTO edge WITH RECURSIVE n (j) AS (SELECT 0 UNION ALL SELECT j + 1 FROM n WHERE j < 999)
				SELECT %s FROM (SELECT 1000 * x.j + y.j i FROM n x, n y WHERE x.j < %d) numbers`, shape.values, rows/1000))
			before := metrics.CacheBytes.Load()
			s.Rows(hubs)
			keys, sent := 0, 0
			for _, pair := range c.Pairs() {
				keys, sent = keys+1, sent+len(pair.Key)+len(pair.Value)
			}
			b.ReportMetric(float64(keys)/rows, "keys/row")
			b.ReportMetric(float64(sent)/rows, "stored-B/row")
			b.ReportMetric(float64(metrics.CacheBytes.Load()-before)/rows, "cached-B/row")
		})
	}
}
