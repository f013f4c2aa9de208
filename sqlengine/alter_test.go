package sqlengine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// counting is a query of the numbers n from 1 up to a bound of at most 100,000.
func counting(bound int) string {
	const digits = "(SELECT 0 d UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 UNION SELECT 5 UNION SELECT 6 UNION SELECT 7 UNION SELECT 8 UNION SELECT 9)"
	return fmt.Sprintf("(SELECT * FROM (SELECT 1 + a.d + 10 * b.d + 100 * c.d + 1000 * d.d + 10000 * e.d n FROM %s a, %[1]s b, %[1]s c, %[1]s d, %[1]s e) x WHERE n <= %d) numbers",
		digits, bound)
}

// fillLarge makes a table that is too large to be locked while it is altered.
func fillLarge(s *testdb.Session) {
	s.Exec("CREATE TABLE t (id INT PRIMARY KEY, a INT, u INT, s VARCHAR(100), e ENUM('x', 'y'), d DECIMAL(8,2), KEY a (a), KEY au (a, u))",
		"INSERT INTO t SELECT n, n % 7, n, REPEAT('s', 90), 1 + n % 2, n / 4 FROM "+counting(2000))
}

// onLoads returns an engine, and calls a function whenever that starts a sorted file.
func onLoads(t *testing.T, starting func()) *sqlengine.Engine {
	return openOn(t, errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpCreate && strings.Contains(op.Path, "/loading/") {
			starting()
		}
		return nil
	})))
}

func TestWhichChangesTouchRows(t *testing.T) {
	var files atomic.Int64
	s := testdb.Connect(t, onLoads(t, func() { files.Add(1) }))
	for clause, touches := range map[string]bool{
		"ADD n INT": false, "ADD n INT NOT NULL FIRST": false, "ADD n VARCHAR(9) DEFAULT 'é' AFTER a": false, "ADD n DATETIME DEFAULT CURRENT_TIMESTAMP": false,
		"ADD n JSON DEFAULT (JSON_ARRAY())": false, "DROP s": false, "DROP a, DROP u": false, "RENAME COLUMN a TO b": false, "CHANGE a b BIGINT AFTER s": false,
		"MODIFY s VARCHAR(5000)": false, "MODIFY s TEXT": false, "MODIFY e ENUM('x', 'y', 'z')": false, "MODIFY d DECIMAL(12,2)": false, "MODIFY id BIGINT": false,
		"ALTER a SET DEFAULT 3": false, "ALTER a DROP DEFAULT": false, "DROP KEY a": false, "ADD KEY k (u), COMMENT 'c'": true, "DROP u": true,
		"MODIFY s VARCHAR(95)": true, "MODIFY e ENUM('y', 'x')": true, "MODIFY d DECIMAL(12,3)": true, "MODIFY a INT UNSIGNED": true, "MODIFY a INT NOT NULL": true,
		"ADD n INT DEFAULT (a + 1)": true, "ADD n CHAR(36) DEFAULT (UUID())": true, "ADD n DOUBLE DEFAULT (RAND())": true, "ADD n INT AS (a + 1)": true,
		"DROP id": true, "FORCE": true, "ENGINE = InnoDB": true, "ADD engine INT": false,
	} {
		s.Exec("DROP TABLE IF EXISTS t")
		fillLarge(s)
		files.Store(0)
		s.Exec("ALTER TABLE t " + clause)
		require.Equal(t, touches, files.Load() > 0, clause)
		testdb.Check(t, s)
	}
}

func TestRandomAltersAgreeWithMySQL(t *testing.T) {
	clients := []*testdb.Client{testdb.MySQL(t).Client(t), testdb.Serve(t, sqlengine.Config{}).Client(t)}
	both := func(format string, args ...any) testdb.Answer {
		statement := fmt.Sprintf(format, args...)
		want, got := clients[0].Ask(statement), clients[1].Ask(statement)
		require.Equal(t, want.Error != 0, got.Error != 0, "%s\nMySQL: %s\ntqdb: %s", statement, want.Message, got.Message)
		require.Equal(t, want.Rows, got.Rows, statement)
		return want
	}
	types := []string{"TINYINT", "INT", "BIGINT", "INT UNSIGNED", "VARCHAR(3)", "VARCHAR(20)", "CHAR(4)", "DECIMAL(6,1)", "DECIMAL(9,1)", "ENUM('1','2')", "ENUM('1','2','3')"}
	both("USE test")
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 0))
		pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
		both("DROP TABLE IF EXISTS t")
		both("CREATE TABLE t (id INT %s, c0 INT, c1 VARCHAR(3))", pick("PRIMARY KEY", "UNIQUE"))
		for step := 2; step < 40; step++ {
			columns := slices.Concat(both("SELECT column_name FROM information_schema.columns WHERE table_name = 't' AND column_name <> 'id' ORDER BY ordinal_position").Rows...)
			name, old, place := fmt.Sprint("c", step), pick(columns...), pick("", "FIRST", "AFTER id")
			typ := pick(types...) + pick("", "", " NOT NULL", " DEFAULT '2'", " NOT NULL DEFAULT '1'")
			clauses := []string{"ADD " + name + " " + typ + " " + place, "MODIFY " + old + " " + typ + " " + place, "RENAME COLUMN " + old + " TO " + name,
				fmt.Sprintf("ADD KEY k%d (%s, id)", step, old), fmt.Sprintf("ADD %s %s, ADD KEY k%d (%[1]s)", name, typ, step)}
			if len(columns) > 1 {
				clauses = append(clauses, "DROP "+old, "DROP "+old+", ADD "+name+" "+typ)
			}
			both("INSERT INTO t SET id = %d, %s = '%d'", step, old, 1+rng.IntN(2))
			both("UPDATE t SET %s = '1' WHERE id = %d", pick(columns...), rng.IntN(step))
			both("ALTER TABLE t %s", pick(clauses...))
			both("SELECT * FROM t ORDER BY id")
			both("SELECT COUNT(*), COUNT(%s) FROM t WHERE %s = '2'", old, pick(columns...))
		}
		require.NotContains(t, fmt.Sprint(clients[1].Ask("CALL mysql.tqdb_check()").Rows), "index")
	}
}

