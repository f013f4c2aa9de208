package optimizer

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators"
)

func (r *rule) hasSubqueries() bool { return r.flags.IsSet(sql.QFlagScalarSubquery) }

// mayHaveThreshold reports whether it is worth trying to replace a node that lists rows.
func (r *rule) mayHaveThreshold(n sql.Node, d demand) bool {
	if d.joined || d.hopeless {
		return false
	}
	switch n := n.(type) {
	case *plan.Limit:
		return n.CalcFoundRows
	case *plan.Filter:
		if d.written {
			return r.hasSubqueries()
		}
	case *plan.GroupBy:
		if hasAggregate(n) {
			return false
		}
	case *plan.Project, *plan.Sort, *plan.Distinct, *plan.Having, *plan.JoinNode, *plan.SubqueryAlias:
	default:
		return false
	}
	return !d.written && (d.rows > 0 || d.distinct || r.hasSubqueries())
}

// replaceRows returns an operator for as many of a node's rows as are needed. The
// stock nodes that stay above it skip and count them.
func (r *rule) replaceRows(n sql.Node, d demand) (sql.Node, error) {
	if d.written {
		return r.replaceWritten(n.(*plan.Filter))
	}
	if limit, ok := n.(*plan.Limit); ok {
		return r.replaceCounted(limit, d)
	}
	p, err := r.planRows(n, d)
	if err == nil {
		err = r.finish(p, n)
	}
	if err != nil {
		return nil, err
	}
	return newRowOperator(p), nil
}

func newRowOperator(p *query.Plan) sql.Node {
	if slices.ContainsFunc(p.Atoms, func(atom *query.Atom) bool { return atom.In != nil }) {
		return operators.NewCJoin(p)
	}
	return operators.NewThresholdJoin(p)
}

func (r *rule) planRows(n sql.Node, d demand) (*query.Plan, error) {
	f := r.newFlattener(n)
	rel, err := f.flatten(n)
	if err != nil {
		return nil, err
	}
	req := request{block: rel.block, groups: rel.identity, order: rel.order, limit: d.rows}
	if d.distinct {
		req.groups = identity{exact: true}
	}
	for i, schema := range n.Schema(r.ctx) {
		col := query.Column{Schema: schema, ID: rel.ids[i], Expr: expression.NewLiteral(nil, schema.Type)}
		if d.of(col.ID, schema).read {
			if col.Expr, err = usable(unwrap(rel.columns[i])); err != nil {
				return nil, err
			}
			if d.distinct {
				req.groups.values = append(req.groups.values, col.Expr)
			}
		}
		req.columns = append(req.columns, col)
	}
	switch limited := d.rows > 0 || d.distinct; {
	case f.hasThreshold || (limited && f.isJoin(rel)):
	case !limited:
		return nil, standAside(hasThreshold, "the query has no LIMIT, and no subquery that counts or joins")
	case d.distinct || len(rel.identity.rows) > 0 || (rel.atoms[0].Table == nil && rel.atoms[0].Closure == nil):
		return nil, standAside(hasThreshold, "a LIMIT on one table needs no join")
	}
	return f.plan(req)
}

// replaceCounted splits SQL_CALC_FOUND_ROWS into a page and a count.
func (r *rule) replaceCounted(limit *plan.Limit, d demand) (sql.Node, error) {
	page, err := r.descend(limit.WithCalcFoundRows(false), d, r.rewriteRows)
	if page == nil {
		return nil, cmp.Or(err, standAside(hasThreshold, "the page's rows are all listed anyway"))
	}
	source := limit.Child
	if offset, ok := source.(*plan.Offset); ok {
		source = offset.Child
	}
	total, err := r.planTotal(source)
	if err == nil {
		err = r.finish(total, source)
	}
	if err != nil {
		return nil, err
	}
	// The flag keeps the engine from storing the number of rows sent.
	return operators.NewFoundRows(page.(*plan.Limit).WithCalcFoundRows(true), total), nil
}

func (r *rule) planTotal(n sql.Node) (*query.Plan, error) {
	f := r.newFlattener(n)
	rel, err := f.flatten(n)
	if err != nil {
		return nil, err
	}
	c := newCount("FOUND_ROWS()", rel.identity)
	c.Cap = query.Uncapped
	col := query.Column{Schema: &sql.Column{Type: types.Int64}, Answer: c.Question}
	return f.plan(request{block: rel.block, total: true, counts: []*count{c}, columns: []query.Column{col}})
}

// replaceWritten has an operator find the keys of the rows that an UPDATE or DELETE
// is to change. The stock plan still reads and locks those rows.
func (r *rule) replaceWritten(filter *plan.Filter) (sql.Node, error) {
	table, isTable := filter.Child.(plan.TableIdNode)
	if !isTable {
		return nil, standAside(isJoin, "the statement changes a join")
	}
	var d demand
	var key expression.Tuple
	ids := columnIDs(table)
	for i, col := range table.Schema(r.ctx) {
		if col.PrimaryKey && i < len(ids) {
			field := expression.NewGetFieldWithTable(int(ids[i]), int(table.Id()), col.Type, col.DatabaseSource, table.Name(), col.Name, false)
			d.add(field, shown)
			key = append(key, field)
		}
	}
	if len(key) == 0 {
		return nil, standAside(hasKeys, "%s has no primary key", table.Name())
	}
	found, err := r.replaceRows(filter, d)
	if err == nil {
		found, err = r.stack(plan.NewProject(r.ctx, key, found), []sql.Node{found})
	}
	if err != nil {
		return nil, err
	}
	var left sql.Expression = key
	if len(key) == 1 {
		left = key[0]
	}
	// The other conditions stay, since an index may serve them.
	conditions := slices.DeleteFunc(conjuncts(filter.Expression), func(e sql.Expression) bool { return contains(e, is[*plan.Subquery]) })
	conditions = append(conditions, plan.NewInSubquery(r.ctx, left, plan.NewSubquery(found, "")))
	return plan.NewFilter(r.ctx, expression.JoinAnd(conditions...), table), nil
}

// limitExists gives LIMIT 1 to each join under a node's uncorrelated EXISTS, for the
// rule to find when the analyzer comes to it. It returns nil if there is none.
func (r *rule) limitExists(n sql.Node) (sql.Node, error) {
	if !r.hasSubqueries() || (!is[*plan.Project](n) && !is[*plan.Filter](n)) {
		return nil, nil
	}
	n, same, err := transform.OneNodeExpressions(r.ctx, n, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		exists, ok := e.(*plan.ExistsSubquery)
		if !ok || !exists.Query.Correlated().Empty() || is[*plan.Limit](exists.Query.Query) || !hasNode(exists.Query.Query, is[*plan.JoinNode]) {
			return e, transform.SameTree, nil
		}
		return plan.NewExistsSubquery(exists.Query.WithQuery(firstRow(exists.Query.Query))), transform.NewTree, nil
	})
	if same {
		return nil, err
	}
	return n, err
}

func firstRow(n sql.Node) sql.Node {
	return plan.NewLimit(expression.NewLiteral(int64(1), types.Int64), n)
}

// rowCount returns the number in a LIMIT, or 0 if it is not known.
func (r *rule) rowCount(e sql.Expression) uint64 {
	n, _ := r.knownRowCount(e)
	return n
}

func (r *rule) knownRowCount(e sql.Expression) (uint64, bool) {
	value, ok := constantValue(r.ctx, e)
	if n, isInt := codec.Integer(value); ok && isInt && n >= 0 {
		return uint64(n), true
	}
	if is[uint64](value) {
		return query.Uncapped, true
	}
	return 0, false
}
