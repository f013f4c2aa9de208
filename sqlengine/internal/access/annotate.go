package access

import (
	"context"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// ownAuthType marks a statement that only carries an account statement that the grammar lacks.
const ownAuthType = "ACCOUNT"

// Annotate is the parser's pass that puts in a tree what the checks and the account statements will need of it.
// It marks each table in a stored view with the account whose privileges it is read with.
func Annotate(_ context.Context, stmt *parse.Statement) error {
	ddl, _ := stmt.Tree.(*ast.DDL)
	if ddl != nil && ddl.ViewSpec != nil && stmt.Stamp != nil {
		markView(ddl.ViewSpec, *stmt.Stamp)
	}
	switch account := stmt.Account.(type) {
	case parse.UserChange:
		if ddl != nil {
			// This is an ALTER USER that an engine without our accounts can still run.
			ddl.Auth.Extra = userChange(account)
		} else {
			stmt.Tree = carrying(userChange(account))
		}
	case parse.DefaultRoles:
		stmt.Tree = carrying(defaultRoles(account))
	case parse.ShowCreateUser:
		stmt.Tree = ast.InjectedStatement{Statement: showCreateUser{account.Name}, Auth: ast.AuthInformation{AuthType: ownAuthType}}
	}
	return nil
}

// carrying returns a statement that has nothing but a change, and that commits as an account statement does.
func carrying(own change) ast.Statement {
	return &ast.CreateUser{Auth: ast.AuthInformation{AuthType: ownAuthType, Extra: own}}
}
