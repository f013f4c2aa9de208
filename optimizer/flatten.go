package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// flattener turns nodes into relations. It is passed by value: all but the builder
// says where in the query the node is.
type flattener struct {
	*builder
	// root is the node that is being replaced.
	root sql.Node
	// outer has the relations of the enclosing queries.
	outer []*relation
	// optional says that an outer join may pad the node's rows.
	optional bool
	// asked is what is wanted of the present subquery.
	asked asked
	// filtered is the relation whose conditions are being rewritten, and may gain atoms.
	filtered *relation
	// mostKeys is how many keys a GROUP BY with counts may have in a subquery.
	mostKeys int
	// known has the subqueries of the present SELECT that were met before.
	known map[sql.Expression]sql.Expression
	// recursion, in the step of a recursive CTE, gathers the atoms that read the CTE.
	recursion *[]*query.Atom
}

func (r *rule) newFlattener(root sql.Node) flattener {
	b := &builder{rule: r, facts: map[*query.Atom]*facts{}, subqueries: map[int]*subquery{}}
	return flattener{builder: b, root: root, known: map[sql.Expression]sql.Expression{}}
}

func (f flattener) flatten(n sql.Node) (*relation, error) {
	switch n := n.(type) {
	case *plan.ResolvedTable, *plan.RecursiveTable:
		return f.flattenTable(n, n.(plan.TableIdNode))
	case *plan.TableAlias:
		return f.flattenTable(n.Child, n)
	case *plan.SubqueryAlias:
		return f.flattenDerived(n)
	case *plan.JoinNode:
		return f.flattenJoin(n)
	case *plan.GroupBy:
		return f.flattenGroups(n)
	case *plan.Filter, *plan.Having, *plan.Project, *plan.Distinct, *plan.Sort:
		rel, err := f.flatten(n.Children()[0])
		if err != nil {
			return nil, err
		}
		return rel, f.apply(n, rel)
	}
	return nil, standAside(isJoin, "the query reads from something other than tables and joins")
}

// apply makes the relation of a node's only child into the node's own.
func (f flattener) apply(n sql.Node, rel *relation) error {
	switch n := n.(type) {
	case *plan.Filter:
		return f.require(n.Expression, rel)
	case *plan.Having:
		return f.require(n.Cond, rel)
	case *plan.Project:
		return f.project(n.Projections, rel)
	case *plan.Sort:
		return f.sort(n.SortConditions, rel)
	default:
		return f.identifyBy(rel, rel.columns)
	}
}

func (f flattener) flattenTable(n sql.Node, named plan.TableIdNode) (*relation, error) {
	atom := &query.Atom{Name: named.Name()}
	if is.A[*plan.RecursiveTable](n) && f.recursion != nil {
		*f.recursion = append(*f.recursion, atom)
		return f.addAtom(atom, named.Schema(f.ctx), columnIDs(named))
	}
	resolved, ok := n.(*plan.ResolvedTable)
	if ok {
		table := resolved.Table
		if virtual, isVirtual := table.(*plan.VirtualColumnTable); isVirtual {
			table = virtual.Table
		}
		atom.Table, ok = table.(column.Table)
	}
	if !ok {
		return nil, standAside(isJoin, "%s is not a stored table", named.Name())
	}
	rows, _, err := atom.Table.RowCount(f.ctx)
	if err != nil {
		return nil, err
	}
	atom.Rows, atom.Source = int(rows), resolved.Database().Name()+"\x00"+resolved.Name()
	schema := atom.Table.PrimaryKeySchema(f.ctx)
	if len(named.Schema(f.ctx)) != len(schema.Schema) {
		return nil, standAside(isJoin, "%s is already planned", resolved.Name())
	}
	rel, err := f.addAtom(atom, named.Schema(f.ctx), columnIDs(named))
	if err != nil {
		return nil, err
	}
	f.facts[atom].node = named
	for _, ordinal := range schema.PkOrdinals {
		f.facts[atom].key = append(f.facts[atom].key, atom.Fields[ordinal])
	}
	for i, col := range schema.Schema {
		if col.Virtual {
			rel.columns[i] = newUnusable(standAside(isAbsorbable, "%s is a virtual column", atom.Fields[i]))
		}
	}
	return rel, nil
}

func columnIDs(n plan.TableIdNode) (ids []sql.ColumnId) {
	n.Columns().ForEach(func(id sql.ColumnId) { ids = append(ids, id) })
	return ids
}

