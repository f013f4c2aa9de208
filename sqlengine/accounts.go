package sqlengine

import (
	"fmt"
	"log/slog"
	"net"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"

	"github.com/tqdb/tqdb/catalog"
)

const rootUser = "root"

type accountStore struct {
	catalog *catalog.Catalog
}

func (s accountStore) Persist(_ *sql.Context, data []byte) error { return s.catalog.SaveAccounts(data) }

// loadAccounts turns authentication on, and creates root on the first start. A
// start that is refused stores nothing, so that the next can still set a password.
func loadAccounts(accounts *mysql_db.MySQLDb, c *catalog.Catalog, rootPassword string, network net.Listener) error {
	accounts.SetEnabled(true)
	accounts.SetPersister(accountStore{c})
	stored, err := c.Accounts()
	if err != nil {
		return err
	}
	ctx := sql.NewEmptyContext()
	if err := accounts.LoadData(ctx, stored); err != nil {
		return fmt.Errorf("cannot read the accounts: %w", err)
	}
	editor := accounts.Editor()
	defer editor.Close()
	remedy := "set TQDB_ROOT_PASSWORD"
	switch {
	case stored != nil:
		remedy = "start on a loopback address and run ALTER USER root@localhost IDENTIFIED BY '...'"
	case rootPassword == "":
		accounts.AddSuperUser(editor, rootUser, "localhost", "")
	default:
		accounts.AddSuperUser(editor, rootUser, "%", rootPassword)
	}
	for _, root := range editor.GetUsersByUsername(rootUser) {
		switch {
		case root.AuthString != "":
		case network != nil && !isLoopback(network):
			return fmt.Errorf("refusing to listen on %s, which is not a loopback address, while root has no password: %s", network.Addr(), remedy)
		case rootPassword != "":
			slog.Warn("root still has no password: TQDB_ROOT_PASSWORD is only used on the first start")
		}
	}
	if stored != nil {
		return nil
	}
	return accounts.Persist(ctx, editor)
}
