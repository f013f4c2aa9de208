package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// In an UPDATE of a join, the binder assigns to the generated and ON UPDATE columns of every table,
// even one that is only read. Of ON UPDATE columns with the same name, it assigns only to the first.

func AssignedField(set sql.Expression) *expression.GetField {
	return set.(*expression.SetField).LeftChild.(*expression.GetField)
}

// IsOnUpdate tells the assignment to an ON UPDATE column from that to a generated one, which cannot read the clock.
func IsOnUpdate(ctx *sql.Context, set sql.Expression) bool {
	return transform.InspectExpr(ctx, set.(*expression.SetField).RightChild, func(_ *sql.Context, e sql.Expression) bool { return is[*function.Now](e) })
}

// AssignsTo reports whether an UPDATE's SET names a column of a table, or with an empty name any of them.
func AssignsTo(source *plan.UpdateSource, table, column string) bool {
	return slices.ContainsFunc(source.UpdateExprs.ExplicitUpdateExprs(), func(set sql.Expression) bool {
		field := AssignedField(set)
		return strings.EqualFold(field.Table(), table) && (column == "" || strings.EqualFold(field.Name(), column))
	})
}

// spareJoinedTables leaves only the assignments to the generated columns of the tables that are written.
func spareJoinedTables(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	update, ok := n.(*plan.Update)
	if !ok || !update.IsJoin {
		return n, transform.SameTree, nil
	}
	if source, ok := update.Child.(*plan.UpdateSource); ok {
		explicit := source.UpdateExprs.ExplicitUpdateExprs()
		generated := slices.DeleteFunc(slices.Clone(source.UpdateExprs.DerivedUpdateExprs()), func(set sql.Expression) bool {
			return IsOnUpdate(ctx, set) || !AssignsTo(source, AssignedField(set).Table(), "")
		})
		source.UpdateExprs = plan.NewUpdateExprs(slices.Concat(explicit, generated), len(explicit))
	}
	return n, transform.SameTree, nil
}
