package column

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDenseRangeLeavesOutliersOut(t *testing.T) {
	values := []int64{math.MinInt64, -1, 1 << 40, math.MaxInt64}
	for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(1000)[:900] {
		values = append(values, int64(5000+n))
	}
	d, codes := newIntDictionary(), []uint32{Null}
	for _, n := range values {
		codes = append(codes, d.add(n))
	}
	d.makeDense(codes)
	require.InDelta(t, 1000, d.dense, 5)
	require.EqualValues(t, Null, codes[0])
	for i, n := range values {
		require.Equal(t, n, d.values[codes[i+1]])
		require.Equal(t, codes[i+1], d.find(n))
	}
	require.EqualValues(t, Null, d.find(4000))
}
