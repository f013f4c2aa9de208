package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/sqlengine/internal/regex"
)

// binder binds a call to a function. It is given the stock one of that name, or nil.
type binder func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error)

// binders has the functions that we correct or add.
var binders = func() map[string]binder {
	all := map[string]binder{}
	for _, group := range []map[string]binder{textBinders, numberBinders, timeBinders, jsonBinders, misprintedBinders, syntaxBinders} {
		for names, bind := range group {
			for name := range strings.SplitSeq(names, ", ") {
				all[name] = bind
			}
		}
	}
	return all
}()

var stockFunctions = regex.NewRegistry()

func bound(name string, stock sql.Function, bind binder) sql.Function {
	return sql.FunctionN{Name: name, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) { return bind(ctx, stock, args) }}
}

func unchanged(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	return stock.NewInstance(ctx, args)
}

// after corrects a stock call.
func after(correct func(*sql.Context, sql.Expression) sql.Expression) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		e, err := stock.NewInstance(ctx, args)
		if err != nil {
			return nil, err
		}
		return correct(ctx, e), nil
	}
}

// added is a function whose arguments are converted to the given types.
func added(name string, result sql.Type, compute computation, params ...sql.Type) binder {
	return func(_ *sql.Context, _ sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != len(params) {
			return nil, sql.ErrInvalidArgumentNumber.New(name, len(params), len(args))
		}
		for i, typ := range params {
			args[i] = converted(args[i], typ)
		}
		return call(name, args, result, compute), nil
	}
}
