package wire

import (
	"math"
	"strconv"
	"testing"
)

func TestAppendDecimal(t *testing.T) {
	check := func(n int64) {
		got, want := appendDecimal([]byte{7}, n), strconv.FormatInt(n, 10)
		if got[0] != 7 || int(got[1]) != len(want) || string(got[2:]) != want {
			t.Fatalf("%d gives %q", n, got)
		}
	}
	// Every value of each group of four digits, and past the end of the quick way.
	for n := range int64(10002) {
		for _, factor := range []int64{1, -1, 1e4, 1e4 + 1, 1e4 - 1, 1e13} {
			check(n * factor)
		}
	}
	check(math.MinInt64)
	check(math.MaxInt64)
}
