package rowexec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// The stock DELETE with a join counts joined rows, fires no triggers, and takes an outer
// join's padding for a stored row of NULLs. So it is given the rows to delete one at a time.

// rowFinder is a deleter that can tell whether a row is still there.
type rowFinder interface {
	Holds(*sql.Context, sql.Row) (bool, error)
}

// deleteTarget is a table whose rows lie at [start, end) in the joined rows. Each has width columns, and then its number if there is no primary key.
type deleteTarget struct {
	start, end int
	width      int
	padded     bool
	finder     rowFinder
	deleter    sql.RowDeleter
}

// joinedDeletes is both the source and the target of a DELETE from one table. The join deletes
// as it is read, and gives an empty row for each deletion, which the stock DELETE counts.
type joinedDeletes struct {
	*plan.EmptyTable
	join    sql.RowIter
	width   int
	targets []deleteTarget
	// joined is the current row, and left the targets that have yet to see it.
	joined sql.Row
	left   []deleteTarget
}

// deleteJoined returns nil for a DELETE from one table.
func (b *builder) deleteJoined(ctx *sql.Context, n *plan.DeleteFrom, row sql.Row) (_ sql.RowIter, err error) {
	if !n.HasExplicitTargets() || plan.IsEmptyTable(n.Child) {
		return nil, nil
	}
	counted := plan.NewEmptyTableWithSchema(sql.Schema{{}}).(*plan.EmptyTable)
	deletes := &joinedDeletes{EmptyTable: counted, width: len(n.Child.Schema(ctx))}
	for _, node := range n.GetDeleteTargets() {
		target, err := b.deleteTarget(ctx, node, n.Child)
		if err != nil {
			return nil, err
		}
		deletes.targets = append(deletes.targets, target)
	}
	if deletes.join, err = b.stock.Build(ctx, n.Child, row); err != nil {
		return nil, err
	}
	return b.stock.Build(ctx, plan.NewDeleteFrom(deletes, []sql.Node{counted}, false), nil)
}

func (b *builder) deleteTarget(ctx *sql.Context, node, join sql.Node) (target deleteTarget, err error) {
	guarded, err := plan.GetDeletable(node)
	if err != nil {
		return target, err
	}
	if handler, ok := node.(*plan.ForeignKeyHandler); ok {
		node = handler.OriginalNode
	}
	table, err := plan.GetDeletable(node)
	if err != nil {
		return target, err
	}
	name := table.Name()
	if alias, ok := node.(*plan.TableAlias); ok {
		name = alias.Name()
	}
	// An alias that the binder has missed is taken for the table of that name.
	if !is.A[*plan.TableAlias](node) && compile.HasNode(join, func(n sql.Node) bool {
		return (is.A[*plan.TableAlias](n) || is.A[*plan.SubqueryAlias](n)) && strings.EqualFold(n.(sql.Nameable).Name(), name) && !isTable(n.Children()[0], table)
	}) {
		return target, plan.ErrDeleteFromNotSupported.New()
	}
	isOwn := func(col *sql.Column) bool { return strings.EqualFold(col.Source, name) }
	target.start = slices.IndexFunc(join.Schema(ctx), isOwn)
	if target.finder, _ = table.Deleter(ctx).(rowFinder); target.finder == nil || target.start < 0 {
		return target, plan.ErrDeleteFromNotSupported.New()
	}
	target.width = len(table.Schema(ctx))
	if target.end = target.start + target.width; target.end < len(join.Schema(ctx)) && isOwn(join.Schema(ctx)[target.end]) {
		target.end++
	}
	target.padded = compile.HasNode(join, func(n sql.Node) bool {
		outer, ok := n.(*plan.JoinNode)
		return ok && outer.Op.IsLeftOuter() && slices.ContainsFunc(outer.Right().Schema(ctx), isOwn)
	})
	target.deleter, err = b.withDeleteTriggers(ctx, plan.GetDatabase(node), table, guarded.Deleter(ctx))
	return target, err
}

func isTable(n sql.Node, table sql.Table) bool {
	stored, ok := n.(sql.TableNode)
	return ok && stored.Name() == table.Name()
}

func (b *builder) withDeleteTriggers(ctx *sql.Context, db sql.Database, table sql.Table, deleter sql.RowDeleter) (sql.RowDeleter, error) {
	if found, err := hasTriggers(ctx, db); !found {
		return deleter, err
	}
	fired, err := triggersOf(ctx, b.analyzer, fmt.Sprintf(anyDelete, quotedName(db, table), firstColumnOf(ctx, table)))
	return firingDeleter{deleter, triggerRunner{table.Name(), b.stock}, fired}, err
}

type firingDeleter struct {
	sql.RowDeleter
	runner   triggerRunner
	triggers triggers
}

func (d firingDeleter) Delete(ctx *sql.Context, row sql.Row) error {
	return d.runner.fireAround(ctx, d.triggers, row, func(sql.Row) error { return d.RowDeleter.Delete(ctx, row) })
}

func (d *joinedDeletes) RowIter(*sql.Context, sql.Row) (sql.RowIter, error) { return d, nil }

func (d *joinedDeletes) Close(ctx *sql.Context) error { return d.join.Close(ctx) }

func (d *joinedDeletes) Next(ctx *sql.Context) (sql.Row, error) {
	for ctx.Err() == nil {
		if len(d.left) == 0 {
			row, err := d.join.Next(ctx)
			if err != nil {
				return nil, err
			}
			// An enclosing trigger's row comes first.
			d.joined, d.left = row[len(row)-d.width:], d.targets
		}
		target := d.left[0]
		d.left = d.left[1:]
		row := slices.Clip(d.joined[target.start:target.end])
		if target.padded && !slices.ContainsFunc(row, func(value any) bool { return value != nil }) {
			continue
		}
		if there, err := target.finder.Holds(ctx, row); err != nil {
			return nil, err
		} else if there {
			return sql.Row{nil}, target.deleter.Delete(ctx, slices.Clip(row[:target.width]))
		}
	}
	return nil, ctx.Err()
}
