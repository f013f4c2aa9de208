package limit

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

var errBadGeometry = mysql.NewSQLError(1416, "22003", "Cannot get geometry object from data you send to the GEOMETRY field")

// GuardGeometry puts checks, in place, where a node converts bytes to a geometry.
// It refuses a node that would do so with no room for a check.
func GuardGeometry(ctx *sql.Context, n sql.Node) error {
	switch n := n.(type) {
	case *plan.InsertInto:
		checkInsertedGeometry(ctx, n)
		checkAssignedGeometry(ctx, n.OnDupExprs.AllExpressions())
	case *plan.UpdateSource:
		checkAssignedGeometry(ctx, n.Expressions())
	case *plan.Set:
		checkAssignedGeometry(ctx, n.Exprs)
	case *plan.JSONTable:
		if slices.ContainsFunc(n.Schema(ctx), isGeometry) {
			return errBadGeometry
		}
	case *plan.CreateTable:
		return checkDefaults(ctx, n.PkSchema().Schema...)
	case *plan.AddColumn:
		return checkDefaults(ctx, n.Column())
	case *plan.AlterDefaultSet:
		if col := columnOf(n.TargetSchema(), n.ColumnName); col != nil {
			return checkDefaults(ctx, &sql.Column{Type: col.Type, Default: n.Default})
		}
	case *plan.ModifyColumn:
		if old := columnOf(n.TargetSchema(), n.Column()); old != nil && !isGeometry(old) && isGeometry(n.NewColumn()) {
			return sql.ErrUnsupportedFeature.New("changing another type to a geometry; add a column, and fill it with UPDATE")
		}
		return checkDefaults(ctx, n.NewColumn())
	}
	return nil
}

func isGeometry(col *sql.Column) bool { return types.IsGeometry(col.Type) }

func columnOf(schema sql.Schema, name string) *sql.Column {
	if at := schema.IndexOfColName(name); at >= 0 {
		return schema[at]
	}
	return nil
}

func checkDefaults(ctx *sql.Context, columns ...*sql.Column) error {
	for _, col := range columns {
		for _, value := range []*sql.ColumnDefaultValue{col.Default, col.Generated} {
			if isGeometry(col) && value != nil && value.Expr.Resolved() && types.IsText(value.Expr.Type(ctx)) {
				return errBadGeometry
			}
		}
	}
	return nil
}

// soundGeometry checks bytes on their way into a geometry column.
type soundGeometry struct {
	sql.Expression
}

func (g soundGeometry) Children() []sql.Expression { return []sql.Expression{g.Expression} }

func (soundGeometry) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return soundGeometry{children[0]}, nil
}

func (g soundGeometry) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := g.Expression.Eval(ctx, row)
	if err != nil {
		return nil, err
	}
	return value, CheckGeometry(value)
}

// CheckGeometry returns an error unless a value may be given to a geometry type's Convert.
func CheckGeometry(value any) error {
	if !isSoundWKB(value, types.SRIDSize) {
		return errBadGeometry
	}
	return nil
}

func checkedFor(typ sql.Type, e sql.Expression) sql.Expression {
	isChecked := func(e sql.Expression) bool {
		_, is := e.(soundGeometry)
		return is
	}
	// A trigger's nodes are built for each row, and another step may have wrapped the check.
	if !types.IsGeometry(typ) || isChecked(e) || len(e.Children()) == 1 && isChecked(e.Children()[0]) {
		return e
	}
	return soundGeometry{e}
}

// checkAssignedGeometry changes assignments in place.
func checkAssignedGeometry(ctx *sql.Context, assignments []sql.Expression) {
	for _, e := range assignments {
		if set, ok := e.(*expression.SetField); ok {
			set.RightChild = checkedFor(set.LeftChild.Type(ctx), set.RightChild)
		}
	}
}

// checkInsertedGeometry changes the projection that makes an INSERT's rows in place.
func checkInsertedGeometry(ctx *sql.Context, insert *plan.InsertInto) {
	source := insert.Source
	for _, isTrigger := source.(*plan.TriggerExecutor); isTrigger; _, isTrigger = source.(*plan.TriggerExecutor) {
		source = source.Children()[0]
	}
	project, ok := source.(*plan.Project)
	if schema := insert.Destination.Schema(ctx); ok && len(schema) == len(project.Projections) {
		for i, e := range project.Projections {
			if _, given := e.(*expression.GetField); given {
				project.Projections[i] = checkedFor(schema[i].Type, e)
			}
		}
	}
}
