package compile

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// Some corrections of syntax need the columns of a query's tables, which only the binder knows.
// The query gets a last common table expression, which nothing reads and which is bound just before FROM. It selects
// all of each table, and the query is rewritten when it has been bound. Each binding starts from the query as it was written.
//
// These probes bind each table once more. So that the time does not double with each level of derived tables, a query within
// another's FROM is rewritten once for each binding of that one, and the probes are in the syntax tree only while they are bound.

const columnProbe = "columns of tables"

// speller rewrites one query.
type speller struct {
	query *ast.Select
	// items, keys and joins are as they were written, and names has the unqualified columns outside subqueries.
	items ast.SelectExprs
	keys  ast.GroupBy
	joins map[*ast.JoinTableExpr]ast.JoinTableExpr
	names []*ast.ColName
	// above is set if the query is the grouping of another, whose select list has stars.
	above *starsAbove
	// probes are bound in turn. They fill columns, which starts with those that the syntax shows.
	probes  ast.Exprs
	columns map[ast.TableExpr][]string
	// nested has the spellers within FROM. isDone is set in one of those once it has rewritten its query.
	nested           []*speller
	isNested, isDone bool
}

// bindingStep is syntax that calls a function when the binder has bound its children. Its value is NULL.
type bindingStep func(ctx *sql.Context, children []any)

func (bindingStep) String() string { return "NULL" }

func (step bindingStep) WithResolvedChildren(ctx context.Context, children []any) (any, error) {
	step(ctx.(*sql.Context), children)
	return expression.NewLiteral(nil, types.Null), nil
}

func whenBound(do func(), children ...ast.Expr) ast.Expr {
	return injected(bindingStep(func(*sql.Context, []any) { do() }), children...)
}

// spellOutAllNames takes the queries that may need it, the outer ones first. It comes after all other corrections.
func spellOutAllNames(stmt ast.Statement, queries []*ast.Select, starred map[*ast.Select]*ast.Select) {
	inner, spellers := innerQueries(stmt), map[*ast.Select]*speller{}
	for _, s := range slices.Backward(queries) {
		if spellers[s] != nil || starred[s] == nil && (!inner[s] && !mergesWrongly(s) || hasSyntax(isForeignTable, s.From)) {
			continue
		}
		p := newSpeller(s)
		if above := starred[s]; above != nil {
			p.above = &starsAbove{above, above.SelectExprs}
			// This stays while a trigger is defined on tables that do not exist yet.
			above.SelectExprs = ast.SelectExprs{&ast.StarExpr{}}
		}
		parse.Visit(s.From, func(node ast.SQLNode) {
			if query, ok := node.(*ast.Select); ok && spellers[query] != nil {
				p.nested, spellers[query].isNested = append(p.nested, spellers[query]), true
			}
		})
		p.addCommonTable()
		spellers[s] = p
	}
}

// isForeignTable recognises what go-mysql-server has in FROM, and MySQL does not.
func isForeignTable(node ast.SQLNode) bool {
	join, ok := node.(*ast.JoinTableExpr)
	return ok && (join.Join == ast.NaturalFullJoinStr || join.Join == ast.FullOuterJoinStr) || is.A[*ast.TableFuncExpr](node)
}

func newSpeller(s *ast.Select) *speller {
	p := &speller{query: s, items: s.SelectExprs, keys: s.GroupBy, joins: map[*ast.JoinTableExpr]ast.JoinTableExpr{}, columns: map[ast.TableExpr][]string{}}
	for i, table := range s.From {
		p.addProbes(table, s.From[:i])
	}
	p.findNames()
	return p
}

// addProbes is given the tables that a table could read if it were lateral.
func (p *speller) addProbes(table ast.TableExpr, left ast.TableExprs) {
	switch table := table.(type) {
	case *ast.JoinTableExpr:
		p.joins[table] = *table
		p.addProbes(table.LeftExpr, nil)
		p.addProbes(table.RightExpr, ast.TableExprs{table.LeftExpr})
	case *ast.ParenTableExpr:
		for i, part := range table.Exprs {
			p.addProbes(part, table.Exprs[:i])
		}
	case *ast.JSONTableExpr:
		p.columns[table] = jsonColumns(table.Spec)
	case *ast.AliasedTableExpr:
		if p.columns[table] = writtenColumns(table); p.columns[table] != nil {
			return
		}
		all := &ast.Select{SelectExprs: ast.SelectExprs{&ast.StarExpr{}}, From: ast.TableExprs{table}}
		if table.Lateral {
			// It may read the names that the joins to its left have merged.
			p.probes = append(p.probes, whenBound(func() { p.tables(left) }))
			all.SelectExprs, all.From = ast.SelectExprs{&ast.StarExpr{TableName: ast.TableName{Name: table.As}}}, append(slices.Clip(left), table)
		}
		p.probes = append(p.probes, injected(bindingStep(func(ctx *sql.Context, children []any) {
			p.columns[table] = nil
			for _, col := range children[0].(*plan.Subquery).Query.Schema(ctx) {
				p.columns[table] = append(p.columns[table], col.Name)
			}
		}), &ast.Subquery{Select: all}))
	}
}

// addCommonTable adds one whose column has two steps. The first puts the probes in the place of the second, and they take themselves out.
func (p *speller) addCommonTable() {
	steps := ast.Exprs{nil, &ast.NullVal{}}
	probes := whenBound(p.rewrite, append(ast.Exprs{whenBound(func() { steps[1] = &ast.NullVal{} })}, p.probes...)...)
	steps[0] = whenBound(func() {
		if p.isDone {
			return
		}
		for _, nested := range p.nested {
			nested.isDone = false
		}
		steps[1] = probes
	})
	if p.query.With == nil {
		p.query.With = new(ast.With)
	}
	column := &ast.AliasedExpr{Expr: whenBound(func() {}, steps...), As: ast.NewColIdent(columnProbe)}
	p.query.With.Ctes = append(p.query.With.Ctes, &ast.CommonTableExpr{AliasedTableExpr: Derived(columnProbe, &ast.Select{SelectExprs: ast.SelectExprs{column}})})
}

