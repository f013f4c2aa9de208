package sqlengine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/disk"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// openSpilling returns an engine whose transactions spill, and escalate their locks, after a few hundred rows.
func openSpilling(t *testing.T, files vfs.FS) *sqlengine.Engine {
	volume := disk.On(files)
	volume.TxnBytes, volume.TxnLocks = 100<<10, 200
	disk.Mount(t.Name(), volume)
	return testdb.Open(t, sqlengine.Config{DataDir: t.Name()})
}

const contentsOfT = "SELECT COUNT(*), SUM(CRC32(CONCAT_WS(',', id, a, u, s, e, d))), (SELECT COUNT(*) FROM t WHERE a = 3) FROM t"

func TestSpilledTransactionsDoWhatOthersDo(t *testing.T) {
	plain, spilling := testdb.New(t), testdb.Connect(t, openSpilling(t, vfs.NewMem()))
	fillLarge(plain)
	fillLarge(spilling)
	for _, statement := range []string{
		"CREATE UNIQUE INDEX u ON t (u)", "CREATE TABLE child (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES t (id) ON DELETE CASCADE)",
		"BEGIN", "UPDATE t SET a = a + 1", "INSERT INTO t SELECT id + 2000, a, u + 2000, s, e, d FROM t", "INSERT INTO child SELECT id FROM t", "SAVEPOINT p",
		"UPDATE t SET u = -u, s = 'short' WHERE a > 1", "UPDATE t SET u = IF(id = 4000, 9001, id + 9000)", "DELETE FROM t WHERE id % 3 = 0", "ROLLBACK TO p",
		"INSERT INTO t SELECT id + 1000, 3, NULL, s, e, d FROM t x ON DUPLICATE KEY UPDATE a = t.a + 1", "DELETE FROM t WHERE a = 2", "COMMIT",
		"BEGIN", "DELETE FROM t", "ROLLBACK", "REPLACE INTO t SELECT id, 3, u, s, e, d FROM t WHERE id % 2 = 0", "DELETE FROM t",
	} {
		_, want := plain.ExecContext(t.Context(), statement)
		_, got := spilling.ExecContext(t.Context(), statement)
		require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), statement)
		require.Equal(t, want != nil, strings.Contains(statement, "9001"), "%s: %v", statement, want)
		require.Equal(t, plain.Text(contentsOfT), spilling.Text(contentsOfT), statement)
		if !strings.HasPrefix(statement, "CREATE UNIQUE") {
			require.Equal(t, plain.Text("SELECT COUNT(*) FROM child"), spilling.Text("SELECT COUNT(*) FROM child"), statement)
		}
		testdb.Check(t, spilling)
	}
}

func TestLargeStatementsAreAtomicAtAPowerLoss(t *testing.T) {
	for _, statement := range []string{"UPDATE t SET a = a + 1", "CREATE INDEX s ON t (s, u)", "ALTER TABLE t MODIFY a DOUBLE, MODIFY d DECIMAL(9,3)"} {
		t.Run(statement[:6], func(t *testing.T) {
			var mu sync.Mutex
			var crashes []*vfs.MemFS
			files, rng, isArmed := vfs.NewCrashableMem(), rand.New(rand.NewPCG(1, 1)), false
			crash := func() {
				if mu.Lock(); isArmed {
					crashes = append(crashes, files.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * rng.IntN(3), RNG: rng}))
				}
				mu.Unlock()
			}
			arm := func(on bool) { mu.Lock(); isArmed = on; mu.Unlock() }
			s := testdb.Connect(t, openSpilling(t, errorfs.Wrap(files, errorfs.InjectorFunc(func(op errorfs.Op) error {
				if op.Kind == errorfs.OpFileSync || op.Kind == errorfs.OpFileSyncData || op.Kind == errorfs.OpLink && !strings.Contains(op.Path, "spill") {
					crash()
				}
				return nil
			}))))
			state := func(s *testdb.Session) string { return s.Text("SHOW CREATE TABLE t") + s.Text(contentsOfT) }
			fillLarge(s)
			before := state(s)
			arm(true)
			s.Exec(statement)
			crash()
			arm(false)
			after, seen := state(s), ""
			require.Greater(t, len(crashes), 3)
			for _, files := range crashes {
				engine := openSpilling(t, files)
				s := testdb.Connect(t, engine)
				seen = state(s)
				require.Contains(t, []string{before, after}, seen)
				testdb.Check(t, s)
				require.NoError(t, engine.Close())
			}
			require.Equal(t, after, seen)
		})
	}
}

