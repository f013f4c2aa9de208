package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The binder gets USING right for a join of two tables. With more, it hides other tables' columns of a merged name
// from *, and forgets what earlier joins have merged. NATURAL merges the hidden columns of indexes on expressions, and makes
// a cross join of an outer join that merges nothing. Both lose the tables' names for FOR UPDATE OF. So a [speller] spells such joins out.

func isMergingJoin(node ast.SQLNode) bool {
	join, ok := node.(*ast.JoinTableExpr)
	return ok && (len(join.Condition.Using) > 0 || strings.HasPrefix(join.Join, "natural"))
}

func mergesWrongly(s *ast.Select) bool {
	return hasSyntax(isMergingJoin, s.From) && (len(tableNames(s.From)) > 2 || locksByName(s) || hasSyntax(func(node ast.SQLNode) bool {
		join, ok := node.(*ast.JoinTableExpr)
		return ok && strings.HasPrefix(join.Join, "natural")
	}, s.From))
}

func locksByName(s *ast.Select) bool { return s.Lock != nil && len(s.Lock.Tables) > 0 }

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

func (p *speller) tables(list ast.TableExprs) (c joinColumns) {
	for _, table := range list {
		c = c.beside(p.table(table))
	}
	return c
}

func (p *speller) table(table ast.TableExpr) (c joinColumns) {
	var qualifier ast.TableName
	switch table := table.(type) {
	case *ast.JoinTableExpr:
		return p.join(table)
	case *ast.ParenTableExpr:
		return p.tables(table.Exprs)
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
func (p *speller) join(join *ast.JoinTableExpr) joinColumns {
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
	c, keepsUsing := first.beside(second), len(using) > 0 && !locksByName(p.query)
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
	return sql.ErrAmbiguousColumnName.New(name.String(), "from clause")
}
