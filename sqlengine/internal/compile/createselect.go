package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// typeCopiedColumns gives MySQL's types to the columns that CREATE TABLE ... SELECT makes. One that is copied keeps
// its declaration. A Boolean, or a computed integer of few digits, is an INT, though in a result it is a BIGINT.
func typeCopiedColumns(stock rule) rule {
	const mostDigits = 8
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		planned, same, err := stock(ctx, n)
		create, isCreate := n.(*plan.CreateTable)
		if err != nil || !isCreate || !isPlainCopy(create.Select()) {
			return planned, same, err
		}
		table, ok := planned.(*plan.TableCopier).Destination.(*plan.CreateTable)
		if !ok {
			return planned, same, nil
		}
		columns, selected := table.PkSchema().Schema, create.Select().Schema(ctx)
		var copied declarations
		copied.collect(ctx, create.Select())
		for i, e := range OutputsOf(ctx, create.Select()) {
			at := columns.IndexOfColName(selected[i].Name)
			if at < 0 {
				continue
			} else if source := copied.of(e); source != nil && source.parts != (declared.Type{}) {
				columns[at].Comment = source.parts.Stamp("")
			}
			if !is.A[*sqlexpr.Call](Unaliased(e)) && (is.A[*expression.GetField](Unaliased(e)) || e.Type(ctx) != types.Boolean) {
				continue
			}
			typed, err := sqlexpr.Translate(ctx, e)
			if err != nil {
				return nil, same, err
			}
			if typ := typed.Type; typ.Kind == expr.Int && (typ.Variant == expr.Plain && typ.Length <= mostDigits || typ.Variant == expr.Boolean || e.Type(ctx) == types.Boolean) {
				typ.Variant, typ.Bits = expr.Plain, 32
				columns[at].Type = sqlexpr.SQLType(&typ)
			}
		}
		return planned, same, nil
	}
}

// isPlainCopy reports whether a query is one SELECT, of a statement that declares no columns.
// Package session has put the query of one that does under a LIMIT.
func isPlainCopy(query sql.Node) bool {
	if is.A[*plan.Sort](query) || is.A[*plan.Distinct](query) {
		return isPlainCopy(query.Children()[0])
	}
	return is.A[*plan.Project](query)
}
