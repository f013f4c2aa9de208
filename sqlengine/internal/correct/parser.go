package correct

import (
	"context"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// parser makes the corrections that must come before binding.
type parser struct {
	stock sql.Parser
}

func (p parser) ParseSimple(query string) (ast.Statement, error) {
	stmt, err := p.stock.ParseSimple(query)
	return correctSyntax(stmt, err), err
}

func (p parser) Parse(ctx *sql.Context, query string, multi bool) (ast.Statement, string, string, error) {
	return p.ParseWithOptions(ctx, query, ';', multi, sql.LoadSqlMode(ctx).ParserOptions())
}

func (p parser) ParseWithOptions(ctx context.Context, query string, delimiter rune, multi bool, options ast.ParserOptions) (ast.Statement, string, string, error) {
	stmt, parsed, rest, err := p.stock.ParseWithOptions(ctx, query, delimiter, multi, options)
	return correctSyntax(stmt, err), parsed, rest, err
}

func (p parser) ParseOneWithOptions(ctx context.Context, query string, options ast.ParserOptions) (ast.Statement, int, error) {
	stmt, end, err := p.stock.ParseOneWithOptions(ctx, query, options)
	return correctSyntax(stmt, err), end, err
}

func correctSyntax(stmt ast.Statement, err error) ast.Statement {
	if err != nil {
		return stmt
	}
	// The tabular EXPLAIN is a placeholder.
	if explain, ok := stmt.(*ast.Explain); ok {
		explain.Plan = true
	}
	eachSelect(stmt, func(s *ast.Select) {
		hideHavingVariables(s)
		addHavingColumns(s)
	})
	return stmt
}

// eachSelect visits every SELECT, including those that ast.Walk passes by.
func eachSelect(root ast.SQLNode, visit func(*ast.Select)) {
	_ = ast.Walk(func(node ast.SQLNode) (bool, error) { // Only the visitor could fail.
		switch node := node.(type) {
		case ast.Values:
			return false, nil
		case *ast.Select:
			visit(node)
		case *ast.Explain:
			eachSelect(node.Statement, visit)
			return false, nil
		case *ast.DDL:
			if node.ViewSpec != nil {
				eachSelect(node.ViewSpec.ViewExpr, visit)
			}
			if node.OptSelect != nil {
				eachSelect(node.OptSelect.Select, visit)
			}
			return false, nil
		}
		return true, nil
	}, root)
}
