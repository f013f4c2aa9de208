package correct

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// The stock engine computes generated columns before the BEFORE triggers, and so stores and indexes
// the values of a row that they have since changed. One more trigger, the last, computes them again.

// regenerator is that trigger's body. It changes the new row in place.
type regenerator struct {
	sql.Node
	// exprs has an entry for each column of the new row, which is nil unless the column is generated.
	exprs []sql.Expression
}

func (r *regenerator) WithChildren(*sql.Context, ...sql.Node) (sql.Node, error) { return r, nil }

func (r *regenerator) RowIter(ctx *sql.Context, row sql.Row) (_ sql.RowIter, err error) {
	row = row[len(row)-len(r.exprs):]
	for i, e := range r.exprs {
		if e != nil && err == nil {
			row[i], err = e.Eval(ctx, row)
		}
	}
	return sql.RowsToRowIter(), err
}

// regenerate adds the trigger to an INSERT or UPDATE that has BEFORE triggers and generated columns.
func regenerate(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var source *sql.Node
	switch write := n.(type) {
	case *plan.InsertInto:
		source = &write.Source
	case *plan.Update:
		source = &write.Child
	default:
		return n, transform.SameTree, nil
	}
	last, ok := (*source).(*plan.TriggerExecutor)
	if !ok || is[*regenerator](last.Right()) {
		return n, transform.SameTree, nil
	}
	schema, exprs := generatedColumns(ctx, n)
	if !slices.ContainsFunc(exprs, func(e sql.Expression) bool { return e != nil }) {
		return n, transform.SameTree, nil
	}
	for i, e := range exprs {
		if e == nil {
			continue
		}
		var err error
		if exprs[i], err = bindToRow(ctx, e, schema, schema[i].Source); err != nil {
			return nil, transform.SameTree, err
		}
	}
	body := &regenerator{plan.NewEmptyTableWithSchema(nil), exprs}
	*source = plan.NewTriggerExecutor(last, body, last.TriggerEvent, last.TriggerTime, last.TriggerDefinition)
	return n, transform.SameTree, nil
}

// generatedColumns returns the schema of the rows that a statement writes, and the expression of each generated column.
func generatedColumns(ctx *sql.Context, n sql.Node) (schema sql.Schema, exprs []sql.Expression) {
	if insert, ok := n.(*plan.InsertInto); ok {
		schema = insert.Destination.Schema(ctx)
		exprs = make([]sql.Expression, len(schema))
		for i, col := range schema {
			if col.Generated != nil {
				exprs[i] = col.Generated
			}
		}
		return schema, exprs
	}
	for !is[*plan.UpdateSource](n) {
		n = n.Children()[0]
	}
	source := n.(*plan.UpdateSource)
	schema = source.Child.Schema(ctx)
	exprs = make([]sql.Expression, len(schema))
	for _, e := range source.UpdateExprs.DerivedUpdateExprs() {
		// A trigger may overrule ON UPDATE.
		if field := assignedField(e); !isOnUpdate(ctx, e) {
			exprs[schema.IndexOf(field.Name(), field.Table())] = e.(*expression.SetField).RightChild
		}
	}
	return schema, exprs
}

// bindToRow points an expression's columns at those of one table in a schema.
func bindToRow(ctx *sql.Context, e sql.Expression, schema sql.Schema, table string) (sql.Expression, error) {
	e, _, err := transform.Expr(ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		field, ok := e.(*expression.GetField)
		if !ok {
			return e, transform.SameTree, nil
		}
		at := schema.IndexOf(field.Name(), table)
		if at < 0 {
			return nil, transform.SameTree, sql.ErrColumnNotFound.New(field.Name())
		}
		return field.WithIndex(at), transform.NewTree, nil
	})
	return e, err
}
