package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// A write's values are converted by package expr before go-mysql-server sees them. Its own conversions then have nothing left to do.

func isAssigned(e sql.Expression) bool { return is.A[*sqlexpr.Assignment](e) || is.A[required](e) }

// assign returns a value on its way into a column. The wrappers of a default stay outermost, since go-mysql-server orders its work by them.
func assign(target *sqlexpr.Target, value sql.Expression) sql.Expression {
	switch e := value.(type) {
	case *sqlexpr.Assignment, required:
		return e
	case *expression.Wrapper:
		if e.Unwrap() == nil {
			return e
		}
		return expression.WrapExpression(assign(target, e.Unwrap()))
	case *sql.ColumnDefaultValue:
		return target.Default(e)
	}
	return target.Assign(value)
}

// required is a value for a NOT NULL column. It is the column's implicit default where it would be NULL.
type required struct {
	sql.Expression
	target *sqlexpr.Target
	// warning is nil if the implicit default needs none.
	warning *mysql.SQLError
}

func (r required) Children() []sql.Expression { return []sql.Expression{r.Expression} }

func (r required) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return required{children[0], r.target, r.warning}, nil
}

func (r required) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := r.Expression.Eval(ctx, row)
	if value != nil || err != nil {
		return value, err
	}
	if r.warning != nil {
		ctx.Warn(r.warning.Num, "%s", r.warning.Message)
	}
	return r.target.Zero(r.warning != nil && r.warning.Num == mysql.ERBadNullError), nil
}

func nullWarning(col *sql.Column) *mysql.SQLError {
	return mysql.NewSQLError(mysql.ERBadNullError, "23000", "Column '%s' cannot be null", col.Name)
}

// omitted returns the value of a NOT NULL column that is given none and has no default, or nil if that is an error.
func omitted(col *sql.Column, target *sqlexpr.Target, strict bool) sql.Expression {
	const erNoDefault = 1364
	null := expression.NewLiteral(nil, col.Type)
	switch {
	case is.A[sql.EnumType](col.Type):
		return required{null, target, nil}
	case strict:
		return nil
	}
	return required{null, target, mysql.NewSQLError(erNoDefault, mysql.SSUnknownSQLState, "Field '%s' doesn't have a default value", col.Name)}
}

// isMissingDefault reports whether an expression stands for the default of a column that has none.
func isMissingDefault(e sql.Expression) bool {
	if wrapper, ok := e.(*expression.Wrapper); ok {
		e = wrapper.Unwrap()
	}
	value, isDefault := e.(*sql.ColumnDefaultValue)
	return e == nil || isDefault && value == nil
}

// correctAssignments changes a node's assignments to the given columns in place.
func correctAssignments(ctx *sql.Context, exprs []sql.Expression, columns sql.Schema, ignore bool) {
	for _, e := range exprs {
		set, ok := e.(*expression.SetField)
		if !ok || isAssigned(set.RightChild) {
			continue
		}
		if field, ok := set.LeftChild.(*expression.GetField); ok {
			col, strict := &sql.Column{Name: field.Name(), Type: field.Type(ctx), Nullable: true}, compile.IsStrict(ctx, ignore)
			if at := columns.IndexOf(field.Name(), field.Table()); at >= 0 {
				col.Comment, col.Nullable = columns[at].Comment, columns[at].Nullable
			}
			// A column that is given its own value keeps it, even if sql_mode no longer allows that.
			if from, ok := set.RightChild.(*expression.GetField); !ok || from.Index() != field.Index() || from.Name() != field.Name() {
				target := sqlexpr.NewTarget(col, strict)
				if set.RightChild = assign(target, set.RightChild); !strict && !col.Nullable {
					set.RightChild = required{set.RightChild, target, nullWarning(col)}
				}
			}
			if wider, differs := sqlexpr.Unmeasured(col.Type); differs {
				set.LeftChild = compile.Retyped(field, wider, field.IsNullable(ctx))
			}
		}
	}
}

// correctUpdates also puts ON UPDATE before the generated columns, which may read what it sets.
func correctUpdates(ctx *sql.Context, updates *plan.UpdateExprs, columns sql.Schema, ignore bool) {
	slices.SortStableFunc(updates.DerivedUpdateExprs(), func(a, b sql.Expression) int {
		return bit.Of(compile.IsOnUpdate(ctx, b)) - bit.Of(compile.IsOnUpdate(ctx, a))
	})
	correctAssignments(ctx, updates.AllExpressions(), columns, ignore)
}

