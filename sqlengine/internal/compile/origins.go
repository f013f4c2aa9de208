package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/origin"
)

// traceOrigins describes the columns of a client's query, and settles the form in which they are sent. It returns nil for any other statement.
func traceOrigins(ctx *sql.Context, source Source, bound sql.Node, flags *sql.QueryFlags) []origin.Column {
	if query, ok := source.Parsed.(ast.SelectStatement); !ok || query.GetInto() != nil {
		return nil
	}
	described := bound
	if slices.ContainsFunc(OutputsOf(ctx, bound), func(e sql.Expression) bool { return types.IsFloat(e.Type(ctx)) }) {
		// A DOUBLE may show the places of a column or of an aggregate. The pass reports its error when it runs in its turn.
		if typed, _, err := applyDeclaredTypes(ctx, nil, bound, nil, nil, flags); err == nil {
			described = typed
		}
	}
	columns := origin.Trace(ctx, described, source.Names)
	sendArms(bound, columns)
	if query, ok := source.Parsed.(*ast.Select); ok {
		restoreAliases(columns, query.From...)
	}
	return columns
}

// restoreAliases spells the aliases of tables as they were written. The binder has put them in lower case.
func restoreAliases(columns []origin.Column, from ...ast.TableExpr) {
	for _, table := range from {
		switch table := table.(type) {
		case *ast.JoinTableExpr:
			restoreAliases(columns, table.LeftExpr, table.RightExpr)
		case *ast.ParenTableExpr:
			restoreAliases(columns, table.Exprs...)
		case *ast.AliasedTableExpr:
			for i := 0; i < len(columns) && !table.As.IsEmpty(); i++ {
				if strings.EqualFold(columns[i].Table, table.As.String()) {
					columns[i].Table = table.As.String()
				}
			}
		}
	}
}
