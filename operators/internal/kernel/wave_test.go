package kernel

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/query"
)

// pathCounts returns the number of paths between each pair of nodes, by repeated multiplication.
func pathCounts(in *instance, countsCopies bool) map[[2]uint32]uint64 {
	counts := map[[2]uint32]uint64{}
	for node := range uint32(in.domain) {
		counts[[2]uint32{node + 1, node + 1}] = 1
	}
	for _, r := range in.relations {
		next, seen, longer := map[uint32][]uint32{}, map[[2]uint32]bool{}, map[[2]uint32]uint64{}
		for _, row := range r.rows {
			if edge := [2]uint32(row); countsCopies || !seen[edge] {
				next[row[0]], seen[edge] = append(next[row[0]], row[1]), true
			}
		}
		for pair, count := range counts {
			for _, end := range next[pair[1]] {
				longer[[2]uint32{pair[0], end}] += count
			}
		}
		counts = longer
	}
	return counts
}

func TestWavesCountPaths(t *testing.T) {
	const hops, nodes, degree = 5, 150, 8
	for _, countsCopies := range []bool{false, true} {
		for workers, limit := range []uint64{10, 200, 255} {
			in, order := chain(hops, nodes, degree)
			in.Output, in.Counted = query.SetOf(0, hops), query.SetOf(1, 2, 3, 4)
			in.Cap, in.Min, in.Workers, in.Sweep = limit, limit/2, 1+workers, true
			for i := 0; i < hops && countsCopies; i++ {
				row := query.Var(len(order))
				order, in.rowVars, in.Counted = append(order, row), in.rowVars.With(row), in.Counted.With(row)
				in.relations[i].vars = append(in.relations[i].vars, row)
			}
			// Each end counts for its number of tails, which may be none.
			tail, tails := relation{vars: []query.Var{hops, query.Var(len(order))}}, map[uint32]uint64{}
			for end := range uint32(nodes) {
				for i := range end % 4 {
					tail.rows, tails[end] = append(tail.rows, []uint32{end, i + 1}), tails[end]+1
				}
			}
			paths := pathCounts(in, countsCopies)
			order, in.relations, in.Counted = append(order, tail.vars[1]), append(in.relations, tail), in.Counted.With(tail.vars[1])
			want, got := map[[2]uint32]uint64{}, map[[2]uint32]uint64{}
			for pair, count := range paths {
				if count *= tails[pair[1]]; count >= in.Min {
					want[pair] = min(count, limit)
				}
			}
			work, err := Enumerate(t.Context(), in.build(t, order), func(batch Batch) bool {
				for i, count := range batch.Counts {
					got[[2]uint32(batch.Codes[2*i:])] += count
				}
				return true
			})
			require.NoError(t, err)
			require.Equal(t, want, got)
			require.LessOrEqual(t, work[hops].Read, uint64(3*nodes*degree), "each edge is read once for 64 sources; copies %v, cap %d", countsCopies, limit)
		}
	}
}

func TestWavesCountEnds(t *testing.T) {
	const hops, nodes, degree = 4, 700, 4
	for _, limit := range []uint64{200, 600} {
		in, order := chain(hops, nodes, degree)
		in.Output, in.Counted = query.SetOf(0), query.SetOf(hops)
		in.Cap, in.Sweep, in.WitnessBytes = limit, true, 1000
		want, got := map[uint32]uint64{}, map[uint32]uint64{}
		for pair := range pathCounts(in, false) {
			want[pair[0]] = min(want[pair[0]]+1, limit)
		}
		work, err := Enumerate(t.Context(), in.build(t, order), func(batch Batch) bool {
			for i, count := range batch.Counts {
				got[batch.Codes[i]] += count
			}
			return true
		})
		require.NoError(t, err)
		require.Equal(t, want, got)
		require.LessOrEqual(t, work[hops].Read, uint64(2*nodes*degree), "each edge is read once for 512 sources")
	}
}