// flattenDerived merges a view, CTE or derived table into the query, or failing
// that makes it an atom.
func (f flattener) flattenDerived(n *plan.SubqueryAlias) (*relation, error) {
	if n.IsLateral {
		return nil, standAside(isSelfContained, "%s is lateral", n.Name())
	}
	f.known = map[sql.Expression]sql.Expression{}
	ids, hadThreshold := columnIDs(n), f.hasThreshold
	rel, err := f.flatten(n.Child)
	if err == nil && len(ids) == len(rel.columns) && rel.allUsable() == nil {
		rel.ids = ids
		f.noteMerged(rel.identity)
		return rel, nil
	} else if err != nil && !isAside(err) {
		return nil, err
	}
	f.hasThreshold = hadThreshold
	if !n.Correlated.Empty() || readsEnclosingRecursion(n) {
		return nil, standAside(isSelfContained, "%s refers to an enclosing query", n.Name())
	}
	if rel, err = f.addSubplan(n, ids); err != nil {
		return nil, err
	}
	if cte, ok := n.Child.(*plan.RecursiveCte); ok {
		err = f.addClosure(cte, rel)
	}
	return rel, err
}

func (b *builder) addSubplan(n *plan.SubqueryAlias, ids []sql.ColumnId) (*relation, error) {
	const guessedRows = 1000
	return b.addAtom(&query.Atom{Name: n.Name(), Subplan: n, Rows: guessedRows}, n.Schema(b.ctx), ids)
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

func isInner(n *plan.JoinNode) bool { return n.Op == plan.JoinTypeInner || n.Op == plan.JoinTypeCross }

func (f flattener) flattenJoin(n *plan.JoinNode) (*relation, error) {
	// The binder has made every RIGHT JOIN a LEFT one.
	if !isInner(n) && n.Op != plan.JoinTypeLeftOuter {
		return nil, standAside(isJoin, "the query has a %s", n.Op)
	}
	left, err := f.flatten(n.Left())
	if err != nil {
		return nil, err
	}
	f.optional = f.optional || !isInner(n)
	joined, err := f.joinTo(left, n)
	if err != nil || isInner(n) {
		return joined, err
	}
	optional := joined.block
	optional.again = func() (block, error) {
		twin, err := f.joinTo(left, n)
		if err != nil {
			return block{}, err
		}
		return twin.block, nil
	}
	joined.block = left.and(block{optionals: []*block{&optional}})
	f.setOptional(optional.allAtoms(), true)
	for i := len(left.columns); i < len(joined.columns); i++ {
		if col := joined.columns[i]; !is.A[*expression.GetField](col) && !is.A[unusable](col) {
			joined.columns[i] = newOrNull(optional.atoms[0].Present(), col)
		}
	}
	return joined, nil
}

// joinTo flattens the right side of a join and its ON. The block of an outer join leaves out the left side.
func (f flattener) joinTo(left *relation, n *plan.JoinNode) (*relation, error) {
	right, err := f.flatten(n.Right())
	if err != nil {
		return nil, err
	}
	joined := &relation{
		block:    right.block,
		columns:  slices.Concat(left.columns, right.columns),
		ids:      slices.Concat(left.ids, right.ids),
		identity: identity{rows: slices.Concat(left.identity.rows, right.identity.rows), values: slices.Concat(left.identity.values, right.identity.values)},
	}
	if isInner(n) {
		joined.block = left.and(right.block)
	}
	return joined, f.require(n.Filter, joined)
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

func (f flattener) require(condition sql.Expression, rel *relation) error {
	if len(rel.atoms) > 0 {
		f.filtered = rel
	}
	for _, part := range conjuncts(condition) {
		if isSemiJoin(part) && !f.optional {
			if err := f.semiJoin(part, rel); err != nil {
				return err
			}
			continue
		}
		part, err := f.substitute(part, rel)
		if err != nil {
			return err
		}
		rel.conditions = append(rel.conditions, conjuncts(part)...)
	}
	return nil
}

func (f flattener) project(exprs []sql.Expression, rel *relation) error {
	var projected relation
	for _, e := range exprs {
		col, err := f.substitute(e, rel)
		// The alias keeps a comparison further up from changing how a division rounds.
		if col = unwrap(col); err == nil && len(col.Children()) > 0 {
			text := col.String()
			if col = expression.NewAlias(f.ctx, text, col); len(text) > maxExpressionBytes {
				err = standAside(isSmallEnough, "an expression grows past %d bytes", maxExpressionBytes)
			}
		}
		if err := projected.addColumn(idOf(e), col, err); err != nil {
			return err
		}
	}
	rel.columns, rel.ids = projected.columns, projected.ids
	return nil
}
