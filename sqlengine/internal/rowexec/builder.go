// Package rowexec runs the plan nodes that still use go-mysql-server's row iterators.
package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/loaddata"
)

// builder makes the corrections that can wait until a node is run. Those reach even
// the simple statements for which the analyzer skips added rules.
type builder struct {
	stock    sql.NodeExecBuilder
	analyzer *analyzer.Analyzer
}

// Build returns nil for a node that the stock builder should run.
func (b builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	switch n := n.(type) {
	case *plan.Distinct:
		return b.distinct(ctx, n, row)
	case *plan.SetOp:
		return b.setOp(ctx, n, row)
	case *plan.GroupBy:
		return b.groupBy(ctx, n, row)
	case *plan.RecursiveCte:
		return b.recursiveUnion(ctx, n, row)
	case *plan.LoadData:
		return loaddata.Rows(ctx, n)
	case *plan.Filter:
		corrected, err := compile.CorrectFilter(ctx, n)
		return b.instead(ctx, corrected, row, err)
	case *plan.Project:
		corrected, err := compile.CorrectProject(ctx, n)
		return b.instead(ctx, corrected, row, err)
	case *plan.Update:
		compile.CorrectChecks(ctx, n.Checks())
		return nil, noticeRespelling(ctx, n.Child)
	case *plan.UpdateJoin:
		return b.updateFiltered(ctx, n, row)
	case *plan.UpdateSource:
		if rows, err := b.stampJoined(ctx, n, row); rows != nil || err != nil {
			return rows, err
		}
		correctUpdates(ctx, n.UpdateExprs, storedColumns(ctx, n.Child), n.Ignore)
		corrected, err := compile.CorrectUpdateSource(ctx, n)
		return b.instead(ctx, corrected, row, err)
	case *plan.DeleteFrom:
		return b.deleteJoined(ctx, n, row)
	case *plan.Set:
		correctAssignments(ctx, n.Exprs, nil, false)
		spellVariables(ctx, n.Exprs)
	case *plan.Into:
		return b.intoText(ctx, n, row)
	case *plan.TriggerExecutor:
		return b.upsert(ctx, n, row)
	case *plan.InsertInto:
		skipTriggerRow(ctx, n)
		compile.CorrectChecks(ctx, n.Checks())
		if err := correctInsert(ctx, n); err != nil {
			return nil, err
		}
		return b.upsert(ctx, n, row)
	case *plan.Values:
		return triggerValues(ctx, n, row)
	case *plan.AddColumn:
		return nil, checkNewPrimaryKey(n.Table.Schema(ctx), n.Column(), "")
	case *plan.ModifyColumn:
		return nil, checkNewPrimaryKey(n.Table.Schema(ctx), n.NewColumn(), n.Column())
	case *plan.Truncate:
		if view, ok := n.Child.(*plan.SubqueryAlias); ok {
			// The stock builder would empty the table behind it.
			return nil, sql.ErrExpectedTableFoundView.New(view.Name())
		}
	case *plan.ShowColumns:
		return b.showColumns(ctx, n, row)
	case plan.ShowWarnings:
		return showWarnings(n), nil
	case *plan.HashLookup:
		correctHashKeys(ctx, n)
	}
	return nil, nil
}

// Install adds the builder to an analyzer.
func Install(a *analyzer.Analyzer) { a.ExecBuilder.PriorityBuilder = builder{a.ExecBuilder, a} }

// instead runs a corrected node, if there is one.
func (b builder) instead(ctx *sql.Context, corrected sql.Node, row sql.Row, err error) (sql.RowIter, error) {
	if corrected == nil {
		return nil, err
	}
	return b.stock.Build(ctx, corrected, row)
}

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}
