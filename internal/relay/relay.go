// Package relay hands keys and values to another goroutine, so that making them and
// storing them take a core each.
package relay

import (
	"cmp"
	"encoding/binary"
	"sync"
	"sync/atomic"
)

// The queue is long enough to outlast a sorter's pause to spill a run.
const batchBytes, queuedBatches = 256 << 10, 48

// Sink takes a pair, and keeps neither slice.
type Sink = func(key, value []byte) error

// Run calls produce, and gives sink each pair that it adds, in order, until either fails.
// It holds some 12 MiB of them, and one pair however large. It returns when both have stopped.
func Run(produce func(add Sink) error, sink Sink) (err error) {
	r := start(sink)
	defer func() { err = cmp.Or(r.finish(), err) }()
	return produce(r.add)
}

type relay struct {
	batch []byte
	// A batch is taken from empty, filled, and sent on full.
	empty, full chan []byte
	failure     atomic.Pointer[error]
	draining    sync.WaitGroup
}

func start(sink Sink) *relay {
	r := &relay{empty: make(chan []byte, queuedBatches), full: make(chan []byte, queuedBatches)}
	for range queuedBatches - 1 {
		r.empty <- nil
	}
	r.draining.Go(func() {
		for batch := range r.full {
			if r.err() == nil {
				if err := deliver(batch, sink); err != nil {
					r.failure.Store(&err)
				}
			}
			r.empty <- batch[:0]
		}
	})
	return r
}

func deliver(batch []byte, sink Sink) (err error) {
	for len(batch) > 0 && err == nil {
		var key, value []byte
		key, batch = cut(batch)
		value, batch = cut(batch)
		err = sink(key, value)
	}
	return err
}

func cut(batch []byte) (field, rest []byte) {
	size, n := binary.Uvarint(batch)
	end := n + int(size)
	return batch[n:end:end], batch[end:]
}

func (r *relay) err() error {
	if failure := r.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// add's error is the sink's, for some earlier pair.
func (r *relay) add(key, value []byte) error {
	r.batch = append(binary.AppendUvarint(r.batch, uint64(len(key))), key...)
	r.batch = append(binary.AppendUvarint(r.batch, uint64(len(value))), value...)
	if len(r.batch) < batchBytes {
		return nil
	}
	large := len(r.batch) > 2*batchBytes
	if r.full <- r.batch; large {
		// Waiting for every batch keeps large ones from piling up.
		for range queuedBatches {
			<-r.empty
		}
		for range queuedBatches {
			r.empty <- nil
		}
	}
	r.batch = <-r.empty
	return r.err()
}

func (r *relay) finish() error {
	r.full <- r.batch
	close(r.full)
	r.draining.Wait()
	return r.err()
}
