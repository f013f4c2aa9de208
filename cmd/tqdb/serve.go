package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/sqlengine"
)

// closingTime is how long the server may take to close, once it has stopped waiting for statements.
const closingTime = 30 * time.Second

type serveOptions struct {
	sqlengine.Config
	requireTLS                 bool
	slowQuery, shutdownTimeout time.Duration
	logFormat, logLevel        string
}

func serveCommand() *cobra.Command {
	var o serveOptions
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve a data directory to MySQL clients",
		Long: `Serve a data directory to MySQL clients, until interrupted.

The first start creates the user root, with the password in TQDB_ROOT_PASSWORD.
Without one, root has no password and only loopback addresses are served.`,
		Example: `  tqdb serve
  tqdb serve --listen 0.0.0.0:3306 --tls-cert cert.pem --tls-key key.pem --require-tls
  tqdb serve --metrics 127.0.0.1:9104 --slow-query 500ms --set max_connections=200`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.serve(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.DataDir, "data", "./tqdb-data", "data `directory`, created if it does not exist")
	flags.StringVar(&o.Listen, "listen", "127.0.0.1:3306", "`HOST:PORT` to listen on; empty for only the socket")
	flags.StringVar(&o.Socket, "socket", "", "`path` of a unix socket to listen on as well")
	flags.StringVar(&o.TLSCert, "tls-cert", "", "PEM `file` of the TLS certificate, in place of a self-signed one")
	flags.StringVar(&o.TLSKey, "tls-key", "", "PEM `file` of the certificate's key")
	flags.BoolVar(&o.requireTLS, "require-tls", false, "refuse TCP clients that do not use TLS")
	flags.StringVar(&o.SecureFilePriv, "secure-file-priv", "", "the one `directory` whose files SQL may read and write")
	flags.StringToStringVar(&o.Variables, "set", nil, "system variables, as `NAME=VALUE`; may be repeated")
	flags.StringVar(&o.Metrics, "metrics", "", "loopback `HOST:PORT` for HTTP /metrics and /health")
	flags.DurationVar(&o.slowQuery, "slow-query", 0, "log the statements that take longer than this `duration`")
	flags.StringVar(&o.logFormat, "log-format", "text", "`format` of the log on standard error: text or json")
	flags.StringVar(&o.logLevel, "log-level", "info", "least `level` to log: debug, info, warn or error")
	flags.DurationVar(&o.shutdownTimeout, "shutdown-timeout", 5*time.Second, "`duration` for which running statements may go on after SIGTERM")
	flags.BoolVar(&o.ReadOnly, "read-only", false, "refuse writes; on TiKV, follow the server that writes")
	tikvFlags(cmd, &o.TiKV)
	complete(cmd, "log-format", "text", "json")
	complete(cmd, "log-level", "debug", "info", "warn", "error")
	cobra.CheckErr(cmd.MarkFlagDirname("secure-file-priv"))
	return cmd
}

func (o serveOptions) serve(cmd *cobra.Command) error {
	if o.Listen == "" && o.Socket == "" {
		return errors.New("--listen needs a HOST:PORT, unless there is a --socket")
	}
	if o.slowQuery < 0 || o.shutdownTimeout < 0 {
		return errors.New("--slow-query and --shutdown-timeout cannot be negative")
	}
	if err := o.startLog(cmd); err != nil {
		return err
	}
	collectInTime()
	engine, err := sqlengine.Open(o.config())
	if err != nil {
		return err
	}
	if len(o.TiKV.PD) > 0 {
		o.DataDir = o.TiKV.String()
	}
	address := o.Socket
	if engine.Addr() != nil {
		address = engine.Addr().String()
	}
	if o.logFormat == "text" {
		cmd.PrintErrf("tqdb is serving %s on %s\n", o.DataDir, address)
	} else {
		slog.Info("serving", "data", o.DataDir, "address", address)
	}
	if engine.MetricsAddr() != nil {
		slog.Info("serving metrics", "address", engine.MetricsAddr().String())
	}
	<-cmd.Context().Done()
	return o.shutDown(engine)
}

func (o serveOptions) startLog(cmd *cobra.Command) error {
	// The server outlives whoever reads its log.
	signal.Ignore(syscall.SIGPIPE)
	var level slog.Level
	if level.UnmarshalText([]byte(o.logLevel)) != nil {
		return fmt.Errorf("--log-level must be debug, info, warn or error, not %q", o.logLevel)
	}
	switch options := (&slog.HandlerOptions{Level: level}); o.logFormat {
	case "text":
		slog.SetDefault(slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options)))
	case "json":
		slog.SetDefault(slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options)))
	default:
		return fmt.Errorf("--log-format must be text or json, not %q", o.logFormat)
	}
	return nil
}

func (o serveOptions) config() sqlengine.Config {
	config := o.Config
	config.RootPassword, config.Variables = os.Getenv("TQDB_ROOT_PASSWORD"), map[string]string{}
	maps.Copy(config.Variables, o.Variables)
	if o.requireTLS {
		config.Variables["require_secure_transport"] = "ON"
	}
	if o.slowQuery > 0 {
		config.Variables["slow_query_log"] = "ON"
		config.Variables["long_query_time"] = strconv.FormatFloat(o.slowQuery.Seconds(), 'f', -1, 64)
	}
	return config
}

func (o serveOptions) shutDown(engine *sqlengine.Engine) error {
	slog.Info("shutting down")
	ctx, cancel := context.WithTimeout(context.Background(), o.shutdownTimeout)
	defer cancel()
	closed := make(chan error, 1)
	go func() { closed <- engine.Shutdown(ctx) }()
	select {
	case err := <-closed:
		return err
	case <-time.After(o.shutdownTimeout + closingTime):
		return errors.New("stopping without closing the store, because a statement will not end; no commit is lost")
	}
}
