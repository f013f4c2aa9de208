package kernel

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// relation holds codes from 1 up. The last of vars may stand for the row's number.
type relation struct {
	vars []query.Var
	rows [][]uint32
}

// instance is a problem before it has a tree.
type instance struct {
	Problem
	domain    int
	relations []relation
	rowVars   query.VarSet
}

// build gives the instance the tree in which variables come in the given order.
func (in *instance) build(t testing.TB, order []query.Var) *Problem {
	p := in.Problem
	var edges []query.VarSet
	for _, r := range in.relations {
		edges = append(edges, query.SetOf(r.vars...))
	}
	for _, predicate := range p.Predicates {
		edges = append(edges, predicate.Vars)
	}
	p.Tree = eliminate(order, edges)
	p.Domains = slices.Repeat([]int{in.domain + 1}, len(order))
	p.Budget = &column.Budget{Limit: 1 << 30}

	ints, _ := codec.For(types.Int64)
	columnOf := func(rows int, value func(row int) int64) *column.Column {
		b := column.NewBuilder(ints, rows)
		for row := range rows {
			require.NoError(t, b.AddValue(t.Context(), value(row)))
		}
		col, err := b.Finish(t.Context())
		require.NoError(t, err)
		return col
	}
	home := columnOf(in.domain, func(row int) int64 { return int64(row + 1) })
	for _, r := range in.relations {
		vars := slices.SortedFunc(slices.Values(r.vars), func(a, b query.Var) int { return slices.Index(order, a) - slices.Index(order, b) })
		terms := make([]column.Term, len(vars))
		for i, v := range vars {
			if at := slices.Index(r.vars, v); in.rowVars.Has(v) {
				p.Domains[v] = len(r.rows)
			} else {
				terms[i] = column.Term{Home: home, Column: columnOf(len(r.rows), func(row int) int64 { return int64(r.rows[row][at]) })}
			}
		}
		trie, err := column.BuildTrie(t.Context(), column.Selection{Total: len(r.rows)}, terms)
		require.NoError(t, err)
		p.Atoms = append(p.Atoms, Atom{vars, trie})
	}
	return &p
}

func eliminate(order []query.Var, edges []query.VarSet) *query.Node {
	nodes := make([]*query.Node, len(order))
	for i, v := range order {
		nodes[i] = &query.Node{Var: v}
	}
	for i := len(order) - 1; i > 0; i-- {
		n, earlier := nodes[i], query.SetOf(order[:i]...)
		for _, edge := range edges {
			if edge.Has(n.Var) {
				n.Key = n.Key.Or(edge.And(earlier))
			}
		}
		edges = append(edges, n.Key)
		parent := i - 1
		for parent > 0 && !n.Key.Has(order[parent]) {
			parent--
		}
		nodes[parent].Children = append(nodes[parent].Children, n)
	}
	return nodes[0]
}

// answers calls visit with every assignment that satisfies the instance.
func (in *instance) answers(regs []uint32, bound query.VarSet, next int, visit func()) {
	if next == len(in.relations) {
		for _, predicate := range in.Predicates {
			if holds, _ := predicate.Holds(regs, nil); !holds {
				return
			}
		}
		visit()
		return
	}
	r := in.relations[next]
rows:
	for number, row := range r.rows {
		for i, v := range r.vars {
			switch {
			case in.rowVars.Has(v):
				regs[v] = uint32(number)
			case bound.Has(v) && regs[v] != row[i]:
				continue rows
			default:
				regs[v] = row[i]
			}
		}
		in.answers(regs, bound.Or(query.SetOf(r.vars...)), next+1, visit)
	}
}

func project(regs []uint32, vars query.VarSet) string {
	var key []byte
	for v := range vars.All() {
		key = append(key, byte(regs[v]))
	}
	return string(key)
}

