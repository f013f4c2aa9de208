package main

import (
	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/internal/cli/admin"
	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/kv"
)

// adminCommands returns the commands that look after stored data.
func adminCommands() []*cobra.Command {
	return []*cobra.Command{checkCommand(), backupCommand(), restoreCommand()}
}

func sourceFlags(cmd *cobra.Command, source *client.Target) {
	cmd.Flags().StringVar(&source.DataDir, "data", "./tqdb-data", "data `directory` that no server has open")
	cmd.Flags().StringVar(&source.DSN, "dsn", "", "running `server`, such as 'user:password@tcp(127.0.0.1:3306)/'")
	cmd.MarkFlagsMutuallyExclusive("data", "dsn")
}

func checkCommand() *cobra.Command {
	var source client.Target
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Verify every table's indexes against its rows",
		Long: `Verify every table's indexes and counters against its rows, and every file against its checksums.
A running server goes on serving.

The exit status is 1 if a table or a file is damaged.`,
		Example: "  tqdb check --dsn 'root@tcp(127.0.0.1:3306)/'",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return admin.Check(cmd.Context(), source, cmd.OutOrStdout())
		},
	}
	sourceFlags(cmd, &source)
	return cmd
}

func backupCommand() *cobra.Command {
	var source client.Target
	cmd := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Write every database and account to a new file",
		Long:    "Write every database and account, as of one moment, to a new file. A running server goes on serving.",
		Example: "  tqdb backup --dsn 'root@tcp(127.0.0.1:3306)/' monday.tqdb",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return admin.Backup(cmd.Context(), source, args[0])
		},
	}
	sourceFlags(cmd, &source)
	return cmd
}

func restoreCommand() *cobra.Command {
	var target kv.Options
	cmd := &cobra.Command{
		Use:     "restore FILE",
		Short:   "Make a new database from a backup",
		Example: "  tqdb restore --data ./restored monday.tqdb\n  tqdb restore --tikv pd1:2379,pd2:2379 monday.tqdb",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return admin.Restore(cmd.Context(), args[0], target)
		},
	}
	cmd.Flags().StringVar(&target.Dir, "data", "./tqdb-data", "new or empty data `directory`")
	tikvFlags(cmd, &target.TiKV)
	return cmd
}
