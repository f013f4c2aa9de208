package session

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	vitesslog "github.com/dolthub/vitess/go/vt/log"
	"github.com/sirupsen/logrus"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/version"
)

// Version is the server's, in the handshake, VERSION() and @@version.
const Version = version.Server

// Configure sets what go-mysql-server and vitess keep in globals, and so share
// between all the engines of a process. It does so once.
func Configure() error { return configureProcess() }

var configureProcess = sync.OnceValue(func() error {
	// These would log every client's mistakes, with the text of its statements.
	silent := func(string, ...any) {}
	vitesslog.Infof, vitesslog.Warningf, vitesslog.Errorf = silent, silent, logPanic
	vitesslog.Info, vitesslog.Warning, vitesslog.Error = func(...any) {}, func(...any) {}, func(...any) {}
	sessionLog.SetOutput(io.Discard)
	logrus.SetLevel(min(logrus.GetLevel(), logrus.WarnLevel))

	return sql.SystemVariables.AssignValues(map[string]any{
		"collation_server":     catalog.DefaultCollation.Name(),
		"collation_connection": catalog.DefaultCollation.Name(),
		// Merge joins on several columns lose rows after a NULL.
		sql.DisableMergeJoin:            int8(1),
		"version":                       Version,
		"default_authentication_plugin": "mysql_native_password",
		"socket":                        "",
		"version_comment":               "tqdb",
		// go-mysql-server lets any user read and write files under this directory, and
		// anywhere if there is none. This one cannot exist.
		"secure_file_priv": filepath.Join(os.DevNull, "disabled"),
	})
})

// logPanic passes on, of all the errors that vitess logs, a panic on a connection's goroutine.
func logPanic(format string, args ...any) {
	if strings.HasPrefix(format, "mysql_server caught panic") && len(args) == 2 {
		slog.Error("connection failed", "cause", args[0], "stack", fmt.Sprintf("%s", args[1]))
	}
}