func randomInstance(rng *rand.Rand) (*instance, []query.Var) {
	in := &instance{domain: 2 + rng.IntN(4)}
	if rng.IntN(8) == 0 {
		in.domain = 20
	}
	vars := 1 + rng.IntN(6)
	var order []query.Var
	for _, v := range rng.Perm(vars) {
		order = append(order, query.Var(v))
	}
	var used query.VarSet
	for i := 0; used.Len() < vars || (i < 5 && rng.IntN(2) == 0); i++ {
		r := relation{vars: []query.Var{order[i%vars]}}
		if i+1 < vars && rng.IntN(4) > 0 {
			r.vars = append(r.vars, order[i+1])
		}
		if v := query.Var(rng.IntN(vars)); !slices.Contains(r.vars, v) && rng.IntN(3) == 0 {
			r.vars = append(r.vars, v)
		}
		used = used.Or(query.SetOf(r.vars...))
		for range rng.IntN(3+2*in.domain/(1+i/2)) + min(1, rng.IntN(30)) {
			row := make([]uint32, len(r.vars))
			for j := range row {
				row[j] = 1 + uint32(rng.IntN(1+rng.IntN(in.domain)))
			}
			r.rows = append(r.rows, row)
		}
		in.relations = append(in.relations, r)
	}
	if rng.IntN(2) == 0 {
		rng.Shuffle(vars, func(i, j int) { order[i], order[j] = order[j], order[i] })
	}
	if a, b := query.Var(rng.IntN(vars)), query.Var(rng.IntN(vars)); rng.IntN(4) == 0 {
		in.Predicates = []Predicate{{Vars: query.SetOf(a, b), Holds: func(regs []uint32, _ []uint64) (bool, error) { return regs[a] <= regs[b], nil }}}
	}
	return in, in.ask(rng, order)
}

// ask chooses the question and the schedule. It returns order with any row variables added.
func (in *instance) ask(rng *rand.Rand, order []query.Var) []query.Var {
	in.Cap, in.Max = []uint64{1, 2, 3, 7, query.Uncapped}[rng.IntN(5)], query.Uncapped
	in.Min = min(in.Cap, uint64(rng.IntN(4)))
	if rng.IntN(3) == 0 {
		in.Cap, in.Min, in.Limit = 1, 0, []uint64{1, 3, 10, 1 << 40}[rng.IntN(4)]
	}
	for i := range in.relations {
		if rng.IntN(4) == 0 {
			v := query.Var(len(order))
			order, in.rowVars = append(order, v), in.rowVars.With(v)
			in.relations[i].vars = append(in.relations[i].vars, v)
		}
	}
	hides := rng.IntN(3) > 0
	for _, v := range order {
		switch {
		case in.rowVars.Has(v) && rng.IntN(2) == 0:
			in.Carried = in.Carried.With(v)
		case rng.IntN(3) == 0:
			in.Output = in.Output.With(v)
		case in.Limit == 0 && (!hides || rng.IntN(3) == 0):
			in.Counted = in.Counted.With(v)
		}
	}
	in.Sweep, in.Workers, in.SharedSteps = rng.IntN(2) == 0, 1+rng.IntN(3), 16*rng.IntN(3)
	in.WitnessBytes = []int64{0, 16, 1 << 20, 1 << 20}[rng.IntN(4)]
	return order
}

// Any tree, on any schedule, must give what brute force does.
func TestRandomProblemsMatchBruteForce(t *testing.T) {
	nonEmpty := 0
	for seed := range uint64(20000) {
		in, order := randomInstance(rand.New(rand.NewPCG(seed, 1)))
		shown := in.Output.Or(in.Carried)
		groups, possible := map[string]map[string]bool{}, map[string]bool{}
		regs := make([]uint32, len(order))
		in.answers(regs, query.VarSet{}, 0, func() {
			group := project(regs, in.Output)
			if groups[group] == nil {
				groups[group] = map[string]bool{}
			}
			groups[group][project(regs, in.Counted)], possible[project(regs, shown)] = true, true
		})
		want := map[string]uint64{}
		for group, witnesses := range groups {
			if count := min(uint64(len(witnesses)), in.Cap); count >= in.Min {
				want[group] = count
			}
		}

		got := map[string]uint64{}
		_, err := Enumerate(t.Context(), in.build(t, order), func(batch Batch) bool {
			for i, count := range batch.Counts {
				shape{vars: shown.Slice()}.load(regs, batch.Codes, i)
				group := project(regs, in.Output)
				if _, twice := got[group]; twice || !possible[project(regs, shown)] || count != want[group] {
					t.Errorf("seed %d: wrong row %v with count %d, want %d", seed, regs, count, want[group])
				}
				got[group] = count
			}
			return true
		})
		require.NoError(t, err, "seed %d", seed)
		rows := uint64(len(want))
		if in.Limit > 0 {
			rows = min(rows, in.Limit)
		}
		require.Equal(t, rows, uint64(len(got)), "seed %d", seed)
		require.False(t, t.Failed())
		nonEmpty += min(len(got), 1)
	}
	require.Greater(t, nonEmpty, 8000)
}

