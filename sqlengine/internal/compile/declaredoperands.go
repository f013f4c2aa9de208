package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// The text of a column with ZEROFILL, or of a FLOAT(M,D), depends on its declaration. No type can carry that
// as [declared.Time] does, since go-mysql-server recognises a type of number by comparing it with its own.

// declarations has the types of such columns, for the references that lead to them. It also has those of the aggregates
// that are more than go-mysql-server's type for them says.
type declarations struct {
	byID map[sql.ColumnId]*declaration
	// byName is for a table's stored expressions, and for NEW and OLD, whose references have ids of their own.
	byName sql.Schema
}

type declaration struct {
	typ *expr.Type
	// parts is zero for an aggregate.
	parts declared.Type
}

func declarationOf(col *sql.Column) *declaration {
	parts, _ := declared.Of(col)
	return &declaration{new(sqlexpr.ColumnType(col)), parts}
}

func hasDeclaredText(col *sql.Column) bool {
	parts, _ := declared.Cut(col.Comment)
	return parts.Zerofill || parts.Rounds && types.IsFloat(col.Type)
}

// of returns the declaration of the column that an expression stands for, or nil.
func (d *declarations) of(e sql.Expression) *declaration {
	field, ok := Unaliased(e).(*expression.GetField)
	if !ok {
		return nil
	} else if found := d.byID[field.Id()]; found != nil {
		return found
	}
	for _, col := range d.byName {
		if strings.EqualFold(col.Name, field.Name()) && strings.EqualFold(col.Source, field.Table()) {
			return declarationOf(col)
		}
	}
	return nil
}

func (d *declarations) add(id sql.ColumnId, found *declaration) {
	if found == nil || id == 0 {
		return
	} else if d.byID == nil {
		d.byID = map[sql.ColumnId]*declaration{}
	}
	d.byID[id] = found
}

func (d *declarations) addByName(schema sql.Schema) {
	for _, col := range schema {
		if hasDeclaredText(col) {
			d.byName = append(d.byName, col)
		}
	}
}

// collect follows the columns of a plan's tables up through its aliases, derived tables and views.
func (d *declarations) collect(ctx *sql.Context, n sql.Node) {
	for _, child := range n.Children() {
		d.collect(ctx, child)
	}
	switch n := n.(type) {
	case *plan.SubqueryAlias:
		if first, ok := n.Columns().Next(1); ok && d.byID != nil && !HasNode(n.Child, is.A[*plan.SetOp]) && !is.A[*plan.RecursiveCte](n.Child) {
			for i, e := range OutputsOf(ctx, n.Child) {
				d.add(first+sql.ColumnId(i), d.of(e))
			}
		}
	case *plan.InsertDestination:
		d.addByName(n.Sch)
	case plan.TableIdNode:
		first, _ := n.Columns().Next(1)
		for i, col := range n.Schema(ctx) {
			if first != 0 && hasDeclaredText(col) {
				d.add(first+sql.ColumnId(i), declarationOf(col))
			}
		}
	case sql.Projector:
		eachSubquery(n.ProjectedExprs(), func(subquery *plan.Subquery) { d.collect(ctx, subquery.Query) })
		for _, e := range n.ProjectedExprs() {
			if alias, ok := e.(*expression.Alias); ok && d.byID != nil {
				d.add(alias.Id(), d.of(alias))
			} else if call, ok := e.(*sqlexpr.Aggregate); ok {
				d.addAggregate(ctx, call)
			}
		}
	}
}

func (d *declarations) addAggregate(ctx *sql.Context, call *sqlexpr.Aggregate) {
	typed := call
	if d.byID != nil {
		// Any error comes again when the declarations are applied.
		if changed, _, err := transform.Expr(ctx, call, d.applyToExpression); err == nil {
			typed = changed.(*sqlexpr.Aggregate)
		}
	}
	if typ := typed.HiddenType(); typ != nil {
		d.add(call.Id(), &declaration{typ: typ})
	}
}

// applyDeclaredTypes tells functions which of their operands are such columns.
func applyDeclaredTypes(ctx *sql.Context, _ *analyzer.Analyzer, root sql.Node, scope *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	if plan.IsDDLNode(root) && !is.A[*plan.CreateCheck](root) {
		return root, transform.SameTree, nil
	}
	var d declarations
	for _, outer := range scope.InnerToOuter() {
		for _, table := range TablesIn(outer) {
			if table.Name() == "new" || table.Name() == "old" {
				d.addByName(table.Schema(ctx))
			}
		}
	}
	if d.collect(ctx, root); d.byID == nil && d.byName == nil {
		return root, transform.SameTree, nil
	}
	return d.apply(ctx, root)
}

func (d *declarations) apply(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.NodeWithOpaque(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if table, ok := n.(*plan.ResolvedTable); ok {
			return n, transform.SameTree, applyToVirtual(ctx, table)
		}
		return transform.OneNodeExpressions(ctx, n, d.applyToExpression)
	})
}

// applyToVirtual changes the expressions of a table's virtual columns in place.
func applyToVirtual(ctx *sql.Context, table *plan.ResolvedTable) (err error) {
	if virtual, ok := plan.FindVirtualColumnTable(table.Table); ok {
		var d declarations
		d.addByName(table.Schema(ctx))
		for i := 0; i < len(virtual.Projections) && err == nil; i++ {
			virtual.Projections[i], _, err = transform.Expr(ctx, virtual.Projections[i], d.applyToExpression)
		}
	}
	return err
}

func (d *declarations) applyToExpression(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
	if subquery, ok := e.(*plan.Subquery); ok {
		query, same, err := d.apply(ctx, subquery.Query)
		return subquery.WithQuery(query), same, err
	}
	changed, err := sqlexpr.WithDeclaredTypes(ctx, e, func(operand sql.Expression) *expr.Type {
		if found := d.of(operand); found != nil {
			return found.typ
		}
		return nil
	})
	if changed == nil {
		return e, transform.SameTree, err
	}
	return changed, transform.NewTree, err
}
