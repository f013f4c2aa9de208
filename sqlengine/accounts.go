package sqlengine

import (
	"fmt"
	"log/slog"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
)

const rootUser = access.Root

// checkRoot keeps a root without a password off the network, and stores a new root. A start
// that is refused, is read-only or serves no client stores none, so that the next can still set a password.
func (e *Engine) checkRoot(config Config) error {
	remedy := "set TQDB_ROOT_PASSWORD"
	if e.accounts.Stored() {
		remedy = "start on a loopback address and run ALTER USER root@localhost IDENTIFIED BY '...'"
	}
	switch {
	case !e.accounts.RootLacksPassword():
	case e.network != nil && !isLoopback(e.network):
		return fmt.Errorf("refusing to listen on %s, which is not a loopback address, while root has no password: %s", e.network.Addr(), remedy)
	case config.RootPassword != "":
		slog.Warn("root still has no password: TQDB_ROOT_PASSWORD is only used on the first start")
	case !config.hasClients():
		return nil
	}
	if config.ReadOnly {
		return nil
	}
	return e.accounts.Store()
}
