package sqlengine

import (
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
	// watch is nil between commands, and once it has been called.
	watch    func()
	began    time.Time
	watching sync.WaitGroup
}

func (w *watcher) begin(watch func()) {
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
	if w.armed = w.watch != nil && left > 0; w.armed {
		time.AfterFunc(left, w.look)
	} else if w.watch != nil {
		w.watching.Go(w.watch)
		w.watch = nil
	}
}

// end waits for the function, if it was called.
func (w *watcher) end() {
	w.mu.Lock()
	w.watch = nil
	w.mu.Unlock()
	w.watching.Wait()
}
