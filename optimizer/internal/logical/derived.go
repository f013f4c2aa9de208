package logical

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/is"
)

// sharedName is the same for each use of a common table expression. The binder copies its tree, with the ids within.
type sharedName struct {
	text    string
	firstID sql.ColumnId
}

// derived translates a derived table, a view or a common table expression.
func (t *translator) derived(n *plan.SubqueryAlias, s *scope) relation {
	name := sharedName{n.TextDefinition, firstID(n.Child)}
	if source := t.shared[name]; source != nil {
		ids := make([]algebra.ID, len(source.Columns))
		for i, id := range source.Columns {
			col := t.query.Columns.Of(id)
			ids[i] = t.query.Columns.Add(col.Field, col.Type)
		}
		source.Uses++
		return relation{node: &algebra.Shared{Columns: ids, Source: source}, outputs: t.fields(ids)}
	}
	rel := t.sorted(t.node(n.Child, &scope{parent: s}))
	var ids []algebra.ID
	for i, output := range rel.outputs {
		if rel.isGrouped || isLarge(output) {
			ids = append(ids, t.computed(&rel, output, !rel.isGrouped))
			rel.outputs[i] = t.field(ids[len(ids)-1])
		}
	}
	if rel.isGrouped && name.firstID != 0 && canShare(rel.node) {
		source := &algebra.SharedSource{Name: n.Name(), Arm: algebra.Arm{Input: rel.node, Columns: ids}, Uses: 1}
		if rel.node = (&algebra.Shared{Columns: ids, Source: source}); t.shared == nil {
			t.shared = map[sharedName]*algebra.SharedSource{}
		}
		t.shared[name] = source
	}
	rel.isGrouped = false
	return rel
}

// firstID returns that of the first column of a query's first table, or 0.
func firstID(n sql.Node) sql.ColumnId {
	if table, ok := n.(plan.TableIdNode); ok && !isRecursiveTable(n) {
		if id, ok := table.Columns().Next(1); ok {
			return id
		}
	}
	if children := n.Children(); len(children) > 0 {
		return firstID(children[0])
	}
	return 0
}

// canShare reports whether a plan has the same rows wherever it is used. A threshold operator has been capped for one use.
func canShare(n algebra.Node) bool {
	return !algebra.IsTied(n) && algebra.Free(n).IsEmpty() && !algebra.Has(n, func(n algebra.Node) bool {
		groups, isGrouped := n.(*algebra.Aggregate)
		return is.A[algebra.ThresholdNode](n) || isGrouped && groups.Pruned != nil
	})
}

func (t *translator) null() *algebra.Expr { return t.compiled(expression.NewLiteral(nil, types.Null)) }

func (t *translator) integer(n int64) *algebra.Expr {
	return t.compiled(expression.NewLiteral(n, types.Int64))
}
