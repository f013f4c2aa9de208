package sqlengine_test

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// imdb returns a session over TCP on the IMDb link graph.
func imdb(t testing.TB) *testdb.Session {
	edges, err := paths.ReadIMDb(cmp.Or(os.Getenv("TQDB_IMDB"), "../../shared/data/movie_link.csv"))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the IMDb graph is not ours to ship: name movie_link.csv in TQDB_IMDB")
	}
	require.NoError(t, err)
	s := testdb.Dial(t, testdb.Open(t, sqlengine.Config{DataDir: t.TempDir(), Listen: "127.0.0.1:0"}), "root")
	require.NoError(t, paths.Load(t.Context(), s, edges))
	return s
}

func countRows(t testing.TB, s *testdb.Session, query string) (n int) {
	rows, err := s.QueryContext(t.Context(), query)
	require.NoError(t, err)
	defer func() { require.NoError(t, rows.Close()) }()
	for rows.Next() {
		n++
	}
	require.NoError(t, rows.Err())
	return n
}

func TestRowCountsOnIMDb(t *testing.T) {
	bulky(t)
	s := imdb(t)
	for hops, want := range map[int][2]int{2: {694, 1325}, 3: {683, 9398}, 4: {738, 56376}, 5: {699, 76608}, 10: {739, 745722}} {
		require.Equal(t, 10, countRows(t, s, paths.Q1(hops)))
		require.Equal(t, want, [2]int{countRows(t, s, paths.Q2(hops)), countRows(t, s, paths.Q3(hops))}, "%d hops", hops)
	}
}

// BenchmarkIMDb is for profiling. The bench module has the comparisons.
func BenchmarkIMDb(b *testing.B) {
	s := imdb(b)
	for i, query := range []func(int) string{paths.Q1, paths.Q2, paths.Q3} {
		b.Run(fmt.Sprint("q", i+1), func(b *testing.B) {
			for b.Loop() {
				countRows(b, s, query(10))
			}
		})
	}
	b.Run("write", func(b *testing.B) {
		for b.Loop() {
			s.Exec("INSERT INTO r VALUES (-1, -2)")
			countRows(b, s, paths.Q1(10))
		}
	})
}