// correctInsert changes an INSERT's assignments, and the projection that makes its rows, in place.
func correctInsert(ctx *sql.Context, insert *plan.InsertInto) error {
	triggers, source := splitTriggers(insert.Source)
	if prepend, ok := source.(*plan.PrependNode); ok {
		source = prepend.Child
	}
	schema := insert.Destination.Schema(ctx)
	if project, ok := source.(*plan.Project); ok && len(project.Projections) == len(schema) {
		in := insertion{project.Child, compile.IsStrict(ctx, insert.Ignore), insert.Ignore, len(triggers) > 0}
		if load, ok := project.Child.(*plan.LoadData); ok {
			load.DestSch = load.DestSch.Copy()
		}
		for i, col := range schema {
			if numbered, ok := project.Projections[i].(*expression.AutoIncrement); ok {
				numbered.Child = in.column(ctx, col, numbered.Child)
			} else {
				project.Projections[i] = in.column(ctx, col, project.Projections[i])
			}
			if wider, differs := sqlexpr.Unmeasured(col.Type); differs && ownsSchema(insert.Destination) {
				col.Type = wider
			}
		}
	} else if ownsSchema(insert.Destination) {
		// CREATE TABLE ... AS copies its rows as they are.
		for _, col := range schema {
			if is.A[sql.DatetimeType](col.Type) {
				col.Type, _ = sqlexpr.Unmeasured(col.Type)
			}
		}
	}
	if !insert.OnDupExprs.HasUpdates() {
		return nil
	}
	correctUpdates(ctx, insert.OnDupExprs, schema, insert.Ignore)
	return compareTextAsBinary(ctx, insert.Destination)
}

// insertion is what decides how an INSERT's values are stored.
type insertion struct {
	source                      sql.Node
	strict, ignore, hasTriggers bool
}

// column returns the expression for a column of the new row, given go-mysql-server's: a field of the source, or the column's default.
func (in insertion) column(ctx *sql.Context, col *sql.Column, e sql.Expression) sql.Expression {
	// A BEFORE trigger may yet give a value in place of NULL.
	isRequired := !col.Nullable && !col.AutoIncrement && !in.hasTriggers
	field, isGiven := e.(*expression.GetField)
	if !isGiven && !isRequired && isMissingDefault(e) || isAssigned(e) {
		return e
	}
	target, isSingleRow := sqlexpr.NewTarget(col, in.strict), false
	orOmitted := func(e sql.Expression) sql.Expression {
		if isRequired && isMissingDefault(e) {
			if value := omitted(col, target, in.strict); value != nil {
				return value
			}
		}
		return assign(target, e)
	}
	if !isGiven {
		return orOmitted(e)
	}
	source := in.source
	if carrier, ok := source.(*compile.Carrier); ok {
		source = carrier.Child
	}
	if prepend, ok := source.(*plan.PrependNode); ok {
		source = prepend.Child
	}
	switch source := source.(type) {
	case *plan.LoadData:
	case *plan.Values:
		isSingleRow = len(source.ExpressionTuples) == 1
		for _, tuple := range source.ExpressionTuples {
			tuple[field.Index()] = orOmitted(tuple[field.Index()])
		}
	default:
		e = selected(ctx, source, field, target)
	}
	// A NULL in the one row of an INSERT is an error even outside strict mode.
	if isRequired && !in.strict && (in.ignore || !isSingleRow) {
		return required{e, target, nullWarning(col)}
	}
	return e
}

// selected returns the assignment of a query's column, to which go-mysql-server has given the target's type.
func selected(ctx *sql.Context, query sql.Node, field *expression.GetField, target *sqlexpr.Target) sql.Expression {
	at := field.Index()
	// When they leave a query, a quotient loses its extra digits, and a hexadecimal literal is no longer a number.
	isComputed := func(value sql.Expression) bool {
		return isAssigned(value) || is.A[*sqlexpr.Call](compile.Unaliased(value)) || is.A[*expression.Literal](compile.Unaliased(value))
	}
	switch query := query.(type) {
	case *plan.Project:
		if value := query.Projections[at]; isComputed(value) {
			query.Projections[at] = assign(target, value)
			return field
		}
	case *operators.Query:
		if outputs := query.Plan().Outputs; isComputed(outputs[at].Bound) {
			if assigned, err := algebra.NewExpr(ctx, assign(target, outputs[at].Bound)); err == nil {
				outputs[at] = assigned
				return field
			}
		}
	}
	from := query.Schema(ctx)[at]
	return target.Assign(expression.NewGetFieldWithTable(at, 0, from.Type, "", from.Source, field.Name(), true))
}
