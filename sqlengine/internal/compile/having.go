package compile

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder binds HAVING in a scope of its own making, which lacks some of the query's columns, has others
// without their ids, and lets an aggregate's argument hide an alias. It binds GROUP BY before that, in the
// scope of the tables. So the parts of HAVING that need that scope are bound as the children of a marker
// in GROUP BY, and HAVING takes the results from there. The marker is dropped once the query is bound.

// havingParts is the marker's syntax. It holds the parts from the time that GROUP BY is bound.
type havingParts struct {
	bound []any
}

func (*havingParts) String() string { return "NULL" }

func (p *havingParts) WithResolvedChildren(_ context.Context, children []any) (any, error) {
	p.bound = children
	return endOfGroups{expression.NewLiteral(nil, types.Null)}, nil
}

// endOfGroups is what the marker is bound to.
type endOfGroups struct {
	*expression.Literal
}

// havingPart stands in HAVING for one of the marker's children.
type havingPart struct {
	parts *havingParts
	at    int
	text  string
}

func (p havingPart) String() string { return p.text }

func (p havingPart) WithResolvedChildren(context.Context, []any) (any, error) {
	return p.parts.bound[p.at], nil
}

// hidden is the text of an expression that binds as if it were not wrapped.
type hidden string

func (h hidden) String() string { return string(h) }

func (hidden) WithResolvedChildren(_ context.Context, children []any) (any, error) {
	return children[0], nil
}

// havingMover moves the parts of one query's HAVING.
type havingMover struct {
	query     *ast.Select
	aliases   map[string]ast.Expr
	tables    []string
	isGrouped bool
	parts     *havingParts
	moved     ast.Exprs
	kept      []ast.Expr
}

func moveHavingParts(s *ast.Select) {
	if s.Having == nil || slices.ContainsFunc(s.GroupBy, isInjected) {
		return
	}
	m := havingMover{query: s, aliases: aliasesOf(s), tables: tableNames(s.From), parts: new(havingParts)}
	m.isGrouped = len(s.GroupBy) > 0 || hasSyntax(isAggregateCall, s.SelectExprs, s.Having, s.OrderBy)
	changes := map[ast.Expr]ast.Expr{}
	parse.Walk(s.Having.Expr, func(node ast.SQLNode) bool {
		if e, ok := node.(ast.Expr); ok && isPointer(e) {
			if slices.Contains(m.kept, e) {
				return false
			} else if standIn := m.standIn(e); standIn != nil {
				changes[e] = standIn
				return false
			}
		}
		return !is.A[*ast.Subquery](node) && !is.A[ast.InjectedExpr](node)
	})
	parse.Rewrite(s.Having, func(e ast.Expr) ast.Expr {
		if isPointer(e) && changes[e] != nil {
			return changes[e]
		}
		return e
	})
	if len(m.moved) > 0 {
		s.GroupBy = append(slices.Clip(s.GroupBy), injected(m.parts, m.moved...))
	}
}

// standIn returns what takes an expression's place, or nil if its children are to be looked at.
func (m *havingMover) standIn(e ast.Expr) ast.Expr {
	name, isName := e.(*ast.ColName)
	switch {
	case isName && isVariable(name):
		// The binder would take it for an unknown column. Its search for those passes over select children.
		wrapped := injected(hidden(ast.String(name)))
		wrapped.SelectExprChildren = ast.SelectExprs{&ast.AliasedExpr{Expr: name}}
		return wrapped
	case !m.isGrouped:
	case isAggregateCall(e):
		return m.move(e)
	case isName && name.Qualifier.IsEmpty():
		// MySQL too prefers a column that is grouped by.
		if aliased := m.aliases[name.Name.Lowered()]; aliased != nil && !m.isKey(name) && m.isHidden(name) {
			return m.move(aliased)
		}
	case isName:
		if m.isOwn(name) && !m.isKey(name) && m.isSelected(name) {
			return m.move(e)
		} else if m.isOwn(name) && !m.isKey(name) && !m.isArgument(name) && !mentions(m.query.GroupBy, name) && !mentions(m.query.SelectExprs, name) {
			return failingCall(unknownColumn(name, "having clause"))
		}
	case is.A[*ast.Subquery](e), is.A[*ast.ExistsExpr](e), isInSubquery(e), isQuantified(e):
		if !m.readsAlias(e) {
			return m.move(e)
		}
		// The subquery of such a test must stay in its place.
		if test, ok := e.(*ast.ComparisonExpr); ok {
			m.kept = append(m.kept, test.Right)
		} else if exists, ok := e.(*ast.ExistsExpr); ok {
			m.kept = append(m.kept, exists.Subquery)
		}
	}
	return nil
}

