package extsort

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSortsStablyInBoundedMemory(t *testing.T) {
	for _, limit := range []int{1, 2000, 1 << 20} {
		random, s := rand.New(rand.NewPCG(1, 2)), New(limit)
		var want, got [][2]string
		for i := range 1000 {
			// The keys differ within the head and past it, and some only by zeros at the end.
			key := strings.Repeat("k", random.IntN(3)*9) + fmt.Sprint(random.IntN(40)) + strings.Repeat("\x00", random.IntN(2))
			want = append(want, [2]string{key, fmt.Sprint(i)})
			require.NoError(t, s.Add([]byte(key), []byte(want[i][1])))
			require.Less(t, len(s.arena), limit)
		}
		require.Equal(t, limit < 1<<20, len(s.ends) > 1)
		require.NoError(t, s.Each(func(key, value []byte) error {
			got = append(got, [2]string{string(key), string(value)})
			return nil
		}))
		slices.SortStableFunc(want, func(a, b [2]string) int { return strings.Compare(a[0], b[0]) })
		require.Equal(t, want, got)
		require.NoError(t, s.Close())
	}
}
