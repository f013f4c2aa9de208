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
			if errs[i] = recovering(i, do); errs[i] != nil {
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

func recovering(i int, do func(int) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("worker failed", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return do(i)
}
