package kernel

import (
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"

	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/query"
)

// pollEvery is how many steps a worker takes between looks at its context.
const pollEvery = 1 << 14

// worker is one goroutine's registers and scratch space.
type worker struct {
	*program
	regs     []uint32
	meetings []meeting
	sets     []workerSet
	*scratch
	// records is made when first needed.
	records *records

	work []Work
	// When steps reaches pollAt, the worker looks at its context, and calls polled if that is set.
	steps, pollAt int
	polled        func()
	turn          parallel.Turn
	charged       int64
}

// workerSet is a tuple set, and what its owner keeps beside it.
type workerSet struct {
	tupleSet
	// pin is the root's value when a memo was last emptied.
	pin uint32
	// lists holds a memo's witnesses or live values, by index.
	lists [][]uint32
	arena []uint32
	parts []witnesses
	// cells has one more than a memo's count for every key, or 0. It is made after enough lookups.
	cells   []uint64
	lookups int
}

func (p *program) newWorker() *worker {
	w := &worker{
		program:  p,
		scratch:  scratches.Get().(*scratch),
		pollAt:   pollEvery,
		regs:     make([]uint32, len(p.Domains)),
		meetings: make([]meeting, len(p.Domains)),
		sets:     make([]workerSet, len(p.sets)),
		work:     make([]Work, len(p.Domains)),
	}
	for i, s := range p.sets {
		w.sets[i].shape = s
	}
	return w
}

// finish hands in the worker's figures and gives back its memory.
func (w *worker) finish() {
	_ = w.Budget.Charge(-w.charged) // Giving back cannot fail.
	w.release()
	w.scratch = nil
	w.mu.Lock()
	defer w.mu.Unlock()
	for v, work := range w.work {
		w.program.work[v].Add(work)
	}
}

// abort is the panic that unwinds the kernels, so that their loops need not pass errors.
type abort struct{ err error }

var (
	errSpilled = errors.New("out of room for witnesses")
	errEnough  = errors.New("no more rows are wanted")
)

func check(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// guarded turns an abort into its error. It does the same for a bug's panic,
// which on one of our goroutines would end the server.
func guarded(f func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case abort:
			err = cause.err
		default:
			slog.Error("threshold operator failed", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error in a threshold operator: %v", cause)
		}
	}()
	f()
	return nil
}

func (w *worker) tick(steps int) {
	if w.steps += steps; w.steps >= w.pollAt {
		w.poll()
	}
}

func (w *worker) poll() {
	w.pollAt = w.steps + pollEvery
	w.turn.Spend(pollEvery)
	if check(w.ctx.Err()); w.polled != nil {
		w.polled()
	}
}

func (w *worker) account(n *node, read, pruned, kept int) {
	work := &w.work[n.v]
	work.Read += uint64(read)
	work.Pruned += uint64(pruned)
	work.Kept += uint64(kept)
	w.tick(read + 1)
}

func (w *worker) charge(bytes int) {
	w.charged += int64(bytes)
	check(w.Budget.Charge(int64(bytes)))
}

// memo returns the set in which a node's summaries are remembered by key. Keys
// that hold the root's variable cannot come again once it has moved on.
func (w *worker) memo(id setID, key query.VarSet) *workerSet {
	m := &w.sets[id]
	if pin := w.regs[w.root.v]; key.Has(w.root.v) && m.pin != pin {
		m.reset()
		m.pin, m.lists = pin, m.lists[:0]
	}
	return m
}

// cells returns how many values a key can have, or 0 if an array of them would be too large to be quick.
func (p *program) cells(key query.VarSet) int {
	const most = 1 << 16
	cells := 1
	for v := range key.All() {
		if cells *= p.Domains[v]; cells > most {
			return 0
		}
	}
	return cells
}

// cell returns the one for the key in the registers, or nil until hashing has cost as much as clearing so many.
func (m *workerSet) cell(w *worker, cells int) *uint64 {
	const cellsPerLookup = 16
	if m.cells == nil {
		if m.lookups++; cells == 0 || m.lookups*cellsPerLookup < cells {
			return nil
		}
		w.charge(8 * cells)
		m.cells = make([]uint64, cells)
	}
	at := 0
	for _, v := range m.vars {
		at = at*w.Domains[v] + int(w.regs[v])
	}
	return &m.cells[at]
}

// remember stores a copy of list under the key in the registers, and returns the copy.
func (m *workerSet) remember(w *worker, list []uint32, count uint64) []uint32 {
	if len(list) > cap(m.arena)-len(m.arena) {
		m.arena = make([]uint32, 0, max(len(list), min(2*cap(m.arena), 1<<16), 64))
	}
	start := len(m.arena)
	m.arena = append(m.arena, list...)
	index, _ := m.add(w, w.regs)
	m.lists, m.counts[index] = append(m.lists, m.arena[start:]), count
	return m.arena[start:]
}
