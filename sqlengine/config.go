package sqlengine

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/cluster"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/access"
)

// Config says what an Engine stores and serves.
type Config struct {
	// DataDir is the data directory. It is created if it does not exist, and made private.
	DataDir string
	// InMemory keeps everything in memory until Close, in place of DataDir.
	InMemory bool
	// TiKV, if it names a cluster, keeps everything there, in place of DataDir. It is experimental.
	TiKV TiKV
	// ReadOnly serves a database that exists, and refuses writes and locks. On TiKV,
	// any number of such engines run beside the one that writes.
	ReadOnly bool
	// Listen, if set, is the HOST:PORT on which to serve MySQL clients. Unless it is a
	// loopback address, root must have a password.
	Listen string
	// Socket, if set, is the path of a unix socket on which to serve them.
	Socket string
	// Metrics, if set, is a loopback HOST:PORT on which to serve /metrics and /health over HTTP.
	Metrics string
	// RootPassword is used only on the first start. With it, root may log in from any
	// host. Without it, root logs in over loopback with no password.
	RootPassword string
	// TLSCert and TLSKey name the PEM files of the server's certificate. Without them,
	// a self-signed one is kept in the data directory.
	TLSCert, TLSKey string
	// SecureFilePriv, if set, is the one directory whose files SQL may read and write.
	SecureFilePriv string
	// Variables has values for system variables, as SET GLOBAL would give. Those
	// belong to the process, and so to all its engines.
	Variables map[string]string
}

// TiKV says how to reach a database on a cluster.
type TiKV = cluster.Config

func (c Config) store() kv.Options {
	return kv.Options{Dir: c.DataDir, InMemory: c.InMemory, TiKV: c.TiKV, ReadOnly: c.ReadOnly}
}

func (c Config) usesDir() bool { return !c.InMemory && len(c.TiKV.PD) == 0 }

func (c Config) check() error {
	switch {
	case c.DataDir == "" && c.usesDir():
		return errors.New("no data directory is given")
	case (c.TLSCert == "") != (c.TLSKey == ""):
		return errors.New("a TLS certificate and its key must be given together")
	}
	return nil
}

func (c Config) hasClients() bool { return c.Listen != "" || c.Socket != "" }

func setVariables(values map[string]string) error {
	ctx := sql.NewEmptyContext()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		var err error
		value := parseValue(values[name])
		if strings.EqualFold(name, "sql_mode") {
			err = access.CheckMode(ctx, value)
		}
		if err == nil {
			err = sql.SystemVariables.SetGlobal(ctx, name, value)
		}
		if err != nil {
			return fmt.Errorf("cannot set %s: %w", name, err)
		}
	}
	return nil
}

// parseValue reads a number, which as for mysqld may end in K, M, G or T, or else text.
func parseValue(text string) any {
	for power, suffix := range []string{"", "K", "M", "G", "T"} {
		digits, found := strings.CutSuffix(strings.ToUpper(text), suffix)
		if n, err := strconv.ParseInt(digits, 10, 64-10*power); found && err == nil {
			return n << (10 * power)
		}
	}
	if n, err := strconv.ParseFloat(text, 64); err == nil {
		return n
	}
	return text
}
