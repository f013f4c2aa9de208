package access

import (
	"bytes"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"

	"github.com/tqdb/tqdb/catalog"
)

// Root is the account that the first start creates.
const Root = "root"

// Accounts is the users, roles and grants of one engine. It is safe for concurrent use.
type Accounts struct {
	db       *mysql_db.MySQLDb
	analyzer *analyzer.Analyzer
	catalog  *catalog.Catalog
	verifier verifier
	// published is what logins and checks read. db is what statements edit, and what the database mysql shows.
	published atomic.Pointer[directory]

	// changing is held by a statement that changes accounts.
	changing sync.Mutex
	// saved is the accounts as the last such statement left them. Unless stored is set,
	// they are only in memory.
	saved  []byte
	stored bool
	// followed is what Follow last found in the catalog.
	followed atomic.Pointer[[]byte]
}

// Load turns authentication on in an analyzer. If the catalog has no accounts it makes
// root, which is not stored before [Accounts.Store] or the first change.
func Load(a *analyzer.Analyzer, c *catalog.Catalog, rootPassword string) (*Accounts, error) {
	saved, err := c.Accounts()
	if err != nil {
		return nil, err
	}
	accounts := &Accounts{db: a.Catalog.MySQLDb, analyzer: a, catalog: c, saved: saved, stored: saved != nil}
	accounts.db.SetEnabled(true)
	editor := accounts.db.Editor()
	defer editor.Close()
	if saved == nil {
		if err := accounts.makeRoot(editor, rootPassword); err != nil {
			return nil, err
		}
	}
	if err := accounts.restore(editor, accounts.saved); err != nil {
		return nil, fmt.Errorf("cannot read the accounts: %w", err)
	}
	accounts.db.SetPersister(persister(accounts.save))
	a.Catalog.AuthHandler = authorizer{a.Catalog.AuthHandler, accounts}
	a.Runner = runner{accounts, a.Runner}
	return accounts, nil
}

type persister func(data []byte) error

func (p persister) Persist(_ *sql.Context, data []byte) error { return p(bytes.Clone(data)) }

func (a *Accounts) makeRoot(editor *mysql_db.Editor, password string) error {
	host := anyHost
	if password == "" {
		host = localhost
	}
	a.db.AddSuperUser(editor, Root, host, password)
	a.db.SetPersister(persister(func(data []byte) error {
		a.saved = data
		return nil
	}))
	return a.db.Persist(sql.NewEmptyContext(), editor)
}

func (a *Accounts) save(data []byte) error {
	if err := a.catalog.SaveAccounts(data); err != nil {
		return err
	}
	a.saved, a.stored = data, true
	return nil
}

// Stored reports whether the accounts are in the catalog.
func (a *Accounts) Stored() bool {
	a.changing.Lock()
	defer a.changing.Unlock()
	return a.stored
}

// Store puts the accounts in the catalog, if they are not there.
func (a *Accounts) Store() error {
	a.changing.Lock()
	defer a.changing.Unlock()
	if a.stored {
		return nil
	}
	return a.save(a.saved)
}

// RootLacksPassword reports whether anyone can log in as root without a password.
func (a *Accounts) RootLacksPassword() bool {
	for id, u := range a.directory() {
		if id.User == Root && u.AuthString == "" && !u.Locked && !isExpired(u.User) {
			return true
		}
	}
	return false
}

// edit makes and stores a change, or does neither.
func (a *Accounts) edit(ctx *sql.Context, c change) error {
	a.changing.Lock()
	defer a.changing.Unlock()
	editor := a.db.Editor()
	defer editor.Close()
	err := c.apply(edit{editor, a, ctx})
	if err == nil {
		err = a.db.Persist(ctx, editor)
	}
	if err != nil {
		if undoErr := a.restore(editor, a.saved); undoErr != nil {
			return errors.Join(err, undoErr)
		}
		return err
	}
	a.publish(editor)
	return nil
}

// Has reports whether the session's user has a global privilege. SUPER implies all the others.
func (a *Accounts) Has(ctx *sql.Context, privilege sql.PrivilegeType) bool {
	privileges := a.privileges(ctx.Client())
	return privileges.Has(sql.PrivilegeType_Super) || privileges.Has(privilege)
}

// Grants returns a number that changes whenever any account's privileges do.
func (a *Accounts) Grants(ctx *sql.Context) uint64 {
	a.db.UserActivePrivilegeSet(ctx)
	_, changes := ctx.GetPrivilegeSet()
	return changes
}