func TestALongInsertDoesWhatShortOnesDo(t *testing.T) {
	client := testdb.Serve(t, sqlengine.Config{}).Client(t)
	rows := make([]string, 600)
	for i := range rows {
		rows[i] = fmt.Sprintf(`(%s, %d.%d5, '%d\'é''\%%', "2024-02-%d", -%d)`, []string{"NULL", "0"}[i%2], i, i, i, 1+i%31, i)
	}
	for _, mode := range []string{"''", "DEFAULT"} {
		for _, form := range [][2]string{{"INSERT", ""}, {"INSERT IGNORE", ";"}, {"REPLACE", ""}, {"INSERT IGNORE", "AS new ON DUPLICATE KEY UPDATE n = new.n + 1"}} {
			var answers [2][]testdb.Answer
			// A row that is not plain keeps the whole text for the grammar.
			for i, first := range []string{"(1, 1, '', NULL, 1)", "((1), 1, '', NULL, 1)"} {
				client.Exec("USE test", "SET sql_mode = "+mode, "DROP TABLE IF EXISTS t",
					"CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, d DECIMAL(5,2), s VARCHAR(7), day DATE, n TINYINT UNIQUE)")
				insert := fmt.Sprintf("%s INTO t VALUES %s, %s %s", form[0], first, strings.Join(rows, ",\n"), form[1])
				answers[i] = []testdb.Answer{client.Ask(insert), client.Ask("SHOW WARNINGS"), client.Ask("SELECT *, LAST_INSERT_ID() FROM t")}
			}
			require.Equal(t, answers[1], answers[0], "%s under %s", form, mode)
		}
	}
}

func TestManyRowsAreCountedAndRefusedAsInMySQL(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		s := server.Dial(t, "root")
		s.Exec("CREATE TABLE p (id INT PRIMARY KEY)", "INSERT INTO p SELECT n FROM "+counting(90),
			"CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, u INT NOT NULL UNIQUE, p INT, FOREIGN KEY (p) REFERENCES p (id))")
		for values, failure := range map[string]string{"n % 70, 1": "1062", "n, n": "1452", "NULLIF(n, 50), 1": "1048"} {
			require.Contains(t, s.Fails("INSERT INTO t (u, p) SELECT "+values+" FROM "+counting(100)), failure)
		}
		result, err := s.ExecContext(t.Context(), "INSERT IGNORE INTO t (u, p) SELECT IF(n = 7, NULL, LEAST(n, 80)), IF(n = 9, 91, 1) FROM "+counting(100)+" ORDER BY n")
		require.NoError(t, err)
		affected, err := result.RowsAffected()
		require.NoError(t, err)
		require.EqualValues(t, 79, affected)
		require.Equal(t, "79 79 1", s.Text("SELECT ROW_COUNT(), COUNT(*), MIN(id) = LAST_INSERT_ID() FROM t"))
	})
}

func TestLongRowsAreWrittenInLittleMemory(t *testing.T) {
	s := testdb.Connect(t, testdb.Open(t, sqlengine.Config{DataDir: t.TempDir()}))
	s.Exec("CREATE TABLE t (id INT PRIMARY KEY, v LONGBLOB, n INT)", "INSERT INTO t SELECT n, REPEAT(CHAR(n % 100), 1048576), 0 FROM "+counting(300))
	leaveMemory(t, s, 200)
	s.Exec("BEGIN", "UPDATE t SET n = 1", "UPDATE t SET v = CONCAT(v, 'x')", "COMMIT")
	require.Equal(t, fmt.Sprint(300<<20+300, " 300"), s.Text("SELECT SUM(LENGTH(v)), SUM(n) FROM t"))
}
