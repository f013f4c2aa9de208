package sqlengine

import (
	"context"
	"sync"
	"time"
)

// watchAfter is how long a command runs before we look out for its client leaving.
const watchAfter = 100 * time.Millisecond

// watcher calls a function beside each command that lasts. Its timer is left running from
// one command to the next, since starting one wakes another thread.
type watcher struct {
	mu    sync.Mutex
	armed bool
	// watch is nil between commands. Its context ends with cancel, which is nil until it has been called.
	watch    func(context.Context)
	cancel   context.CancelFunc
	began    time.Time
	watching sync.WaitGroup
}

func (w *watcher) begin(watch func(context.Context)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.watch, w.began = watch, time.Now(); !w.armed {
		w.armed = true
		time.AfterFunc(watchAfter, w.look)
	}
}

func (w *watcher) look() {
	w.mu.Lock()
	defer w.mu.Unlock()
	left := watchAfter - time.Since(w.began)
	isWanted := w.watch != nil && w.cancel == nil
	if w.armed = isWanted && left > 0; w.armed {
		time.AfterFunc(left, w.look)
	} else if isWanted {
		ctx, cancel := context.WithCancel(context.Background())
		watch := w.watch
		w.cancel = cancel
		w.watching.Go(func() { watch(ctx) })
	}
}

// end ends the function, if it was called, and returns it.
func (w *watcher) end() (watch func(context.Context)) {
	w.mu.Lock()
	if watch, w.watch = w.watch, nil; w.cancel != nil {
		w.cancel()
		w.cancel = nil
	}
	w.mu.Unlock()
	w.watching.Wait()
	return watch
}

// pause is end, until resume is called.
func (w *watcher) pause() (resume func()) {
	watch := w.end()
	return func() { w.begin(watch) }
}
