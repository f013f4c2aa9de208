package sqlengine

import (
	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/files"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/rowexec"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

// assemble puts the SQL engine together over the open catalog. A statement meets its parts in
// this order: the parser and the passes that package compile lists, then the steps that
// package rowexec lists for each node of the plan.
func (e *Engine) assemble(config Config) error {
	a, err := compile.NewAnalyzer(e.catalog)
	if err != nil {
		return err
	}
	a.Catalog.InfoSchema = unsharedTables{a.Catalog.InfoSchema}
	e.sql = session.NewEngine(a)

	// Both of these wrap the checks that the binder makes, and the runner of a procedure's statements.
	if e.accounts, err = access.Load(a, e.catalog, config.RootPassword); err != nil {
		return err
	}
	limit.Install(a)

	dir := files.NewDir(config.SecureFilePriv, e.accounts)
	// The stock versions of these would read any file, name the wrong user or wait for ever.
	compile.ProvideFunctions(a, append(e.locks.Functions(),
		dir.LoadFile(), access.User("user"), access.User("session_user"), access.User("system_user"), session.LastInsertID()))
	rowexec.Install(a, session.NewSteps(a), &rowexec.Server{Accounts: e.accounts, Files: dir, Kill: e.handler.kill, ShowStatus: e.handler.showStatus, ShowProcesses: showProcesses})
	return nil
}

// planServer implements [session.Server].
type planServer struct {
	*access.Accounts
	plans *session.Plans
}

func (s planServer) Plans() *session.Plans { return s.plans }
