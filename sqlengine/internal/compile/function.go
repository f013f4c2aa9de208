package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/regex"
)

var stockFunctions = regex.NewRegistry()

// These calls are put in a syntax tree to work round the binder. No user would write their names.
const (
	insertedValue = "inserted value"
	anchor        = "anchor value"
	// annotation gives its first argument a text of its own, by which the binder tells aggregates apart.
	annotation = "annotated value"
	// stockNow is CURRENT_TIMESTAMP where go-mysql-server accepts only its own.
	stockNow = "stock now"
)

// ownFunctions are those that are neither package expr's nor go-mysql-server's.
var ownFunctions = []sql.Function{
	sql.Function1{Name: insertedValue, Fn: func(_ *sql.Context, column sql.Expression) sql.Expression { return inserted{column} }},
	sql.Function1{Name: anchor, Fn: keepAnchorType},
	sql.Function2{Name: annotation, Fn: func(_ *sql.Context, e, note sql.Expression) sql.Expression {
		return annotated{opaque{e}, note.String()}
	}},
	sql.FunctionN{Name: stockNow, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		return stockFunctions["now"].NewInstance(ctx, args)
	}},
	sql.Function0{Name: parse.Rollup, Fn: func(*sql.Context) sql.Expression { return sqlexpr.NewRollup() }},
	sql.FunctionN{Name: "grouping", Fn: func(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		return sqlexpr.Grouping{Tuple: args}, nil
	}},
	sql.FunctionN{Name: "rand", Fn: newRandom},
	sql.FunctionN{Name: "sysdate", Fn: newSysdate},
}

// newSysdate gives go-mysql-server's SYSDATE the SQL type of NOW. It also hides its Go type, which package sqlexpr takes for NOW.
func newSysdate(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	now, err := sqlexpr.Bind(ctx, "now", args...)
	if err != nil {
		return nil, err
	}
	call, err := stockFunctions["sysdate"].NewInstance(ctx, args)
	return retyped{call, now.Type(ctx)}, err
}

// exprFunction returns the operator, function or aggregate of a name, if package expr has it.
func exprFunction(name string) (sql.Function, bool) {
	name, isOperator := strings.CutPrefix(name, operatorPrefix)
	switch {
	case sqlexpr.HasAggregate(name):
		return sql.FunctionN{Name: name, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
			return sqlexpr.BindAggregate(ctx, name, args...)
		}}, true
	case isOperator || sqlexpr.HasFunction(name):
		return sql.FunctionN{Name: name, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
			return bindCall(ctx, name, args)
		}}, true
	}
	return nil, false
}

type annotated struct {
	opaque
	note string
}

func (a annotated) String() string { return a.Expression.String() + " /* " + a.note + " */" }

func (a annotated) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return annotated{opaque{children[0]}, a.note}, nil
}

// keepStockNow is for the DEFAULT and ON UPDATE clauses of a definition.
func keepStockNow(ddl *ast.DDL) {
	var values []ast.Expr
	if ddl.DefaultSpec != nil {
		values = append(values, ddl.DefaultSpec.Value)
	}
	for i := 0; ddl.TableSpec != nil && i < len(ddl.TableSpec.Columns); i++ {
		values = append(values, ddl.TableSpec.Columns[i].Type.Default, ddl.TableSpec.Columns[i].Type.OnUpdate)
	}
	for _, value := range values {
		if call, ok := value.(*ast.FuncExpr); ok && sqlexpr.Canonical(call.Name.Lowered()) == "now" {
			call.Name = ast.NewColIdent(stockNow)
		}
	}
}
