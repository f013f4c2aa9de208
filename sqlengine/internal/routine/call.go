package routine

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// Caller is what a procedure knows of whoever has called it.
type Caller struct {
	// Send takes the result of each query.
	Send      func(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error
	InTrigger bool
	// IsPlaceholder, if set, says which arguments are those of a prepared statement. Return is given the values of such OUT parameters.
	IsPlaceholder func(argument int) bool
	Return        func(arguments []int, schema sql.Schema, row sql.Row) error
}

// machine is one run of a procedure.
type machine struct {
	Caller
	ctx    *sql.Context
	runner sql.StatementRunner
	// collation is that of the procedure's database.
	collation sql.CollationID
	// outcome is that of the last statement.
	outcome types.OkResult
}

// Call runs a procedure, and then gives its OUT parameters to their arguments. row is a trigger's.
func Call(ctx *sql.Context, call *plan.Call, row sql.Row, caller Caller) (outcome types.OkResult, err error) {
	m := &machine{Caller: caller, ctx: ctx, runner: call.Runner, collation: plan.GetDatabaseCollation(ctx, call.Database())}
	body, params := call.Procedure.Ops[0].PrimaryData.(*compile.ProcedureBody), call.Procedure.Params
	top := newScope(&scope{})
	variables, targets := make([]*variable, len(params)), make([]target, len(params))
	var returned []int
	for i, param := range params {
		variables[i] = m.newVariable(param.Name, param.Type)
		top.variables[strings.ToLower(param.Name)] = variables[i]
		if param.Direction != plan.ProcedureParamDirection_In && caller.IsPlaceholder != nil && caller.IsPlaceholder(i) {
			returned = append(returned, i)
		} else if param.Direction != plan.ProcedureParamDirection_In {
			if targets[i] = targetOf(call.Params[i], row); targets[i] == nil {
				return outcome, mysql.NewSQLError(1414, "42000",
					"OUT or INOUT argument %d for routine %s.%s is not a variable or NEW pseudo-variable in BEFORE trigger", i+1, call.Database().Name(), call.Name)
			}
		}
		if param.Direction != plan.ProcedureParamDirection_Out {
			value, err := call.Params[i].Eval(ctx, row)
			if err == nil {
				err = variables[i].set(ctx, expression.NewLiteral(value, call.Params[i].Type(ctx)))
			}
			if err != nil {
				return outcome, err
			}
		}
	}
	if err := m.run(top, body.Statement); err != nil {
		return outcome, err
	}
	for i, target := range targets {
		if target != nil {
			if err := target.set(ctx, variables[i].literal()); err != nil {
				return outcome, err
			}
		}
	}
	if len(returned) == 0 {
		return m.outcome, nil
	}
	schema, values := make(sql.Schema, len(returned)), make(sql.Row, len(returned))
	for i, at := range returned {
		schema[i], values[i] = &sql.Column{Name: params[at].Name, Type: variables[at].typ, Nullable: true}, variables[at].value
	}
	return m.outcome, caller.Return(returned, schema, values)
}

// SetUserVariable gives one the value of a procedure's variable.
func SetUserVariable(ctx *sql.Context, name string, value *expression.Literal) error {
	return userVariable(name).set(ctx, value)
}

// targetOf returns nil for an argument that cannot take a value.
func targetOf(argument sql.Expression, row sql.Row) target {
	switch argument := argument.(type) {
	case reference:
		return argument.variable
	case *expression.UserVar:
		return userVariable(argument.Name)
	case *expression.ProcedureParam:
		return triggerVariable{argument}
	case *expression.GetField:
		if strings.EqualFold(argument.Table(), "new") {
			return newColumn{argument, row}
		}
	}
	return nil
}
