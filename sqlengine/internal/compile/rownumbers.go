package compile

import (
	"math"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// go-mysql-server knows a row by its values. In a join, those do not tell two equal rows of a table without a primary key from
// one that is matched twice, nor a row of NULLs from an outer join's padding. So the rows of such a table get one more column.

// keylessTable is what the catalog's tables offer for that.
type keylessTable interface {
	WithRowNumbers() sql.Table
}

// withRowNumbers adds that column to the tables of a write's join that lack a primary key, and that isTarget accepts.
func withRowNumbers(ctx *sql.Context, n sql.Node, isTarget func(name string) bool) (_ sql.Node, err error) {
	table, isTable := n.(plan.TableIdNode)
	if !isTable {
		children := slices.Clone(n.Children())
		for i := range children {
			if children[i], err = withRowNumbers(ctx, children[i], isTarget); err != nil {
				return nil, err
			}
		}
		return n.WithChildren(ctx, children...)
	}
	stored, isStored := storedUnder(n).(*plan.ResolvedTable)
	if !isStored || !IsStored(stored) || !isTarget(table.Name()) {
		return n, nil
	}
	numbered := sql.GetUnderlyingTable(stored.Table).(keylessTable).WithRowNumbers()
	if numbered == nil {
		return n, nil
	}
	changed, err := stored.WithTable(ctx, numbered)
	if err != nil {
		return nil, err
	}
	// The binder counts its ids from 1.
	columns := table.Columns().Union(sql.NewColSet(math.MaxUint16 - sql.ColumnId(table.Id())))
	result := changed.(plan.TableIdNode).WithColumns(columns)
	if n != sql.Node(stored) {
		result = plan.NewTableAlias(table.Name(), result).WithId(table.Id())
	}
	return result, nil
}

// isTargetOf returns the test of whether a DELETE, or the source of an UPDATE, changes a table of its join.
func isTargetOf(write sql.Node) func(name string) bool {
	return func(name string) bool {
		if source, ok := write.(*plan.UpdateSource); ok {
			return AssignsTo(source, name, "")
		}
		return slices.ContainsFunc(write.(*plan.DeleteFrom).GetDeleteTargets(), func(target sql.Node) bool {
			named, ok := target.(sql.Nameable)
			return ok && strings.EqualFold(named.Name(), name)
		})
	}
}
