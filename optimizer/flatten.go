package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// maxAtoms is MySQL's own limit on the tables of a join.
const maxAtoms = 61

// builder gathers a conjunctive query.
type builder struct {
	ctx *sql.Context
	query.Join
	// conditions all hold in every answer.
	conditions []sql.Expression
	facts      map[*query.Atom]*facts
	// small are the variables that stand for truth values.
	small query.VarSet
}

// facts is what the catalog knows of an atom.
type facts struct {
	rows float64
	// key lists the slots of the primary key, if any.
	key []int
}

func newBuilder(ctx *sql.Context) *builder {
	return &builder{ctx: ctx, facts: map[*query.Atom]*facts{}}
}

// relation is the result of a flattened node: the distinct identities among the
// answers of the builder's query, each with the node's columns.
type relation struct {
	columns  []sql.Expression
	ids      []sql.ColumnId
	identity identity
}

// identity is what tells the rows of a relation apart. Treating it as so many
// variables turns SQL's bags into sets: a join's rows differ if the row of any
// table does, and those of a DISTINCT if any value does.
type identity struct {
	rows   []*query.Atom
	values []sql.Expression
}

func (b *builder) flatten(n sql.Node) (*relation, error) {
	switch n := n.(type) {
	case *plan.ResolvedTable:
		return b.flattenTable(n, n)
	case *plan.TableAlias:
		if table, ok := n.Child.(*plan.ResolvedTable); ok {
			return b.flattenTable(table, n)
		}
	case *plan.SubqueryAlias:
		return b.flattenDerived(n)
	case *plan.JoinNode:
		return b.flattenJoin(n)
	case *plan.Filter:
		rel, err := b.flatten(n.Child)
		if err != nil {
			return nil, err
		}
		return rel, b.require(n.Expression, rel)
	case *plan.Project:
		rel, err := b.flatten(n.Child)
		if err != nil {
			return nil, err
		}
		return b.project(n.Projections, rel)
	case *plan.Distinct:
		rel, err := b.flatten(n.Child)
		if err != nil {
			return nil, err
		}
		return rel, b.identifyBy(rel, rel.columns)
	case *plan.GroupBy:
		return b.flattenGroups(n)
	case *plan.Sort:
		return nil, standAside(hasThreshold, "the rows are sorted")
	}
	return nil, standAside(isInnerJoin, "the query reads from something other than tables and joins")
}

func (b *builder) flattenTable(resolved *plan.ResolvedTable, named plan.TableIdNode) (*relation, error) {
	table, ok := resolved.UnderlyingTable().(column.Table)
	if !ok {
		return nil, standAside(isInnerJoin, "%s is not a stored table", resolved.Name())
	}
	rows, _, err := table.RowCount(b.ctx)
	if err != nil {
		return nil, err
	}
	schema := table.PrimaryKeySchema(b.ctx)
	// go-mysql-server has already pruned the columns of tables in the arms of a UNION.
	if len(named.Schema(b.ctx)) != len(schema.Schema) {
		return nil, standAside(isInnerJoin, "%s is already planned", resolved.Name())
	}
	atom := &query.Atom{Table: table, Source: resolved.Database().Name() + "\x00" + resolved.Name()}
	known := &facts{rows: float64(rows)}
	for _, ordinal := range schema.PkOrdinals {
		known.key = append(known.key, b.Slots+ordinal)
	}
	return b.addAtom(atom, named, known)
}

func (b *builder) addAtom(atom *query.Atom, n plan.TableIdNode, known *facts) (*relation, error) {
	if len(b.Atoms) == maxAtoms {
		return nil, standAside(isSmallEnough, "the query has more than %d tables", maxAtoms)
	}
	atom.Name = n.Name()
	rel := &relation{ids: columnIDs(n), identity: identity{rows: []*query.Atom{atom}}}
	for _, col := range n.Schema(b.ctx) {
		nullable := col.Nullable || atom.Table == nil
		field := expression.NewGetFieldWithTable(b.Slots, 0, col.Type, col.DatabaseSource, atom.Name, col.Name, nullable)
		if _, ok := codec.ForExpression(b.ctx, field); !ok {
			return nil, standAside(hasKeys, "%s has the type %s", field, col.Type)
		}
		atom.Fields, rel.columns = append(atom.Fields, field), append(rel.columns, field)
		b.Slots++
	}
	if len(rel.ids) != len(rel.columns) {
		return nil, standAside(isInnerJoin, "the columns of %s are unknown", atom.Name)
	}
	b.Atoms, b.facts[atom] = append(b.Atoms, atom), known
	return rel, nil
}

func columnIDs(n plan.TableIdNode) (ids []sql.ColumnId) {
	n.Columns().ForEach(func(id sql.ColumnId) { ids = append(ids, id) })
	return ids
}

