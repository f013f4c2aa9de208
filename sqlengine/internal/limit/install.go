package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Install makes an analyzer's binder and procedures obey the limits.
func Install(a *analyzer.Analyzer) {
	a.Runner = runner{a.Runner}
	a.Catalog.AuthHandler = binder{a.Catalog.AuthHandler}
}

// binder polls at each table that a statement names, since each brings all its columns.
type binder struct {
	sql.AuthorizationHandler
}

func (b binder) HandleAuth(ctx *sql.Context, state sql.AuthorizationQueryState, auth ast.AuthInformation) error {
	if err := Poll(ctx); err != nil {
		return err
	}
	return b.AuthorizationHandler.HandleAuth(ctx, state, auth)
}
