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

// avoidStockShortLists makes go-mysql-server's analyzer give every statement to the one batch of [showingChoices].
// It has short lists of its own for simple ones. A rule that must always run turns off that for a SELECT, and starts the others.
// No statement that tqdb itself plans meets the rule.
func avoidStockShortLists() {
	first := func(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		if len(a.Batches) > 1 {
			return root, transform.SameTree, nil
		}
		return a.Batches[0].Eval(ctx, a, root, scope, selector, flags)
	}
	analyzer.AlwaysBeforeDefault = []analyzer.Rule{{Id: -1, Apply: first}}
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

// Opaque and WithChildren keep it as it is through the rest of a short list.
func (choices) Opaque() bool { return true }

func (c choices) WithChildren(*sql.Context, ...sql.Node) (sql.Node, error) { return c, nil }

var joinTypes = map[string]plan.JoinType{
	"IndexJoin": plan.JoinTypeLookup, "HashJoin": plan.JoinTypeHash, "RangeJoin": plan.JoinTypeRangeHeap,
	"LoopJoin": plan.JoinTypeInner, "DependentJoin": plan.JoinTypeLateralInner,
}

// choicesOf returns the [choices] of a planned query, UPDATE or DELETE, and any other statement as it is.
func choicesOf(ctx *sql.Context, root sql.Node) sql.Node {
	query, ok := root.(interface{ Explain() *explain.Step })
	transform.Inspect(root, func(n sql.Node) bool {
		if found := compile.QueryOf(n); found != nil {
			query, ok = found, true
		}
		return !ok
	})
	if !ok {
		return root
	}
	shown, nothing := choices{Node: root}, plan.NewResolvedDualTable()
	var visit func(step *explain.Step)
	visit = func(step *explain.Step) {
		if kind, isJoin := joinTypes[step.Name]; isJoin {
			if kind == plan.JoinTypeInner && len(step.Details) == 0 {
				kind = plan.JoinTypeCross
			}
			shown.nodes = append(shown.nodes, plan.NewJoin(ctx, nothing, nothing, kind, nil))
		}
		for _, table := range step.Tables {
			for _, key := range table.Keys {
				lookup := sql.IndexLookup{Index: namedIndex{name: key}}
				shown.nodes = append(shown.nodes, plan.NewStaticIndexedAccessForFullTextTable(ctx, nothing, lookup, nil))
			}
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
