// Command tqdb is a MySQL-compatible server for threshold queries.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/internal/demo"
	"github.com/tqdb/tqdb/sqlengine"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	root := &cobra.Command{
		Use:           "tqdb",
		Short:         "A MySQL-compatible server for threshold queries",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(serveCommand(), demoCommand(), logicTestCommand())
	err := root.ExecuteContext(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "tqdb:", err)
		os.Exit(1)
	}
}

func serveCommand() *cobra.Command {
	var config sqlengine.Config
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve a data directory to MySQL clients",
		Long: `Serve a data directory to MySQL clients, until interrupted.

The first start creates the user root, with the password in TQDB_ROOT_PASSWORD.
Without one, root has no password and only loopback addresses are served.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if config.Listen == "" {
				return fmt.Errorf("--listen needs a HOST:PORT")
			}
			config.RootPassword = os.Getenv("TQDB_ROOT_PASSWORD")
			engine, err := sqlengine.Open(config)
			if err != nil {
				return err
			}
			cmd.PrintErrf("tqdb is serving %s on %s\n", config.DataDir, engine.Addr())
			<-cmd.Context().Done()
			return engine.Close()
		},
	}
	cmd.Flags().StringVar(&config.DataDir, "data", "./tqdb-data", "data `directory`, created if it does not exist")
	cmd.Flags().StringVar(&config.Listen, "listen", "127.0.0.1:3306", "`HOST:PORT` to listen on")
	return cmd
}

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Run three threshold queries on a generated graph, with the rule on and off",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return demo.Run(cmd.Context(), cmd.OutOrStdout(), 3*time.Second)
		},
	}
}
