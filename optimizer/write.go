package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// replaceWritten has an operator find the keys of the rows that an UPDATE or DELETE
// is to change. The stock plan still reads and locks those rows.
func (r *rule) replaceWritten(filter *plan.Filter) (sql.Node, error) {
	table, isTable := filter.Child.(plan.TableIdNode)
	if !isTable {
		return nil, standAside(isJoin, "the statement changes a join")
	}
	var d demand
	var key expression.Tuple
	ids := columnIDs(table)
	for i, col := range table.Schema(r.ctx) {
		if col.PrimaryKey && i < len(ids) {
			field := expression.NewGetFieldWithTable(int(ids[i]), int(table.Id()), col.Type, col.DatabaseSource, table.Name(), col.Name, false)
			d.add(field, shown)
			key = append(key, field)
		}
	}
	if len(key) == 0 {
		return nil, standAside(hasKeys, "%s has no primary key", table.Name())
	}
	found, err := r.replaceRows(filter, d)
	if err == nil {
		found, err = r.stack(plan.NewProject(r.ctx, key, found), []sql.Node{found})
	}
	if err != nil {
		return nil, err
	}
	var left sql.Expression = key
	if len(key) == 1 {
		left = key[0]
	}
	// The other conditions stay, since an index may serve them.
	conditions := slices.DeleteFunc(conjuncts(filter.Expression), func(e sql.Expression) bool { return contains(e, is[*plan.Subquery]) })
	// IS TRUE keeps the analyzer from making the statement a join.
	conditions = append(conditions, expression.NewIsTrue(plan.NewInSubquery(r.ctx, left, plan.NewSubquery(found, ""))))
	return plan.NewFilter(r.ctx, expression.JoinAnd(conditions...), table), nil
}
