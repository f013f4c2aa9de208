package sqlengine_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
	"github.com/tqdb/tqdb/sqlengine"
)

// racer is one of several connections that run at once.
type racer struct {
	*testdb.Session
	*rand.Rand
	ctx context.Context
	id  int
}

// do runs statements in turn, and stops at an error.
func (r racer) do(format string, args ...any) error {
	_, err := r.ExecContext(r.ctx, fmt.Sprintf(format, args...))
	return err
}

func (r racer) value(query string) (value sql.NullString, err error) {
	if err = r.QueryRowContext(r.ctx, query).Scan(&value); errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return value, err
}

func unless(err error, numbers ...uint16) error {
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok && slices.Contains(numbers, failure.Number) {
		return nil
	}
	return err
}

const (
	racers   = 6
	deadlock = 1213
)

// race runs steps on several connections, at each isolation level and on TiKV, and then verify. It fails on a damaged
// index or a leaked goroutine. Closing the engine fails on a leaked iterator or snapshot.
func race(t *testing.T, schema string, steps int, step func(racer) error, verify func(*testing.T, *testdb.Session)) {
	for _, name := range []string{"REPEATABLE READ", "READ COMMITTED", "REPEATABLE READ on TiKV"} {
		t.Run(name, func(t *testing.T) {
			before := goleak.IgnoreCurrent()
			t.Cleanup(func() { goleak.VerifyNone(t, before, testtikv.Lingering) })
			config := sqlengine.Config{Listen: "127.0.0.1:0"}
			level, onTiKV := strings.CutSuffix(name, " on TiKV")
			if onTiKV {
				config.TiKV = testtikv.Database(t)
			}
			engine := testdb.Open(t, config)
			s := testdb.Dial(t, engine, "root")
			s.Exec(schema)
			var group errgroup.Group
			for id := range racers {
				r := racer{testdb.Dial(t, engine, "root"), rand.New(rand.NewPCG(uint64(id), 6)), t.Context(), id}
				r.Exec("SET SESSION TRANSACTION ISOLATION LEVEL " + level)
				group.Go(func() (err error) {
					for i := 0; i < steps && err == nil; i++ {
						err = step(r)
					}
					return errors.Join(err, r.do("ROLLBACK"))
				})
			}
			require.NoError(t, group.Wait())
			verify(t, s)
			testdb.Check(t, s)
		})
	}
}

func TestRacingIncrementsAllSucceed(t *testing.T) {
	const steps = 40
	race(t, `CREATE TABLE c (id INT PRIMARY KEY, u INT, k INT, n INT, UNIQUE (u), KEY (k), KEY (n)); INSERT INTO c VALUES (1, 1, 1, 0);
		CREATE TABLE log (a INT); CREATE TRIGGER counts AFTER INSERT ON log FOR EACH ROW UPDATE c SET n = n + 1 WHERE id = 1`,
		steps, func(r racer) error {
			if r.IntN(3) == 0 {
				return r.do("BEGIN; SELECT n INTO @n FROM c WHERE id = 1 FOR UPDATE; UPDATE c SET n = @n + 1 WHERE id = 1; COMMIT")
			}
			return r.do("%s", []string{
				"UPDATE c SET n = n + 1 WHERE id = 1", "UPDATE c SET n = n + 1 WHERE u = 1", "UPDATE c SET n = n + 1 WHERE k = 1", "UPDATE c SET n = n + 1",
				"INSERT INTO c VALUES (1, 1, 1, 0) ON DUPLICATE KEY UPDATE n = n + 1", "INSERT INTO log VALUES (1)",
				"UPDATE c JOIN (SELECT id, n FROM c) old USING (id) SET c.n = old.n + 1",
			}[r.IntN(7)])
		}, func(t *testing.T, s *testdb.Session) {
			require.Equal(t, fmt.Sprint(racers*steps), s.Text("SELECT n FROM c"))
		})
}

