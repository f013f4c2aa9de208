package compile

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/regex"
)

// ProvideFunctions gives an analyzer its one provider of functions: those of package expr, the added
// ones, and go-mysql-server's rare ones with limits around those that can take much time or memory.
func ProvideFunctions(a *analyzer.Analyzer, added []sql.Function) {
	functions := map[string]sql.Function{}
	for name, f := range stockFunctions {
		if limit.IsUnbounded(name) {
			functions[name] = limit.Bound(name, f)
		} else if regex.Replaces(name) {
			functions[name] = f
		}
	}
	for _, f := range slices.Concat(ownFunctions, added) {
		functions[f.FunctionName()] = f
	}
	p := provider{a.Catalog.DbProvider.(sql.CollatedDatabaseProvider), functions}
	a.Catalog.DbProvider = p
	a.ExecBuilder.EngineOverrides.Builder.Parser = storedExpressionParser{a.Parser, p}
}

// provider is where go-mysql-server looks for a function before it takes its own.
type provider struct {
	sql.CollatedDatabaseProvider
	functions map[string]sql.Function
}

// Function implements [sql.FunctionProvider].
func (p provider) Function(ctx *sql.Context, database, name string) (sql.Function, bool) {
	if plain, isStored := strings.CutPrefix(name, storedPrefix); isStored && p.function(ctx, plain) != nil {
		return settlingMixes(p.function(ctx, plain)), true
	} else if mark, isWindow := strings.CutPrefix(database, windowCallPrefix); isWindow {
		return windowFunction(mark), true
	}
	f := p.function(ctx, name)
	return f, f != nil
}

// function returns nil for an unknown name.
func (p provider) function(ctx *sql.Context, name string) sql.Function {
	if f, found := exprFunction(name); found {
		return f
	} else if !slices.Contains(statelessFunctions, name) {
		sqlexpr.Making(ctx).Forbid()
	}
	if f := p.functions[name]; f != nil {
		return f
	}
	return stockFunctions[name]
}

// storedExpressionParser serves the DDL that binds generated columns and indexed expressions while
// it runs. go-mysql-server does that without asking a provider, although they must mean there
// what they mean in an INSERT. So this parser binds each call to the provider's function itself.
type storedExpressionParser struct {
	sql.Parser
	provider provider
}

// ParseSimple is the only method that such DDL calls.
func (p storedExpressionParser) ParseSimple(query string) (ast.Statement, error) {
	stmt, err := p.Parser.ParseSimple(query)
	if err != nil {
		return nil, err
	}
	parse.Rewrite(stmt, p.inject)
	return stmt, nil
}

// inject binds a call to the provider's function, if there is one.
func (p storedExpressionParser) inject(e ast.Expr) ast.Expr {
	call, ok := e.(*ast.FuncExpr)
	if !ok {
		return e
	}
	if f, found := p.provider.Function(nil, "", call.Name.Lowered()); found {
		return ast.InjectedExpr{Expression: injectedCall{f}, SelectExprChildren: call.Exprs}
	}
	return e
}

// injectedCall is a call in a syntax tree that already knows its function.
type injectedCall struct {
	function sql.Function
}

func (c injectedCall) WithResolvedChildren(ctx context.Context, children []any) (any, error) {
	args := make([]sql.Expression, len(children))
	for i, child := range children {
		args[i] = child.(sql.Expression)
	}
	return c.function.NewInstance(ctx.(*sql.Context), args)
}
