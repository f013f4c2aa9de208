package compile

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// rule rewrites a plan, and needs nothing else from the analyzer.
type rule func(*sql.Context, sql.Node) (sql.Node, transform.TreeIdentity, error)

func (r rule) apply(ctx *sql.Context, _ *analyzer.Analyzer, n sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	return r(ctx, n)
}

// wrapper returns a rule that decides whether to call a stock one, with what, and what to make of its result.
type wrapper = func(stock rule) rule

// pass is a line of passes.go.
type pass struct {
	// name is that of the stock rule which it stands for. It is empty for a pass of our own.
	name string
	// build is given that rule, and returns what runs in its place. It is nil if nothing does.
	build func(stock analyzer.RuleFunc) analyzer.RuleFunc
}

func stock(name string, wrappers ...wrapper) pass {
	return pass{name, func(apply analyzer.RuleFunc) analyzer.RuleFunc {
		if len(wrappers) == 0 {
			return apply
		}
		return func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
			var wrapped rule = func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
				return apply(ctx, a, n, scope, selector, flags)
			}
			for _, wrap := range wrappers {
				wrapped = wrap(wrapped)
			}
			return wrapped(ctx, n)
		}
	}}
}

func instead(name string, r rule) pass { return pass{name, own(r).build} }

func dropped(name string) pass { return pass{name: name} }

func own(r rule) pass { return ownFunc(r.apply) }

func ownFunc(apply analyzer.RuleFunc) pass {
	return pass{build: func(analyzer.RuleFunc) analyzer.RuleFunc { return apply }}
}

// nesting has a pass give the general list to a simple SELECT that it analyzes. go-mysql-server
// would give it a short list that has none of our passes, unless the statement has a subquery.
func nesting(p pass) pass {
	return pass{p.name, func(stock analyzer.RuleFunc) analyzer.RuleFunc {
		apply := p.build(stock)
		return func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
			if flags == nil {
				// A trigger's body has none, which the rules take to mean that it may have joins.
				flags = &sql.QueryFlags{}
				flags.Set(sql.QFlagInnerJoin)
			}
			if !flags.SubqueryIsSet() {
				flags.Set(sql.QFlagRelSubquery)
				defer flags.Unset(sql.QFlagRelSubquery)
			}
			return apply(ctx, a, n, scope, selector, flags)
		}
	}}
}

// batch is a named run of passes.
type batch struct {
	name   string
	passes []pass
	// upstream is go-mysql-server's list for the batch. The passes must name all its rules, in its order.
	upstream []analyzer.Rule
}

// lists has the passes in the form that go-mysql-server runs. All analyzers share them.
type lists struct {
	general                                                            []*analyzer.Batch
	simpleSelect, selectList, simpleInsert, simpleUpdate, simpleDelete *analyzer.Batch
}

var passLists = sync.OnceValues(func() (*lists, error) { return buildLists(generalPasses()) })

// queryCheckLists are apart from those, whose passes run them.
var queryCheckLists = sync.OnceValues(func() ([2]*analyzer.Batch, error) {
	checks, err := buildBatch("query-checks", queryCheckPasses())
	schemaTables, schemaErr := buildBatch("schema-tables", schemaTablePasses())
	return [2]*analyzer.Batch{checks, schemaTables}, cmp.Or(err, schemaErr)
})

func buildLists(general []batch) (*lists, error) {
	for _, b := range general {
		if err := b.checkUpstream(); err != nil {
			return nil, err
		}
	}
	var failure error
	build := func(name string, passes []pass) *analyzer.Batch {
		built, err := buildBatch(name, passes)
		failure = cmp.Or(failure, err)
		return built
	}
	l := &lists{
		simpleSelect: build("simple-select", simpleSelectPasses()),
		selectList:   build("select-list", selectListPasses()),
		simpleInsert: build("simple-insert", simpleInsertPasses()),
		simpleUpdate: build("simple-update", simpleUpdatePasses()),
		simpleDelete: build("simple-delete", simpleDeletePasses()),
	}
	for _, b := range general {
		built := build(b.name, b.passes)
		for i := range built.Rules {
			built.Rules[i].Apply = interruptible(built.Rules[i].Apply, i == 0)
		}
		l.general = append(l.general, built)
	}
	return l, failure
}

func (b batch) checkUpstream() error {
	var listed, actual []string
	for _, p := range b.passes {
		if p.name != "" {
			listed = append(listed, p.name)
		}
	}
	for _, r := range b.upstream {
		if actual = append(actual, r.Id.String()); !slices.Contains(listed, r.Id.String()) {
			return fmt.Errorf("go-mysql-server has changed: its analyzer has the rule %s in the batch %s, and tqdb does not know it", r.Id, b.name)
		}
	}
	if !slices.Equal(listed, actual) {
		return fmt.Errorf("go-mysql-server has changed: its analyzer's batch %s has the rules %v, and tqdb expects %v", b.name, actual, listed)
	}
	return nil
}

func buildBatch(name string, passes []pass) (*analyzer.Batch, error) {
	// go-mysql-server skips rules by their ids when it analyzes a part of a statement. This one is clear of its own.
	const ownID analyzer.RuleId = 10001
	built := &analyzer.Batch{Desc: name, Iterations: 1}
	rules := slices.Concat(analyzer.OnceBeforeDefault, analyzer.DefaultRules, analyzer.OnceAfterDefault, analyzer.DefaultValidationRules, analyzer.OnceAfterAll)
	for _, p := range passes {
		r := analyzer.Rule{Id: ownID}
		if at := slices.IndexFunc(rules, func(r analyzer.Rule) bool { return r.Id.String() == p.name }); at >= 0 {
			r = rules[at]
		} else if p.name != "" {
			return built, fmt.Errorf("go-mysql-server has changed: its analyzer has no rule %s", p.name)
		}
		if p.build != nil {
			built.Rules = append(built.Rules, analyzer.Rule{Id: r.Id, Apply: p.build(r.Apply)})
		}
	}
	return built, nil
}

// interruptible looks for cancellation before a rule, and at the server's memory too if checksMemory is set.
func interruptible(apply analyzer.RuleFunc, checksMemory bool) analyzer.RuleFunc {
	return func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		err := ctx.Err()
		if checksMemory {
			err = limit.Poll(ctx)
		}
		if err != nil {
			return nil, transform.SameTree, err
		}
		return apply(ctx, a, n, scope, selector, flags)
	}
}

// shortListFor returns nil for a statement that is not simple. A simple one has one table and no
// subquery, and a simple SELECT has no clause after WHERE. These must be go-mysql-server's own
// conditions, since its analyzer would give any such statement its own short list.
func (l *lists) shortListFor(n sql.Node, flags *sql.QueryFlags) *analyzer.Batch {
	switch n := n.(type) {
	case *plan.Project:
		from := n.Child
		if filter, ok := from.(*plan.Filter); ok {
			from = filter.Child
		}
		if is.A[*plan.ResolvedTable](from) && (flags == nil || !flags.SubqueryIsSet()) {
			return l.simpleSelect
		}
	case *plan.InsertInto:
		if n.LiteralValueSource && (flags == nil || !flags.IsSet(sql.QFlagScalarSubquery) || !n.OnDupExprs.HasUpdates()) {
			return l.simpleInsert
		}
	case *plan.Update:
		if n.HasSingleRel && !n.IsJoin {
			return l.simpleUpdate
		}
	case *plan.DeleteFrom:
		if n.RefsSingleRel && !n.HasExplicitTargets() {
			return l.simpleDelete
		}
	}
	return nil
}
