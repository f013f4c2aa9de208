package expr

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// stoppedScope is the session of a statement that may have been killed.
type stoppedScope struct {
	plainScope
	err error
}

func (s *stoppedScope) Err(int64) error { return s.err }

func TestOrderedConcatKeepsOnlyWhatCanShow(t *testing.T) {
	value, next := Input(BigintType, place(0)), int64(0)
	concat, err := NewGroupConcat(&plainScope{}, Concatenation{Values: []*Expr{value}, Order: []SortKey{{value, true}}, Separator: ",", MaxLength: 16})
	require.NoError(t, err)
	state, ev := new(State), NewEvaluator(&stoppedScope{})
	for range 100 {
		require.NoError(t, ev.Add(concat, state, batch{filled(BigintType, func() int64 { next++; return next })}, All(batchSize), 1))
		require.Less(t, state.kept.size(), batchSize)
	}
	require.Equal(t, "102400", state.kept.args[0].Text(0))
}

func TestLongSortsStop(t *testing.T) {
	const size = 100 * BatchSize
	scope, comparisons := &stoppedScope{}, 0
	ev := NewEvaluator(scope)
	sortUntilStopped(ev, rand.New(rand.NewPCG(1, 2)).Perm(size), func(a, b int) int {
		if comparisons++; comparisons == size {
			scope.err = context.Canceled
		}
		return a - b
	})
	require.ErrorIs(t, ev.err, context.Canceled)
	require.Less(t, comparisons, size+BatchSize)
}
