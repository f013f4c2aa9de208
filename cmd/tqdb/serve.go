package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/sqlengine"
)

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
