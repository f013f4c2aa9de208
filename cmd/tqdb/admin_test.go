package main

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/bank"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/kv"
)

func dsnOf(login, port string) string { return login + "@tcp(127.0.0.1:" + port + ")/" }

func poolOf(t *testing.T, dsn string) *sql.DB {
	config, err := mysql.ParseDSN(dsn)
	require.NoError(t, err)
	// It would log each connection that a killed server breaks.
	config.Logger = &mysql.NopLogger{}
	connector, err := mysql.NewConnector(config)
	require.NoError(t, err)
	db := sql.OpenDB(connector)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func succeeds(t *testing.T, args ...string) string {
	output, err := tqdb(t, args...).CombinedOutput()
	require.NoError(t, err, string(output))
	return string(output)
}

func isRefused(t *testing.T, args ...string) string {
	cmd := tqdb(t, args...)
	output, _ := cmd.CombinedOutput()
	require.Equal(t, 1, cmd.ProcessState.ExitCode(), string(output))
	return string(output)
}

func TestTransfersSurviveKill9(t *testing.T) {
	var b bank.Bank
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(9, 9))
	for round := range 50 {
		server, port, s := serve(t, dir)
		if round == 0 {
			bank.Create(s)
		}
		bank.Verify(t, s, b.Acknowledged())
		last, before := 1+rng.IntN(20), len(b.Acknowledged())
		require.Error(t, b.Run(t.Context(), poolOf(t, dsnOf("root", port)), func(n int) {
			if n == last {
				_ = server.Process.Kill() // Wait tells.
			}
		}))
		require.GreaterOrEqual(t, len(b.Acknowledged()), before+last)
		require.ErrorContains(t, server.Wait(), "killed")
	}
	_, _, s := serve(t, dir)
	bank.Verify(t, s, b.Acknowledged())
}

func TestLossOfTheLogsIsHarmlessOrRefused(t *testing.T) {
	top := t.TempDir()
	removeLogs := func(dir string) {
		logs, err := filepath.Glob(filepath.Join(top, dir, "*.log"))
		require.NoError(t, err)
		require.NotEmpty(t, logs)
		for _, log := range logs {
			require.NoError(t, os.Remove(log))
		}
	}
	const script = "CREATE DATABASE IF NOT EXISTS tqdb; CREATE TABLE tqdb.t (a INT); INSERT INTO tqdb.t VALUES (1), (2)"
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGKILL} {
		server, _, s := serve(t, filepath.Join(top, signal.String()))
		s.Exec(strings.Split(script, ";")...)
		require.NoError(t, server.Process.Signal(signal))
		require.Equal(t, signal == syscall.SIGKILL, server.Wait() != nil)
	}
	require.NoError(t, os.WriteFile(filepath.Join(top, "t.csv"), []byte("a\n1\n2\n"), 0o600))
	succeeds(t, "import", "--data", filepath.Join(top, "import"), "--table", "t", filepath.Join(top, "t.csv"))
	succeeds(t, "sql", "--data", filepath.Join(top, "sql"), "-e", script)
	succeeds(t, "backup", "--data", filepath.Join(top, "sql"), filepath.Join(top, "backup"))
	succeeds(t, "restore", "--data", filepath.Join(top, "restore"), filepath.Join(top, "backup"))
	for _, dir := range []string{syscall.SIGTERM.String(), syscall.SIGINT.String(), "import", "sql", "restore"} {
		removeLogs(dir)
		require.Contains(t, succeeds(t, "check", "--data", filepath.Join(top, dir)), `"tqdb"."t": 2 rows, ok`, dir)
	}
	removeLogs(syscall.SIGKILL.String())
	require.Regexp(t, `^tqdb: cannot open data directory .*: the store is damaged: \d+\.log is missing; restore a backup`,
		isRefused(t, "check", "--data", filepath.Join(top, syscall.SIGKILL.String())))
}

func TestCheckLeavesADamagedDirectoryAsItIs(t *testing.T) {
	dir := t.TempDir()
	succeeds(t, "sql", "--data", dir, "-e", `CREATE TABLE n (a INT); INSERT INTO n VALUES (1), (2), (3), (4);
		CREATE TABLE t (v BLOB); INSERT INTO t SELECT RANDOM_BYTES(1000) FROM n a, n b, n c`)
	tables, err := filepath.Glob(dir + "/*.sst")
	require.NoError(t, err)
	contents, err := os.ReadFile(tables[0])
	require.NoError(t, err)
	contents[len(contents)/2]++
	require.NoError(t, os.WriteFile(tables[0], contents, 0o600))
	before, err := filepath.Glob(dir + "/*")
	require.NoError(t, err)

	output := isRefused(t, "check", "--data", dir)
	require.Contains(t, output, `"tqdb"."n": 4 rows, ok`)
	require.Contains(t, output, "DAMAGED\n  the store is damaged: "+tables[0]+" cannot be read")
	require.Contains(t, isRefused(t, "backup", "--data", dir, filepath.Join(t.TempDir(), "backup")), tables[0])
	after, err := filepath.Glob(dir + "/*")
	require.NoError(t, err)
	require.Equal(t, before, after)
}