// chain is the paths of some hops in a graph where each node has the same number of edges.
func chain(hops, nodes, degree int) (*instance, []query.Var) {
	rng := rand.New(rand.NewPCG(1, 1))
	var edges [][]uint32
	for i := range nodes * degree {
		edges = append(edges, []uint32{uint32(1 + i/degree), uint32(1 + rng.IntN(nodes))})
	}
	in := &instance{domain: nodes, Problem: Problem{Cap: 1, Max: query.Uncapped, Workers: 2, WitnessBytes: 1 << 28}}
	order := []query.Var{0}
	for v := range query.Var(hops) {
		in.relations, order = append(in.relations, relation{[]query.Var{v, v + 1}, edges}), append(order, v+1)
	}
	return in, order
}

func measure(t *testing.T, p *Problem) (rows int, read uint64) {
	work, err := Enumerate(t.Context(), p, func(batch Batch) bool {
		rows += len(batch.Counts)
		return true
	})
	require.NoError(t, err)
	for _, w := range work {
		read += w.Read
	}
	return rows, read
}

func TestGroupsCostIsLinearInHopsAndEdges(t *testing.T) {
	const degree, threshold = 4, 10
	for _, hops := range []int{3, 10} {
		for _, nodes := range []int{1000, 8000} {
			in, order := chain(hops, nodes, degree)
			in.Output, in.Counted = query.SetOf(0), query.SetOf(query.Var(hops))
			in.Cap, in.Min, in.Sweep = threshold, threshold, true
			rows, read := measure(t, in.build(t, order))
			require.Equal(t, nodes, rows)
			require.Less(t, read, uint64(2*hops*nodes*degree), "%d hops, %d nodes", hops, nodes)
		}
	}
}

func TestLimitReadsLittleWhereAnswersArePlentiful(t *testing.T) {
	in, order := chain(10, 8000, 4)
	in.Output, in.Limit = query.SetOf(0, 10), 10
	rows, read := measure(t, in.build(t, order))
	require.Equal(t, 10, rows)
	require.Less(t, read, uint64(500))
}

func TestLimitStaysLinearWhereThereAreNone(t *testing.T) {
	const hops, nodes, degree = 10, 1000, 4
	for _, output := range []query.VarSet{query.SetOf(0, hops), query.SetOf(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, hops)} {
		in, order := chain(hops, nodes, degree)
		in.relations[hops-1].rows = nil
		in.Output, in.Limit = output, 10
		rows, read := measure(t, in.build(t, order))
		require.Zero(t, rows)
		require.LessOrEqual(t, read, uint64(hops*nodes*degree))
	}
}

func TestEnumerationPassesDeadEndsOnce(t *testing.T) {
	const n = 2000
	in := &instance{domain: n, Problem: Problem{Output: query.SetOf(0, 1, 2, 3), Cap: 1, Max: 1, Limit: 1 << 40, Workers: 1}}
	in.relations = []relation{{vars: []query.Var{0, 1}}, {vars: []query.Var{1, 2}}, {[]query.Var{2, 3}, [][]uint32{{n, 1}}}}
	for i := range uint32(n) {
		in.relations[0].rows = append(in.relations[0].rows, []uint32{i + 1, 1})
		in.relations[1].rows = append(in.relations[1].rows, []uint32{1, i + 1})
	}
	rows, read := measure(t, in.build(t, []query.Var{0, 1, 2, 3}))
	require.Equal(t, n, rows)
	require.Less(t, read, uint64(20*n))
}

func TestCancellationStopsEverySchedule(t *testing.T) {
	for _, workers := range []int{1, 2} {
		for _, sweep := range []bool{false, true} {
			t.Run(fmt.Sprint(workers, sweep), func(t *testing.T) {
				in, order := chain(10, 4000, 8)
				in.Output, in.Counted = query.SetOf(0, 10), query.SetOf(1, 2, 3, 4, 5, 6, 7, 8, 9)
				in.Cap, in.Workers, in.Sweep = 10, workers, sweep
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				rows := 0
				_, err := Enumerate(ctx, in.build(t, order), func(batch Batch) bool {
					cancel()
					rows += len(batch.Counts)
					return true
				})
				require.ErrorIs(t, err, context.Canceled)
				require.Less(t, rows, 4000*4000/10)
			})
		}
	}
}

func TestMemoryBudgetIsCharged(t *testing.T) {
	in, order := chain(4, 4000, 8)
	in.Output, in.Counted, in.Cap, in.Sweep = query.SetOf(0), query.SetOf(1, 2, 3, 4), 10, true
	p := in.build(t, order)
	p.Budget.Limit = 1000
	_, err := Enumerate(t.Context(), p, func(Batch) bool { return true })
	require.ErrorAs(t, err, new(column.BudgetError))
}
