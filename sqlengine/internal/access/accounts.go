package access

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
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
	if err := accounts.db.LoadData(sql.NewEmptyContext(), saved); err != nil {
		return nil, fmt.Errorf("cannot read the accounts: %w", err)
	}
	if saved == nil {
		if err := accounts.makeRoot(rootPassword); err != nil {
			return nil, err
		}
	}
	accounts.db.SetPersister(persister(accounts.save))
	a.Catalog.AuthHandler = authorizer{a.Catalog.AuthHandler, accounts}
	a.ExecBuilder.PriorityBuilder = newBuilder(accounts, a.ExecBuilder)
	a.Runner = runner{accounts, a.Runner}
	return accounts, nil
}

type persister func(data []byte) error

func (p persister) Persist(_ *sql.Context, data []byte) error { return p(bytes.Clone(data)) }

func (a *Accounts) makeRoot(password string) error {
	host := anyHost
	if password == "" {
		host = localhost
	}
	editor := a.db.Editor()
	defer editor.Close()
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
	reader := a.db.Reader()
	defer reader.Close()
	return slices.ContainsFunc(reader.GetUsersByUsername(Root), func(u *mysql_db.User) bool { return u.AuthString == "" && !u.Locked })
}

// atomically undoes a change that fails. go-mysql-server would keep in memory what it had
// done so far, and store it with the next change.
func (a *Accounts) atomically(ctx *sql.Context, change func() error) error {
	a.changing.Lock()
	defer a.changing.Unlock()
	err := change()
	if err == nil {
		return nil
	}
	editor := a.db.Editor()
	defer editor.Close()
	if undoErr := a.db.OverwriteUsersAndGrantData(ctx, editor, a.saved); undoErr != nil {
		return errors.Join(err, undoErr)
	}
	return err
}

// edit makes and stores a change, or does neither.
func (a *Accounts) edit(ctx *sql.Context, change func(*mysql_db.Editor) error) error {
	return a.atomically(ctx, func() error {
		editor := a.db.Editor()
		defer editor.Close()
		if err := change(editor); err != nil {
			return err
		}
		return a.db.Persist(ctx, editor)
	})
}

// Has reports whether the session's user has a global privilege. SUPER implies all the others.
func (a *Accounts) Has(ctx *sql.Context, privilege sql.PrivilegeType) bool {
	privileges := a.db.UserActivePrivilegeSet(ctx)
	return privileges.Has(sql.PrivilegeType_Super) || privileges.Has(privilege)
}
