package expr

import (
	"math"
	"slices"
	"unsafe"

	"github.com/dolthub/vitess/go/mysql"
)

// layout says how [Groups] holds the states of an aggregate.
type layout uint8

const (
	// inStates has a [State] for each group. The others have flat slices.
	inStates layout = iota
	inCounts
	inExactSums
	inDoubleSums
	inExtremes
)

// stateBytes is the size of a [State].
const stateBytes = int64(unsafe.Sizeof(State{}))

// Groups is what an aggregate has seen of many groups, which are numbered from 0. The common aggregates keep a word or two
// for each. For an aggregate with DISTINCT, the caller supplies the filter that drops a group's repeated arguments.
type Groups struct {
	a    *Aggregate
	size int

	counts []int64
	// An exact sum is narrow, in units of its last place, plus whatever has been carried.
	narrow  []int64
	carried map[uint32]Dec
	sums    []float64
	best    Vector
	// states has them in chunks of BatchSize, since copying one long list of them could not be stopped.
	states [][]State
	// kept estimates the bytes of the arguments that the states hold, and terms counts their distinct DOUBLEs.
	kept  int64
	terms int
}

// NewGroups returns the states of no groups.
func (a *Aggregate) NewGroups() *Groups {
	g := &Groups{a: a}
	if a.layout == inExtremes {
		g.best.Reset(&a.Type, 0)
	}
	return g
}

// Distinct returns the arguments by which DISTINCT tells rows apart, or nil if the call has no DISTINCT.
func (a *Aggregate) Distinct() []*Expr {
	if !a.distinct {
		return nil
	}
	return a.args[:a.required]
}

// IsMergeable reports whether [Groups.Merge] can combine what has been seen of two parts of the rows.
func (a *Aggregate) IsMergeable() bool { return a.layout != inStates && !a.distinct }

// Resize adds groups without rows, up to some number in all.
func (g *Groups) Resize(size int) {
	more := size - g.size
	g.size = size
	switch g.a.layout {
	case inStates:
		for first := size - more; first < size; {
			if first%BatchSize == 0 {
				g.states = append(g.states, nil)
			}
			last, n := &g.states[first/BatchSize], min(size-first, BatchSize-first%BatchSize)
			*last, first = lengthened(*last, n), first+n
		}
		return
	case inExactSums:
		g.narrow = lengthened(g.narrow, more)
	case inDoubleSums:
		g.sums = lengthened(g.sums, more)
	case inExtremes:
		g.best.Grow(more)
	}
	g.counts = lengthened(g.counts, more)
}

// lengthened appends so many zeros.
func lengthened[T any](list []T, more int) []T {
	return append(Reserved(list, more), make([]T, more)...)
}

// Footprint estimates the memory of the states.
func (g *Groups) Footprint() int64 {
	if g.a.layout == inStates {
		return g.kept + stateBytes*int64(g.size) + 8*int64(g.terms)
	}
	return g.kept + 8*int64(len(g.counts)+len(g.narrow)+len(g.sums)+2*g.best.size)
}

// Kept estimates the part of that memory which is values of arguments.
func (g *Groups) Kept() int64 { return g.kept }

// Unseen returns those of some rows whose arguments their groups have not had before. None of the arguments is NULL.
type Unseen func(args []*Vector, rows Selection) (Selection, error)

// AddEach gives each selected row i of a batch to the group groups[i]. If groups is nil, they all go to the first.
// unseen is called only for an aggregate with DISTINCT. weights, which only COUNT and AVG may have, says for how many rows each counts.
func (ev *Evaluator) AddEach(g *Groups, groups []uint32, source Source, rows Selection, weights *Vector, unseen Unseen) error {
	args, rows := ev.arguments(g.a, source, rows)
	if ev.err == nil && g.a.distinct {
		rows, ev.err = unseen(args[:g.a.required], rows)
	}
	if ev.err != nil || len(rows) == 0 {
		return ev.err
	}
	if groups == nil {
		if weights == nil && g.addToFirst(args[0], rows) {
			return nil
		}
		groups = firstGroup[:]
	}
	if weights != nil && !g.weigh(weights, groups, rows) {
		return errCountOverflow
	}
	switch g.a.layout {
	case inStates:
		ev.addToStates(g, args, groups, rows)
	case inExactSums:
		g.addExact(args[0], groups, rows)
	case inExtremes:
		g.addExtremes(args[0], groups, rows)
	case inDoubleSums:
		for _, i := range rows {
			g.sums[groups[i]] += args[0].Float(i)
		}
		fallthrough
	default:
		for _, i := range rows {
			g.counts[groups[i]]++
		}
	}
	return ev.err
}

var firstGroup [BatchSize]uint32

var errCountOverflow = mysql.NewSQLError(mysql.ERDataOutOfRange, mysql.SSDataOutOfRange, "BIGINT value is out of range in 'COUNT(*)'")

// weigh adds each row's weight to the count of its group, but for the 1 that every row adds. It reports whether the counts still fit.
func (g *Groups) weigh(weights *Vector, groups []uint32, rows Selection) bool {
	fit := true
	for _, i := range rows {
		count := &g.counts[groups[i]]
		fit = fit && *count <= math.MaxInt64-BatchSize-weights.Int(i)
		*count += weights.Int(i) - 1
	}
	return fit
}

// addToFirst adds a whole batch at once, if the aggregate has a way to.
func (g *Groups) addToFirst(values *Vector, rows Selection) bool {
	switch g.a.layout {
	case inExactSums:
		s := g.state(0)
		s.addExact(&g.a.args[0].Type, values, rows, 1)
		if g.narrow[0] = s.narrow; s.wide.sign() != 0 || g.carried != nil {
			g.carry(0, s.wide.sub(g.carried[0]))
		}
	case inCounts:
	default:
		return false
	}
	g.counts[0] += int64(len(rows))
	return true
}

