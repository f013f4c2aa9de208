package rowexec

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/sqlengine/internal/describe"
)

// wantsStock is the key of a context's value, which is the node whose stock rows a step is asking for.
type wantsStock struct{}

// stockRows returns what the later steps or go-mysql-server make of a node. isAsked is set if the caller is being asked for those itself.
func (b *builder) stockRows(ctx *sql.Context, n sql.Node, row sql.Row) (rows []sql.Row, isAsked bool, err error) {
	if ctx.Value(wantsStock{}) == n {
		return nil, true, nil
	}
	iter, err := b.stock.Build(withValue(ctx, wantsStock{}, n), n, row)
	if err == nil {
		rows, err = sql.RowIterToRows(ctx, iter)
	}
	return rows, false, err
}

// showColumns keeps the collation out of Type and puts the right one in Collation, and corrects Key, Default and Extra.
func (b *builder) showColumns(ctx *sql.Context, n *plan.ShowColumns, row sql.Row) (sql.RowIter, error) {
	rows, isAsked, err := b.stockRows(ctx, n, row)
	if isAsked || err != nil {
		return nil, err
	}
	parts, err := indexParts(ctx, n.Child)
	if err != nil {
		return nil, err
	}
	headings, columns := n.Schema(ctx), n.TargetSchema()
	described := describe.Columns(columns, parts)
	for _, row := range rows {
		col := columns[slices.IndexFunc(columns, func(col *sql.Column) bool { return col.Name == row[0] })]
		set := func(heading string, value any) {
			if at := headings.IndexOfColName(heading); at >= 0 {
				row[at] = value
			}
		}
		if text, ok := col.Type.(sql.TypeWithCollation); ok && text.Collation() != sql.Collation_binary {
			set("Type", text.StringWithTableCollation(text.Collation()))
			set("Collation", text.Collation().Name())
		}
		if parts, comment := declared.Cut(col.Comment); parts != (declared.Type{}) {
			set("Type", parts.SQL(col.Type))
			set("Comment", comment)
		} else if declared.IsTime(col.Type) {
			set("Type", "time")
		}
		if column := described[strings.ToLower(col.Name)]; !col.HiddenSystem {
			set("Key", column.Key)
			set("Default", column.Default)
			set("Extra", column.Extra)
		}
	}
	return sql.RowsToRowIter(rows...), nil
}

// indexParts returns none for a view.
func indexParts(ctx *sql.Context, n sql.Node) ([]describe.IndexPart, error) {
	if table, ok := n.(*plan.ResolvedTable); ok {
		return describe.IndexParts(ctx, table.Table)
	}
	return nil, nil
}

func showIndexes(ctx *sql.Context, n *plan.ShowIndexes, _ sql.Row) (sql.RowIter, error) {
	parts, err := indexParts(ctx, n.Child)
	rows := make([]sql.Row, len(parts))
	for i, part := range parts {
		rows[i] = append(sql.Row{n.Child.(sql.Nameable).Name(), part.NonUnique(), part.Index}, part.Row()...)
	}
	return sql.RowsToRowIter(rows...), err
}

// showTableStatus adds the views, in which all but the name and the comment are NULL.
func (b *builder) showTableStatus(ctx *sql.Context, n *plan.ShowTableStatus, row sql.Row) (sql.RowIter, error) {
	rows, isAsked, err := b.stockRows(ctx, n, row)
	if isAsked || err != nil {
		return nil, err
	}
	relations, _, err := b.stockRows(ctx, plan.NewShowTables(n.Database(), true, nil), row)
	for _, relation := range relations {
		if name, kind := relation[0], relation[1]; kind == "VIEW" {
			view := make(sql.Row, len(n.Schema(ctx)))
			view[0], view[len(view)-1] = name, kind
			rows = append(rows, view)
		}
	}
	slices.SortFunc(rows, func(a, b sql.Row) int { return strings.Compare(a[0].(string), b[0].(string)) })
	return sql.RowsToRowIter(rows...), err
}

// showWarnings lists warnings in the order in which they were raised. The stock one starts with the last.
func showWarnings(_ *sql.Context, warnings plan.ShowWarnings, _ sql.Row) (sql.RowIter, error) {
	var rows []sql.Row
	for _, warning := range slices.Backward(warnings) {
		rows = append(rows, sql.Row{warning.Level, warning.Code, warning.Message})
	}
	return sql.RowsToRowIter(rows...), nil
}
