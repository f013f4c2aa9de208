package difftest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// requireFit applies Pearson's test to draws from a bag. A fair sampler fails it for one set of seeds in 10,000.
func requireFit(t *testing.T, bag, draws []string) {
	t.Helper()
	expected, observed := map[string]float64{}, map[string]float64{}
	for _, item := range bag {
		expected[item] += float64(len(draws)) / float64(len(bag))
	}
	for _, item := range draws {
		require.Contains(t, expected, item)
		observed[item]++
	}
	chiSquare := 0.0
	for item, want := range expected {
		require.GreaterOrEqual(t, want, 5.0, "too few draws for the test to hold")
		chiSquare += (observed[item] - want) * (observed[item] - want) / want
	}
	// Wilson and Hilferty's approximation of the quantile.
	const z = 3.72
	freedom := float64(len(expected) - 1)
	variance := 2 / (9 * freedom)
	require.Less(t, chiSquare, freedom*math.Pow(1-variance+z*math.Sqrt(variance), 3), "drawn: %v", observed)
}

// requireUniform samples n of a query's rows with each of many seeds, and returns the samples.
func requireUniform(t *testing.T, s *testdb.Session, query string, answers []string, n int) (samples [][]string) {
	const seeds = 1000
	sampling := func(seed int) string { return fmt.Sprintf("%s ORDER BY RAND(%d) LIMIT %d", query, seed, n) }
	require.Regexp(t, ourOperators, s.Text("EXPLAIN "+sampling(0)))
	positions := make([][]string, n)
	for seed := range seeds {
		sample, left := s.Rows(sampling(seed)), slices.Clone(answers)
		require.Len(t, sample, n)
		for i, drawn := range sample {
			at := slices.Index(left, drawn)
			require.GreaterOrEqual(t, at, 0, "seed %d: in %q, %q is no answer or is repeated", seed, sample, drawn)
			left, positions[i] = slices.Delete(left, at, at+1), append(positions[i], drawn)
		}
		samples = append(samples, sample)
	}
	for _, draws := range positions {
		requireFit(t, answers, draws)
	}
	for seed := range 10 {
		require.Equal(t, samples[seed], s.Rows(sampling(seed)), "seed %d again", seed)
	}
	return samples
}

func TestSamplesThePapersExampleUniformly(t *testing.T) {
	t.Parallel()
	s := testdb.New(t)
	for name, edges := range map[string]string{
		"b": "('a1', 'b1'), ('a1', 'b2'), ('a1', 'b3')",
		"c": "('a1', 'c1'), ('a1', 'c2')",
		"d": "('b1', 'd1'), ('b2', 'd1'), ('b3', 'd2'), ('c1', 'd1'), ('c1', 'd2'), ('c2', 'd2')",
		"e": "('d1', 'e1'), ('d2', 'e2'), ('d2', 'e3')",
	} {
		s.Exec("CREATE TABLE "+name+" (src CHAR(2), dst CHAR(2))", "INSERT INTO "+name+" VALUES "+edges)
	}
	const query = `SELECT b.src, b.dst, c.dst FROM b JOIN c ON c.src = b.src WHERE (
		SELECT COUNT(DISTINCT u.dst, v.dst) FROM d dy JOIN e u ON u.src = dy.dst, d dz JOIN e v ON v.src = dz.dst
		WHERE dy.src = b.dst AND dz.src = c.dst) >= 3`
	answers := []string{"a1 b1 c1", "a1 b2 c1", "a1 b3 c1", "a1 b3 c2"}
	requireUniform(t, s, query, answers, 1)

	// Draws could be uniform one by one, and yet depend on each other.
	var pairs, drawn []string
	for _, first := range answers {
		for _, second := range answers {
			if first != second {
				pairs = append(pairs, first+", "+second)
			}
		}
	}
	for _, sample := range requireUniform(t, s, query, answers, 2) {
		drawn = append(drawn, strings.Join(sample, ", "))
	}
	requireFit(t, pairs, drawn)
}

// A sampler that chose a key first and then its rows would favour the rare keys.
func TestSamplesASkewedJoinUniformly(t *testing.T) {
	t.Parallel()
	type pair struct{ key, id int }
	lefts := []pair{{1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 4}, {1, 4}, {2, 5}, {2, 6}, {3, 7}, {4, 8}}
	rights := []pair{{1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 5}, {1, 6}, {1, 7}, {1, 7}, {2, 8}, {2, 9}, {3, 10}, {5, 11}}
	engine := testdb.Open(t, sqlengine.Config{})
	s := testdb.Connect(t, engine)
	for name, rows := range map[string][]pair{"l": lefts, "r": rights} {
		s.Exec("CREATE TABLE " + name + " (k INT, id INT)")
		for _, r := range rows {
			s.Exec(fmt.Sprintf("INSERT INTO %s VALUES (%d, %d)", name, r.key, r.id))
		}
	}
	var pairs, ids []string
	for _, l := range lefts {
		for _, r := range rights {
			if l.key == r.key {
				pairs, ids = append(pairs, fmt.Sprint(l.id, r.id)), append(ids, fmt.Sprint(l.id))
			}
		}
	}
	set := func(bag []string) []string { return slices.Compact(slices.Sorted(slices.Values(bag))) }
	for _, c := range []struct {
		list    string
		answers []string
	}{{"l.id, r.id", pairs}, {"l.id", ids}, {"DISTINCT l.id, r.id", set(pairs)}, {"DISTINCT l.id", set(ids)}} {
		t.Run(c.list, func(t *testing.T) {
			requireUniform(t, testdb.Connect(t, engine), "SELECT "+c.list+" FROM l JOIN r ON l.k = r.k", c.answers, 4)
		})
	}
}
