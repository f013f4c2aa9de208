package session

import (
	"context"
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/operators"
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

func virtualProjections(root sql.Node) ([]sql.Expression, error) {
	if query, ok := root.(*operators.Query); ok {
		if foreign, ok := query.Plan().Root.(*algebra.Foreign); ok {
			if virtual, ok := plan.FindVirtualColumnTable(foreign.Source.(*plan.ResolvedTable).Table); ok {
				return virtual.Projections, nil
			}
		}
	}
	return nil, fmt.Errorf("internal error: this plan computes no virtual column: %s", root)
}
