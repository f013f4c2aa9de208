package compile

import (
	"context"
	"slices"
	"strconv"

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

const columnProbe = "columns of tables"

// speller is the syntax in that common table expression.
type speller struct {
	query *ast.Select
	// items, keys and joins are as they were written, and names has the unqualified columns outside subqueries.
	items ast.SelectExprs
	keys  ast.GroupBy
	joins map[*ast.JoinTableExpr]ast.JoinTableExpr
	names []*ast.ColName
	// probed has the tables that the children select from, and columns what is known of all the tables.
	probed  []ast.TableExpr
	columns map[ast.TableExpr][]string
}

// spellOutNames comes after all other corrections, and after that of the query's derived tables.
func spellOutNames(s *ast.Select) {
	p := &speller{query: s, items: s.SelectExprs, keys: s.GroupBy, joins: map[*ast.JoinTableExpr]ast.JoinTableExpr{}, columns: map[ast.TableExpr][]string{}}
	var probes ast.Exprs
	isPossible := true
	hasSyntax(func(node ast.SQLNode) bool {
		switch node := node.(type) {
		case *ast.JoinTableExpr:
			p.joins[node] = *node
			isPossible = isPossible && node.Join != ast.NaturalFullJoinStr && node.Join != ast.FullOuterJoinStr
		case *ast.TableFuncExpr:
			isPossible = false
		case *ast.JSONTableExpr:
			p.columns[node] = jsonColumns(node.Spec)
		case *ast.AliasedTableExpr:
			if p.columns[node] = writtenColumns(node); p.columns[node] == nil {
				// With probes within probes, the time to bind would double with each.
				isPossible = isPossible && !node.Lateral && !hasProbe(node)
				all := &ast.Select{SelectExprs: ast.SelectExprs{&ast.StarExpr{}}, From: ast.TableExprs{node}}
				p.probed, probes = append(p.probed, node), append(probes, &ast.Subquery{Select: all})
			}
		}
		return false
	}, s.From)
	if !isPossible {
		return
	}
	p.findNames()
	if s.With == nil {
		s.With = new(ast.With)
	}
	probe := &ast.Select{SelectExprs: ast.SelectExprs{&ast.AliasedExpr{Expr: injected(p, probes...), As: ast.NewColIdent(columnProbe)}}}
	s.With.Ctes = append(s.With.Ctes, &ast.CommonTableExpr{AliasedTableExpr: Derived(columnProbe, probe)})
}

func hasProbe(root ast.SQLNode) (found bool) {
	parse.Walk(root, func(node ast.SQLNode) bool {
		e, ok := node.(ast.InjectedExpr)
		found = found || ok && is.A[*speller](e.Expression)
		return !found
	})
	return found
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

func (*speller) String() string { return "NULL" }

func (p *speller) WithResolvedChildren(ctx context.Context, probes []any) (any, error) {
	done := expression.NewLiteral(nil, types.Null)
	for i, probe := range probes {
		var names []string
		for _, col := range probe.(*plan.Subquery).Query.Schema(ctx.(*sql.Context)) {
			names = append(names, col.Name)
		}
		// A trigger may be defined before its tables are.
		if p.columns[p.probed[i]] = names; len(names) == 0 {
			return done, nil
		}
	}
	var all joinColumns
	for _, table := range p.query.From {
		all = all.beside(p.table(table))
	}
	for _, name := range p.names {
		if name.Qualifier = (ast.TableName{}); len(named(all.shown, name.Name)) == 1 && len(named(all.every, name.Name)) > 1 {
			name.Qualifier = named(all.shown, name.Name)[0].Qualifier
		}
	}
	p.spellOutStars(all)
	p.spellOutKeys(all)
	return done, nil
}

// spellOutKeys is for a name in GROUP BY that is an alias. The binder would prefer a column of an enclosing query.
func (p *speller) spellOutKeys(all joinColumns) {
	s := p.query
	s.GroupBy = slices.Clone(p.keys)
	for i, key := range p.keys {
		at := slices.IndexFunc(s.SelectExprs, func(item ast.SelectExpr) bool { return isAliasOf(item, key) })
		hasStar := slices.ContainsFunc(s.SelectExprs[:at+1], func(item ast.SelectExpr) bool { return is.A[*ast.StarExpr](item) })
		if at >= 0 && !hasStar && len(named(all.every, key.(*ast.ColName).Name)) == 0 {
			s.GroupBy[i] = ast.NewIntVal(strconv.AppendInt(nil, int64(at+1), 10))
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

// spellOutAllNames takes the queries that may need it, the outer ones first.
func spellOutAllNames(stmt ast.Statement, queries []*ast.Select) {
	inner, done := innerQueries(stmt), map[*ast.Select]bool{}
	for _, s := range slices.Backward(queries) {
		if !done[s] && (inner[s] || mergesWrongly(s)) {
			spellOutNames(s)
		}
		done[s] = true
	}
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
