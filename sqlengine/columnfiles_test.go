package sqlengine_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var columnQueries = []string{
	"SELECT COUNT(*), SUM(a) FROM (SELECT r1.a FROM r r1 JOIN r r2 ON r1.b = r2.a GROUP BY r1.a HAVING COUNT(DISTINCT r2.b) >= 12) x",
	"SELECT COUNT(*), SUM(CRC32(UPPER(s))) FROM (SELECT r.s FROM r JOIN kind k ON k.s = r.s JOIN r r2 ON r2.a = r.b GROUP BY r.s HAVING COUNT(*) >= 900) x",
	"SELECT SUM(d), SUM(CRC32(s)), COUNT(b), SUM(JSON_EXTRACT(j, '$[0]')) FROM r WHERE a % 3 = 1",
}

// graph is a server whose table r has files, beside one that has the same rows and no directory.
type graph struct {
	t        *testing.T
	dir      string
	engine   *sqlengine.Engine
	s, plain *testdb.Session
}

func newGraph(t *testing.T) *graph {
	g := &graph{t: t, plain: testdb.New(t)}
	g.open(t.TempDir())
	g.exec("CREATE TABLE r (id INT PRIMARY KEY, a INT, b INT, s VARCHAR(9), d DECIMAL(9,2), j JSON)",
		"INSERT INTO r SELECT n, CRC32(n) % 9000, NULLIF(CRC32(-n) % 9100, 7), CONCAT(IF(n % 5, 'k', 'K'), n % 150), n / 7, JSON_ARRAY(n % 9) FROM "+counting(36000),
		"CREATE TABLE kind (s VARCHAR(9))", "INSERT INTO kind SELECT CONCAT('k', n) FROM "+counting(120))
	require.Positive(t, g.scanned())
	return g
}

func (g *graph) open(dir string) {
	g.dir, g.engine = dir, testdb.Open(g.t, sqlengine.Config{DataDir: dir})
	g.s = testdb.Connect(g.t, g.engine)
}

func (g *graph) exec(statements ...string) {
	g.s.Exec(statements...)
	g.plain.Exec(statements...)
}

func (g *graph) restart(meanwhile func()) {
	require.NoError(g.t, g.engine.Close())
	meanwhile()
	g.open(g.dir)
}

// scanned checks the answers, and returns how many times the queries have read all the rows of r.
func (g *graph) scanned() (passes int) {
	for _, query := range columnQueries {
		want, before := g.plain.Text(query), status(g.t, g.s, "Tqdb_threshold_rows_scanned")
		require.Equal(g.t, want, g.s.Text(query), query)
		passes += (status(g.t, g.s, "Tqdb_threshold_rows_scanned") - before) / 20000
		runtime.GC()
	}
	return passes
}

func (g *graph) files(pattern string) []string {
	paths, err := filepath.Glob(filepath.Join(g.dir, "columns", "*", pattern))
	require.NoError(g.t, err)
	return paths
}

func (g *graph) write(rng *rand.Rand, rows int) {
	for range rows {
		id := rng.IntN(40000)
		g.exec(fmt.Sprintf([]string{
			"DELETE FROM r WHERE id = %[1]d", "UPDATE r SET b = %[2]d, d = %[2]d WHERE id = %[1]d", "REPLACE INTO r VALUES (%d, %d, %[1]d %% 9500, 'k%[2]d', 1, '[1]')",
		}[rng.IntN(3)], id, rng.IntN(9500)))
	}
}

func TestARestartUsesTheFilesAndTheChangesSince(t *testing.T) {
	g, rng := newGraph(t), rand.New(rand.NewPCG(1, 1))
	for _, rows := range []int{0, 1, 30, 700, 0} {
		g.write(rng, rows)
		g.restart(func() {})
		require.Zero(t, g.scanned(), "after %d writes", rows)
	}
	require.NotEmpty(t, g.files("trie-*"))
	// A copy of a running server's directory is what a crash leaves.
	g.restart(func() {})
	g.write(rng, 50)
	copied, running := t.TempDir(), g.engine
	require.Eventually(t, func() bool {
		return os.RemoveAll(copied) == nil && os.CopyFS(copied, os.DirFS(g.dir)) == nil
	}, time.Minute, time.Millisecond)
	require.NoError(t, running.Close())
	g.open(copied)
	require.Zero(t, g.scanned())

	g.exec("ALTER TABLE r ADD first INT DEFAULT 1 FIRST, MODIFY a BIGINT")
	g.restart(func() {})
	require.Positive(t, g.scanned())
	g.exec("DROP TABLE r")
	require.Eventually(t, func() bool { return len(g.files("*")) == 0 }, time.Minute, 10*time.Millisecond)
}

