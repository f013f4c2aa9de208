package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/metrics"
)

// Template is what makes a plan fit to be run again, by any session and with other values. It is told, while the plan is
// made, of everything that the plan rests on. One statement at a time has it, between Enter and Leave.
type Template struct {
	// ctx is that statement's. It is the one that expressions keep.
	ctx sql.Context
	// isSealed says that the plan has been made. isEstimating says that values are being read only to choose among plans.
	isSealed, isEstimating bool
	isForbidden            bool

	// given has the slots of the statement's own values, and slots has those that are derived from them too.
	given, slots []*Slot
	conversions  []*conversion
	checks       []Check
	named        map[string]bool
	counted      []*metrics.Metric
}

// Check readies a part of a plan for another run, and says whether it suits that run.
type Check func(*sql.Context) Fit

// Fit says whether a plan suits a run.
type Fit uint8

// The fits, from best to worst.
const (
	Fits Fit = iota
	// Unsuited is for a plan that may yet suit other values or sessions.
	Unsuited
	Outdated
)

// templateHolder is a session that can keep plans.
type templateHolder interface {
	// Template returns that of the running statement, or nil.
	Template() *Template
}

func templateOf(ctx *sql.Context) *Template {
	if ctx != nil {
		if holder, ok := ctx.Session.(templateHolder); ok {
			return holder.Template()
		}
	}
	return nil
}

// Making returns the template whose plan is being made, or nil. All its methods for noting things take nil.
func Making(ctx *sql.Context) *Template {
	if t := templateOf(ctx); t != nil && !t.isSealed {
		return t
	}
	return nil
}

// lasting returns the context that an expression may keep.
func lasting(ctx *sql.Context) *sql.Context {
	if t := templateOf(ctx); t != nil {
		return &t.ctx
	}
	return ctx
}

// Enter gives the template to a statement.
func (t *Template) Enter(ctx *sql.Context) { t.ctx = *ctx }

// Leave lets go of the statement, its values and its session.
func (t *Template) Leave() {
	t.ctx = sql.Context{}
	for _, slot := range t.slots {
		slot.literal.Val, slot.vector = nil, nil
	}
}

// Seal notes that the plan has been made.
func (t *Template) Seal() { t.isSealed, t.named = true, nil }

// Forbid notes that the plan rests on something that no check covers, such as the clock or a table's rows.
// It reports whether there is a template, whose plan will then not be run.
func (t *Template) Forbid() bool {
	if t != nil {
		t.isForbidden = true
	}
	return t != nil
}

// IsForbidden reports whether Forbid has been called.
func (t *Template) IsForbidden() bool { return t.isForbidden }

// Require adds a check to each later run, unless one of that name has been added. An empty name is like no other.
func (t *Template) Require(name string, check Check) {
	if t == nil || t.named[name] {
		return
	}
	if t.checks = append(t.checks, check); name == "" {
		return
	} else if t.named == nil {
		t.named = map[string]bool{}
	}
	t.named[name] = true
}

// Count adds one to a counter now, or else at each run of the plan.
func (t *Template) Count(metric *metrics.Metric) {
	if t == nil {
		metric.Add(1)
	} else {
		t.counted = append(t.counted, metric)
	}
}

// Counted returns the counters of one run.
func (t *Template) Counted() []*metrics.Metric { return t.counted }

// Estimate calls a function that may read the values of slots, since no answer depends on what it finds.
func (t *Template) Estimate(estimate func()) {
	if t != nil {
		defer func(was bool) { t.isEstimating = was }(t.isEstimating)
		t.isEstimating = true
	}
	estimate()
}

// Refit gives the slots the values of the statement that has entered, and reports whether the plan suits that statement.
// Each value must be of the kind that its slot was made with.
func (t *Template) Refit(values []any) (fit Fit) {
	for i, slot := range t.given {
		if slot.set(values[i]) != nil {
			return Unsuited
		}
	}
	for _, c := range t.conversions {
		if !c.redo(&t.ctx) {
			return Unsuited
		}
	}
	for i := 0; i < len(t.checks) && fit == Fits; i++ {
		fit = t.checks[i](&t.ctx)
	}
	return fit
}