func TestRacesMakeNoDuplicateOrOrphan(t *testing.T) {
	race(t, `CREATE TABLE parent (id INT PRIMARY KEY, u INT UNIQUE);
		CREATE TABLE kept (id INT AUTO_INCREMENT PRIMARY KEY, p INT, FOREIGN KEY (p) REFERENCES parent (id));
		CREATE TABLE follows (p INT, FOREIGN KEY (p) REFERENCES parent (u) ON DELETE CASCADE ON UPDATE CASCADE)`,
		150, func(r racer) error {
			statement := []string{
				"INSERT INTO parent VALUES (%d, %d)", "REPLACE INTO parent VALUES (%d, %d)", "UPDATE parent SET u = %d WHERE id = %d",
				"DELETE FROM parent WHERE id = %d OR u = %d", "INSERT INTO kept (p) VALUES (%d), (%d)", "DELETE FROM kept WHERE p <> %d OR p = %d",
				"INSERT INTO follows VALUES (%d), (%d)", "UPDATE follows SET p = %d WHERE p = %d",
			}[r.IntN(8)]
			if err := unless(r.do(statement, r.IntN(4), r.IntN(4)), deadlock, 1062, 1451, 1452); err != nil {
				return err
			}
			wrong, err := r.value(`SELECT 'kept' FROM kept WHERE p NOT IN (SELECT id FROM parent) UNION SELECT 'follows' FROM follows WHERE p NOT IN (SELECT u FROM parent)
				UNION SELECT 'duplicate' FROM parent GROUP BY u + 0 HAVING COUNT(*) > 1`)
			if wrong.Valid {
				return errors.New(wrong.String)
			}
			return err
		}, func(t *testing.T, s *testdb.Session) {
			require.NotEqual(t, "1", s.Text("SELECT auto_increment FROM information_schema.tables WHERE table_name = 'kept'"), "no child was ever made")
		})
}

func TestEachJobIsTakenOnce(t *testing.T) {
	const steps = 20
	race(t, fmt.Sprintf(`CREATE TABLE job (id INT PRIMARY KEY, done INT, KEY (done));
		INSERT INTO job WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) SELECT i, 0 FROM n`, 2*racers*steps),
		steps, func(r racer) error {
			return r.do("BEGIN; SELECT id INTO @id FROM job WHERE done = 0 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED; UPDATE job SET done = done + 1 WHERE id = @id; COMMIT")
		}, func(t *testing.T, s *testdb.Session) {
			require.Equal(t, fmt.Sprint(racers*steps, 1), s.Text("SELECT SUM(done), MAX(done) FROM job"))
		})
}

func TestSchemaChangesRaceWithWriters(t *testing.T) {
	var inserted atomic.Int64
	race(t, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, a INT, b INT)", 30, func(r racer) error {
		if r.id == 0 {
			return r.do("CREATE INDEX by_a ON t (a); ALTER TABLE t ADD COLUMN c INT DEFAULT 1 FIRST, ADD KEY by_b (b); ALTER TABLE t DROP COLUMN c, DROP KEY by_a, DROP KEY by_b")
		}
		err := r.do("BEGIN; INSERT INTO t (a, b) VALUES (%d, 0); UPDATE t SET b = b + 1 WHERE id = LAST_INSERT_ID(); COMMIT", r.IntN(9))
		inserted.Add(1)
		return err
	}, func(t *testing.T, s *testdb.Session) {
		n := inserted.Swap(0)
		require.Equal(t, fmt.Sprint(n, n), s.Text("SELECT COUNT(*), SUM(b) FROM t"))
	})
}

