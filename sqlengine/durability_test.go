package sqlengine_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/disk"
	"github.com/tqdb/tqdb/internal/testutil/bank"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func openOn(t *testing.T, files vfs.FS) *sqlengine.Engine {
	volume := disk.On(files)
	volume.MemTableBytes = 64 << 10
	disk.Mount(t.Name(), volume)
	return testdb.Open(t, sqlengine.Config{DataDir: t.Name()})
}

func TestAcknowledgedTransfersSurvivePowerLoss(t *testing.T) {
	var b bank.Bank
	var promised []string
	rng, files := rand.New(rand.NewPCG(1, 1)), vfs.NewCrashableMem()
	for round := range 25 {
		var countdown atomic.Int64
		var once sync.Once
		ctx, stop := context.WithCancel(t.Context())
		running, earlier := files, len(b.Acknowledged())
		engine := openOn(t, errorfs.Wrap(running, errorfs.InjectorFunc(func(errorfs.Op) error {
			if countdown.Add(-1) == 0 {
				once.Do(func() {
					promised = append(promised, b.Acknowledged()[earlier:]...)
					files = running.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * rng.IntN(3), RNG: rng})
					stop()
				})
			}
			return nil
		})))
		s := testdb.Connect(t, engine)
		if round == 0 {
			bank.Create(s)
		}
		bank.Verify(t, s, promised)
		db, err := engine.DB("")
		require.NoError(t, err)
		countdown.Store(1 + rng.Int64N(150))
		require.Error(t, b.Run(ctx, db, func(int) {}))
		require.Error(t, ctx.Err())
		require.NoError(t, db.Close())
		require.NoError(t, engine.Close())
	}
	require.NotEmpty(t, promised)
	bank.Verify(t, testdb.Connect(t, openOn(t, files)), promised)
}

// bytesIn returns the size of a data directory's files.
func bytesIn(t *testing.T, files vfs.FS) (bytes int64) {
	names, err := files.List(t.Name())
	require.NoError(t, err)
	for _, name := range names {
		// The store may have removed it since.
		if info, err := files.Stat(files.PathJoin(t.Name(), name)); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}

func TestSpaceComesBackOnAQuietServer(t *testing.T) {
	const tableBytes = 1024 * 1024
	for _, statement := range []string{
		"DROP TABLE big.t", "DROP DATABASE big", "TRUNCATE big.t", "DELETE FROM big.t", "ALTER TABLE big.t DROP v, FORCE", "DROP INDEX by_v ON big.t",
	} {
		t.Run(statement, func(t *testing.T) {
			files := vfs.NewMem()
			engine := openOn(t, files)
			s, reader := testdb.Connect(t, engine), testdb.Connect(t, engine)
			s.Exec("CREATE DATABASE big", "CREATE TABLE big.t (id INT AUTO_INCREMENT PRIMARY KEY, v VARBINARY(1024), KEY by_v (v))",
				"CREATE TABLE n (a INT)", "INSERT INTO n VALUES (1), (2), (3), (4)", "INSERT INTO big.t (v) SELECT RANDOM_BYTES(1024) FROM n a, n b, n c, n d, n e")
			require.Greater(t, bytesIn(t, files), int64(2*tableBytes))
			reader.Exec("START TRANSACTION WITH CONSISTENT SNAPSHOT")
			s.Exec(statement)
			require.Equal(t, fmt.Sprint(tableBytes), reader.Text("SELECT SUM(LENGTH(v)) FROM big.t"))
			reader.Exec("COMMIT")
			most := int64(tableBytes / 4)
			if strings.HasPrefix(statement, "DROP INDEX") {
				most += tableBytes
			}
			require.Eventually(t, func() bool { return bytesIn(t, files) < most }, time.Minute, 10*time.Millisecond)
			testdb.Check(t, s)
		})
	}
}

func TestNearlyFullDiskRefusesWritesAndServesReads(t *testing.T) {
	files := vfs.NewMem()
	free := func(mebibytes uint64) {
		files.TestingSetDiskUsage(vfs.DiskUsage{TotalBytes: 10 << 30, AvailBytes: mebibytes << 20})
	}
	s := testdb.Connect(t, openOn(t, files))
	s.Exec("CREATE TABLE t (id INT PRIMARY KEY, v LONGTEXT)", "CREATE TABLE old (a INT)", "INSERT INTO t VALUES (1, ''), (2, '')")
	free(257)
	require.Contains(t, s.Fails(fmt.Sprintf("INSERT INTO t VALUES (3, REPEAT('x', %d))", 1<<20)), "Error 1021")
	free(200)
	for _, statement := range []string{"INSERT INTO t VALUES (3, '')", "UPDATE t SET v = 'v'", "CREATE TABLE more (a INT)"} {
		require.Contains(t, s.Fails(statement), "Error 1021 (HY000): the disk is nearly full: 200 MiB are free")
	}
	s.Exec("BEGIN", "INSERT INTO t VALUES (3, '')")
	require.Contains(t, s.Fails("COMMIT"), "Error 1021")
	require.Equal(t, "1\n2", s.Text("SELECT id FROM t FOR UPDATE"))
	s.Exec("DELETE FROM t WHERE id = 2", "TRUNCATE old", "DROP TABLE old")
	free(10)
	require.Contains(t, s.Fails("DELETE FROM t"), "Error 1021")
	require.NotEmpty(t, s.Rows("CALL mysql.tqdb_backup()"))
	free(1000)
	s.Exec("INSERT INTO t VALUES (3, '')")
	require.Equal(t, "1\n3", s.Text("SELECT id FROM t"))
	testdb.Check(t, s)
}
