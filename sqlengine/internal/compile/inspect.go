package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/is"
)

// HasNode reports whether a plan has a node that passes a test, outside its expressions.
func HasNode(n sql.Node, test func(sql.Node) bool) bool {
	if test(n) {
		return true
	}
	for _, child := range n.Children() {
		if HasNode(child, test) {
			return true
		}
	}
	return false
}

// IsStored reports whether a table is one of the catalog's, as opposed to one of information_schema or mysql.
func IsStored(n sql.TableNode) bool {
	return is.A[column.Stored](sql.GetUnderlyingTable(n.UnderlyingTable()))
}

// HasSubquery reports whether an expression, which may be nil, contains a subquery.
func HasSubquery(ctx *sql.Context, e sql.Expression) bool {
	return e != nil && transform.InspectExpr(ctx, e, func(_ *sql.Context, e sql.Expression) bool { return is.A[*plan.Subquery](e) })
}

// columnsOfTables returns the columns of the tables and derived tables in a FROM clause.
func columnsOfTables(n sql.Node) (columns sql.ColSet) {
	if table, ok := n.(plan.TableIdNode); ok && !table.Columns().Empty() {
		return table.Columns()
	}
	for _, child := range n.Children() {
		columns.UnionWith(columnsOfTables(child))
	}
	return columns
}

// Unaliased returns an expression without its aliases.
func Unaliased(e sql.Expression) sql.Expression {
	if alias, ok := e.(*expression.Alias); ok {
		return Unaliased(alias.Child)
	}
	return e
}

// OutputsOf returns expressions with the types and collations of a node's columns.
func OutputsOf(ctx *sql.Context, n sql.Node) []sql.Expression {
	switch n := n.(type) {
	case sql.Projector:
		return n.ProjectedExprs()
	case *plan.Sort, *plan.Limit, *plan.Offset, *plan.Distinct, *plan.Having, *plan.Filter, *plan.PrependNode, *plan.SetOp:
		return OutputsOf(ctx, n.Children()[0])
	}
	var fields []sql.Expression
	for i, col := range n.Schema(ctx) {
		fields = append(fields, expression.NewGetField(i, col.Type, col.Name, true))
	}
	return fields
}

// TablesIn returns the tables of a join as its columns name them. It does not look under an alias or into a derived table.
func TablesIn(join sql.Node) (tables []plan.TableIdNode) {
	transform.Inspect(join, func(n sql.Node) bool {
		table, ok := n.(plan.TableIdNode)
		if ok {
			tables = append(tables, table)
		}
		return !ok
	})
	return tables
}
