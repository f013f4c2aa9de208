package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// foundRows runs the query that finds the rows of an UPDATE or DELETE, and returns nil for any other filter.
func (b *builder) foundRows(ctx *sql.Context, n *plan.Filter, outer sql.Row) (sql.RowIter, error) {
	query := compile.QueryOf(n)
	if query == nil {
		return nil, nil
	}
	rows, err := query.BuildRowIter(ctx, b.stock, outer)
	if err != nil || len(outer) == 0 {
		return rows, err
	}
	return prefixed{rows, outer}, nil
}

// prefixed puts a trigger's row before each of its own.
type prefixed struct {
	sql.RowIter
	prefix sql.Row
}

func (p prefixed) Next(ctx *sql.Context) (sql.Row, error) {
	row, err := p.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	return slices.Concat(p.prefix, row), nil
}