func TestThresholdQueriesSeeExactlyTheirSnapshot(t *testing.T) {
	const (
		query = "SELECT GROUP_CONCAT(a ORDER BY a) FROM (SELECT x.a FROM r x JOIN r y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 5) q"
		write = "INSERT INTO r (a, b) VALUES (%d, %d), (%d, %d); DELETE FROM r WHERE a = %d AND b < 4"
	)
	race(t, "CREATE TABLE r (id INT AUTO_INCREMENT PRIMARY KEY, a INT, b INT, KEY (a))", 40, func(r racer) error {
		change := func() error { return r.do(write, r.IntN(30), r.IntN(30), r.IntN(30), r.IntN(30), r.IntN(30)) }
		if r.id%2 == 0 {
			return unless(change(), deadlock)
		}
		if err := r.do("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; BEGIN; SET tqdb_threshold = OFF"); err != nil {
			return err
		}
		want, err := r.value(query)
		if r.id == 1 && err == nil {
			if err := change(); err != nil {
				return unless(err, deadlock)
			}
			want, err = r.value(query)
		}
		err = errors.Join(err, r.do("SET tqdb_threshold = ON"))
		got, failure := r.value(query)
		if got != want {
			return fmt.Errorf("the rule gives %v, and the snapshot has %v", got, want)
		}
		return errors.Join(err, failure, r.do("COMMIT"))
	}, func(t *testing.T, s *testdb.Session) {
		require.Contains(t, s.Text("EXPLAIN "+query), "GroupPrune")
		require.NotEqual(t, testdb.Null, s.Text(query))
	})
}

func TestThresholdWritesLoseNothing(t *testing.T) {
	const (
		popular = "(SELECT COUNT(*) FROM link x JOIN link y ON x.b = y.a WHERE x.a = node.team) >= 2"
		update  = "UPDATE node SET team = 9, n = n + 1 WHERE " + popular
		remove  = "DELETE FROM node WHERE " + popular
		copying = "INSERT INTO seen SELECT x.a FROM link x JOIN link y ON x.b = y.a GROUP BY x.a HAVING COUNT(*) >= 2"
	)
	var balance, copies atomic.Int64
	race(t, `CREATE TABLE node (id INT AUTO_INCREMENT PRIMARY KEY, team INT, n INT); CREATE TABLE seen (a INT);
		CREATE TABLE link (a INT, b INT); INSERT INTO link VALUES (1, 2), (2, 3), (2, 4)`, 60, func(r racer) error {
		// Each new node is claimed once: by an update, which takes it out of the team, or by a delete.
		statement := []string{"INSERT INTO node (team, n) VALUES (1, 0)", update, remove, copying}[r.IntN(4)]
		result, err := r.ExecContext(r.ctx, statement)
		if err != nil {
			return err
		}
		rows, err := result.RowsAffected()
		switch statement {
		case copying:
			copies.Add(1)
		case update, remove:
			balance.Add(-rows)
		default:
			balance.Add(rows)
		}
		return err
	}, func(t *testing.T, s *testdb.Session) {
		for _, statement := range []string{update, remove, copying} {
			require.Regexp(t, "ThresholdJoin|GroupPrune|CJoin", s.Text("EXPLAIN "+statement))
		}
		require.Equal(t, fmt.Sprint(balance.Swap(0)), s.Text("SELECT COUNT(*) FROM node WHERE team = 1"))
		require.Equal(t, "1", s.Text("SELECT MAX(n) FROM node"))
		require.Equal(t, fmt.Sprint(copies.Swap(0)), s.Text("SELECT COUNT(*) FROM seen WHERE a = 1"))
	})
}

// In READ COMMITTED nothing keeps new rows from arriving ahead of a scan, each of which may make its statement run again.
func TestWritesEndAmidAStreamOfInserts(t *testing.T) {
	var balance atomic.Int64
	race(t, "CREATE TABLE queue (id INT AUTO_INCREMENT PRIMARY KEY, st INT, KEY (st)); CREATE TABLE one (a INT); INSERT INTO one VALUES (0)", 80, func(r racer) error {
		statement, sign := "INSERT INTO queue (st) VALUES (0), (0)", int64(1)
		if r.id == 0 {
			statement, sign = []string{"DELETE FROM queue", "DELETE FROM queue WHERE id > 0", "UPDATE queue SET st = (SELECT MAX(a) + 1 FROM one) WHERE st = 0"}[r.IntN(3)], -1
		}
		result, err := r.ExecContext(r.ctx, statement)
		if err == nil && !strings.HasPrefix(statement, "UPDATE") {
			rows, _ := result.RowsAffected() // The driver has it.
			balance.Add(sign * rows)
		}
		return unless(err, deadlock)
	}, func(t *testing.T, s *testdb.Session) {
		require.Equal(t, fmt.Sprint(balance.Swap(0)), s.Text("SELECT COUNT(*) FROM queue"))
	})
}
