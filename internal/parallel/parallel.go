// Package parallel shares a statement's work among the cores.
package parallel

import (
	"cmp"
	"fmt"
	"log/slog"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Parts returns how many parts to make of some work, if each must have at least so much.
func Parts(work, least int) int { return max(min(runtime.GOMAXPROCS(0), work/least), 1) }

// Each calls do with each number below n, on up to so many goroutines, of which one is the caller's.
// It returns the error of the lowest number that had one. A panic is an error too, since on
// another goroutine it would end the server.
func Each(n, workers int, do func(i int) error) error {
	errs := make([]error, n)
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if errs[i] = recovering(do, i); errs[i] != nil {
				next.Store(int64(n))
			}
		}
	}
	var running sync.WaitGroup
	for range min(n, workers) - 1 {
		running.Go(work)
	}
	work()
	running.Wait()
	return cmp.Or(errs...)
}

// Pipe calls fill on the caller's goroutine until it reports the last batch, and drain on another, for
// each batch in turn, until that fails. Batches are used again.
func Pipe[Batch any](fill func(*Batch) (more bool), drain func(*Batch) error) error {
	var batches [4]Batch
	empty, full := make(chan *Batch, len(batches)), make(chan *Batch, len(batches))
	for i := range batches {
		empty <- &batches[i]
	}
	drained := make(chan error, 1)
	go func() {
		defer close(empty)
		defer close(drained)
		for batch := range full {
			if err := recovering(drain, batch); err != nil {
				drained <- err
				return
			}
			empty <- batch
		}
	}()
	func() {
		defer close(full)
		for batch := range empty {
			more := fill(batch)
			if full <- batch; !more {
				return
			}
		}
	}()
	return <-drained
}

func recovering[T any](do func(T) error, arg T) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("worker failed", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return do(arg)
}

// Turn lets other goroutines run during long work. The runtime would do so only every 10 ms, and
// a commit, which waits for its turn several times, would take as many times that for each running query.
type Turn struct{ steps int }

// Spend counts steps of a few nanoseconds.
func (t *Turn) Spend(steps int) {
	const stepsPerTurn = 1 << 17
	if t.steps += steps; t.steps >= stepsPerTurn {
		t.steps = 0
		runtime.Gosched()
	}
}
