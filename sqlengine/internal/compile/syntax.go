package compile

import (
	"reflect"
	"strconv"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// correctQuerySyntax makes the corrections to a part of a query that must come before binding.
func correctQuerySyntax(node ast.SQLNode) {
	switch node := node.(type) {
	case *ast.Select:
		joinEarlierTables(node)
		markInnerAggregates(node)
		moveHavingParts(node)
		markWindowCalls(node)
	case *ast.Order:
		// The binder would take an integer that is bound here for a position.
		if parameter, ok := node.Expr.(*ast.SQLVal); ok && parameter.Type == ast.ValArg {
			node.Expr = callOf("coalesce", parameter)
		}
	case *ast.FuncExpr:
		keepLiterals(node)
	case *ast.Delete:
		aliasNamesakes(node, node.TableExprs, node.Targets)
		exposeAliases(node)
	case *ast.SetOp:
		markPositions(node)
		encloseFirstArm(node)
	case *ast.With:
		markAnchors(node)
	case *ast.ParenTableExpr:
		joinTableList(node)
	case *ast.JSONTableExpr:
		signOrdinals(node.Spec)
	}
}

// signOrdinals gives the FOR ORDINALITY columns of a JSON_TABLE the type that MySQL sends.
func signOrdinals(spec *ast.JSONTableSpec) {
	for _, col := range spec.Columns {
		if col.Spec != nil {
			signOrdinals(col.Spec)
		} else if col.Type.Autoincrement {
			col.Type.Type, col.Type.Unsigned = "BIGINT", false
		}
	}
}

// keepLiterals leaves only the string of a literal such as DATE '2024-01-15' in NAME_CONST, which takes nothing else.
func keepLiterals(call *ast.FuncExpr) {
	for i := 0; call.Name.EqualString("name_const") && i < len(call.Exprs); i++ {
		if arg, ok := call.Exprs[i].(*ast.AliasedExpr); ok {
			if typed, ok := arg.Expr.(*ast.FuncExpr); ok && len(typed.Exprs) == 1 && isWord(typed.Name.String(), parse.DateLiteral, parse.TimeLiteral, parse.TimestampLiteral) {
				call.Exprs[i] = typed.Exprs[0]
			}
		}
	}
}

// joinTableList makes a join of (a, b), which the binder rejects.
func joinTableList(list *ast.ParenTableExpr) {
	for len(list.Exprs) > 1 {
		list.Exprs[1] = &ast.JoinTableExpr{LeftExpr: list.Exprs[0], Join: ast.JoinStr, RightExpr: list.Exprs[1]}
		list.Exprs = list.Exprs[1:]
	}
}

func derivedTable(query ast.SelectStatement, name string) ast.TableExpr {
	return &ast.AliasedTableExpr{Expr: &ast.Subquery{Select: query}, As: ast.NewTableIdent(name), Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE}}
}

// IsRegrouped reports whether a column is one of the derived table into which a correction has moved a query's grouping.
func IsRegrouped(table, column string) bool {
	return table == groupedTable && strings.HasPrefix(column, groupedPrefix)
}

// hasSyntax reports whether any node passes a test, outside subqueries.
func hasSyntax(test func(ast.SQLNode) bool, roots ...ast.SQLNode) (found bool) {
	for _, root := range roots {
		parse.Walk(root, func(node ast.SQLNode) bool {
			found = found || test(node)
			return !found && !is.A[*ast.Subquery](node)
		})
	}
	return found
}

func isSyntax[T ast.SQLNode](node ast.SQLNode) bool { return is.A[T](node) }

// mentions reports whether a column of the same name, of any table, is read outside subqueries.
func mentions(root ast.SQLNode, name *ast.ColName) bool {
	return hasSyntax(func(node ast.SQLNode) bool {
		column, ok := node.(*ast.ColName)
		return ok && column != name && column.Name.Equal(name.Name)
	}, root)
}

// aliasesOf returns the expressions of a select list that have names, by those names in lower case.
func aliasesOf(s *ast.Select) map[string]ast.Expr {
	aliases := map[string]ast.Expr{}
	for _, item := range s.SelectExprs {
		if item, ok := item.(*ast.AliasedExpr); ok && !item.As.IsEmpty() {
			aliases[item.As.Lowered()] = item.Expr
		}
	}
	return aliases
}

// isWord reports whether a word is among some, which are in upper case.
func isWord(word string, choices ...string) bool {
	for _, choice := range choices {
		if strings.EqualFold(word, choice) {
			return true
		}
	}
	return false
}

// tableNames returns the names of a FROM clause's tables, in lower case.
func tableNames(from ast.TableExprs) (names []string) {
	for _, table := range from {
		switch table := table.(type) {
		case *ast.JoinTableExpr:
			names = append(names, tableNames(ast.TableExprs{table.LeftExpr, table.RightExpr})...)
		case *ast.ParenTableExpr:
			names = append(names, tableNames(table.Exprs)...)
		case *ast.AliasedTableExpr:
			name := table.As
			if stored, ok := table.Expr.(ast.TableName); ok && name.IsEmpty() {
				name = stored.Name
			}
			names = append(names, strings.ToLower(name.String()))
		case *ast.JSONTableExpr:
			names = append(names, strings.ToLower(table.Alias.String()))
		default:
			names = append(names, "")
		}
	}
	return names
}

// injected returns syntax that binds itself, once its children are bound.
func injected(e ast.Injectable, children ...ast.Expr) ast.InjectedExpr {
	return ast.InjectedExpr{Expression: e, Children: children, Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE}}
}

func isInjected(e ast.Expr) bool { return is.A[ast.InjectedExpr](e) }

// isPointer reports whether an expression is sure to be comparable.
func isPointer(e ast.Expr) bool { return reflect.TypeOf(e).Kind() == reflect.Pointer }

func isStar(item ast.SelectExpr) bool { return is.A[*ast.StarExpr](item) }

// positionOf returns the number by which GROUP BY refers to the select item with some index.
func positionOf(at int) ast.Expr { return ast.NewIntVal(strconv.AppendInt(nil, int64(at+1), 10)) }

// indexOfPosition is the inverse of [positionOf].
func indexOfPosition(key ast.Expr) (at int, ok bool) {
	number, ok := key.(*ast.SQLVal)
	if !ok || number.Type != ast.IntVal {
		return 0, false
	}
	position, err := strconv.ParseInt(string(number.Val), 10, 32)
	return int(position) - 1, err == nil && position > 0
}

// spellOutMember rewrites MEMBER OF, and leaves any other expression as it is.
func spellOutMember(e ast.Expr) ast.Expr {
	if test, ok := e.(*ast.BinaryExpr); ok && test.Operator == ast.BitOrStr {
		if call, ok := test.Right.(*ast.FuncExpr); ok && call.Name.EqualString(parse.MemberOf) {
			overlaps := callOf("json_overlaps", callOf("json_array", test.Left))
			overlaps.Exprs = append(overlaps.Exprs, call.Exprs...)
			return callOf("if", &ast.IsExpr{Operator: ast.IsNullStr, Expr: &ast.ParenExpr{Expr: test.Left}}, &ast.NullVal{}, overlaps)
		}
	}
	return e
}
