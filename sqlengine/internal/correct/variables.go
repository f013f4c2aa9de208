package correct

import (
	"maps"
	"slices"

	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The interpreter of procedures puts variables' values into only some clauses and
// expressions: not HAVING, ON, CASE, BETWEEN or the SET of an UPDATE. So each statement
// gets a carrier, a call that lists all its names in a place that the interpreter does
// reach. BindVariables takes the carrier off again, and spreads the values that it got.

const carrierName = "procedure variables"

// names visits the unqualified names that a statement reads.
func names(stmt ast.Statement, visit func(*ast.ColName)) {
	targets := map[*ast.ColName]bool{}
	walk(stmt, func(node ast.SQLNode) {
		switch node := node.(type) {
		case *ast.AssignmentExpr:
			targets[node.Name] = true
		case *ast.SetVarExpr:
			targets[node.Name] = true
		case *ast.ValuesFuncExpr:
			targets[node.Name] = true
		case *ast.ColName:
			if node != nil && node.Qualifier.IsEmpty() && !targets[node] {
				visit(node)
			}
		}
	})
}

func asCarrier(e ast.Expr) *ast.FuncExpr {
	if call, ok := e.(*ast.FuncExpr); ok && call.Name.EqualString(carrierName) {
		return call
	}
	return nil
}

// addCarriers changes a procedure's statements in place: each CALL parses its own.
func addCarriers(call *plan.Call) {
	if call.Procedure == nil {
		return
	}
	for _, op := range call.Procedure.Ops {
		stmt := op.PrimaryData
		if declare, ok := stmt.(*ast.Declare); ok && declare.Cursor != nil {
			stmt = declare.Cursor.SelectStmt
		}
		if _, carrier := withoutCarrier(stmt); stmt == nil || carrier != nil {
			continue
		}
		found := map[string]bool{}
		names(stmt, func(name *ast.ColName) { found[name.Name.Lowered()] = true })
		carrier := &ast.FuncExpr{Name: ast.NewColIdent(carrierName)}
		for _, name := range slices.Sorted(maps.Keys(found)) {
			carrier.Exprs = append(carrier.Exprs, &ast.AliasedExpr{Expr: ast.NewColName(name)})
		}
		attach(stmt, carrier)
	}
}

func attach(stmt ast.SQLNode, carrier *ast.FuncExpr) {
	inWhere := func(where *ast.Where) *ast.Where {
		both := &ast.AndExpr{Left: carrier, Right: ast.BoolVal(true)}
		if where != nil {
			both.Right = where.Expr
		}
		return ast.NewWhere(ast.WhereStr, both)
	}
	switch stmt := stmt.(type) {
	case *ast.Select:
		stmt.SelectExprs = append(stmt.SelectExprs, &ast.AliasedExpr{Expr: carrier})
	case *ast.SetOp:
		attach(stmt.Left, carrier)
	case *ast.Insert:
		attach(stmt.Rows, carrier)
	case *ast.AliasedValues:
		stmt.Values = append(stmt.Values, ast.ValTuple{carrier})
	case *ast.Update:
		stmt.Where = inWhere(stmt.Where)
	case *ast.Delete:
		stmt.Where = inWhere(stmt.Where)
	case *ast.Set:
		stmt.Exprs = append(stmt.Exprs, &ast.SetVarExpr{Scope: ast.SetScope_User, Name: ast.NewColName(carrierName), Expr: carrier})
	}
}

// withoutCarrier returns a shallow copy of a statement as it was, and its carrier or nil.
func withoutCarrier(node ast.SQLNode) (_ ast.SQLNode, carrier *ast.FuncExpr) {
	fromWhere := func(where *ast.Where) *ast.Where {
		if where != nil {
			if both, ok := where.Expr.(*ast.AndExpr); ok {
				if carrier = asCarrier(both.Left); carrier != nil {
					return ast.NewWhere(ast.WhereStr, both.Right)
				}
			}
		}
		return where
	}
	switch node := node.(type) {
	case *ast.Select:
		plain, last := *node, len(node.SelectExprs)-1
		if aliased, ok := node.SelectExprs[last].(*ast.AliasedExpr); ok && asCarrier(aliased.Expr) != nil {
			plain.SelectExprs = node.SelectExprs[:last:last]
			return &plain, asCarrier(aliased.Expr)
		}
	case *ast.SetOp:
		left, carrier := withoutCarrier(node.Left)
		plain := *node
		plain.Left = left.(ast.SelectStatement)
		return &plain, carrier
	case *ast.Insert:
		rows, carrier := withoutCarrier(node.Rows)
		plain := *node
		plain.Rows, _ = rows.(ast.InsertRows)
		return &plain, carrier
	case *ast.AliasedValues:
		plain, last := *node, len(node.Values)-1
		if last >= 0 && len(node.Values[last]) == 1 && asCarrier(node.Values[last][0]) != nil {
			plain.Values = node.Values[:last:last]
			return &plain, asCarrier(node.Values[last][0])
		}
	case *ast.Update:
		plain := *node
		plain.Where = fromWhere(node.Where)
		return &plain, carrier
	case *ast.Delete:
		plain := *node
		plain.Where = fromWhere(node.Where)
		return &plain, carrier
	case *ast.Set:
		plain, last := *node, len(node.Exprs)-1
		if last >= 0 && asCarrier(node.Exprs[last].Expr) != nil {
			plain.Exprs = node.Exprs[:last:last]
			return &plain, asCarrier(node.Exprs[last].Expr)
		}
	}
	return node, nil
}

// BindVariables returns a procedure's statement ready to run.
func BindVariables(stmt ast.Statement) ast.Statement {
	plain, carrier := withoutCarrier(stmt)
	if carrier == nil {
		return stmt
	}
	values := map[string]ast.Expr{}
	for _, arg := range carrier.Exprs {
		name := arg.(*ast.AliasedExpr).Expr.(*ast.ColName)
		values[name.Name.Lowered()] = name.StoredProcVal
	}
	stmt = plain.(ast.Statement)
	names(stmt, func(name *ast.ColName) { name.StoredProcVal = values[name.Name.Lowered()] })
	correctSyntax(stmt)
	return withSessionVariable(stmt)
}
