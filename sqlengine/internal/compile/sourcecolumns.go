package compile

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// After INSERT ... SELECT, ON DUPLICATE KEY UPDATE may read any column of the query's tables. The binder knows only
// those that are selected, and reads them from the new row, after they have been converted. So they are carried beside that row.
//
//	INSERT INTO t SELECT a FROM s ON DUPLICATE KEY UPDATE n = n + b
//
//  1. The query's WHERE gets a probe for each name, (SELECT n FROM t) and (SELECT b FROM t). The second is correlated, so b is a column of s.
//  2. Once the probes are bound, they become TRUE, and b becomes a [carriedValue].
//  3. The query selects b after its own columns, and a [Carrier] keeps each row for the assignments.

// sourceProbe is the syntax that holds the probes. Each has a name, and the place that had that name.
type sourceProbe struct {
	names  []*ast.ColName
	places []*ast.ParenExpr
}

// probeSourceColumns is step 1. It leaves alone a query whose rows are not those of its tables.
func probeSourceColumns(insert *ast.Insert) {
	s, ok := insert.Rows.(*ast.Select)
	if !ok || len(insert.OnDup) == 0 || len(s.From) == 0 || len(s.GroupBy) > 0 || s.QueryOpts.Distinct || hasSyntax(isTrueAggregate, s.SelectExprs, s.Having, s.OrderBy) {
		return
	}
	p, aliases := &sourceProbe{}, aliasesOf(s)
	var probes ast.Exprs
	for _, assignment := range insert.OnDup {
		// Unlike MySQL, the binder also knows the aliases of the select list.
		names := slices.DeleteFunc(sourceNames(assignment.Expr, tableNames(s.From)), func(name *ast.ColName) bool {
			return name.Qualifier.IsEmpty() && aliases[name.Name.Lowered()] != nil
		})
		parse.Rewrite(assignment, func(e ast.Expr) ast.Expr {
			name, ok := e.(*ast.ColName)
			if !ok || !slices.Contains(names, name) {
				return e
			}
			target := &ast.AliasedTableExpr{Expr: insert.Table, Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE}}
			probes = append(probes, &ast.Subquery{Select: &ast.Select{SelectExprs: ast.SelectExprs{&ast.AliasedExpr{Expr: name}}, From: ast.TableExprs{target}}})
			p.names, p.places = append(p.names, name), append(p.places, &ast.ParenExpr{Expr: name})
			return p.places[len(p.places)-1]
		})
	}
	if len(probes) > 0 && s.Where == nil {
		s.Where = ast.NewWhere(ast.WhereStr, injected(p, probes...))
	} else if len(probes) > 0 {
		s.Where.Expr = &ast.AndExpr{Left: s.Where.Expr, Right: injected(p, probes...)}
	}
}

// sourceNames returns the names in an expression that may be columns of some tables. Within a subquery, those are the ones that name their table.
func sourceNames(root ast.Expr, tables []string) (names []*ast.ColName) {
	var visit func(root ast.SQLNode, tables []string, isNested bool)
	visit = func(root ast.SQLNode, tables []string, isNested bool) {
		parse.Walk(root, func(node ast.SQLNode) bool {
			switch node := node.(type) {
			case *ast.ValuesFuncExpr:
				return false
			case *ast.Select:
				if ast.SQLNode(node) != root {
					own := tableNames(node.From)
					visit(node, slices.DeleteFunc(slices.Clone(tables), func(table string) bool { return slices.Contains(own, table) }), true)
					return false
				}
			case *ast.ColName:
				if node.Qualifier.IsEmpty() && !isNested && !isVariable(node) || slices.Contains(tables, strings.ToLower(node.Qualifier.Name.String())) {
					names = append(names, node)
				}
			}
			return true
		})
	}
	visit(root, tables, false)
	return names
}

func (*sourceProbe) String() string { return "true" }

