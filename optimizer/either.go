package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// A join on either end of an edge, x = e.a OR x = e.b, becomes two equalities by way of a new atom. That has the rows (a, b, a) and
// (a, b, b) for each edge. It is joined to e by its first two columns, and to x by the last. Like the atoms of an EXISTS, it is
// no part of any row's identity, so an edge both of whose ends match still counts once.

// uniteEnds rewrites each such condition of a block.
func (b *builder) uniteEnds(body *block) error {
	if batchAt(b.analyzer, "planning") < 0 {
		return nil
	}
	for i, condition := range slices.Backward(body.conditions) {
		shared, ends := b.eitherEnd(condition, body)
		if ends == nil {
			continue
		}
		rel, err := b.addEnds(ends)
		if err != nil {
			return err
		}
		conditions := []sql.Expression{expression.NewEquals(rel.columns[len(ends)], shared)}
		for k, end := range ends {
			conditions = append(conditions, expression.NewNullSafeEquals(rel.columns[k], end))
		}
		body.atoms, body.conditions = slices.Concat(body.atoms, rel.atoms), slices.Concat(body.conditions[:i], body.conditions[i+1:], conditions)
	}
	return nil
}

// eitherEnd takes apart an OR of equalities between one expression and some columns of one of a block's tables. It returns nil for any other.
func (b *builder) eitherEnd(condition sql.Expression, body *block) (shared sql.Expression, ends []*expression.GetField) {
	const mostEnds = 4
	name, arms := sqlexpr.Operation(condition)
	if name != "or" || len(arms) > mostEnds {
		return nil, nil
	}
	first, ok := b.asEquality(arms[0])
	for side := 0; side < 2 && ok && len(ends) < len(arms); side++ {
		first.Left, first.Right = first.Right, first.Left
		atom := b.soleAtom(first.Right)
		shared, ends = first.Left, nil
		for i := 0; i < len(arms) && atom.Table != nil && slices.Contains(body.atoms, atom); i++ {
			eq, isEquality := b.asEquality(arms[i])
			if isEquality && sameExpression(eq.Right, shared) {
				eq.Left, eq.Right = eq.Right, eq.Left
			}
			end, isField := eq.Right.(*expression.GetField)
			if isEquality && !eq.NullSafe && isField && sameExpression(eq.Left, shared) && b.soleAtom(end) == atom && end.Type(b.ctx).Equals(first.Right.Type(b.ctx)) {
				ends = append(ends, end)
			}
		}
	}
	if len(ends) < len(arms) {
		return nil, nil
	}
	return shared, ends
}

// addEnds returns the new atom for some columns of a table.
func (b *builder) addEnds(ends []*expression.GetField) (*relation, error) {
	atom := b.soleAtom(ends[0])
	table := b.facts[atom].node
	var columns []sql.Expression
	var schema sql.Schema
	for _, end := range ends {
		id := columnIDs(table)[atom.Ordinal(end.Index())]
		columns = append(columns, expression.NewGetFieldWithTable(int(id), int(table.Id()), end.Type(b.ctx), "", table.Name(), end.Name(), true))
		schema = append(schema, &sql.Column{Name: end.Name(), Type: end.Type(b.ctx)})
	}
	var rows sql.Node
	for _, key := range columns {
		if arm := plan.NewProject(b.ctx, append(slices.Clip(columns), key), table); rows == nil {
			rows = arm
		} else {
			rows = plan.NewSetOp(plan.UnionType, rows, arm, false, nil, nil, nil)
		}
	}
	schema = append(schema, &sql.Column{Name: "either", Type: schema[0].Type})
	return b.addAtom(&query.Atom{Name: "ends of " + atom.Name, Subplan: rows, Rows: len(ends) * atom.Rows}, schema, make([]sql.ColumnId, len(schema)))
}