// flattenDerived merges a view, CTE or derived table into the query, or failing
// that makes it an atom.
func (b *builder) flattenDerived(n *plan.SubqueryAlias) (*relation, error) {
	if n.IsLateral || !n.Correlated.Empty() {
		return nil, standAside(isSelfContained, "%s refers to an enclosing query", n.Name())
	}
	before := *b
	rel, err := b.flatten(n.Child)
	if ids := columnIDs(n); err == nil && len(ids) == len(rel.columns) {
		rel.ids = ids
		return rel, nil
	} else if err != nil && !isAside(err) {
		return nil, err
	}
	*b = before
	if readsEnclosingRecursion(n) {
		return nil, standAside(isSelfContained, "%s is part of a recursion", n.Name())
	}
	const guessedRows = 1000
	return b.addAtom(&query.Atom{Subplan: n}, n, &facts{rows: guessedRows})
}

func readsEnclosingRecursion(n sql.Node) bool {
	switch n.(type) {
	case *plan.RecursiveTable:
		return true
	case *plan.RecursiveCte:
		return false
	}
	return slices.ContainsFunc(n.Children(), readsEnclosingRecursion)
}

func (b *builder) flattenJoin(n *plan.JoinNode) (*relation, error) {
	if n.Op != plan.JoinTypeInner && n.Op != plan.JoinTypeCross {
		return nil, standAside(isInnerJoin, "the query has a %s", n.Op)
	}
	left, err := b.flatten(n.Left())
	if err != nil {
		return nil, err
	}
	right, err := b.flatten(n.Right())
	if err != nil {
		return nil, err
	}
	left.columns, left.ids = append(left.columns, right.columns...), append(left.ids, right.ids...)
	left.identity.rows = append(left.identity.rows, right.identity.rows...)
	left.identity.values = append(left.identity.values, right.identity.values...)
	return left, b.require(n.Filter, left)
}

// flattenGroups treats a GROUP BY with no aggregate as the DISTINCT that it is.
func (b *builder) flattenGroups(n *plan.GroupBy) (*relation, error) {
	if slices.ContainsFunc(n.SelectDeps, func(e sql.Expression) bool { _, ok := e.(sql.Aggregation); return ok }) {
		return nil, standAside(hasThreshold, "an aggregate needs every row of its group")
	}
	rel, err := b.flatten(n.Child)
	if err != nil {
		return nil, err
	}
	keys, err := b.substituteAll(n.GroupByExprs, rel)
	if err != nil {
		return nil, err
	}
	if rel, err = b.project(n.SelectDeps, rel); err != nil {
		return nil, err
	}
	// Any other column would have to come from the same row in every use of the group.
	for _, col := range rel.columns {
		if !slices.ContainsFunc(keys, func(key sql.Expression) bool { return sameExpression(key, unwrap(col)) }) {
			return nil, standAside(hasKeys, "%s is not grouped by", col)
		}
	}
	return rel, b.identifyBy(rel, keys)
}

func (b *builder) identifyBy(rel *relation, values []sql.Expression) error {
	rel.identity = identity{}
	for _, value := range values {
		if err := b.checkKeyed(unwrap(value)); err != nil {
			return err
		}
		rel.identity.values = append(rel.identity.values, unwrap(value))
	}
	return nil
}

func (b *builder) require(condition sql.Expression, rel *relation) error {
	if condition == nil {
		return nil
	}
	condition, err := b.substitute(condition, rel)
	b.conditions = append(b.conditions, conjuncts(condition)...)
	return err
}

func (b *builder) project(exprs []sql.Expression, rel *relation) (*relation, error) {
	projected := &relation{identity: rel.identity}
	for _, e := range exprs {
		col, err := b.substitute(e, rel)
		if err != nil {
			return nil, err
		}
		// The alias keeps a comparison further up from changing how a division rounds.
		if col = unwrap(col); len(col.Children()) > 0 {
			col = expression.NewAlias(b.ctx, col.String(), col)
		}
		projected.columns, projected.ids = append(projected.columns, col), append(projected.ids, idOf(e))
	}
	return projected, nil
}

// substitute rewrites an expression over a relation's columns as one over slots.
func (b *builder) substitute(e sql.Expression, rel *relation) (sql.Expression, error) {
	e, _, err := transform.Expr(b.ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		field, ok := e.(*expression.GetField)
		if !ok {
			return e, transform.SameTree, checkRepeatable(e)
		}
		at := slices.Index(rel.ids, field.Id())
		if at < 0 || field.Id() == 0 {
			return nil, transform.SameTree, standAside(isSelfContained, "%s comes from an enclosing query", field)
		}
		return rel.columns[at], transform.NewTree, nil
	})
	return e, err
}

func (b *builder) substituteAll(exprs []sql.Expression, rel *relation) ([]sql.Expression, error) {
	results := make([]sql.Expression, len(exprs))
	for i, e := range exprs {
		result, err := b.substitute(e, rel)
		if err != nil {
			return nil, err
		}
		results[i] = unwrap(result)
	}
	return results, nil
}