func (m *havingMover) move(e ast.Expr) ast.Expr {
	m.moved = append(m.moved, e)
	return injected(havingPart{m.parts, len(m.moved) - 1, ast.String(e)})
}

// readsAlias reports whether an expression may mean something else in the scope of the tables.
func (m *havingMover) readsAlias(root ast.SQLNode) (found bool) {
	parse.Walk(root, func(node ast.SQLNode) bool {
		name, ok := node.(*ast.ColName)
		if ok && name.Qualifier.IsEmpty() {
			column, isColumn := m.aliases[name.Name.Lowered()].(*ast.ColName)
			found = found || m.aliases[name.Name.Lowered()] != nil && (!isColumn || !column.Name.Equal(name.Name))
		}
		return !found && !isAggregateCall(node)
	})
	return found
}

func (m *havingMover) isOwn(name *ast.ColName) bool {
	return slices.Contains(m.tables, strings.ToLower(name.Qualifier.Name.String()))
}

func (m *havingMover) isKey(name *ast.ColName) bool {
	return slices.ContainsFunc(m.query.GroupBy, func(e ast.Expr) bool { return mayBeColumn(e, name) })
}

func (m *havingMover) isSelected(name *ast.ColName) bool {
	return slices.ContainsFunc(m.query.SelectExprs, func(item ast.SelectExpr) bool {
		aliased, ok := item.(*ast.AliasedExpr)
		return !ok || mayBeColumn(aliased.Expr, name)
	})
}

// isHidden reports whether the binder would find a column before the alias of the same name.
func (m *havingMover) isHidden(alias *ast.ColName) bool {
	return slices.ContainsFunc(m.query.SelectExprs, func(item ast.SelectExpr) bool {
		aliased, ok := item.(*ast.AliasedExpr)
		return ok && !aliased.As.IsEmpty() && mayBeColumn(aliased.Expr, alias)
	}) || m.isArgument(alias)
}

func (m *havingMover) isArgument(name *ast.ColName) bool {
	s := m.query
	return hasSyntax(func(node ast.SQLNode) bool { return isAggregateCall(node) && mentions(node, name) }, s.SelectExprs, s.Having, s.OrderBy)
}

// mayBeColumn reports whether an expression is a column that a name may refer to.
func mayBeColumn(e ast.Expr, name *ast.ColName) bool {
	column, ok := e.(*ast.ColName)
	return ok && column.Name.Equal(name.Name) &&
		(column.Qualifier.IsEmpty() || name.Qualifier.IsEmpty() || strings.EqualFold(column.Qualifier.Name.String(), name.Qualifier.Name.String()))
}

func isVariable(name *ast.ColName) bool {
	return strings.HasPrefix(name.Name.String(), "@") || name.StoredProcVal != nil
}

func dropHavingParts(n *plan.GroupBy) {
	if at := slices.IndexFunc(n.GroupByExprs, func(e sql.Expression) bool { return is.A[endOfGroups](e) }); at >= 0 {
		n.GroupByExprs = n.GroupByExprs[:at:at]
	}
}
