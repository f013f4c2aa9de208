package relay

import (
	"bytes"
	"errors"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPairsArriveInOrder(t *testing.T) {
	const pairs, largeEvery = 200_000, 50_000
	valueOf := func(i int) []byte {
		if i%largeEvery == 1 {
			return make([]byte, 3*batchBytes)
		}
		return bytes.Repeat([]byte{byte(i)}, i%200)
	}
	var arrived atomic.Int64
	require.NoError(t, Run(func(add Sink) error {
		for i := range pairs {
			if err := add([]byte(strconv.Itoa(i)), valueOf(i)); err != nil {
				return err
			}
			if i%largeEvery == 1 {
				require.EqualValues(t, i+1, arrived.Load(), "a large pair is not queued")
			}
		}
		return nil
	}, func(key, value []byte) error {
		if i := int(arrived.Add(1) - 1); string(key) != strconv.Itoa(i) || !bytes.Equal(value, valueOf(i)) {
			return errors.New("wrong pair at key " + string(key))
		}
		return nil
	}))
	require.EqualValues(t, pairs, arrived.Load())
}

func TestEitherFailureEndsIt(t *testing.T) {
	failure, calls := errors.New("failure"), 0
	failing := func(_, _ []byte) error { calls++; return failure }
	endless := func(add Sink) (err error) {
		for err == nil {
			err = add(nil, make([]byte, 1000))
		}
		return err
	}
	require.Equal(t, failure, Run(endless, failing))
	require.Equal(t, 1, calls)
	require.Equal(t, failure, Run(func(add Sink) error { return add(nil, nil) }, failing))
	require.Equal(t, failure, Run(func(Sink) error { return failure }, nil))
}
