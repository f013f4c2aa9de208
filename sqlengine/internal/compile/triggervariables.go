package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// A trigger's body is planned once, before the statement that fires it has begun. A user variable
// or LAST_INSERT_ID() may have another value, and another type, by the time that a condition reads it.

// readVariablesLate keeps those from being taken for constants in a trigger's conditions.
func readVariablesLate(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if ctx.Value(planningTriggers{}) == nil {
		return root, transform.SameTree, nil
	}
	assigned := assignedValues(ctx, root)
	late := func(condition sql.Expression) sql.Expression {
		// Replacing a leaf cannot fail.
		condition, _, _ = transform.Expr(ctx, condition, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
			if !sqlexpr.IsLeftByStatements(ctx, e) {
				return e, transform.SameTree, nil
			} else if variable, ok := e.(*expression.UserVar); ok {
				e = holdingAll(ctx, variable, assigned[strings.ToLower(variable.Name)])
			}
			return sqlexpr.Late{Expression: e}, transform.NewTree, nil
		})
		return condition
	}
	eachCondition(root, late)
	transform.Inspect(root, func(n sql.Node) bool {
		if insert, ok := n.(*plan.InsertInto); ok {
			eachCondition(insert.Source, late)
		}
		return true
	})
	return root, transform.SameTree, nil
}

// assignedValues returns stand-ins for what a body's SET and SELECT ... INTO give each user variable, by its name in lower case.
func assignedValues(ctx *sql.Context, body sql.Node) map[string][]sql.Expression {
	assigned := map[string][]sql.Expression{}
	note := func(target sql.Expression, typ sql.Type) {
		if variable, ok := target.(*expression.UserVar); ok {
			if HoldsAsText(typ) {
				typ = types.LongText
			}
			name := strings.ToLower(variable.Name)
			assigned[name] = append(assigned[name], expression.NewGetField(0, typ, name, true))
		}
	}
	transform.Inspect(body, func(n sql.Node) bool {
		switch n := n.(type) {
		case *plan.Set:
			for _, e := range n.Exprs {
				if is.A[*expression.SetField](e) {
					note(e.Children()[0], e.Children()[1].Type(ctx))
				}
			}
		case *plan.Into:
			for i, col := range n.Child.Schema(ctx) {
				if i < len(n.IntoVars) {
					note(n.IntoVars[i], col.Type)
				}
			}
		}
		return true
	})
	return assigned
}

// holdingAll returns a variable with a type that holds some values, and the one that it has now.
func holdingAll(ctx *sql.Context, variable *expression.UserVar, values []sql.Expression) sql.Expression {
	if len(values) == 0 {
		return variable
	} else if variable.Type(ctx) != types.Null {
		values = append([]sql.Expression{expression.NewGetField(0, variable.Type(ctx), variable.Name, true)}, values...)
	}
	common, err := sqlexpr.CommonOf(ctx, values...)
	if err != nil {
		// With no type, it is text that takes the collation of what it is compared with.
		return expression.NewUserVarWithType(variable.Name, types.Null)
	}
	typ := common.Type()
	return expression.NewUserVarWithType(variable.Name, sqlexpr.SQLType(&typ))
}

// HoldsAsText reports whether a user variable holds a type's values as text.
func HoldsAsText(typ sql.Type) bool {
	return types.IsTime(typ) || declared.IsTime(typ) || types.IsEnum(typ) || types.IsSet(typ)
}

// spellOutSetVariables gives the user variables that a trigger sets their @ back. The binder would take SET @id for SET NEW.id.
func spellOutSetVariables(trigger *ast.TriggerSpec) {
	if trigger == nil {
		return
	}
	parse.Visit(trigger.Body, func(node ast.SQLNode) {
		if set, ok := node.(*ast.SetVarExpr); ok && set.Scope == ast.SetScope_User {
			set.Name = ast.NewColName("@" + set.Name.Name.String())
		}
	})
}
