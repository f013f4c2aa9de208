package conformance

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// Some cases check the choice of an index or of a join method by looking for go-mysql-server's nodes in the plan.
// This file shows them tqdb's plan, as EXPLAIN describes it, in those nodes.

// avoidStockShortList makes go-mysql-server's analyzer give every SELECT to its batches.
// It has a short list of its own for a simple one, unless there is a rule that must always run.
func avoidStockShortList() {
	keep := func(_ *sql.Context, _ *analyzer.Analyzer, root sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		return root, transform.SameTree, nil
	}
	analyzer.AlwaysBeforeDefault = []analyzer.Rule{{Id: -1, Apply: keep}}
}

// showingChoices returns an analyzer that plans as another does, and gives the result of [choicesOf].
func showingChoices(a *analyzer.Analyzer) *analyzer.Analyzer {
	analyze := func(ctx *sql.Context, _ *analyzer.Analyzer, root sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		root, err := compile.Analyze(ctx, a, root, flags)
		return choicesOf(ctx, root), transform.NewTree, err
	}
	showing := *a
	showing.Batches = []*analyzer.Batch{{Desc: "tqdb", Iterations: 1, Rules: []analyzer.Rule{{Id: -1, Apply: analyze}}}}
	return &showing
}

// choices is a plan whose children are its joins and the indexes that it reads. It cannot be run.
type choices struct {
	sql.Node
	nodes []sql.Node
}

func (c choices) Children() []sql.Node { return c.nodes }

var joinTypes = map[string]plan.JoinType{
	"IndexJoin": plan.JoinTypeLookup, "HashJoin": plan.JoinTypeHash, "RangeJoin": plan.JoinTypeRangeHeap,
	"LoopJoin": plan.JoinTypeInner, "DependentJoin": plan.JoinTypeLateralInner,
}

// choicesOf returns the [choices] of a planned query, and any other statement as it is.
func choicesOf(ctx *sql.Context, root sql.Node) sql.Node {
	query, ok := root.(interface{ Explain() *explain.Step })
	if !ok {
		return root
	}
	shown, nothing := choices{Node: root}, plan.NewResolvedDualTable()
	var visit func(step *explain.Step)
	visit = func(step *explain.Step) {
		if kind, isJoin := joinTypes[step.Name]; isJoin {
			shown.nodes = append(shown.nodes, plan.NewJoin(ctx, nothing, nothing, kind, nil))
		}
		for i := 0; step.Table != nil && i < len(step.Table.Keys); i++ {
			lookup := sql.IndexLookup{Index: namedIndex{name: step.Table.Keys[i]}}
			shown.nodes = append(shown.nodes, plan.NewStaticIndexedAccessForFullTextTable(ctx, nothing, lookup, nil))
		}
		for _, input := range step.Inputs {
			visit(input)
		}
	}
	visit(query.Explain())
	return shown
}

// namedIndex is an index of which the cases ask only the name.
type namedIndex struct {
	sql.Index
	name string
}

func (i namedIndex) ID() string { return i.name }
