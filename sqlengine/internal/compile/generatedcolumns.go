package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// The stock engine computes generated columns before the BEFORE triggers, and so stores and indexes
// the values of a row that they have since changed. One more trigger, the last, computes them again.
// It is also needed where an INSERT would compute one before the default of a later column.
// It rounds a FLOAT(M,D) too, since a trigger that assigns to NEW does not know the column's declaration.

// Generation has an entry for each column of a row, which is nil unless the column is generated or is a FLOAT(M,D).
type Generation []sql.Expression

// Apply computes the generated columns in place.
func (g Generation) Apply(ctx *sql.Context, row sql.Row) (err error) {
	for i, e := range g {
		if e != nil && err == nil {
			row[i], err = e.Eval(ctx, row)
		}
	}
	return err
}

// regenerator is the body of the added trigger, which computes the generated columns again.
type regenerator struct {
	sql.Node
	generation Generation
}

func (r *regenerator) WithChildren(*sql.Context, ...sql.Node) (sql.Node, error) { return r, nil }

func (r *regenerator) RowIter(ctx *sql.Context, row sql.Row) (sql.RowIter, error) {
	return sql.RowsToRowIter(), r.generation.Apply(ctx, row[len(row)-len(r.generation):])
}

// regenerateAfterTriggers adds a regenerator to the writes in a plan, once the stock rule has added their own triggers.
func regenerateAfterTriggers(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, same, err := stock(ctx, n)
		if err == nil && (same == transform.NewTree || is.A[*plan.InsertInto](n)) {
			_, _, err = transform.Node(ctx, n, regenerate)
		}
		return n, same, err
	}
}

// regenerate adds a regenerator, in place, to an INSERT or UPDATE that needs one.
func regenerate(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var source *sql.Node
	event, needed := plan.UpdateTrigger, false
	switch write := n.(type) {
	case *plan.InsertInto:
		source, event, needed = &write.Source, plan.InsertTrigger, generatesEarly(write.Destination.Schema(ctx))
	case *plan.Update:
		source = &write.Child
	default:
		return n, transform.SameTree, nil
	}
	if last, ok := (*source).(*plan.TriggerExecutor); ok {
		needed = !is.A[*regenerator](last.Right())
	}
	if !needed {
		return n, transform.SameTree, nil
	}
	generated, err := GenerationOf(ctx, n)
	if slices.ContainsFunc(generated, func(e sql.Expression) bool { return e != nil }) {
		body := &regenerator{plan.NewEmptyTableWithSchema(nil), generated}
		*source = plan.NewTriggerExecutor(*source, body, event, plan.BeforeTrigger, sql.TriggerDefinition{CreateStatement: "generated columns"})
	}
	return n, transform.SameTree, err
}

// generatesEarly reports whether a generated column comes before one with a default.
func generatesEarly(schema sql.Schema) bool {
	first := slices.IndexFunc(schema, func(col *sql.Column) bool { return col.Generated != nil })
	return first >= 0 && slices.ContainsFunc(schema[first:], func(col *sql.Column) bool { return col.Generated == nil && col.Default != nil })
}

// GenerationOf returns the expressions of the generated columns in the rows that an INSERT or UPDATE writes.
func GenerationOf(ctx *sql.Context, n sql.Node) (_ Generation, err error) {
	schema, exprs, ignore := generatedColumns(ctx, n)
	for i, col := range schema {
		parts, _ := declared.Of(col)
		value, isGenerated := exprs[i].(*sql.ColumnDefaultValue)
		if isGenerated {
			exprs[i] = sqlexpr.NewTarget(col, IsStrict(ctx, ignore)).Default(value)
		}
		if exprs[i] != nil {
			if exprs[i], err = bindToRow(ctx, exprs[i], schema, col.Source); err != nil {
				return nil, err
			}
		} else if parts.Rounds && types.IsFloat(col.Type) {
			exprs[i] = sqlexpr.NewTarget(col, IsStrict(ctx, ignore)).Assign(expression.NewGetField(i, col.Type, col.Name, true))
		}
	}
	return exprs, nil
}

// IsStrict reports whether a value that does not fit its column is an error. IGNORE has the effect of a mode that is not strict.
func IsStrict(ctx *sql.Context, ignore bool) bool { return !ignore && sql.LoadSqlMode(ctx).Strict() }

// generatedColumns returns the schema of the rows that a statement writes, and the expression of each generated column.
// ignore says that the statement has IGNORE.
func generatedColumns(ctx *sql.Context, n sql.Node) (schema sql.Schema, exprs []sql.Expression, ignore bool) {
	if insert, ok := n.(*plan.InsertInto); ok {
		schema = insert.Destination.Schema(ctx)
		exprs = make([]sql.Expression, len(schema))
		for i, col := range schema {
			if col.Generated != nil {
				exprs[i] = col.Generated
			}
		}
		return schema, exprs, insert.Ignore
	}
	for !is.A[*plan.UpdateSource](n) {
		n = n.Children()[0]
	}
	source := n.(*plan.UpdateSource)
	schema = source.Child.Schema(ctx)
	exprs = make([]sql.Expression, len(schema))
	for _, e := range source.UpdateExprs.DerivedUpdateExprs() {
		// A trigger may overrule ON UPDATE.
		if field := AssignedField(e); !IsOnUpdate(ctx, e) {
			exprs[schema.IndexOf(field.Name(), field.Table())] = e.(*expression.SetField).RightChild
		}
	}
	return schema, exprs, source.Ignore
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