func (g *Groups) stateAt(group int) *State { return &g.states[group/BatchSize][group%BatchSize] }

func (ev *Evaluator) addToStates(g *Groups, args []*Vector, groups []uint32, rows Selection) {
	for len(rows) > 0 {
		run := 1
		for run < len(rows) && groups[rows[run]] == groups[rows[0]] {
			run++
		}
		s := g.stateAt(int(groups[rows[0]]))
		kept, terms := s.Kept(), len(s.terms)
		ev.add(g.a, s, args, rows[:run], 1)
		g.kept, g.terms, rows = g.kept+s.Kept()-kept, g.terms+len(s.terms)-terms, rows[run:]
	}
}

func (g *Groups) addExact(terms *Vector, groups []uint32, rows Selection) {
	typ := &g.a.args[0].Type
	if !isNarrow(typ, terms, rows) {
		for _, i := range rows {
			g.carry(groups[i], terms.exact(typ, i))
			g.counts[groups[i]]++
		}
		return
	}
	values, mask, narrow, counts := terms.ints, terms.mask, g.narrow, g.counts
	for _, i := range rows {
		group, term := groups[i], values[i&mask]
		sum := narrow[group] + term
		if (sum^narrow[group])&(sum^term) < 0 {
			g.carry(group, decOf(narrow[group], typ.Held))
			sum = term
		}
		narrow[group] = sum
		counts[group]++
	}
}

func (g *Groups) carry(group uint32, term Dec) {
	if g.carried == nil {
		g.carried = map[uint32]Dec{}
	}
	g.carried[group] = g.carried[group].add(term)
}

func (g *Groups) addExtremes(values *Vector, groups []uint32, rows Selection) {
	typ, sign := &g.a.Type, g.a.sign
	if typ.IsOrderedAsInt64() && values.IsFlat() && !g.best.isWide {
		// Complementing turns the greatest into the least.
		flip, best := int64(-max(sign, 0)), g.best.ints
		for _, i := range rows {
			if group, n := groups[i], values.ints[i]; g.counts[group] == 0 || n^flip < best[group]^flip {
				best[group], g.counts[group] = n, 1
			}
		}
		return
	}
	order, plain := OrderOf(typ, typ), *values
	plain.hasArms = false
	for _, i := range rows {
		if group := int32(groups[i]); g.counts[group] == 0 || order(values, i, &g.best, group) == sign {
			if typ.Kind == Text {
				g.kept += int64(len(values.Text(i)) - len(g.best.Text(group)))
			}
			g.best.Set(group, &plain, i)
			g.counts[group] = 1
		}
	}
}

// Merge adds what another has seen of later rows. The other's group first+i is the group groups[i] here.
func (g *Groups) Merge(other *Groups, first int, groups []uint32) error {
	for i, group := range groups {
		from := first + i
		if other.counts[from] == 0 {
			continue
		}
		switch g.a.layout {
		case inExactSums:
			if carried, ok := other.carried[uint32(from)]; ok {
				g.carry(group, carried)
			}
			term := other.narrow[from]
			sum := g.narrow[group] + term
			if (sum^g.narrow[group])&(sum^term) < 0 {
				g.carry(group, decOf(g.narrow[group], g.a.args[0].Type.Held))
				sum = term
			}
			g.narrow[group] = sum
		case inDoubleSums:
			g.sums[group] += other.sums[from]
		case inExtremes:
			if g.counts[group] == 0 || OrderOf(&g.a.Type, &g.a.Type)(&other.best, int32(from), &g.best, int32(group)) == g.a.sign {
				g.best.Set(int32(group), &other.best, int32(from))
			}
		}
		if g.counts[group] > math.MaxInt64-other.counts[from] {
			return errCountOverflow
		}
		g.counts[group] += other.counts[from]
	}
	return nil
}

// state returns what has been seen of a group whose aggregate is a count or a sum.
func (g *Groups) state(group int) State {
	s := State{count: g.counts[group]}
	if g.narrow != nil {
		s.narrow, s.wide = g.narrow[group], g.carried[uint32(group)]
	} else if g.sums != nil {
		s.sum = g.sums[group]
	}
	return s
}

// Results returns the value of each group. The groups must not be used again.
func (ev *Evaluator) Results(g *Groups) (*Vector, error) {
	a, out := g.a, new(Vector)
	switch {
	case a.layout == inCounts:
		return &Vector{kind: Int, mask: -1, size: g.size, ints: g.counts}, nil
	case a.layout == inExtremes:
		out = &g.best
	case a.layout == inExactSums && g.carried == nil && a.Type.Held == a.args[0].Type.Held:
		out = &Vector{kind: Decimal, mask: -1, size: g.size, places: a.Type.Held, ints: g.narrow}
	default:
		out.Reset(&a.Type, g.size)
		return out, ev.eachResult(g, out)
	}
	for group := slices.Index(g.counts, 0); group >= 0 && group < g.size; group++ {
		if g.counts[group] == 0 {
			out.SetNull(int32(group))
		}
	}
	return out, nil
}

func (ev *Evaluator) eachResult(g *Groups, out *Vector) error {
	s := new(State)
	for group := range g.size {
		if g.states != nil {
			own := g.stateAt(group)
			*s, *own = *own, State{}
		} else {
			*s = g.state(group)
		}
		v, err := ev.Result(g.a, s)
		if err == nil && group%BatchSize == 0 {
			err = ev.session.Err(0)
		}
		if err != nil {
			return err
		}
		out.Set(int32(group), v, 0)
	}
	return nil
}
