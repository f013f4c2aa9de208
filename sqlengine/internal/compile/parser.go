package compile

import (
	"context"
	"reflect"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/keyword"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// parser makes the corrections that must come before binding.
type parser struct {
	stock sql.Parser
}

func (p parser) ParseSimple(query string) (stmt ast.Statement, err error) {
	err = keyword.Quoting(parse.Respell(query, false), func(text string) (err error) {
		stmt, err = p.stock.ParseSimple(text)
		return err
	})
	return stmt, corrected(stmt, err)
}

func (p parser) Parse(ctx *sql.Context, query string, multi bool) (ast.Statement, string, string, error) {
	return p.ParseWithOptions(ctx, query, ';', multi, sql.LoadSqlMode(ctx).ParserOptions())
}

func (p parser) ParseWithOptions(ctx context.Context, query string, delimiter rune, multi bool, options ast.ParserOptions) (stmt ast.Statement, parsed, rest string, err error) {
	// Each statement of a long script would have all that follows it read. A compound one fails here, and does.
	const longScript = 1024
	if multi && len(query) > longScript {
		if first, rest, ok := parse.CutStatement(query, options.AnsiQuotes); ok {
			if stmt, parsed, _, err = p.ParseWithOptions(ctx, first, delimiter, false, options); err == nil {
				return stmt, parsed, strings.TrimLeft(rest, "; \t\r\n"), nil
			}
		}
	}
	err = keyword.Quoting(parse.Respell(query, options.AnsiQuotes), func(text string) (err error) {
		stmt, parsed, rest, err = p.stock.ParseWithOptions(ctx, text, delimiter, multi, options)
		return err
	})
	err = corrected(stmt, parse.ExplainFailure(query, err))
	if ddl, ok := stmt.(*ast.DDL); ok && err == nil {
		// The body of a view, trigger or procedure is taken to end after the semicolon, which parsed has lost.
		ddl.SubStatementPositionEnd = min(ddl.SubStatementPositionEnd, len(parsed))
		if body := BodyOf(ddl); body != nil {
			body.Text = parsed
		}
	}
	return stmt, parsed, rest, err
}

func (p parser) ParseOneWithOptions(ctx context.Context, query string, options ast.ParserOptions) (stmt ast.Statement, end int, err error) {
	err = keyword.Quoting(parse.Respell(query, options.AnsiQuotes), func(text string) (err error) {
		stmt, end, err = p.stock.ParseOneWithOptions(ctx, text, options)
		return err
	})
	return stmt, min(end, len(query)), corrected(stmt, parse.ExplainFailure(query, err))
}

// corrected changes a statement in place, unless parsing it has failed.
func corrected(stmt ast.Statement, err error) error {
	if err != nil {
		return err
	}
	correctSyntax(stmt)
	return checkPrimaryKeys(stmt)
}

func correctSyntax(stmt ast.Statement) {
	if ddl, ok := stmt.(*ast.DDL); ok && ddl.ProcedureSpec != nil && ddl.ProcedureSpec.Body != nil {
		ddl.ProcedureSpec.Body = &ProcedureBody{Statement: ddl.ProcedureSpec.Body}
		return
	}
	changes, first, recurses := substitutes{}, spellings{}, false
	var collates []*ast.CollateExpr
	walk(stmt, func(node ast.SQLNode) {
		switch write := node.(type) {
		case *ast.Update:
			aliasNamesakes(write, write.TableExprs, nil)
		case *ast.Delete:
			aliasNamesakes(write, write.TableExprs, write.Targets)
		}
		correctQuerySyntax(node)
		keepParentheses(node)
		changes.consider(node)
		changes.considerAverages(node)
		first.tellApart(node, changes)
		switch node := node.(type) {
		case *ast.Explain:
			// The tabular EXPLAIN is a placeholder.
			node.Plan = true
		case *ast.With:
			recurses = recurses || node != nil && node.Recursive
		case *ast.SetOp:
			if !recurses {
				balanceUnion(node)
			}
		case *ast.Where:
			if node != nil {
				markVolatile(node)
			}
		case *ast.JoinTableExpr:
			markVolatile(node.Condition.On)
		case *ast.CollateExpr:
			collates = append(collates, node)
		case *ast.GroupConcatExpr:
			joinConcatArguments(node)
		case *ast.ComparisonExpr:
			keepLikeEscape(node, nil)
			likeBytes(node)
			keepPlaces(node)
		case *ast.DDL:
			blockTrigger(node.TriggerSpec)
			keepDeclaredTypes(node.TableSpec)
		}
	})
	if len(changes) > 0 {
		changes.apply(reflect.ValueOf(stmt))
	}
	for _, collate := range collates {
		introduce(collate)
	}
}

// walk visits every node, including those that ast.Walk passes by.
func walk(root ast.SQLNode, visit func(ast.SQLNode)) {
	_ = ast.Walk(func(node ast.SQLNode) (bool, error) { // Only the visitor could fail.
		visit(node)
		switch node := node.(type) {
		case *ast.Explain:
			walk(node.Statement, visit)
		case *ast.AlterTable:
			for _, clause := range node.Statements {
				walk(clause, visit)
			}
		case *ast.DDL:
			if node.ViewSpec != nil {
				walk(node.ViewSpec.ViewExpr, visit)
			}
			walk(storedExpressions(node), visit)
			if node.OptSelect != nil {
				walk(node.OptSelect.Select, visit)
			}
			if node.TriggerSpec != nil && node.TriggerSpec.Body != nil {
				walk(node.TriggerSpec.Body, visit)
			}
		case *ast.SetOp:
			walk(node.With, visit)
			walk(node.OrderBy, visit)
			return true, nil
		case ast.InjectedExpr:
			walk(node.SelectExprChildren, visit)
		case *ast.Declare:
		default:
			return true, nil
		}
		return false, nil
	}, root)
}
