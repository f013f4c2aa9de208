package exec

import (
	"slices"
	"sync"
	"time"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/operators/internal/threshold"
)

// Report is what a run did, for EXPLAIN ANALYZE.
type Report struct {
	mutex sync.Mutex
	nodes map[algebra.Node]*Work
}

// Work is what one node did.
type Work struct {
	// Runs counts the times that it was opened.
	Rows, Runs int
	// Time includes that of its inputs, and is the sum over its streams.
	Time    time.Duration
	Streams int
	Notes   []string
	// Threshold is set for a threshold operator.
	Threshold *threshold.Report
}

// HasRun reports whether anything has been recorded.
func (r *Report) HasRun() bool { return r.nodes != nil }

// Of returns the work of a node, or nil if it never ran.
func (r *Report) Of(n algebra.Node) *Work { return r.nodes[n] }

func (r *Report) update(n algebra.Node, change func(*Work)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.nodes == nil {
		r.nodes = map[algebra.Node]*Work{}
	}
	if r.nodes[n] == nil {
		r.nodes[n] = new(Work)
	}
	change(r.nodes[n])
}

// note records a choice that a node has made as it ran.
func (x *env) note(n algebra.Node, text string) {
	if x.Report != nil {
		x.Report.update(n, func(w *Work) {
			if !slices.Contains(w.Notes, text) {
				w.Notes = append(w.Notes, text)
			}
		})
	}
}

// thresholdReport returns nil unless the run is being recorded.
func (x *env) thresholdReport(n algebra.Node) (report *threshold.Report) {
	if x.Report != nil {
		x.Report.update(n, func(w *Work) {
			if w.Threshold == nil {
				w.Threshold = threshold.NewReport()
			}
			report = w.Threshold
		})
	}
	return report
}

func (x *env) measured(n algebra.Node, most int) ([]operator, error) {
	start := time.Now()
	streams, err := x.openNode(n, most)
	x.Report.update(n, func(w *Work) {
		w.Runs, w.Time, w.Streams = w.Runs+1, w.Time+time.Since(start), max(w.Streams, len(streams))
	})
	for i, stream := range streams {
		streams[i] = x.counted(n, stream)
	}
	return streams, err
}

// counted adds the rows and the time of a stream to a node's work, if that is being recorded.
func (x *env) counted(n algebra.Node, stream operator) operator {
	if x.Report == nil {
		return stream
	}
	return generator(func() (*batch, error) {
		start := time.Now()
		b, err := stream.next()
		x.Report.update(n, func(w *Work) {
			if w.Time += time.Since(start); b != nil {
				w.Rows += b.size
			}
		})
		return b, err
	})
}
