package column

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCacheStaysWithinItsLimit(t *testing.T) {
	cache := NewCache(100)
	use := func(table, version uint64, bytes int64) *Image {
		image, err := cache.Use(t.Context(), Entry{Table: table, Version: version}, func(Entry) (*Image, error) { return NewImage(1), nil })
		require.NoError(t, err)
		image.grow(bytes)
		return image
	}
	held := func() (tables []uint64) {
		for table := range uint64(5) {
			if cache.Nearest(table, 0).Image != nil {
				tables = append(tables, table)
			}
		}
		return tables
	}
	first := use(1, 1, 40)
	use(2, 1, 40)
	require.Same(t, first, use(1, 1, 0))
	use(3, 1, 40)
	require.Equal(t, []uint64{1, 3}, held(), "the least recently used goes")
	use(4, 1, 101)
	require.Equal(t, []uint64{1, 3}, held(), "one that can never fit evicts no other")

	newer := use(1, 5, 40)
	older := use(1, 4, 10)
	require.NotSame(t, newer, older)
	require.Same(t, older, use(1, 4, 0))
	require.Same(t, newer, cache.Nearest(1, 6).Image)
	require.Equal(t, []uint64{1, 3}, held())
	cache.SetLimit(50)
	require.Equal(t, []uint64{1}, held())
}
