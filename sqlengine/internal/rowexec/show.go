package rowexec

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/declared"
)

// stockShowColumns is the key of a context's value, which says that showColumns is asking for the stock rows.
type stockShowColumns struct{}

// showColumns keeps the collation out of Type and puts the right one in Collation, shows
// defaults without their quotes, and adds ON UPDATE to Extra. ORMs read all of these.
func (b *builder) showColumns(ctx *sql.Context, n *plan.ShowColumns, row sql.Row) (sql.RowIter, error) {
	if ctx.Value(stockShowColumns{}) != nil {
		return nil, nil
	}
	iter, err := b.stock.Build(withValue(ctx, stockShowColumns{}, true), n, row)
	if err != nil {
		return nil, err
	}
	rows, err := sql.RowIterToRows(ctx, iter)
	headings, columns := n.Schema(ctx), n.TargetSchema()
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
		if col.Default != nil && col.Default.IsLiteral() && !types.IsBit(col.Type) {
			set("Default", unquote(col.Default.String()))
		}
		if col.OnUpdate != nil {
			set("Extra", strings.TrimSpace(row[headings.IndexOfColName("Extra")].(string)+" on update "+col.OnUpdate.String()))
		}
	}
	return sql.RowsToRowIter(rows...), err
}

func unquote(literal string) any {
	if literal == "NULL" {
		return nil
	}
	if len(literal) < 2 || literal[0] != '\'' {
		return literal
	}
	return strings.NewReplacer("''", "'", `\\`, `\`).Replace(literal[1 : len(literal)-1])
}

// showWarnings lists warnings in the order in which they were raised. The stock one starts with the last.
func showWarnings(_ *sql.Context, warnings plan.ShowWarnings, _ sql.Row) (sql.RowIter, error) {
	var rows []sql.Row
	for _, warning := range slices.Backward(warnings) {
		rows = append(rows, sql.Row{warning.Level, warning.Code, warning.Message})
	}
	return sql.RowsToRowIter(rows...), nil
}
