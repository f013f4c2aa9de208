package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMergingLanes(t *testing.T) {
	type merge = func([]lanes, []uint32, *lanes)
	rng := rand.New(rand.NewPCG(1, 2))
	random := func() (l lanes) {
		for i := range l {
			l[i] = rng.Uint64() & rng.Uint64()
		}
		return l
	}
	for name, c := range map[string]struct {
		ways []merge
		want func(a, b uint64) uint64
	}{
		"add": {[]merge{addToEach, addToEachPortably}, func(a, b uint64) uint64 { return min(a+b, 0xFF) }},
		"or":  {[]merge{orIntoEach, orIntoEachPortably}, func(a, b uint64) uint64 { return a | b }},
	} {
		for round := range 2000 {
			rows, from, places := []lanes{random(), random(), random(), random()}, random(), []uint32{2, 0, 2}[:round%4]
			want := slices.Clone(rows)
			for _, at := range places {
				for lane := range byteLanes {
					word, shift := &want[at][lane/8], lane%8*8
					*word = *word&^(0xFF<<shift) | c.want(*word>>shift&0xFF, from[lane/8]>>shift&0xFF)<<shift
				}
			}
			for _, way := range c.ways {
				got := slices.Clone(rows)
				way(got, places, &from)
				require.Equal(t, want, got, name)
			}
		}
	}
}

func TestFindingLanesWithEnough(t *testing.T) {
	for first := 0; first < 256; first += byteLanes {
		var row lanes
		for lane := range byteLanes {
			row[lane/8] |= uint64(first+lane) << (lane % 8 * 8)
		}
		for n := 1; n < 300; n++ {
			require.Equal(t, ^uint64(0)<<max(min(n, 128)-first, 0), row.atLeast(uint64(n)), "%d from %d", n, first)
		}
	}
}
