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

// The binder gets USING and NATURAL right for an inner join of two tables. With more, it hides other tables' columns
// of a merged name from *, and forgets what earlier joins have merged. It makes a cross join of a NATURAL outer join
// that merges nothing, and loses the tables' names for FOR UPDATE OF.
//
// So we spell out such a query's joins, stars and merged names. That takes the tables' columns, which only the binder knows.
// The query gets a last common table expression, which nothing reads and which is bound just before FROM. It selects
// all of each table, and the query is rewritten when it has been bound. Each binding starts from the query as it was written.

const columnProbe = "columns of joins"

// joinSpeller is the syntax in that common table expression.
type joinSpeller struct {
	query *ast.Select
	// items and joins are as they were written, and names has the unqualified columns outside subqueries.
	items ast.SelectExprs
	joins map[*ast.JoinTableExpr]ast.JoinTableExpr
	names []*ast.ColName
	// probed has the tables that the children select from, and columns what is known of all the tables.
	probed  []ast.TableExpr
	columns map[ast.TableExpr][]string
}

func isMergingJoin(node ast.SQLNode) bool {
	join, ok := node.(*ast.JoinTableExpr)
	return ok && (len(join.Condition.Using) > 0 || strings.HasPrefix(join.Join, "natural"))
}

// spellOutMergedColumns is for a query with a merging join. It comes after all other corrections, and after that of the query's derived tables.
func spellOutMergedColumns(s *ast.Select) {
	p := &joinSpeller{query: s, items: s.SelectExprs, joins: map[*ast.JoinTableExpr]ast.JoinTableExpr{}, columns: map[ast.TableExpr][]string{}}
	var probes ast.Exprs
	isNeeded, isPossible := len(tableNames(s.From)) > 2 || p.locksByName(), true
	hasSyntax(func(node ast.SQLNode) bool {
		switch node := node.(type) {
		case *ast.JoinTableExpr:
			p.joins[node] = *node
			isNeeded = isNeeded || node.Join == ast.NaturalLeftJoinStr || node.Join == ast.NaturalRightJoinStr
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
	if !isNeeded || !isPossible {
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
		found = found || ok && is.A[*joinSpeller](e.Expression)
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

func (p *joinSpeller) locksByName() bool { return p.query.Lock != nil && len(p.query.Lock.Tables) > 0 }

// findNames leaves out those that may be aliases.
func (p *joinSpeller) findNames() {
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

func (*joinSpeller) String() string { return "NULL" }

func (p *joinSpeller) WithResolvedChildren(ctx context.Context, probes []any) (any, error) {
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
	return done, nil
}

// joinColumns describes a table or a join.
type joinColumns struct {
	// shown has the columns of *, and every also has those that have been merged into others.
	shown, every []*ast.ColName
	// merged has the columns that the binder knows to stand for all of their name.
	merged []*ast.ColName
}

func (c joinColumns) beside(right joinColumns) joinColumns {
	return joinColumns{slices.Concat(c.shown, right.shown), slices.Concat(c.every, right.every), slices.Concat(c.merged, right.merged)}
}

// finds reports whether the binder takes a name for the column that is shown under it.
func (c joinColumns) finds(column *ast.ColName) bool {
	return len(named(c.every, column.Name)) == 1 || slices.Equal(named(c.merged, column.Name), []*ast.ColName{column})
}

func named(columns []*ast.ColName, name ast.ColIdent) []*ast.ColName {
	return slices.DeleteFunc(slices.Clone(columns), func(column *ast.ColName) bool { return !column.Name.Equal(name) })
}

func (p *joinSpeller) table(table ast.TableExpr) (c joinColumns) {
	var qualifier ast.TableName
	switch table := table.(type) {
	case *ast.JoinTableExpr:
		return p.join(table)
	case *ast.ParenTableExpr:
		for _, part := range table.Exprs {
			c = c.beside(p.table(part))
		}
		return c
	case *ast.JSONTableExpr:
		qualifier.Name = table.Alias
	case *ast.AliasedTableExpr:
		if qualifier, _ = table.Expr.(ast.TableName); !table.As.IsEmpty() {
			qualifier = ast.TableName{Name: table.As}
		}
	}
	for _, name := range p.columns[table] {
		c.shown = append(c.shown, &ast.ColName{Qualifier: qualifier, Name: ast.NewColIdent(name)})
	}
	c.every = c.shown
	return c
}

var joinsOfNaturalJoins = map[string]string{ast.NaturalJoinStr: ast.JoinStr, ast.NaturalLeftJoinStr: ast.LeftJoinStr, ast.NaturalRightJoinStr: ast.RightJoinStr}

// join keeps USING where the binder can take it, so that subqueries too can read the merged names.
func (p *joinSpeller) join(join *ast.JoinTableExpr) joinColumns {
	*join = p.joins[join]
	first, second := p.table(join.LeftExpr), p.table(join.RightExpr)
	if !isMergingJoin(join) {
		return first.beside(second)
	}
	using := join.Condition.Using
	if plain, isNatural := joinsOfNaturalJoins[join.Join]; isNatural {
		join.Join, using = plain, nil
		for _, column := range first.shown {
			if len(named(second.shown, column.Name)) > 0 {
				using = append(using, column.Name)
			}
		}
	}
	if join.Join == ast.RightJoinStr {
		first, second = second, first
	}
	isMerged := func(column *ast.ColName) bool { return slices.ContainsFunc(using, column.Name.Equal) }
	merged := slices.DeleteFunc(slices.Clone(first.shown), func(column *ast.ColName) bool { return !isMerged(column) })
	c, keepsUsing := first.beside(second), len(using) > 0 && !p.locksByName()
	c.shown = slices.Concat(merged, slices.DeleteFunc(c.shown, isMerged))
	var equalities []ast.Expr
	for _, name := range using {
		a, b := named(first.shown, name), named(second.shown, name)
		if len(a) != 1 || len(b) != 1 {
			join.Condition = ast.JoinCondition{On: failingCall(badUsingColumn(name, len(a) == 0 || len(b) == 0))}
			return c
		}
		keepsUsing = keepsUsing && first.finds(a[0]) && second.finds(b[0])
		equalities = append(equalities, operator("=", a[0], b[0]))
	}
	switch {
	case keepsUsing:
		join.Condition, c.merged = ast.JoinCondition{Using: using}, merged
	case len(equalities) == 0:
		join.Condition = ast.JoinCondition{On: ast.BoolVal(true)}
	default:
		join.Condition = ast.JoinCondition{On: equalities[0]}
		for _, equality := range equalities[1:] {
			join.Condition.On = callOperator(&ast.AndExpr{Left: join.Condition.On, Right: equality})
		}
	}
	return c
}

func badUsingColumn(name ast.ColIdent, isMissing bool) error {
	if isMissing {
		return sql.ErrUnknownColumn.New(name.String(), "from clause")
	}
	return sql.ErrAmbiguousColumnOrAliasName.New(name.String())
}