// WithResolvedChildren is step 2.
func (p *sourceProbe) WithResolvedChildren(_ context.Context, probes []any) (any, error) {
	c := new(carried)
	for i, probe := range probes {
		p.places[i].Expr = p.names[i]
		subquery := probe.(*plan.Subquery)
		if field, ok := Unaliased(OutputsOf(nil, subquery.Query)[0]).(*expression.GetField); ok && subquery.Correlated().Contains(field.Id()) {
			p.places[i].Expr, c.fields = injected(carriedValue{field, c, len(c.fields)}), append(c.fields, field)
		}
	}
	return expression.NewLiteral(true, types.Boolean), nil
}

// carried has the columns that the assignments read, and their values in the query's latest row.
type carried struct {
	fields []sql.Expression
	values sql.Row
}

// carriedValue is one of those. It is also the syntax for itself.
type carriedValue struct {
	sql.Expression
	of *carried
	at int
}

func (v carriedValue) WithResolvedChildren(context.Context, []any) (any, error) {
	return sqlexpr.Late{Expression: v}, nil
}

func (v carriedValue) Eval(*sql.Context, sql.Row) (any, error) { return v.of.values[v.at], nil }

// IsNullable is true, since the column may be on the optional side of an outer join.
func (carriedValue) IsNullable(*sql.Context) bool { return true }

func (v carriedValue) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, v.Expression)
}

// carriedBy returns what some assignments read, or nil. It keeps their subqueries that read any of it from being run only once.
func carriedBy(ctx *sql.Context, assignments []sql.Expression) (c *carried) {
	for _, e := range assignments {
		sql.Inspect(ctx, e, func(ctx *sql.Context, e sql.Expression) bool {
			switch e := e.(type) {
			case sqlexpr.Late:
				if value, ok := e.Expression.(carriedValue); ok {
					c = value.of
				}
			case *plan.Subquery:
				transform.InspectWithOpaque(ctx, e.Query, func(ctx *sql.Context, n sql.Node) bool {
					if holder, ok := n.(sql.Expressioner); ok {
						if inner := carriedBy(ctx, holder.Expressions()); inner != nil {
							c, *e = inner, *e.WithVolatile()
						}
					}
					return true
				})
			}
			return true
		})
	}
	return c
}

// carrySourceColumns is step 3, around the rule that plans the query and projects its rows on the table's columns.
func carrySourceColumns(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (_ sql.Node, same transform.TreeIdentity, err error) {
		var c *carried
		insert, ok := n.(*plan.InsertInto)
		if ok && insert.OnDupExprs.HasUpdates() && isQuery(insert.Source) {
			c = carriedBy(ctx, insert.OnDupExprs.ExplicitUpdateExprs())
		}
		if c == nil {
			return stock(ctx, n)
		}
		source, _, err := c.selectToo(ctx, insert.Source)
		if err == nil {
			n, same, err = stock(ctx, insert.WithSource(source))
		}
		if err != nil {
			return nil, same, err
		}
		project := n.(*plan.InsertInto).Source.(*plan.Project)
		project.Child = &Carrier{plan.UnaryNode{Child: project.Child}, c}
		return n, same, nil
	}
}

func (c *carried) selectToo(ctx *sql.Context, query sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !is.A[*plan.Project](query) {
		return beneath(c.selectToo)(ctx, query)
	}
	project := query.(*plan.Project)
	return plan.NewProject(ctx, slices.Concat(project.Projections, c.fields), project.Child), transform.NewTree, nil
}

// Carrier passes on the rows of an INSERT's query, and keeps the last values of each for ON DUPLICATE KEY UPDATE.
type Carrier struct {
	plan.UnaryNode
	carried *carried
}

func (c *Carrier) String() string { return c.Child.String() }

// Schema implements [sql.Node].
func (c *Carrier) Schema(ctx *sql.Context) sql.Schema { return c.Child.Schema(ctx) }

// IsReadOnly implements [sql.Node].
func (*Carrier) IsReadOnly() bool { return true }

// WithChildren implements [sql.Node].
func (c *Carrier) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &Carrier{plan.UnaryNode{Child: children[0]}, c.carried}, nil
}

// Keep takes the row that is about to be inserted.
func (c *Carrier) Keep(row sql.Row) { c.carried.values = row[len(row)-len(c.carried.fields):] }
