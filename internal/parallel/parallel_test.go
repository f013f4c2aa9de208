package parallel

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEachDoesAllAndSurvivesAPanic(t *testing.T) {
	squares := make([]int, 5)
	require.NoError(t, Each(5, 3, func(i int) error {
		squares[i] = i * i
		return nil
	}))
	require.Equal(t, []int{0, 1, 4, 9, 16}, squares)
	require.ErrorContains(t, Each(9, 3, func(i int) error {
		squares[i] = 0
		return nil
	}), "internal error")
}

func TestPipeKeepsOrderAndStopsAtAnError(t *testing.T) {
	full := errors.New("full")
	for _, room := range []int{0, 7, 99, 100} {
		filled, drained := 0, 0
		err := Pipe(func(batch *int) bool {
			*batch, filled = filled, filled+1
			return filled < 100
		}, func(batch *int) error {
			if *batch != drained || drained == room {
				return full
			}
			drained++
			return nil
		})
		require.Equal(t, room, drained)
		require.Equal(t, room < 100, errors.Is(err, full))
		require.LessOrEqual(t, filled, room+4)
	}
}