func jsonColumns(spec *ast.JSONTableSpec) (names []string) {
	for _, col := range spec.Columns {
		if col.Spec != nil {
			names = append(names, jsonColumns(col.Spec)...)
		} else {
			names = append(names, col.Name.String())
		}
	}
	return names
}

// writtenColumns returns those of a derived table that names them all, or else nil.
func writtenColumns(table *ast.AliasedTableExpr) (names []string) {
	derived, ok := table.Expr.(*ast.Subquery)
	if !ok {
		return nil
	}
	for _, name := range derived.Columns {
		names = append(names, name.String())
	}
	query, ok := derived.Select.(*ast.Select)
	for i := 0; ok && len(derived.Columns) == 0 && i < len(query.SelectExprs); i++ {
		item, isNoStar := query.SelectExprs[i].(*ast.AliasedExpr)
		if !isNoStar {
			return nil
		} else if !item.As.IsEmpty() {
			names = append(names, item.As.String())
		} else if column, isColumn := item.Expr.(*ast.ColName); isColumn {
			names = append(names, column.Name.String())
		} else {
			return nil
		}
	}
	return names
}

// findNames leaves out those that may be aliases.
func (p *speller) findNames() {
	s, aliases := p.query, map[string]ast.Expr(nil)
	find := func(node ast.SQLNode) bool {
		if name, ok := node.(*ast.ColName); ok && name.Qualifier.IsEmpty() && !isVariable(name) && aliases[name.Name.Lowered()] == nil {
			p.names = append(p.names, name)
		}
		return false
	}
	hasSyntax(find, s.SelectExprs, s.Where, s.Window)
	aliases = aliasesOf(s)
	hasSyntax(find, s.GroupBy, s.Having, s.OrderBy)
}

// rewrite comes after the probes.
func (p *speller) rewrite() {
	p.isDone = p.isNested
	for _, names := range p.columns {
		// A trigger may be defined before its tables are.
		if len(names) == 0 {
			return
		}
	}
	all := p.tables(p.query.From)
	for _, name := range p.names {
		if name.Qualifier = (ast.TableName{}); len(named(all.shown, name.Name)) == 1 && len(named(all.every, name.Name)) > 1 {
			name.Qualifier = named(all.shown, name.Name)[0].Qualifier
		}
	}
	p.spellOutStars(all)
	if p.above != nil {
		p.above.spellOut(p.query, all)
	}
	p.spellOutKeys(all)
}

// spellOutKeys is for a name in GROUP BY that is an alias, for which the binder would prefer a column of an enclosing query,
// and for a position in the select list of the query above.
func (p *speller) spellOutKeys(all joinColumns) {
	s := p.query
	s.GroupBy = slices.Clone(p.keys)
	for i, key := range p.keys {
		if at, ok := indexOfPosition(key); ok && p.above != nil {
			s.GroupBy[i] = p.above.key(s, at)
		}
		at := slices.IndexFunc(s.SelectExprs, func(item ast.SelectExpr) bool { return isAliasOf(item, key) })
		hasStar := slices.ContainsFunc(s.SelectExprs[:at+1], isStar)
		if at >= 0 && !hasStar && len(named(all.every, key.(*ast.ColName).Name)) == 0 {
			s.GroupBy[i] = positionOf(at)
		}
	}
}

// isAliasOf reports whether a key is the name that a select item has been given, unless that is its column's own.
func isAliasOf(item ast.SelectExpr, key ast.Expr) bool {
	aliased, isAliased := item.(*ast.AliasedExpr)
	name, isName := key.(*ast.ColName)
	return isAliased && isName && name.Qualifier.IsEmpty() && aliased.As.Equal(name.Name) && !mayBeColumn(aliased.Expr, name)
}

func groupsByAlias(s *ast.Select) bool {
	return slices.ContainsFunc(s.GroupBy, func(key ast.Expr) bool {
		return slices.ContainsFunc(s.SelectExprs, func(item ast.SelectExpr) bool { return isAliasOf(item, key) })
	})
}

// innerQueries returns those in a statement's subqueries and lateral tables, which can read the columns of others.
func innerQueries(stmt ast.Statement) map[*ast.Select]bool {
	inner, plain := map[*ast.Select]bool{}, map[*ast.Subquery]bool{}
	parse.Walk(stmt, func(node ast.SQLNode) bool {
		if common, ok := node.(*ast.CommonTableExpr); ok {
			node = common.AliasedTableExpr
		}
		if table, ok := node.(*ast.AliasedTableExpr); ok {
			if derived, ok := table.Expr.(*ast.Subquery); ok {
				plain[derived] = !table.Lateral
			}
		}
		subquery, ok := node.(*ast.Subquery)
		if !ok || plain[subquery] {
			return true
		}
		parse.Visit(subquery, func(part ast.SQLNode) {
			if query, ok := part.(*ast.Select); ok {
				inner[query] = true
			}
		})
		return false
	})
	return inner
}

func (p *speller) spellOutStars(all joinColumns) {
	p.query.SelectExprs = nil
	for _, item := range p.items {
		if star, ok := item.(*ast.StarExpr); !ok || !star.TableName.IsEmpty() {
			p.query.SelectExprs = append(p.query.SelectExprs, item)
			continue
		}
		for _, column := range all.shown {
			p.query.SelectExprs = append(p.query.SelectExprs, &ast.AliasedExpr{Expr: column})
		}
	}
}
