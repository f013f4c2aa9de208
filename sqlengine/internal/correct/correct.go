// Package correct mends wrong answers of go-mysql-server, one fault a file.
//
// Each fault has a case in correct_test.go that fails on the stock engine. When
// one starts to pass there, its file can go.
package correct

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// NewAnalyzer returns go-mysql-server's analyzer with every correction in place.
func NewAnalyzer(provider sql.DatabaseProvider) *analyzer.Analyzer {
	overrides := sql.EngineOverrides{Builder: sql.BuilderOverrides{Parser: parser{sql.NewMysqlParser()}}}
	a := analyzer.NewBuilder(provider).AddOverrides(overrides).Build()
	prepend(a, "once-before", dropHavingColumns)
	prepend(a, "once-after", shieldJoinKeys)
	prepend(a, "post-analyzer", correctIns)
	a.ExecBuilder.PriorityBuilder = builder{a.ExecBuilder}
	return a
}

type rule func(*sql.Context, sql.Node) (sql.Node, transform.TreeIdentity, error)

func prepend(a *analyzer.Analyzer, batchName string, apply rule) {
	const ruleID analyzer.RuleId = 10001
	batch := a.Batches[slices.IndexFunc(a.Batches, func(b *analyzer.Batch) bool { return b.Desc == batchName })]
	batch.Rules = slices.Insert(slices.Clone(batch.Rules), 0, analyzer.Rule{
		Id: ruleID,
		Apply: func(ctx *sql.Context, _ *analyzer.Analyzer, n sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
			return apply(ctx, n)
		},
	})
}

// builder makes the corrections that can wait until a node is run. Those reach even
// the simple statements for which the analyzer skips added rules.
type builder struct {
	stock sql.NodeExecBuilder
}

// Build returns nil for a node that the stock builder should run.
func (b builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	switch n := n.(type) {
	case *plan.Distinct:
		return b.distinct(ctx, n, row)
	case *plan.SetOp:
		return b.setOp(ctx, n, row)
	case *plan.GroupBy:
		return b.withExpressions(ctx, n, row, correctDistinctAggregate)
	case *plan.Filter:
		return b.withExpressions(ctx, n, row, correctIn)
	case *plan.HashLookup:
		correctHashKeys(ctx, n)
	}
	return nil, nil
}

// replacer returns an expression's replacement, or nil if it stays.
type replacer func(*sql.Context, sql.Expression) sql.Expression

func replaceExpressions(ctx *sql.Context, n sql.Node, replace replacer) (sql.Node, transform.TreeIdentity, error) {
	return transform.OneNodeExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		if replaced := replace(ctx, e); replaced != nil {
			return replaced, transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	})
}

func (b builder) withExpressions(ctx *sql.Context, n sql.Node, row sql.Row, replace replacer) (sql.RowIter, error) {
	n, same, err := replaceExpressions(ctx, n, replace)
	if same || err != nil {
		return nil, err
	}
	return b.stock.Build(ctx, n, row)
}
