package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
)

// provider is where go-mysql-server looks for a function before it takes its own.
type provider struct {
	sql.CollatedDatabaseProvider
}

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

var stockFunctions = function.NewRegistry()

// Some DDL binds generated columns and indexed expressions without a provider. They must
// mean there what they mean in an INSERT.
func init() {
	for name := range binders {
		if name != "sum" && name != "avg" {
			function.BuiltIns = slices.DeleteFunc(function.BuiltIns, func(f sql.Function) bool { return f.FunctionName() == name })
			function.BuiltIns = append(function.BuiltIns, bound(name, stockFunctions[name], binders[name]))
		}
	}
}

func bound(name string, stock sql.Function, bind binder) sql.Function {
	return sql.FunctionN{Name: name, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) { return bind(ctx, stock, args) }}
}

func (provider) Function(_ *sql.Context, database, name string) (sql.Function, bool) {
	plain, isVolatile := strings.CutPrefix(name, volatilePrefix)
	bind := binders[name]
	if isVolatile {
		bind = after(keepVolatile)
	}
	if bind = numbering(database, bind); bind == nil {
		return nil, false
	}
	return bound(plain, stockFunctions[plain], bind), true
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
