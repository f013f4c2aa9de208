package optimizer

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators"
)

const noCountingSubquery = "the query has no LIMIT, and no subquery that counts or joins"

func (r *rule) hasSubqueries() bool { return r.flags.IsSet(sql.QFlagScalarSubquery) }

// mayHaveThreshold reports whether it is worth trying to replace a node that lists rows.
func (r *rule) mayHaveThreshold(n sql.Node, d demand) bool {
	if d.joined || d.keepsList || d.keepsSort && isSorted(n) || isFinal(d.aside) {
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
	return !d.written && (d.rows > 0 || d.distinct || r.hasSubqueries() || (hasNode(n, is.A[*plan.JoinNode]) && hasNode(n, is.A[operator])))
}

// isSorted reports whether a node is a sort, or a select list above one.
func isSorted(n sql.Node) bool {
	project, isProject := n.(*plan.Project)
	return is.A[*plan.Sort](n) || isProject && isSorted(project.Child)
}

// replaceRows returns an operator for as many of a node's rows as are needed. The
// nodes that stay above it skip and count them.
func (r *rule) replaceRows(n sql.Node, d demand) (sql.Node, error) {
	if d.written {
		return r.replaceWritten(n.(*plan.Filter))
	}
	if limit, ok := n.(*plan.Limit); ok {
		return r.replaceCounted(limit, d)
	}
	if subquery := soleExists(n); subquery != nil {
		return r.replaceExists(n.(*plan.Project), subquery)
	}
	p, err := r.planRows(n, d)
	if err == nil {
		err = r.finish(p, n, false)
	}
	if err != nil {
		return nil, err
	}
	return newRowOperator(p), nil
}

func newRowOperator(p *query.Plan) sql.Node {
	if p.JoinsRecords() {
		return operators.NewCJoin(p, planAlone)
	}
	return operators.NewThresholdJoin(p, planAlone)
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
	case f.hasThreshold || (f.isJoin(rel) && (limited || hasNode(n, is.A[operator]))):
	case !limited:
		return nil, asideError{hasThreshold, noCountingSubquery, isPlainRead(r.ctx, n)}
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
	total, err := r.planTotal(source, "FOUND_ROWS()", query.Uncapped)
	if err == nil {
		err = r.finish(total, source, false)
	}
	if err != nil {
		return nil, err
	}
	// The flag keeps the engine from storing the number of rows sent.
	return operators.NewFoundRows(page.(*plan.Limit).WithCalcFoundRows(true), operators.NewGroupPrune(total, planAlone)), nil
}

// planTotal counts a node's rows, up to a cap.
func (r *rule) planTotal(n sql.Node, label string, limit uint64) (*query.Plan, error) {
	f := r.newFlattener(n)
	rel, err := f.flatten(n)
	if err != nil {
		return nil, err
	}
	return f.planTotalOf(rel, label, limit)
}

func (f flattener) planTotalOf(rel *relation, label string, limit uint64) (*query.Plan, error) {
	c := newCount(label, rel.identity)
	c.Cap = limit
	col := query.Column{Schema: &sql.Column{Type: types.Int64}, Answer: c.Question}
	return f.plan(request{block: rel.block, total: true, counts: []*count{c}, columns: []query.Column{col}})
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
	if is.A[uint64](value) {
		return query.Uncapped, true
	}
	return 0, false
}
