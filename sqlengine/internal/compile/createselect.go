package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// narrowShortIntegers makes an INT of a column that CREATE TABLE ... SELECT fills with a computed
// integer of few digits, as MySQL does. In a result, the same value is a BIGINT.
func narrowShortIntegers(stock rule) rule {
	const mostDigits = 8
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		planned, same, err := stock(ctx, n)
		// A statement that declares columns is left alone: package session has put its query under a LIMIT.
		create, isCreate := n.(*plan.CreateTable)
		if err != nil || !isCreate || !is[*plan.Project](create.Select()) {
			return planned, same, err
		}
		table, ok := planned.(*plan.TableCopier).Destination.(*plan.CreateTable)
		if !ok {
			return planned, same, nil
		}
		columns, selected := table.PkSchema().Schema, create.Select().Schema(ctx)
		for i, e := range OutputsOf(ctx, create.Select()) {
			at := columns.IndexOfColName(selected[i].Name)
			if !is[*sqlexpr.Call](Unaliased(e)) || at < 0 {
				continue
			}
			typed, err := sqlexpr.Translate(ctx, e)
			if err != nil {
				return nil, same, err
			}
			if typ := typed.Type; typ.Kind == expr.Int && typ.Variant == expr.Plain && typ.Length <= mostDigits {
				typ.Bits = 32
				columns[at].Type = sqlexpr.SQLType(&typ)
			}
		}
		return planned, same, nil
	}
}
