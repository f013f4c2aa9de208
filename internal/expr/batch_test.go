package expr

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/stretchr/testify/require"
)

// plainScope has MySQL's default settings.
type plainScope struct{ absentSession }

func (*plainScope) Collation() sql.CollationID { return sql.Collation_utf8mb4_0900_ai_ci }
func (*plainScope) Caution(*mysql.SQLError)    {}
func (*plainScope) DivisionPlaces() int        { return 4 }

// place names a vector of a batch.
type place int

func (p place) SameInput(other Ref) bool { return p == other }

type batch []*Vector

func (b batch) Load(ref Ref, _ Selection, _ *Vector) (*Vector, error) { return b[ref.(place)], nil }

// filled returns a vector of integers, or of DECIMALs in units of their last place.
func filled(typ Type, next func() int64) *Vector {
	v := new(Vector)
	v.Reset(&typ, batchSize)
	for i := range v.Ints() {
		v.Ints()[i] = next()
	}
	return v
}

func call(t testing.TB, name string, args ...*Expr) *Expr {
	e, err := Call(&plainScope{}, name, args...)
	require.NoError(t, err)
	return e
}

// revenue is SELECT SUM(price * (1 - discount)) WHERE price * (1 - discount) > 50000, which keeps about half of its rows.
type revenue struct {
	batches   []batch
	condition *Expr
	sum       *Aggregate
	evaluator *Evaluator
	kept      Selection
}

const batchSize = 1024

func newRevenue(t testing.TB, batches int) *revenue {
	random, money := rand.New(rand.NewPCG(1, 2)), DecimalType(15, 2)
	term := call(t, "*", Input(money, place(0)), call(t, "-", IntLiteral(1), Input(money, place(1))))
	sum, err := NewAggregate(&plainScope{}, "sum", false, term)
	require.NoError(t, err)
	r := &revenue{condition: call(t, ">", term, IntLiteral(50_000)), sum: sum, evaluator: NewEvaluator(&plainScope{})}
	for range batches {
		prices := filled(money, func() int64 { return random.Int64N(10_500_000) })
		r.batches = append(r.batches, batch{prices, filled(money, func() int64 { return random.Int64N(11) })})
	}
	return r
}

func (r *revenue) run() (state State, err error) {
	for i := 0; i < len(r.batches) && err == nil; i++ {
		if r.kept, err = r.evaluator.Filter(r.condition, &r.batches[i], All(batchSize), r.kept[:0]); err == nil {
			err = r.evaluator.Add(r.sum, &state, &r.batches[i], r.kept, 1)
		}
	}
	return state, err
}

func TestFilterAndSumAllocateNothingForARow(t *testing.T) {
	r := newRevenue(t, 50)
	var want int64
	for _, b := range r.batches {
		for i, price := range b[0].Ints() {
			if term := price * (100 - b[1].Ints()[i]); term > 50_000*10_000 {
				want += term
			}
		}
	}
	state, err := r.run()
	require.NoError(t, err)
	got, err := r.evaluator.Result(r.sum, &state)
	require.NoError(t, err)
	require.Equal(t, big.NewRat(want, 10_000).FloatString(4), got.Format(&r.sum.Type, 0))
	// The one allocation is the state.
	require.LessOrEqual(t, testing.AllocsPerRun(3, func() { _, err = r.run() }), 1.0)
	require.NoError(t, err)
}

// BenchmarkFilterAndSum reads 4 million rows, which do not fit in a processor's cache.
func BenchmarkFilterAndSum(b *testing.B) {
	r := newRevenue(b, 4096)
	b.ReportAllocs()
	for b.Loop() {
		_, err := r.run()
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.N*len(r.batches)*batchSize)/1e6/b.Elapsed().Seconds(), "Mrows/s")
}

// A batch mixes values whose results fit in 64 bits with those that do not, and has NULLs and rows that are not selected.
func TestDecimalArithmeticIsExactInABatch(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	anySize := func() int64 { return (random.Int64N(2e18) - 1e18) / (1 << random.IntN(60)) }
	for name, exact := range map[string]func(z, x, y *big.Rat) *big.Rat{"+": (*big.Rat).Add, "-": (*big.Rat).Sub, "*": (*big.Rat).Mul} {
		for _, scales := range [][2]int{{0, 0}, {2, 2}, {0, 9}, {12, 3}} {
			// With few rows selected, only those are computed.
			share := 1 + 3*(scales[0]%4)
			left, right := DecimalType(18, scales[0]).orNull(), DecimalType(18, scales[1])
			b, rows := batch{filled(left, anySize), filled(right, anySize)}, Selection{}
			for i := range int32(batchSize) {
				if random.IntN(9) == 0 {
					b[0].SetNull(i)
				}
				if random.IntN(8) < share {
					rows = append(rows, i)
				}
			}
			e := call(t, name, Input(left, place(0)), Input(right, place(1)))
			got, err := NewEvaluator(&plainScope{}).Eval(e, b, rows)
			require.NoError(t, err)
			for _, i := range rows {
				if require.Equal(t, b[0].IsNull(i), got.IsNull(i)); got.IsNull(i) {
					continue
				}
				x, _ := new(big.Rat).SetString(b[0].Format(&left, i))
				y, _ := new(big.Rat).SetString(b[1].Format(&right, i))
				require.Equal(t, exact(new(big.Rat), x, y).FloatString(e.Type.Scale), got.Format(&e.Type, i), "%s %s %s", x, name, y)
			}
		}
	}
}

func TestSumIsExactAtEverySize(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for shift := range 64 {
		b, want := batch{filled(BigintType, func() int64 { return int64(random.Uint64()) >> shift })}, new(big.Int)
		sum, err := NewAggregate(&plainScope{}, "sum", false, Input(BigintType, place(0)))
		require.NoError(t, err)
		state, ev := new(State), NewEvaluator(&plainScope{})
		for _, size := range []int{batchSize, 1, 2, 7} {
			require.NoError(t, ev.Add(sum, state, b, All(size), 3))
			for _, n := range b[0].Ints()[:size] {
				want.Add(want, new(big.Int).Mul(big.NewInt(n), big.NewInt(3)))
			}
		}
		got, err := ev.Result(sum, state)
		require.NoError(t, err)
		require.Equal(t, want.String(), got.Format(&sum.Type, 0))
	}
}