// paused is an ALTER TABLE that has stopped at its first sorted file.
type paused struct {
	*pending
	resume func()
	id     string
}

func pauseAlter(t *testing.T, statement string) (p paused, other *testdb.Session) {
	var isArmed atomic.Bool
	reached, resumed := make(chan struct{}), make(chan struct{})
	engine := onLoads(t, func() {
		if isArmed.Swap(false) {
			close(reached)
			<-resumed
		}
	})
	s, other := testdb.Connect(t, engine), testdb.Connect(t, engine)
	fillLarge(s)
	p.id, p.resume = s.Text("SELECT CONNECTION_ID()"), sync.OnceFunc(func() { close(resumed) })
	t.Cleanup(p.resume)
	isArmed.Store(true)
	p.pending = send(t, s, statement)
	<-reached
	return p, other
}

func TestWritersGoOnDuringABuild(t *testing.T) {
	for _, statement := range []string{
		"CREATE UNIQUE INDEX u ON t (u)", "ALTER TABLE t MODIFY a VARCHAR(9), ADD UNIQUE u (u), ADD n INT DEFAULT 5", "ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (u)",
		"CREATE INDEX x ON t ((u + 1))", "ALTER TABLE t FORCE",
	} {
		t.Run(statement, func(t *testing.T) {
			alter, other := pauseAlter(t, statement)
			require.Regexp(t, `^(copying rows|writing sorted keys): \d+ of \d+$`, other.Text("SELECT state FROM information_schema.processlist WHERE id = "+alter.id))
			require.Regexp(t, `: \d+ of \d+ `+statement[:6], other.Text("SHOW PROCESSLIST"))
			other.Exec("UPDATE t SET u = 1001 - u WHERE id <= 1000", "DELETE FROM t WHERE id > 1900", "INSERT INTO t (id, a, u) VALUES (5000, 1, 2000)",
				"UPDATE t SET id = id + 10000 WHERE id % 100 = 0", "BEGIN", "UPDATE t SET u = -1, a = 9 WHERE id = 1500")
			alter.resume()
			require.Eventually(t, func() bool { return strings.Contains(other.Text("SHOW PROCESSLIST"), "waiting for") }, time.Minute, time.Millisecond)
			const rows = "SELECT id, a, u, e, d FROM t WHERE u > -9 ORDER BY u"
			want := other.Text(rows)
			other.Exec("COMMIT")
			require.NoError(t, alter.failure())
			require.Equal(t, want, other.Text(rows))
			testdb.Check(t, other)
		})
	}
}

func TestABuildThatFailsLeavesNothing(t *testing.T) {
	for meanwhile, failure := range map[string]string{"KILL QUERY %s": "1317", "UPDATE t SET u = 7 WHERE id = 8 AND %s": "'7' for key 't.u'"} {
		for i, statement := range []string{"CREATE UNIQUE INDEX u ON t (u)", "ALTER TABLE t MODIFY a DOUBLE, ADD UNIQUE u (u)"} {
			t.Run(fmt.Sprint(meanwhile[:4], i), func(t *testing.T) {
				alter, other := pauseAlter(t, statement)
				before := other.Text("SHOW CREATE TABLE t")
				other.Exec(fmt.Sprintf(meanwhile, alter.id))
				alter.resume()
				require.ErrorContains(t, alter.failure(), failure)
				require.Equal(t, before, other.Text("SHOW CREATE TABLE t"))
				other.Exec("UPDATE t SET u = id", statement)
				testdb.Check(t, other)
			})
		}
	}
}

func TestAnOpenTransactionWritesToATableThatWasAltered(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		s, other := server.Dial(t, "root"), server.Dial(t, "root")
		s.Exec("CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT)", "INSERT INTO t VALUES (1, 1, 1)", "START TRANSACTION WITH CONSISTENT SNAPSHOT")
		other.Exec("CREATE INDEX a ON t (a)", "ALTER TABLE t ADD c INT DEFAULT 7 FIRST, DROP b", "INSERT INTO t VALUES (2, 2, 2)")
		s.Exec("INSERT INTO t VALUES (3, 3, 3)")
		// MySQL may refuse this, since it may choose the index.
		if !server.IsMySQL {
			require.Equal(t, "7 1 1\n3 3 3", s.Text("SELECT * FROM t ORDER BY id"))
		}
		s.Exec("COMMIT")
		require.Equal(t, "3", s.Text("SELECT COUNT(*) FROM t WHERE a > 0"))
	})
}
