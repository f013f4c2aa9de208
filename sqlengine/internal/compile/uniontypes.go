package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// unifyArms gives a UNION's arms a type that holds the values of both. The binder makes text
// of floats, dates and binary strings, forgets collations and scales, and has unsigned numbers overflow.
func unifyArms(ctx *sql.Context, n sql.Node, texts *textColumns) (sql.Node, transform.TreeIdentity, error) {
	if !is.A[*plan.SetOp](n) {
		return n, transform.SameTree, nil
	}
	arms, identity := slices.Clone(n.Children()), transform.SameTree
	if isConversion(arms[0]) && isConversion(arms[1]) {
		arms[0], arms[1], identity = arms[0].Children()[0], arms[1].Children()[0], transform.NewTree
	}
	left, right := resultsOf(ctx, arms[0]), resultsOf(ctx, arms[1])
	if slices.EqualFunc(left, right, func(a, b sql.Expression) bool { return isSameType(a.Type(ctx), b.Type(ctx)) }) {
		n, err := n.WithChildren(ctx, arms...)
		return n, identity, err
	}
	sources := [][]sql.Expression{texts.outputs(ctx, arms[0]), texts.outputs(ctx, arms[1])}
	for i := range left {
		if a, b := left[i], right[i]; !isSameType(a.Type(ctx), b.Type(ctx)) {
			common, err := sqlexpr.CommonOf(ctx, sources[0][i], sources[1][i])
			if err != nil {
				return nil, transform.SameTree, err
			}
			left[i], right[i] = expression.NewAlias(ctx, a.(sql.Nameable).Name(), common.Convert(ctx, Unaliased(a))), expression.NewAlias(ctx, b.(sql.Nameable).Name(), common.Convert(ctx, Unaliased(b)))
		}
	}
	n, err := n.WithChildren(ctx, plan.NewProject(ctx, left, arms[0]), plan.NewProject(ctx, right, arms[1]))
	return n, transform.NewTree, err
}

// sortOnUnifiedTypes gives the same types to a UNION's sort keys, which have those of its first arm.
func sortOnUnifiedTypes(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	union, ok := n.(*plan.SetOp)
	if !ok || len(union.SortConditions) == 0 {
		return n, transform.SameTree, nil
	}
	schema := union.Left().Schema(ctx)
	return replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
		key, ok := e.(*expression.GetField)
		if !ok {
			return nil
		}
		named := slices.DeleteFunc(slices.Clone(schema), func(col *sql.Column) bool { return !strings.EqualFold(col.Name, key.Name()) })
		if len(named) != 1 || isSameType(named[0].Type, key.Type(ctx)) {
			return nil
		}
		return Retyped(key, named[0].Type, true)
	})
}

// resultsOf returns references to a query's columns.
func resultsOf(ctx *sql.Context, n sql.Node) []sql.Expression {
	var ids []sql.ColumnId
	source := n
	for !is.A[*plan.Project](source) && (is.A[*plan.SetOp](source) || !is.A[plan.TableIdNode](source)) && len(source.Children()) > 0 {
		source = source.Children()[0]
	}
	switch source := source.(type) {
	case *plan.Project:
		for _, e := range source.Projections {
			if identified, ok := e.(sql.IdExpression); ok {
				ids = append(ids, identified.Id())
			} else {
				ids = append(ids, 0)
			}
		}
	case plan.TableIdNode:
		source.Columns().ForEach(func(id sql.ColumnId) { ids = append(ids, id) })
	}
	schema := n.Schema(ctx)
	if len(ids) != len(schema) {
		ids = make([]sql.ColumnId, len(schema))
	}
	fields := make([]sql.Expression, len(schema))
	for i, col := range schema {
		fields[i] = expression.NewGetFieldWithTable(int(ids[i]), 0, col.Type, col.DatabaseSource, col.Source, col.Name, col.Nullable)
		fields[i] = expression.NewAlias(ctx, col.Name, result{opaque{fields[i]}, i, len(schema)})
	}
	return fields
}

// result is the column at some position of a query, whose rows may start with those of an enclosing one.
type result struct {
	opaque
	at, width int
}

func (r result) Position() int { return r.at }

func (r result) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return result{opaque{children[0]}, r.at, r.width}, nil
}

func (r result) Eval(_ *sql.Context, row sql.Row) (any, error) {
	return row[len(row)-r.width+r.at], nil
}

// isConversion recognises the projection that the binder puts above an arm.
func isConversion(n sql.Node) bool {
	project, ok := n.(*plan.Project)
	return ok && slices.ContainsFunc(project.Projections, func(e sql.Expression) bool { return is.A[*expression.Alias](e) }) &&
		!slices.ContainsFunc(project.Projections, func(e sql.Expression) bool { return convertedField(e) == nil })
}

func convertedField(e sql.Expression) *expression.GetField {
	if alias, ok := e.(*expression.Alias); ok && alias.Id() == 0 && !alias.Unreferencable() {
		for e = alias.Child; is.A[*expression.Convert](e) || is.A[*expression.EnumToString](e) || is.A[result](e) || sqlexpr.Unconverted(e) != nil; {
			e = e.Children()[0]
		}
	}
	if field, ok := e.(*expression.GetField); ok && field.TableId() == 0 {
		return field
	}
	return nil
}

// isSameType tells TIMEs of two precisions apart, which Equals does not.
func isSameType(a, b sql.Type) bool { return a.Equals(b) && (!declared.IsTime(a) || a == b) }
