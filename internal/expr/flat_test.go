package expr

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// The lengths cover the values that are taken four at a time and those that are left, and one value in each slice may be of any size.
func TestFlatLoopsAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	operand := func(n int) []int64 {
		values := make([]int64, n)
		for i := range values {
			values[i] = random.Int64N(5)
		}
		values[random.IntN(n)] = int64(random.Uint64()) >> (random.IntN(3) * random.IntN(32))
		return values
	}
	rings := map[*ring]func(z, x, y *big.Int) *big.Int{addition: (*big.Int).Add, subtraction: (*big.Int).Sub, multiplication: (*big.Int).Mul}
	for range 3000 {
		n := 1 + random.IntN(10)
		a, b, got, want := operand(n), operand(n), make([]int64, n), make([]int64, n)
		for op, exact := range rings {
			fits := true
			for i := range a {
				result := exact(new(big.Int), big.NewInt(a[i]), big.NewInt(b[i]))
				want[i], fits = result.Int64(), fits && result.IsInt64()
			}
			if require.Equal(t, fits, op.narrow(got, a, b), "%v %c %v", a, op.symbol, b); fits {
				require.Equal(t, want, got, "%v %c %v", a, op.symbol, b)
			}
		}
		for holds := less; holds <= greater|equal; holds++ {
			for i := range a {
				want[i] = holds.of(cmp.Compare(a[i], b[i]))
			}
			comparingInts(holds)(got, a, b)
			require.Equal(t, want, got, "%v and %v in the orders %b", a, b, holds)
		}
	}
}
