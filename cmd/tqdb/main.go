// Command tqdb is a MySQL-compatible server for threshold queries.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/internal/cli/demo"
	"github.com/tqdb/tqdb/internal/version"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := rootCommand().ExecuteContext(ctx)
	stop()
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "tqdb:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "tqdb",
		Short: "A MySQL-compatible server for threshold queries",
		Long: `tqdb is a MySQL-compatible server for threshold queries: it pushes LIMIT and HAVING COUNT
through joins, so that the whole join is never computed.

Every flag is also an environment variable: --data is TQDB_DATA. The flag wins.`,
		Example: `  tqdb demo                             see what it is for
  tqdb import --table link edges.csv    load a file into ./tqdb-data
  tqdb sql                              query it, with no server
  tqdb serve                            serve it to MySQL clients`,
		Version:           version.Release,
		PersistentPreRunE: readVariables,
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	root.SetVersionTemplate(version.Describe())
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(serveCommand(), importCommand(), sqlCommand(), demoCommand(), logicTestCommand(), versionCommand())
	root.AddCommand(adminCommands()...)
	showVariables(root)
	for _, cmd := range root.Commands() {
		if cmd.Flags().Lookup("data") != nil {
			cobra.CheckErr(cmd.MarkFlagDirname("data"))
		}
	}
	return root
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), version.Describe())
			return err
		},
	}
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
