package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// The stock sorts, windows and CASE statements compare keys by their types, which ignore PAD SPACE.
// These steps give such keys a type that pads, in place. A sort key that is a date gets one that knows dates with a zero part.

func padSort(ctx *sql.Context, n *plan.Sort, _ sql.Row) (sql.RowIter, error) {
	n.SortConditions = paddedOrder(ctx, n.SortConditions)
	return nil, nil
}

func padTopN(ctx *sql.Context, n *plan.TopN, _ sql.Row) (sql.RowIter, error) {
	n.SortConditions = paddedOrder(ctx, n.SortConditions)
	return nil, nil
}

func padSetOp(ctx *sql.Context, n *plan.SetOp, _ sql.Row) (sql.RowIter, error) {
	n.SortConditions = paddedOrder(ctx, n.SortConditions)
	return nil, nil
}

func padWindows(ctx *sql.Context, n *plan.Window, _ sql.Row) (sql.RowIter, error) {
	for _, e := range n.SelectExprs {
		if function, ok := compile.Unaliased(e).(sql.WindowAdaptableExpression); ok && function.Window() != nil {
			window := function.Window()
			window.OrderBy, window.PartitionBy = paddedOrder(ctx, window.OrderBy), slices.Clone(window.PartitionBy)
			for i, key := range window.PartitionBy {
				if typ, ok := codec.Padded(key.Type(ctx)); ok {
					window.PartitionBy[i] = paddedKey{key, typ}
				}
			}
		}
	}
	return nil, nil
}

func padCase(ctx *sql.Context, n *plan.CaseStatement, _ sql.Row) (sql.RowIter, error) {
	if typ, ok := codec.Padded(n.Expr.Type(ctx)); ok {
		n.Expr = paddedKey{n.Expr, typ}
	}
	return nil, nil
}

// distinctIfPadded has the general node remove duplicates, since this one would keep both 'a' and 'a '.
func (b *builder) distinctIfPadded(ctx *sql.Context, n *plan.OrderedDistinct, row sql.Row) (sql.RowIter, error) {
	for _, col := range n.Schema(ctx) {
		if _, pads := codec.Padded(col.Type); pads {
			return b.stock.Build(ctx, plan.NewDistinct(n.Child), row)
		}
	}
	return nil, nil
}

func paddedOrder(ctx *sql.Context, keys sql.SortConditions) sql.SortConditions {
	for i, key := range keys {
		typ, ok := codec.Padded(key.Expr.Type(ctx))
		if !ok {
			typ, ok = codec.Lenient(typ)
		}
		if ok {
			keys = slices.Clone(keys)
			keys[i].Expr = paddedKey{key.Expr, typ}
		}
	}
	return keys
}

type paddedKey struct {
	sql.Expression
	typ sql.Type
}

func (k paddedKey) Type(*sql.Context) sql.Type { return k.typ }
