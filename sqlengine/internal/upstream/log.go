package upstream

import (
	"fmt"
	"log/slog"
	"strings"

	vitesslog "github.com/dolthub/vitess/go/vt/log"
)

// silenceVitess replaces vitess's log functions, which would log every client's mistakes with the text of its statements.
func silenceVitess() {
	silent := func(string, ...any) {}
	vitesslog.Infof, vitesslog.Warningf, vitesslog.Errorf = silent, silent, logPanic
	vitesslog.Info, vitesslog.Warning, vitesslog.Error = func(...any) {}, func(...any) {}, func(...any) {}
}

// logPanic passes on, of all the errors that vitess logs, a panic on a connection's goroutine.
func logPanic(format string, args ...any) {
	if strings.HasPrefix(format, "mysql_server caught panic") && len(args) == 2 {
		slog.Error("connection failed", "cause", args[0], "stack", fmt.Sprintf("%s", args[1]))
	}
}
