// Package compile mends wrong answers of go-mysql-server, one fault a file.
//
// Each fault has a case in correct_test.go that fails on the stock engine. When
// one starts to pass there, its file can go.
package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// NewAnalyzer returns go-mysql-server's analyzer with every correction in place.
func NewAnalyzer(databases sql.CollatedDatabaseProvider) *analyzer.Analyzer {
	overrides := sql.EngineOverrides{
		Builder:         sql.BuilderOverrides{Parser: shareParser{parser{access.Parser{Parser: limit.Parser{}}}}},
		SchemaFormatter: formatter{sql.DefaultMySQLSchemaFormatter},

		CostedIndexScanExpressionFilter: indexConditions{ctx: sql.NewEmptyContext()},
	}
	a := analyzer.NewBuilder(provider{databases}).AddOverrides(overrides).Build()
	before(a, "engineOverrides", dropHavingColumns)
	before(a, "simplifyFilters", everywhere(correctRows))
	before(a, "simplifyFilters", everywhere(correctNullSafe))
	before(a, "simplifyFilters", everywhere(spellOutEscape))
	before(a, "pushNotFilters", everywhere(compareUnlike))
	correctPlans(a)
	around(a, "pruneTables", keepSelected)
	before(a, "validateDeleteFrom", deleteFromNamed)
	around(a, "processTruncate", truncateOnlyPlainDeletes)
	before(a, "modifyUpdateExprsForJoin", spareJoinedTables)
	around(a, "modifyUpdateExprsForJoin", updateAssigned)
	before(a, "assignRoutines", correctIns)
	before(a, "assignExecIndexes", correctInSubqueries)
	return a
}

type rule func(*sql.Context, sql.Node) (sql.Node, transform.TreeIdentity, error)

func (r rule) apply(ctx *sql.Context, _ *analyzer.Analyzer, n sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	return r(ctx, n)
}

// find returns the place of a stock rule, in a list of rules that is the analyzer's own.
func find(a *analyzer.Analyzer, name string) (*analyzer.Batch, int) {
	for _, batch := range a.Batches {
		if at := slices.IndexFunc(batch.Rules, func(stock analyzer.Rule) bool { return stock.Id.String() == name }); at >= 0 {
			batch.Rules = slices.Clone(batch.Rules)
			return batch, at
		}
	}
	panic("go-mysql-server has no rule " + name)
}

func before(a *analyzer.Analyzer, name string, r rule) {
	const ruleID analyzer.RuleId = 10001
	batch, at := find(a, name)
	batch.Rules = slices.Insert(batch.Rules, at, analyzer.Rule{Id: ruleID, Apply: r.apply})
}

func replace(a *analyzer.Analyzer, name string, r rule) {
	batch, at := find(a, name)
	batch.Rules[at].Apply = r.apply
}

// everywhere makes a rule that replaces expressions in derived tables too, since the
// threshold rule may absorb those before the analyzer gets to them.
func everywhere(replace replacer) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if plan.IsDDLNode(root) {
			return root, transform.SameTree, nil
		}
		return transform.NodeWithOpaque(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			return rewriteExpressions(ctx, n, replace)
		})
	}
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