func TestBadFilesAreRebuilt(t *testing.T) {
	g, rng := newGraph(t), rand.New(rand.NewPCG(1, 1))
	change := func(edit func([]byte) []byte) func(string) error {
		return func(path string) error {
			data, err := os.ReadFile(path)
			require.NoError(t, err)
			return os.WriteFile(path, edit(data), 0o600)
		}
	}
	flip := func(at func(size int) int) func(string) error {
		return change(func(data []byte) []byte { data[at(len(data))] ^= 1 << rng.IntN(8); return data })
	}
	earlier := t.TempDir()
	g.restart(func() { require.NoError(t, os.CopyFS(earlier, os.DirFS(filepath.Dir(g.files("keys")[0])))) })
	g.exec("UPDATE r SET a = b, b = a, d = 0")
	g.scanned()
	for _, damage := range []func(path string) error{
		os.Remove, flip(func(int) int { return 5 }), flip(func(size int) int { return size - 1 - rng.IntN(60) }),
		change(func(data []byte) []byte { return data[:len(data)/16*8] }), change(func([]byte) []byte { return nil }),
		func(path string) error {
			stale, _ := os.ReadFile(filepath.Join(earlier, filepath.Base(path))) // A trie has another name.
			return os.WriteFile(path, stale, 0o600)
		},
	} {
		for _, pattern := range []string{"column-[1-4]", "keys", "trie-*"} {
			g.restart(func() {
				require.NotEmpty(t, g.files(pattern))
				for _, path := range g.files(pattern) {
					require.NoError(t, damage(path))
				}
			})
			require.Equal(t, pattern != "trie-*", g.scanned() > 0, pattern)
		}
	}
	g.restart(func() {})
	require.Zero(t, g.scanned())
}

func TestFilesAreOfOnePastOfTheStore(t *testing.T) {
	g, other := newGraph(t), t.TempDir()
	g.restart(func() { require.NoError(t, os.CopyFS(other, os.DirFS(g.dir))) })
	g.s.Exec("UPDATE r SET a = 1, d = 1")
	g.restart(func() {})
	later := filepath.Join(g.dir, "columns")
	require.NoError(t, g.engine.Close())
	// The copy comes to the same version by other writes.
	g.open(other)
	g.exec("UPDATE r SET a = a + 1, d = d + 1")
	g.restart(func() {
		require.NoError(t, os.RemoveAll(filepath.Join(other, "columns")))
		require.NoError(t, os.Rename(later, filepath.Join(other, "columns")))
	})
	require.Positive(t, g.scanned())
}

func TestATableLargerThanTheCacheIsReadOnce(t *testing.T) {
	g, rng := newGraph(t), rand.New(rand.NewPCG(1, 1))
	g.restart(func() { require.NoError(t, os.RemoveAll(filepath.Join(g.dir, "columns"))) })
	held := status(t, g.s, "Tqdb_cache_bytes")
	usual := g.s.Text("SELECT @@tqdb_cache_memory")
	g.s.Exec("SET GLOBAL tqdb_cache_memory = 65536")
	defer g.plain.Exec("SET GLOBAL tqdb_cache_memory = " + usual)
	g.scanned()
	g.scanned()
	require.Zero(t, g.scanned())
	g.write(rng, 40)
	require.Zero(t, g.scanned())
	require.LessOrEqual(t, status(t, g.s, "Tqdb_cache_bytes"), held+65536)
}

func TestOlderSnapshotsAndHeavyWritesNeedNoPassOfAQuery(t *testing.T) {
	g, rng := newGraph(t), rand.New(rand.NewPCG(1, 1))
	g.restart(func() {})
	writer := testdb.Connect(t, g.engine)
	g.exec("START TRANSACTION WITH CONSISTENT SNAPSHOT")
	writer.Exec("UPDATE r SET b = 1 WHERE id < 99")
	writer.Rows(columnQueries[0])
	require.Zero(t, g.scanned())
	g.exec("COMMIT", "UPDATE r SET b = 1 WHERE id < 99", "BEGIN")
	g.write(rng, 20)
	require.Zero(t, g.scanned())
	g.exec("COMMIT")

	before := g.files("keys")
	g.exec("UPDATE r SET a = a + 1")
	require.Eventually(t, func() bool { return len(g.files("keys")) == 1 && g.files("keys")[0] != before[0] }, time.Minute, 10*time.Millisecond)
	require.Zero(t, g.scanned())
}
