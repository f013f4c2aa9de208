package optimizer

import (
	"math"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
)

// planLimit recognises [DISTINCT] ... LIMIT n [OFFSET m]. Any n + m rows will do,
// and the stock nodes that stay above skip and count them.
func (r *rule) planLimit(limit *plan.Limit) (*replacement, error) {
	if limit.CalcFoundRows {
		return nil, standAside(hasThreshold, "SQL_CALC_FOUND_ROWS needs every row")
	}
	rows, err := r.rowCount(limit.Limit)
	if err != nil {
		return nil, err
	}
	kept, n := []sql.Node{limit}, limit.Child
	if offset, ok := n.(*plan.Offset); ok {
		skipped, err := r.rowCount(offset.Offset)
		if err != nil {
			return nil, err
		}
		kept, n, rows = append(kept, offset), offset.Child, min(rows+skipped, query.Uncapped)
	}
	if rows == 0 {
		return nil, standAside(hasThreshold, "LIMIT 0 needs no plan")
	}
	// A select list is best left to work on the few rows that come out.
	var used *references
	for project, ok := n.(*plan.Project); ok; project, ok = n.(*plan.Project) {
		kept, n, used = append(kept, project), project.Child, referencesOf(project.Projections)
	}

	b := newBuilder(r.ctx)
	rel, err := b.flatten(n)
	if err != nil {
		return nil, err
	}
	if len(b.Atoms) == 1 && (len(rel.identity.rows) > 0 || b.Atoms[0].Table == nil) {
		return nil, standAside(hasThreshold, "a LIMIT on one table stops early by itself")
	}
	var columns []query.Column
	for i, schema := range n.Schema(r.ctx) {
		if used == nil || used.includes(rel.ids[i], schema) {
			columns = append(columns, query.Column{Schema: schema, ID: rel.ids[i], Expr: unwrap(rel.columns[i])})
		}
	}
	p, err := b.plan(request{groups: rel.identity, columns: columns, limit: rows})
	if err != nil {
		return nil, err
	}
	return &replacement{p, kept}, nil
}

func (r *rule) rowCount(e sql.Expression) (uint64, error) {
	value, ok := constantValue(r.ctx, e)
	if n, isInt := codec.Integer(value); ok && isInt && n >= 0 {
		return uint64(n), nil
	}
	if _, huge := value.(uint64); huge {
		return math.MaxInt64, nil
	}
	return 0, standAside(hasThreshold, "%s is not a number of rows", e)
}
