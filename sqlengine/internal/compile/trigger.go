package compile

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/optimizer"
)

func databaseWritten(n sql.Node) string {
	switch n := n.(type) {
	case *plan.InsertInto:
		if n.Database() != nil {
			return n.Database().Name()
		}
	case *plan.Update:
		return n.Database()
	case *plan.DeleteFrom:
		return n.Database()
	}
	return ""
}

// inWrittenDatabase makes the database of the written table the current one. The stock rule binds
// the table's triggers in the current database, and passes over those that make no sense there.
func inWrittenDatabase(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if remove, ok := n.(*plan.DeleteFrom); ok && remove.HasExplicitTargets() {
			// The stock rule refuses triggers here, so package rowexec fires them.
			return n, transform.SameTree, nil
		}
		if written, current := databaseWritten(n), ctx.GetCurrentDatabase(); written != "" && written != current {
			defer ctx.SetCurrentDatabase(current)
			ctx.SetCurrentDatabase(written)
		}
		return stock(ctx, n)
	}
}

// planningTriggers is the key of a value in the context in which the bodies of triggers are planned.
type planningTriggers struct{}

// withoutThresholdRule plans the bodies of triggers with stock nodes only. A trigger passes OLD and NEW
// to its statements by having each stock table and projection put them in front of its rows.
// Our operators would not.
func withoutThresholdRule(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if databaseWritten(n) != "" {
			ctx = optimizer.Suspended(ctx.WithContext(context.WithValue(ctx.Context, planningTriggers{}, true)))
		}
		return stock(ctx, n)
	}
}

// outsideTriggers keeps the threshold rule from whatever else is planned once a statement has a trigger.
// Its operators read tables as they were before the statement that fired the trigger.
func outsideTriggers(apply analyzer.RuleFunc) analyzer.RuleFunc {
	return func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		if flags != nil && flags.IsSet(sql.QFlagTrigger) || len(scope.MemoNodes()) > 0 {
			return n, transform.SameTree, nil
		}
		return apply(ctx, a, n, scope, selector, flags)
	}
}

// eachStatementOfBlock gives the statements of a trigger's BEGIN ... END to a rule one at a time.
// The stock rule would descend by itself, past the wrappers that correct it.
func eachStatementOfBlock(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if !is.A[*plan.TriggerBeginEndBlock](n) && !is.A[*plan.BeginEndBlock](n) {
			return stock(ctx, n)
		}
		statements, all := slices.Clone(n.Children()), transform.SameTree
		for i := range statements {
			planned, same, err := eachStatementOfBlock(stock)(ctx, statements[i])
			if err != nil {
				return nil, same, err
			}
			statements[i], all = planned, all && same
		}
		if all {
			return n, all, nil
		}
		n, err := n.WithChildren(ctx, statements...)
		return n, transform.NewTree, err
	}
}

// flagInsert marks LOAD DATA as an insert. The binder does not, so it would fire no triggers.
func flagInsert(_ *sql.Context, _ *analyzer.Analyzer, n sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	if is.A[*plan.InsertInto](n) && flags != nil {
		flags.Set(sql.QFlagInsert)
	}
	return n, transform.SameTree, nil
}

// eachInTrigger gives a rule the statements of some type in a trigger's block, one at a time. Some rules look only at the root of a plan.
// resolveInsertRows plans the subqueries of INSERT ... VALUES for rows that have room for the values, and would keep that room for every later INSERT.
func eachInTrigger[Statement sql.Node](r rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if !is.A[*plan.TriggerBeginEndBlock](root) {
			return r(ctx, root)
		}
		return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			if !is.A[Statement](n) {
				return n, transform.SameTree, nil
			}
			return r(ctx, n)
		})
	}
}

// blockTrigger puts BEGIN and END round a trigger's lone write. go-mysql-server would give so simple a body a short list with none of our passes.
func blockTrigger(trigger *ast.TriggerSpec) {
	if trigger != nil && (is.A[*ast.Insert](trigger.Body) || is.A[*ast.Update](trigger.Body) || is.A[*ast.Delete](trigger.Body)) {
		trigger.Body = &ast.BeginEndBlock{Statements: ast.Statements{trigger.Body}}
	}
}
