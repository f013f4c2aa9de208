package access

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// procedureRunner runs each statement of one procedure in the procedure's database, and
// as its definer unless that is nil. The next runner has all the rows when it returns.
type procedureRunner struct {
	accounts *Accounts
	database string
	definer  *definer.Account
	next     sql.StatementRunner
}

// enter gives a call its procedureRunner. A trigger's call comes here for each row.
func (a *Accounts) enter(call *plan.Call) {
	if _, done := call.Runner.(procedureRunner); done || call.Procedure == nil {
		return
	}
	_, stamp, isStored := definer.Cut(call.Procedure.CreateProcedureString)
	if call.Procedure.SecurityContext == plan.ProcedureSecurityContext_Invoker {
		stamp.Account = nil
	}
	if isStored {
		call.Runner = procedureRunner{a, stamp.Database, stamp.Account, call.Runner}
	}
}

func (r procedureRunner) QueryWithBindings(ctx *sql.Context, text string, parsed ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	defer ctx.SetCurrentDatabase(ctx.GetCurrentDatabase())
	ctx.SetCurrentDatabase(r.database)
	current, account := ctx.Client(), r.definer
	own, isDefiner := ctx.Value(loggedIn{}).(sql.Client)
	if !isDefiner {
		own = current
	} else if account == nil && mayBeInTrigger(ctx) {
		account = &definer.Account{User: own.User, Host: own.Address}
	}
	if account == nil {
		return r.next.QueryWithBindings(ctx, text, parsed, bindings, flags)
	}
	d := r.accounts.directory()
	if id := d.spelling(keyOfDefiner(*account)); id != keyOfClient(current) {
		// If the accounts change meanwhile, the counter shows that these are out of date.
		privileges, counter := ctx.GetPrivilegeSet()
		defer ctx.SetPrivilegeSet(privileges, counter)
		defer ctx.SetClient(current)
		ctx = withValue(ctx, loggedIn{}, own)
		ctx.SetClient(sql.Client{User: id.User, Address: id.Host, Capabilities: current.Capabilities})
		ctx.SetPrivilegeSet(nil, 0)
		if d[id] == nil {
			// An error would go to the procedure's handlers, which could loop for ever.
			limit.Stop(ctx, errNoDefiner(*account))
		}
	}
	return r.next.QueryWithBindings(ctx, text, parsed, bindings, flags)
}

// mayBeInTrigger reports whether ctx is that of a change of rows. Someone else may have written
// the table's triggers and defaults, so those are not lent the privileges of a procedure's definer.
func mayBeInTrigger(ctx *sql.Context) bool { return ctx.Value(changesRows{}) == true }

// loggedIn is the key of a context's value that has the session's own client, while it acts as a definer.
type loggedIn struct{}
