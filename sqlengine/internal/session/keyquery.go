package session

import (
	"slices"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// keyQuery is a query of one table whose parameters only bound one column, from below, above or both.
// It selects and sorts by nothing but columns and their aggregates, so no other part of its
// plan depends on them, or on the session.
type keyQuery struct {
	parsed       *ast.Select
	from         *ast.AliasedTableExpr
	table        ast.TableName
	column       ast.ColIdent
	lower, upper bound
}

// bound names a parameter, or is zero.
type bound struct {
	parameter string
	strict    bool
}

// asKeyQuery returns nil for any other statement.
func asKeyQuery(stmt ast.Statement) *keyQuery {
	query, ok := stmt.(*ast.Select)
	if !ok || len(query.From) != 1 || query.Where == nil || query.With != nil || query.Having != nil || query.Into != nil || query.Limit != nil ||
		len(query.GroupBy)+len(query.Window)+len(query.Comments) > 0 || query.QueryOpts.SQLCalcFoundRows {
		return nil
	}
	q := &keyQuery{parsed: query}
	if q.from, ok = query.From[0].(*ast.AliasedTableExpr); !ok || q.from.AsOf != nil {
		return nil
	}
	if _, lock := lockOf(query); lock != nil {
		return nil
	}
	if q.table, ok = q.from.Expr.(ast.TableName); !ok || !q.addCondition(query.Where.Expr) ||
		slices.ContainsFunc(query.SelectExprs, isComputed) || slices.ContainsFunc(query.OrderBy, func(order *ast.Order) bool { return !isColumn(order.Expr) }) {
		return nil
	}
	return q
}

func isColumn(e ast.Expr) bool {
	name, ok := e.(*ast.ColName)
	return ok && name.Name.String() != "" && name.Name.String()[0] != '@' && name.StoredProcVal == nil
}

func isComputed(selected ast.SelectExpr) bool {
	aliased, ok := selected.(*ast.AliasedExpr)
	if !ok {
		_, isStar := selected.(*ast.StarExpr)
		return !isStar
	}
	if name, operands := compile.Operator(aliased.Expr); name == sqlexpr.Average {
		return isComputed(&ast.AliasedExpr{Expr: operands[0]})
	}
	if call, ok := aliased.Expr.(*ast.FuncExpr); ok && call.Over == nil && slices.Contains([]string{"count", "sum", "avg"}, call.Name.Lowered()) {
		return slices.ContainsFunc(call.Exprs, isComputed)
	}
	return !isColumn(aliased.Expr)
}

func (q *keyQuery) addCondition(e ast.Expr) bool {
	if and, ok := e.(*ast.AndExpr); ok {
		return q.addCondition(and.Left) && q.addCondition(and.Right)
	}
	switch name, operands := compile.Operator(e); name {
	case "between":
		return q.addBound(&q.lower, operands[0], operands[1], false) && q.addBound(&q.upper, operands[0], operands[2], false)
	case "=":
		return q.addBound(&q.lower, operands[0], operands[1], false) && q.addBound(&q.upper, operands[0], operands[1], false)
	case ">", ">=":
		return q.addBound(&q.lower, operands[0], operands[1], name == ">")
	case "<", "<=":
		return q.addBound(&q.upper, operands[0], operands[1], name == "<")
	}
	return false
}

func (q *keyQuery) addBound(side *bound, column, value ast.Expr, strict bool) bool {
	parameter, ok := value.(*ast.SQLVal)
	if !ok || parameter.Type != ast.ValArg || side.parameter != "" || !isColumn(column) {
		return false
	}
	name := column.(*ast.ColName).Name
	if !q.column.IsEmpty() && !q.column.Equal(name) {
		return false
	}
	q.column, *side = name, bound{string(parameter.Val[1:]), strict}
	return true
}

// standIns are the values to plan with. Real ones might make a range that is empty or a
// point, and so a plan that is right for no other.
func (q *keyQuery) standIns() map[string]ast.Expr {
	values := map[string]ast.Expr{q.lower.parameter: ast.NewIntVal([]byte("10"))}
	values[q.upper.parameter] = ast.NewIntVal([]byte("20"))
	delete(values, "")
	return values
}

// keyRange returns the restrictions of the column with some ordinal. It fails unless the parameters are integers of its type.
func (q *keyQuery) keyRange(ctx *sql.Context, ordinal int, typ sql.Type, bindings map[string]ast.Expr) (box column.Box, ok bool) {
	tests := [2]map[bool]column.Test{{false: column.AtLeast, true: column.Greater}, {false: column.AtMost, true: column.Less}}
	for i, side := range [2]bound{q.lower, q.upper} {
		if side.parameter == "" {
			continue
		}
		literal, ok := bindings[side.parameter].(*ast.SQLVal)
		if !ok || literal.Type != ast.IntVal {
			return nil, false
		}
		n, err := strconv.ParseInt(string(literal.Val), 10, 64)
		if _, inRange, _ := typ.Convert(ctx, n); err != nil || inRange != sql.InRange { // The range is all that can be wrong.
			return nil, false
		} else if q.lower == q.upper && !side.strict {
			return column.Box{{Ordinal: ordinal, Test: column.In, Values: []any{n}}}, true
		}
		box = append(box, column.Restriction{Ordinal: ordinal, Test: tests[i][side.strict], Values: []any{n}})
	}
	return box, true
}
