package exec

import (
	"context"
	"iter"
)

// stretch is how many short steps a loop may take before it asks whether the statement has been stopped. They take a few milliseconds
// even if each misses the processor's cache. Loops over batches need not ask, since [drain] does.
const stretch = 1 << 15

// untilStopped yields a list a stretch at a time, and ends early if the statement is stopped. The caller must then ask for that error.
func untilStopped[T any](ctx context.Context, list []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for len(list) > stretch {
			if ctx.Err() != nil || !yield(list[:stretch]) {
				return
			}
			list = list[stretch:]
		}
		yield(list)
	}
}
