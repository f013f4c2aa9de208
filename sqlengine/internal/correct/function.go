package correct

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// provider is where go-mysql-server looks for a function before it takes its own.
type provider struct {
	sql.CollatedDatabaseProvider
	stock function.Registry
}

// textFunctions declare a type in the stock default collation, whatever that of their arguments.
var textFunctions = strings.Fields(`coalesce concat concat_ws elt greatest if ifnull insert lcase least left lower lpad ltrim
	mid nullif repeat replace reverse right rpad rtrim substr substring substring_index trim ucase upper`)

func (p provider) Function(ctx *sql.Context, schema, name string) (sql.Function, bool) {
	plain, isVolatile := strings.CutPrefix(name, volatilePrefix)
	var wrap func(*sql.Context, sql.Expression) sql.Expression
	switch {
	case isVolatile:
		wrap = keepVolatile
	case name == "sum", name == "avg":
		wrap = makeExact
	case slices.Contains(textFunctions, name):
		wrap = collated
	default:
		return nil, false
	}
	stock, ok := p.stock.Function(ctx, schema, plain)
	return sql.FunctionN{Name: plain, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		e, err := stock.NewInstance(ctx, args)
		if err != nil {
			return nil, err
		}
		return wrap(ctx, e), nil
	}}, ok
}

// collated gives text the type of its own collation. GROUP BY, ORDER BY, windows, MIN, MAX
// and the columns of derived tables go by the type alone.
func collated(ctx *sql.Context, e sql.Expression) sql.Expression {
	text, ok := e.Type(ctx).(types.StringType)
	if !ok || !types.IsTextOnly(text) {
		return e
	}
	collation, _ := sql.GetCoercibility(ctx, e)
	if collation == text.Collation() || collation == sql.Collation_binary || collation == sql.Collation_Unspecified {
		return e
	}
	return retyped{e, types.CreateLongText(collation)}
}

// correctCast is for CAST, which is no function. Its text has the connection's collation.
func correctCast(ctx *sql.Context, e sql.Expression) sql.Expression {
	if cast, ok := e.(*expression.Convert); ok {
		if fixed, changed := collated(ctx, cast).(retyped); changed {
			return castText{fixed}
		}
	}
	return nil
}

// castText hides its CAST from a second correction.
type castText struct{ retyped }

func (castText) Children() []sql.Expression { return nil }

func (c castText) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) {
	return c, nil
}
