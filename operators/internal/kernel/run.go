package kernel

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/tqdb/tqdb/internal/query"
)

// Solver gives a problem's rows to yield, in an order that depends only on the
// problem, until they end or yield returns false. It returns the work done at
// each variable's node. Batches are the caller's to keep.
type Solver func(ctx context.Context, problem *Problem, yield func(Batch) bool) ([]Work, error)

// Enumerate is the [Solver] for a problem that has no spanning predicate and is not to be sampled.
func Enumerate(ctx context.Context, problem *Problem, yield func(Batch) bool) ([]Work, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return solve(ctx, problem, yield, func(p *program, send func(Batch)) {
		plan := p.enumeration()
		if p.Workers <= 1 || p.Limit > 0 || p.RootOrder != nil || !p.Output.Has(p.root.v) {
			p.enumerateAlone(plan, send)
			return
		}
		p.sweep()
		if rest := p.enumerateFirst(plan, send); len(rest) > 0 {
			p.enumerateTogether(plan, rest, send, cancel)
		}
	})
}

// JoinRecords is the [Solver] for the other problems. It runs c-joins.
func JoinRecords(ctx context.Context, problem *Problem, yield func(Batch) bool) ([]Work, error) {
	return solve(ctx, problem, yield, (*program).runRecords)
}

func solve(ctx context.Context, problem *Problem, yield func(Batch) bool, run func(p *program, send func(Batch))) ([]Work, error) {
	p := newProgram(ctx, problem)
	err := guarded(func() {
		if p.Min > 1 && p.combinations(p.Counted.And(p.root.below), p.Min) < p.Min {
			return
		}
		run(p, func(batch Batch) {
			if !yield(batch) {
				check(errEnough)
			}
		})
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return p.work, err
}

func (p *program) enumerateAlone(plan *enumeration, send func(Batch)) {
	p.sweep()
	if p.RootOrder != nil {
		p.root.all = slices.Clone(p.root.all)
		slices.SortFunc(p.root.all, p.RootOrder)
	}
	e := p.newEnumerator(plan, send)
	defer e.finish()
	if count := e.enter(&plan.start); count > 0 {
		e.descend(0, count)
	}
	e.flush()
}

// enumerateFirst goes through the root's values until the rest prove to be worth sharing, and returns those.
func (p *program) enumerateFirst(plan *enumeration, send func(Batch)) (rest []uint32) {
	e := p.newEnumerator(plan, send)
	defer e.finish()
	rest = p.root.all
	for size := plan.leastShare(); len(rest) > 0 && !p.isWorthSharing(e.steps, len(p.root.all)-len(rest), len(rest)); size = min(2*size, blockKeys) {
		share := rest[:min(size, len(rest))]
		e.iterate(0, share, 1)
		rest = rest[len(share):]
	}
	e.flush()
	return rest
}

// leastShare returns how many of the root's values are worked on at once.
func (e *enumeration) leastShare() int {
	if e.chain != nil {
		return byteLanes
	}
	return 1
}

// message is a batch, or with none the end of a share, or an error.
type message struct {
	Batch
	err error
}

// enumerateTogether deals some of the root's values to the workers in shares, and sends
// the shares' rows in order. A worker can get only so far ahead of the consumer.
func (p *program) enumerateTogether(plan *enumeration, values []uint32, send func(Batch), cancel func()) {
	const sharesEach, lookahead = 32, 64
	least := plan.leastShare()
	size := (min(max(len(values)/(p.Workers*sharesEach), 1), blockKeys) + least - 1) / least * least
	queues := make([]chan message, p.Workers)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	for i := range queues {
		queues[i] = make(chan message, lookahead)
		running.Go(func() {
			post := func(m message) {
				select {
				case queues[i] <- m:
				case <-p.ctx.Done():
					check(p.ctx.Err())
				}
			}
			e := p.newEnumerator(plan, func(batch Batch) { post(message{Batch: batch}) })
			defer e.finish()
			err := guarded(func() {
				for first := i * size; first < len(values); first += p.Workers * size {
					e.iterate(0, values[first:min(first+size, len(values))], 1)
					e.flush()
					post(message{})
				}
			})
			if err != nil {
				_ = guarded(func() { post(message{err: err}) }) // If this fails, the consumer has gone.
			}
		})
	}
	for share := 0; share*size < len(values); {
		select {
		case m := <-queues[share%p.Workers]:
			if check(m.err); m.Counts == nil {
				share++
			} else {
				send(m.Batch)
			}
		case <-p.ctx.Done():
			check(p.ctx.Err())
		}
	}
}

// runRecords answers a problem that has spanning predicates, or is to be sampled.
func (p *program) runRecords(send func(Batch)) {
	spans := p.newSpanning()
	root := p.recordNode(p.root, spans, query.VarSet{})
	plan := p.emptyEnumeration()
	p.sweep()
	e := p.newEnumerator(plan, send)
	defer e.finish()
	give := func() { e.give(1) }
	switch r := e.newRecords(root, spans, true); {
	case p.Output.Empty():
		if count := p.countAnswers(root, spans, p.Cap, nil); count > 0 {
			e.give(count)
		}
	case p.Random != nil:
		weights := make([]float64, len(p.root.all))
		r.sample(p.countAnswers(root, spans, query.Uncapped, weights), weights, give)
	default:
		r.eachAnswer(give)
	}
	e.flush()
}
