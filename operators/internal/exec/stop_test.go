package exec

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/expr"
)

// countdown is a context that counts how often it is asked, and is cancelled from some time on, unless that is 0.
type countdown struct {
	context.Context
	asked, cancelsAt int
}

func (c *countdown) Err() error {
	if c.asked++; c.cancelsAt > 0 && c.asked >= c.cancelsAt {
		return context.Canceled
	}
	return nil
}

// The loops that go over all of an operator's rows at once must ask as often as those over batches, and end when they are told to.
func TestLongLoopsStop(t *testing.T) {
	const stretches = 8
	random := rand.New(rand.NewPCG(1, 2))
	words, numbers := make([]uint64, stretches*stretch), make([]uint32, stretches*stretch)
	for i := range words {
		words[i], numbers[i] = random.Uint64(), random.Uint32N(1000)
	}
	sorting := func(prefix int) func(context.Context) error {
		keys := new(sortKeys)
		for _, word := range words {
			keys.data = binary.BigEndian.AppendUint64(append(keys.data, make([]byte, prefix)...), word)
			keys.ends = append(keys.ends, len(keys.data))
		}
		return func(ctx context.Context) error { keys.sortRun(ctx, 0, len(words), new([]entry)); return ctx.Err() }
	}
	for name, loop := range map[string]struct {
		// passes is how many times it goes over the rows.
		passes int
		run    func(context.Context) error
	}{
		"sort":                    {3 + 2*8, sorting(0)},
		"sort with a long prefix": {3 + 2*8 + 10, sorting(80)},
		"sort of words": {2 * 3, func(ctx context.Context) error {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			sortWords(ctx, slices.Clone(words), make([]uint64, len(words)), 31, 33)
			return ctx.Err()
		}},
		"list": {2, func(ctx context.Context) error { _, _, err := listed(ctx, numbers, 1000, nil); return err }},
		"rehash": {1, func(ctx context.Context) error {
			table := &keyTable{ctx: ctx, width: 1, slots: make([]uint64, len(words))}
			if table.grow(); len(table.slots) > len(words) {
				return nil
			}
			// A table that has not grown still takes the rest of its batch.
			table.hashed = len(words) / 2
			table.number(words, expr.All(1), numbers, true)
			require.Equal(t, 1, table.count)
			return ctx.Err()
		}},
	} {
		whole := new(countdown)
		require.NoError(t, loop.run(whole), name)
		least := loop.passes * (stretches - 1)
		require.GreaterOrEqual(t, whole.asked, least, name)
		for _, at := range []int{1, least / 2, least} {
			stopped := &countdown{cancelsAt: at}
			require.ErrorIs(t, loop.run(stopped), context.Canceled, name)
			require.Less(t, stopped.asked, at+stretches, name)
		}
	}
}
