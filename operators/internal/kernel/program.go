package kernel

import (
	"context"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/query"
)

// program is a Problem made ready to run: the summaries that it needs, and what
// its workers share.
type program struct {
	*Problem
	ctx  context.Context
	root *node

	// sweeps lists the summaries that can be made beforehand, children first.
	sweeps []func(*program)
	// crew goes from one to the next, so that its scratch space is made once.
	crew     []*worker
	counters map[counterKey]*counter
	tallies  map[*Tally]*tally
	// sets has the shape of each tupleSet that a worker needs.
	sets []shape

	witnessBytes atomic.Int64
	// spilled says that collectors have run out of room.
	spilled atomic.Bool

	mu   sync.Mutex
	work []Work
}

func newProgram(ctx context.Context, p *Problem) *program {
	ready := &program{
		Problem:  p,
		ctx:      ctx,
		counters: map[counterKey]*counter{},
		tallies:  map[*Tally]*tally{},
		work:     make([]Work, len(p.Domains)),
	}
	ready.root = ready.newNode(&p.Join, p.Tree, nil, query.VarSet{})
	return ready
}

// setID names one of each worker's tuple sets.
type setID int

func (p *program) newSet(s shape) setID {
	p.sets = append(p.sets, s)
	return setID(len(p.sets) - 1)
}

// sweepKey returns the variable over whose whole domain a node may be swept.
func (p *program) sweepKey(n *node) (query.Var, bool) {
	if !p.Sweep || !n.revisited || n.key.Len() != 1 || len(n.runs) == 0 {
		return 0, false
	}
	return n.key.Slice()[0], true
}

// combinations bounds the number of tuples over some variables, up to limit.
func (p *program) combinations(vars query.VarSet, limit uint64) uint64 {
	n := uint64(1)
	for v := range vars.All() {
		values := p.Domains[v]
		for _, atom := range p.Atoms {
			if atom.Vars[0] == v {
				values = min(values, len(atom.Trie.Levels[0].Values))
			}
		}
		if values <= smallDomain && uint64(values) <= 2*limit {
			values = min(values, p.valuesOf(v))
		}
		n = times(n, uint64(values), limit)
	}
	return max(n, 1)
}

// smallDomain is the most codes among which it is worth finding those in use.
const smallDomain = 1 << 10

// valuesOf bounds the values that a variable has by those in the atom with the fewest entries for it.
func (p *program) valuesOf(v query.Var) (values int) {
	var fewest []uint32
	for _, atom := range p.Atoms {
		if at := slices.Index(atom.Vars, v); at >= 0 && (fewest == nil || len(atom.Trie.Levels[at].Values) < len(fewest)) {
			fewest = atom.Trie.Levels[at].Values
		}
	}
	if fewest == nil || len(fewest) > 64*smallDomain {
		return p.Domains[v]
	}
	seen := make([]bool, p.Domains[v])
	for _, code := range fewest {
		// The entries of other versions of a trie may have other codes.
		if int(code) < len(seen) && !seen[code] {
			values, seen[code] = values+1, true
		}
	}
	return values
}

// times is multiplication that stops at limit.
func times(a, b, limit uint64) uint64 {
	high, low := bits.Mul64(a, b)
	if high != 0 {
		return limit
	}
	return min(low, limit)
}
