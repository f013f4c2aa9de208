package compile

import (
	"context"
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

func newParser() *parse.Parser {
	correct := func(ctx context.Context, stmt *parse.Statement) error { return Syntax(ctx, stmt.Tree) }
	return &parse.Parser{Admit: limit.AdmitText, Passes: []parse.Pass{limit.CheckTree, access.Annotate, correct}, Stored: markStoredCalls}
}

// Syntax makes the corrections that must come before binding, in place. The parser makes them for
// all but the statements of a procedure, which get them each time that their variables have values.
func Syntax(ctx context.Context, stmt ast.Statement) error {
	correctSyntax(ctx, stmt)
	return checkPrimaryKeys(stmt)
}

func correctSyntax(ctx context.Context, stmt ast.Statement) {
	if ddl, ok := stmt.(*ast.DDL); ok && ddl.ProcedureSpec != nil && ddl.ProcedureSpec.Body != nil {
		ddl.ProcedureSpec.Body = &ProcedureBody{Statement: ddl.ProcedureSpec.Body}
		return
	}
	first, recurses, comparesArms, quantifies, hasWeek := spellings{}, false, false, false, false
	var unclear []*ast.Select
	var namesHidden, namesDefault, hasMember bool
	// starred has the queries with stars whose grouping has been moved, by the query that it has moved to.
	starred := map[*ast.Select]*ast.Select{}
	parse.Visit(stmt, func(node ast.SQLNode) {
		refuseMisplacedCalls(node)
		if query, ok := node.(*ast.Select); ok {
			if inner := groupBeneath(query); inner != nil && slices.ContainsFunc(query.SelectExprs, isStar) {
				starred[inner] = query
			}
		}
		correctQuerySyntax(node)
		hasWeek = hasWeek || dateOfWeek(node) != nil
		switch node := node.(type) {
		case *ast.Select:
			if mergesWrongly(node) || groupsByAlias(node) || starred[node] != nil {
				unclear = append(unclear, node)
			}
		case *ast.Insert:
			probeSourceColumns(node)
			findInsertedValues(node)
			refuseSomeEmptyRows(node)
			unnameInsertedDefaults(node)
		case *ast.AssignmentExpr:
			unnameDefault(node.Expr, node.Name.Name)
		case *ast.Default:
			namesDefault = namesDefault || node.ColName != ""
		case *ast.Update:
			aliasNamesakes(node, node.TableExprs, nil)
		case *ast.With:
			recurses = recurses || node.Recursive
		case *ast.SetOp:
			comparesArms = comparesArms || !strings.HasPrefix(node.Type, ast.UnionStr)
			if !recurses {
				balanceUnion(node)
			}
		case *ast.FuncExpr:
			quantifies = quantifies || node.Name.EqualString(parse.AllOf) || node.Name.EqualString(parse.AnyOf)
			hasMember = hasMember || node.Name.EqualString(parse.MemberOf)
			first.tellApart(node)
		case *ast.ColName:
			namesHidden = namesHidden || namesHiddenColumn(node)
		case *ast.SQLVal:
			pointLongInteger(node)
		case *ast.GroupConcatExpr:
			first.tellApart(node)
		case *ast.BinaryExpr:
			signBitLiterals(node)
		case *ast.DDL:
			blockTrigger(node.TriggerSpec)
			spellOutSetVariables(node.TriggerSpec)
			keepDeclaredTypes(node.TableSpec)
			keepStockNow(node)
		}
	})
	if namesHidden {
		parse.Rewrite(stmt, refuseHiddenColumn)
	}
	if namesDefault {
		parse.Rewrite(stmt, refuseNamedDefault)
	}
	if hasWeek {
		spellOutWeekModes(ctx, stmt)
	}
	if hasMember {
		parse.Rewrite(stmt, spellOutMember)
	}
	if quantifies {
		parse.Rewrite(stmt, spellOutQuantifiers)
	}
	if comparesArms || recurses {
		disguiseSetOperations(stmt)
	}
	parse.Rewrite(stmt, callOperator)
	if len(unclear) > 0 {
		spellOutAllNames(stmt, unclear, starred)
	}
}
