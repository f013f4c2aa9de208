package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// In an UPDATE of a join, the binder assigns to the generated and ON UPDATE columns of every table,
// even one that is only read. Of ON UPDATE columns with the same name, it assigns only to the first.

// AssignedField returns the column that an assignment of an UPDATE sets.
func AssignedField(set sql.Expression) *expression.GetField {
	return set.(*expression.SetField).LeftChild.(*expression.GetField)
}

// IsOnUpdate tells the assignment to an ON UPDATE column from that to a generated one, which cannot read the clock.
func IsOnUpdate(ctx *sql.Context, set sql.Expression) bool {
	return transform.InspectExpr(ctx, set.(*expression.SetField).RightChild, func(_ *sql.Context, e sql.Expression) bool {
		call, ok := e.(sql.FunctionExpression)
		return ok && call.FunctionName() == "now"
	})
}

// AssignsTo reports whether an UPDATE's SET names a column of a table, or with an empty name any of them.
func AssignsTo(source *plan.UpdateSource, table, column string) bool {
	return slices.ContainsFunc(source.UpdateExprs.ExplicitUpdateExprs(), func(set sql.Expression) bool {
		field := AssignedField(set)
		return strings.EqualFold(field.Table(), table) && (column == "" || strings.EqualFold(field.Name(), column))
	})
}

// dropAssignmentsToReadTables removes the assignments that the binder has added to an UPDATE of a join, except
// those to the generated columns of the tables that are written. Package rowexec sets the ON UPDATE columns.
func dropAssignmentsToReadTables(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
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

// correctUpdateTargets corrects the targets of an UPDATE whose plan has a join. The stock rule takes the last table that has a target's name.
// It also marks the join of a subquery as one, or else the triggers that fire would be those of the plan's last table.
func correctUpdateTargets(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if update, ok := n.(*plan.Update); ok && update.IsJoin {
			// The stock rule would refuse a table without a primary key, whose rows have their numbers by now.
			update.IsJoin = false
			defer func() { update.IsJoin = true }()
		}
		n, same, err := stock(ctx, n)
		if same == transform.SameTree || err != nil {
			return n, same, err
		}
		update := n.(*plan.Update)
		join := update.Child.(*plan.UpdateJoin)
		source := join.Child.(*plan.UpdateSource)
		update.IsJoin = true
		for _, table := range TablesIn(source.Child) {
			name := strings.ToLower(table.Name())
			if slices.ContainsFunc(source.UpdateExprs.ExplicitUpdateExprs(), func(set sql.Expression) bool {
				return AssignedField(set).TableId() == table.Id() && strings.EqualFold(AssignedField(set).Table(), name)
			}) {
				if join.UpdateTargets[name] = storedUnder(table); join.UpdateTargets[name] == nil {
					return nil, transform.SameTree, plan.ErrUpdateNotSupported.New()
				}
			}
		}
		return update, transform.NewTree, nil
	}
}

// storedUnder returns the table that an alias stands for, or nil for a derived table.
func storedUnder(n sql.Node) sql.Node {
	switch n := n.(type) {
	case *plan.TableAlias:
		return storedUnder(n.Child)
	case *plan.ResolvedTable:
		return n
	}
	return nil
}
