package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/origin"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// NewAnalyzer returns go-mysql-server's analyzer over a catalog, with our parser and our passes.
// It fails if go-mysql-server's own rules are not those that passes.go was written for.
func NewAnalyzer(c *catalog.Catalog) (*analyzer.Analyzer, error) {
	lists, err := passLists()
	if err != nil {
		return nil, err
	}
	overrides := sql.EngineOverrides{
		Builder:         sql.BuilderOverrides{Parser: newParser()},
		SchemaFormatter: formatter{sql.DefaultMySQLSchemaFormatter},
	}
	a := analyzer.NewBuilder(c).AddOverrides(overrides).Build()
	a.Batches, a.Catalog.StatsProvider = lists.general, catalog.Statistics()
	return a, nil
}

// Source is a statement to compile.
type Source struct {
	Text   string
	Parsed ast.Statement
	// Bindings has the values of its parameters.
	Bindings map[string]ast.Expr
	// MoreRows follow those that the tree of an INSERT has.
	MoreRows parse.Rows
	// Names tells a query's views from its derived tables, for the origins of its columns.
	Names origin.Statement
	// ExplainFormat is that of EXPLAIN FORMAT = ..., if any.
	ExplainFormat string
	// RestoresBytes says that its binary strings were transcoded with its text, and must be turned back.
	RestoresBytes bool
}

// Bound is a statement whose names have been resolved, and whose privileges have been checked.
type Bound struct {
	Root  sql.Node
	Flags *sql.QueryFlags
	// Origins says where each column of the result comes from. It is nil unless the statement is a query.
	Origins []origin.Column
}

// Compiled is a statement that is ready to run. Its Root is the plan.
type Compiled Bound

// Compile binds a statement and plans it.
func Compile(ctx *sql.Context, a *analyzer.Analyzer, source Source) (*Compiled, error) {
	bound, err := Bind(ctx, a, source)
	if err == nil && source.RestoresBytes {
		bound.Root, err = charset.RestoreBytes(ctx, bound.Root)
	}
	if err != nil {
		return nil, err
	}
	root, err := Analyze(ctx, a, bound.Root, bound.Flags)
	if err != nil {
		return nil, err
	}
	countStockPlan(ctx, root)
	return &Compiled{root, bound.Flags, bound.Origins}, nil
}

// Bind is the first half of [Compile], which is enough to check a statement and describe its result.
func Bind(ctx *sql.Context, a *analyzer.Analyzer, source Source) (Bound, error) {
	if err := checkCollates(ctx, source.Parsed); err != nil {
		return Bound{}, err
	}
	root, flags, err := source.bind(ctx, a)
	if expr.IsCollationMix(err) && parse.Contains[*ast.Select](source.Parsed) {
		sqlexpr.Making(ctx).Forbid()
		if root, flags, err = source.bind(postponingMixes(ctx), a); err == nil {
			// No short list of passes would settle the mix.
			flags.Set(sql.QFlagRelSubquery)
		}
	}
	if err != nil {
		return Bound{}, blameColumn(source.Parsed, err)
	}
	if len(source.MoreRows.Values) > 0 {
		return Bound{Root: root, Flags: flags}, addRows(ctx, root, source.MoreRows)
	}
	if stock, ok := root.(*plan.DescribeQuery); ok {
		root, err = newExplanation(stock, source.ExplainFormat)
		return Bound{Root: root, Flags: flags}, err
	}
	return Bound{root, flags, traceOrigins(ctx, source, root, flags)}, nil
}

func (s *Source) bind(ctx *sql.Context, a *analyzer.Analyzer) (sql.Node, *sql.QueryFlags, error) {
	binder := planbuilder.New(ctx, a.Catalog, nil)
	if s.Bindings != nil {
		binder.SetBindings(s.Bindings)
	}
	return binder.BindOnly(s.Parsed, sql.RemoveSpaceAndDelimiter(s.Text, ';'), &sql.QueryFlags{})
}

// Analyze is the second half of [Compile]. It takes a bound statement through the list of passes that suits it.
func Analyze(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, flags *sql.QueryFlags) (sql.Node, error) {
	switch n := n.(type) {
	case *plan.StartTransaction, *plan.Commit, *plan.Rollback:
		return n, nil
	case *explanation:
		var err error
		n.Child, err = Analyze(ctx, a, n.Child, flags)
		// The query may have one row, but its plan has several.
		flags.Unset(sql.QFlagMax1Row)
		return n, err
	}
	lists, err := passLists()
	if err != nil {
		return nil, err
	}
	if short := lists.shortListFor(n, flags); short != nil {
		n, _, err = short.Eval(ctx, a, n, nil, analyzer.DefaultRuleSelector, flags)
		if err != nil || !isQuery(n) {
			return n, err
		} else if onlyComputes(n) {
			n, _, err = lists.selectList.Eval(ctx, a, n, nil, analyzer.DefaultRuleSelector, flags)
			return n, err
		}
	}
	if isQuery(n) && flags != nil {
		flags.Unset(sql.QFlagMax1Row)
	}
	for i := 0; i < len(a.Batches) && err == nil && !is.A[*operators.Query](n); i++ {
		n, _, err = a.Batches[i].Eval(ctx, a, n, nil, analyzer.DefaultRuleSelector, flags)
	}
	return n, err
}
