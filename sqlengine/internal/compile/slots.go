package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// Role is a use of a value on which no result's name or type depends, and in which a plan can do without knowing the value.
type Role uint8

// The roles. A value that has none is a part of the statement's key.
const (
	NoRole Role = iota
	// Compared is an operand of a comparison with a column, in WHERE or ON.
	Compared
	// Stored is assigned to a column.
	Stored
	// Added is added to a column, subtracted from it or multiplied by it, and the result assigned.
	Added
)

// ParameterName returns that of a placeholder, and is empty for any other node.
func ParameterName(node ast.SQLNode) string {
	if parameter, ok := node.(*ast.SQLVal); ok && parameter != nil && parameter.Type == ast.ValArg {
		return string(parameter.Val[1:])
	}
	return ""
}

// RolesOf returns those of a statement's placeholders, by their names.
func RolesOf(stmt ast.Statement) map[string]Role {
	found := roles{map[string]Role{}, map[string]int{}}
	parse.Visit(stmt, found.visit)
	// A correction may have copied a placeholder to another place.
	for name, unexplained := range found.uses {
		if unexplained != 0 {
			delete(found.byName, name)
		}
	}
	return found.byName
}

type roles struct {
	byName map[string]Role
	// uses counts those of each placeholder that have no role.
	uses map[string]int
}

func (r roles) give(role Role, operands ...ast.Expr) {
	for _, e := range operands {
		if name := ParameterName(e); name != "" {
			r.byName[name] = role
			r.uses[name]--
		}
	}
}

func (r roles) visit(node ast.SQLNode) {
	switch node := node.(type) {
	case *ast.SQLVal:
		r.uses[ParameterName(node)]++
	case *ast.Select:
		for _, item := range node.SelectExprs {
			if item, ok := item.(*ast.AliasedExpr); ok && item.As.IsEmpty() {
				// Its text is its name.
				parse.Visit(item, func(within ast.SQLNode) { r.uses[ParameterName(within)]++ })
			}
		}
		r.inWhere(node.Where)
	case *ast.Update:
		r.inWhere(node.Where)
	case *ast.Delete:
		r.inWhere(node.Where)
	case *ast.JoinTableExpr:
		r.inCondition(node.Condition.On)
	case *ast.Insert:
		if values, ok := node.Rows.(*ast.AliasedValues); ok {
			for _, row := range values.Values {
				r.give(Stored, row...)
			}
		}
	case *ast.AssignmentExpr:
		r.give(Stored, node.Expr)
		if name, operands := Operator(node.Expr); (name == "+" || name == "-" || name == "*") && slices.ContainsFunc(operands, isColumn) {
			r.give(Added, operands...)
		}
	}
}

func isColumn(e ast.Expr) bool { return is.A[*ast.ColName](e) }

func (r roles) inWhere(where *ast.Where) {
	if where != nil {
		r.inCondition(where.Expr)
	}
}

func (r roles) inCondition(e ast.Expr) {
	switch e := e.(type) {
	case *ast.AndExpr:
		r.inCondition(e.Left)
		r.inCondition(e.Right)
	case *ast.OrExpr:
		r.inCondition(e.Left)
		r.inCondition(e.Right)
	case *ast.NotExpr:
		r.inCondition(e.Expr)
	case *ast.ParenExpr:
		r.inCondition(e.Expr)
	}
	switch name, operands := Operator(e); {
	case name == sqlexpr.Truth:
		r.inCondition(operands[0])
	case sqlexpr.IsComparison(name) && slices.ContainsFunc(operands, isColumn), (name == "in" || name == "between") && isColumn(operands[0]):
		r.give(Compared, operands...)
	}
}

// IsReusable reports whether a plan keeps nothing of one run for the next. Those of go-mysql-server's nodes that it may have are listed here.
func (c *Compiled) IsReusable(ctx *sql.Context) bool {
	var isReusable func(n sql.Node) bool
	isReusable = func(n sql.Node) (ok bool) {
		switch n := n.(type) {
		case *operators.Query, *plan.StartTransaction, *plan.Commit, *plan.Rollback:
			return true
		case *plan.ResolvedTable:
			// The guards of a geometry's bytes are put in for each run.
			return plan.IsDualTable(n.Table) || IsStored(n) && !slices.ContainsFunc(n.Schema(ctx), func(col *sql.Column) bool { return types.IsGeometry(col.Type) })
		case *plan.InsertInto:
			ok = len(n.Returning) == 0 && isReusable(n.Source)
		case *plan.Update:
			ok = len(n.Returning) == 0
		case *plan.DeleteFrom:
			ok = len(n.Returning) == 0 && !n.HasExplicitTargets()
		case *plan.Filter:
			return QueryOf(n) != nil && isReusable(n.Child)
		case *plan.InsertDestination, *plan.ForeignKeyHandler, *plan.UpdateSource, *plan.TableAlias, *plan.Project, *plan.Values:
			ok = true
		}
		if holder, holds := n.(sql.Expressioner); ok && holds {
			eachSubquery(holder.Expressions(), func(*plan.Subquery) { ok = false })
		}
		return ok && !slices.ContainsFunc(n.Children(), func(child sql.Node) bool { return !isReusable(child) })
	}
	// The query of an INSERT has its outputs changed as it is run.
	if insert, ok := c.Root.(*plan.InsertInto); ok && HasNode(insert.Source, is.A[*operators.Query]) {
		return false
	}
	return isReusable(c.Root)
}

// statelessFunctions are those of go-mysql-server's and of our own that a kept plan may have, beside all of package expr's.
var statelessFunctions = []string{insertedValue, anchor, annotation, stockNow, parse.Rollup, "grouping", "count", "any_value", "values"}
