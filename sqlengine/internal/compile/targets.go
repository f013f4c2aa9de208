package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// An UPDATE or DELETE of a join must change only the tables that it names, since it needs no more than SELECT on the rest.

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

// deleteFromNamed corrects the targets of a DELETE. The binder takes the first table with
// a target's name, although that may have an alias, or be another database's in a derived table.
func deleteFromNamed(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		remove, ok := n.(*plan.DeleteFrom)
		if !ok || !remove.HasExplicitTargets() {
			return n, transform.SameTree, nil
		}
		tables, targets := TablesIn(remove.Child), slices.Clone(remove.GetDeleteTargets())
		for i, target := range targets {
			isNamed := func(table plan.TableIdNode) bool {
				return is[sql.Nameable](target) && strings.EqualFold(table.Name(), target.(sql.Nameable).Name())
			}
			if at := slices.IndexFunc(tables, isNamed); at >= 0 {
				targets[i] = tables[at]
			}
		}
		return remove.WithExplicitTargets(targets), transform.NewTree, nil
	})
}

// truncateOnlyPlainDeletes keeps a DELETE that lists its targets from being considered for TRUNCATE,
// which binds every trigger of the database with the user's privileges.
func truncateOnlyPlainDeletes(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if remove, ok := n.(*plan.DeleteFrom); ok && remove.HasExplicitTargets() {
			return n, transform.SameTree, nil
		}
		return stock(ctx, n)
	}
}

// updateAssigned corrects the targets of an UPDATE whose plan has a join. The stock rule takes the last table that has a target's name.
// It also marks the join of a subquery as one, or else the triggers that fire would be those of the plan's last table.
func updateAssigned(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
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

// storedUnder returns the table that an alias or an index reads, or nil for a derived table.
func storedUnder(n sql.Node) sql.Node {
	switch n := n.(type) {
	case *plan.TableAlias:
		return storedUnder(n.Child)
	case *plan.IndexedTableAccess:
		return n.TableNode
	case *plan.ResolvedTable:
		return n
	}
	return nil
}
