package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/json"
	"github.com/dolthub/go-mysql-server/sql/types"
)

var jsonBinders = map[string]binder{
	"json_object, json_array, json_set, json_insert, json_replace, json_array_append, json_array_insert, json_arrayagg, json_objectagg": naming(func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		for i, arg := range args {
			if types.IsDateType(arg.Type(ctx)) {
				args[i] = spelled(ctx, arg)
			}
		}
		return stock.NewInstance(ctx, args)
	}),
	"json_type":  after(jsonType),
	"json_value": jsonValue,
}

// jsonType is NULL for NULL, which the stock JSON_TYPE takes for JSON's null.
func jsonType(ctx *sql.Context, e sql.Expression) sql.Expression {
	document := e.Children()[0]
	if cast, ok := document.(retyped); ok {
		document = cast.Expression
	}
	typ, isCast := document.Type(ctx), is[*expression.Convert](document)
	if isCast {
		// The stock one reads a date's type from beneath its cast.
		typ = document.Children()[0].Type(ctx)
	}
	return call("json_type", e.Children(), e.Type(ctx), func(ctx *sql.Context, values []any) (any, error) {
		var value sql.Expression = expression.NewLiteral(values[0], typ)
		if isCast {
			value = expression.NewConvert(value, expression.ConvertToJSON)
		}
		ofValue, err := e.WithChildren(ctx, value)
		if err != nil {
			return nil, err
		}
		return ofValue.Eval(ctx, nil)
	})
}

// jsonValue is JSON_VALUE without RETURNING. The stock one leaves a string in quotes, and spells out null.
func jsonValue(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) != 2 {
		return stock.NewInstance(ctx, args)
	}
	text := types.CreateLongText(sql.Collation_utf8mb4_0900_bin)
	return call("json_value", args, text, func(ctx *sql.Context, values []any) (any, error) {
		extract := json.JSONExtract{JSON: expression.NewLiteral(values[0], types.JSON), Paths: []sql.Expression{expression.NewLiteral(values[1], types.LongText)}}
		found, err := extract.Eval(ctx, nil)
		member, ok := found.(sql.JSONWrapper)
		if !ok || err != nil {
			return nil, err
		}
		value, err := member.ToInterface(ctx)
		if _, isString := value.(string); isString || value == nil || err != nil {
			return value, err
		}
		return types.JsonToMySqlString(ctx, member)
	}), nil
}