func TestBackupOfABusyServerRestores(t *testing.T) {
	var b bank.Bank
	top := t.TempDir()
	file, restored := filepath.Join(top, "backup"), filepath.Join(top, "restored")
	_, port, s := serve(t, filepath.Join(top, "data"))
	bank.Create(s)
	s.Exec("CREATE USER clerk IDENTIFIED BY 'secret'", "GRANT SELECT ON *.* TO clerk", "USE bank", "CREATE VIEW bank.total AS SELECT SUM(balance) FROM bank.account",
		"CREATE TABLE bank.scan (image LONGBLOB)", "INSERT INTO bank.scan SELECT RANDOM_BYTES(1024) FROM bank.account a, bank.account b, bank.account c")

	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	busy, db := make(chan struct{}), poolOf(t, dsnOf("root", port))
	running.Go(func() {
		_ = b.Run(ctx, db, func(n int) { // It ends with its context.
			if n == 20 {
				close(busy)
			}
		})
	})
	<-busy
	before := b.Acknowledged()
	succeeds(t, "backup", "--dsn", dsnOf("root", port), file)
	require.Contains(t, succeeds(t, "check", "--dsn", dsnOf("root", port)), "3 tables, no problems")
	stop()
	running.Wait()

	info, err := os.Stat(file)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode())
	require.Contains(t, isRefused(t, "backup", "--dsn", dsnOf("root", port), file), "already exists")
	require.Contains(t, isRefused(t, "backup", "--dsn", dsnOf("clerk:secret", port), file+"2"), "SUPER")
	require.Contains(t, isRefused(t, "backup", "--data", restored, file+"2"), "no such file")
	require.Contains(t, isRefused(t, "restore", "--data", filepath.Join(top, "data"), file), "in use")
	whole, err := os.ReadFile(file)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(file+".cut", whole[:len(whole)-1], 0o600))
	require.Contains(t, isRefused(t, "restore", "--data", restored, file+".cut"), "damaged or cut short")
	names, err := filepath.Glob(top + "/*")
	require.NoError(t, err)
	require.Len(t, names, 3, "a refusal leaves nothing")

	succeeds(t, "restore", "--data", restored, file)
	require.Contains(t, isRefused(t, "restore", "--data", restored, file), "already holds a database")
	_, port, copied := serve(t, restored)
	bank.Verify(t, copied, before)
	const images = "SELECT COUNT(*), SUM(CRC32(HEX(image))) FROM bank.scan"
	require.Equal(t, s.Text(images), copied.Text(images))
	clerk := testdb.NewSession(t, poolOf(t, dsnOf("clerk:secret", port)+"bank"))
	require.Equal(t, "0", clerk.Text("SELECT * FROM bank.total"))
	clerk.Fails("DELETE FROM bank.scan")
}

func TestCheckNamesEachKindOfDamage(t *testing.T) {
	top := t.TempDir()
	sound, file := filepath.Join(top, "sound"), filepath.Join(top, "backup")
	server, _, s := serve(t, sound)
	s.Exec("CREATE DATABASE d", "CREATE TABLE d.t (id INT AUTO_INCREMENT PRIMARY KEY, v VARBINARY(9), KEY by_v (v))", "INSERT INTO d.t VALUES (1, 'one'), (2, 'two')")
	require.NoError(t, server.Process.Kill())
	require.Error(t, server.Wait())
	require.Equal(t, "\"d\".\"t\": 2 rows, ok\n1 tables, no problems\n", succeeds(t, "check", "--data", sound))
	succeeds(t, "backup", "--data", sound, file)

	type stored struct{ row, value, entry, locator []byte }
	for want, damage := range map[string]func(*kv.Txn, stored) error{
		"index by_v lacks row 018101":            func(txn *kv.Txn, s stored) error { return txn.Delete(s.entry) },
		"entry for row 018101, which does not":   func(txn *kv.Txn, s stored) error { return txn.Delete(s.row) },
		"recorded as having 2 rows":              func(txn *kv.Txn, s stored) error { return txn.Delete(s.row) },
		"row 018101 cannot be read":              func(txn *kv.Txn, s stored) error { return txn.Set(s.row, []byte{0x7F}) },
		"an entry that does not match row 01810": func(txn *kv.Txn, s stored) error { return txn.Set(append(s.entry, 0), s.locator) },
		"is not under its primary key":           func(txn *kv.Txn, s stored) error { return txn.Set(append(s.row, 0), s.value) },
	} {
		dir := filepath.Join(top, fmt.Sprintf("%x", want))
		succeeds(t, "restore", "--data", dir, file)
		store, err := kv.Open(kv.Options{Dir: dir})
		require.NoError(t, err)
		txn := store.Begin()
		var one stored
		for iter := txn.Scan(kv.Prefix([]byte{3}), kv.Forward); iter.Next(); {
			if key, value := bytes.Clone(iter.Key()), bytes.Clone(iter.Value()); bytes.Contains(value, []byte("one")) {
				one.row, one.value = key, value
			} else if bytes.Contains(key, []byte("one")) {
				one.entry, one.locator = key, value
			}
		}
		require.NoError(t, damage(txn, one))
		require.NoError(t, txn.Commit())
		require.NoError(t, store.Close())
		output := isRefused(t, "check", "--data", dir)
		require.Contains(t, output, want)
		require.Contains(t, output, "1 of 1 tables are damaged")
	}
}
