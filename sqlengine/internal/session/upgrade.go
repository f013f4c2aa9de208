package session

import (
	"context"
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// Upgrade brings a store to the present format. The catalog gets its expressions from
// the plan of a query, so that the values it stores are those that queries will compute.
func Upgrade(c *catalog.Catalog) error {
	if needed, err := c.NeedsUpgrade(); err != nil || !needed {
		return err
	}
	// This engine has the server's functions, and checks no privileges.
	a, err := compile.NewAnalyzer(c)
	if err != nil {
		return err
	}
	engine := NewEngine(a)
	compile.ProvideFunctions(a, nil)
	s := New(sql.NewBaseSession(), c)
	defer s.txn.Rollback()
	return c.Upgrade(sql.NewContext(context.Background(), sql.WithSession(s)), func(ctx *sql.Context, database, table string) (scan []sql.Expression, err error) {
		quote := sql.DefaultMySQLSchemaFormatter.QuoteIdentifier
		s.SetCurrentDatabase(database)
		err = s.Run(ctx, Reads, func() error {
			stmt, _, err := Parse(ctx, engine, "SELECT * FROM "+quote(table), false)
			if err != nil {
				return err
			}
			p, err := s.compile(ctx, engine, stmt)
			if err == nil {
				scan, err = virtualProjections(p.Root)
			}
			return err
		})
		return scan, err
	})
}

func virtualProjections(root sql.Node) (projections []sql.Expression, err error) {
	transform.Inspect(root, func(n sql.Node) bool {
		if table, ok := n.(*plan.ResolvedTable); ok {
			if virtual, ok := plan.FindVirtualColumnTable(table.Table); ok {
				projections = virtual.Projections
			}
		}
		return true
	})
	if projections == nil {
		return nil, fmt.Errorf("internal error: this plan computes no virtual column: %s", root)
	}
	return projections, nil
}
