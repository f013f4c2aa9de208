package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/internal/cli/shell"
)

func sqlCommand() *cobra.Command {
	options := shell.Options{Out: os.Stdout, Messages: os.Stderr}
	var statements []string
	cmd := &cobra.Command{
		Use:   "sql",
		Short: "Run SQL on a data directory, with no server",
		Long: `Run SQL on a data directory, with no server, or on a running server.

Statements come from -e, or else from standard input. On a terminal that is a shell with
line editing, history and timings. A script stops at its first error, with exit status 1.`,
		Example: `  tqdb sql
  tqdb sql -e 'SELECT * FROM link LIMIT 10' --format csv
  tqdb sql --data /srv/shop < dump.sql`,
		Args: atMost(0, "give statements with -e, a script on standard input, and a directory with --data"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch ctx := cmd.Context(); {
			case cmd.Flags().Changed("execute"):
				return shell.Script(ctx, options, strings.NewReader(strings.Join(statements, "\n\\g\n")))
			case isTerminal(os.Stdin) && isTerminal(os.Stdout):
				if home, err := os.UserHomeDir(); err == nil && !cmd.Flags().Changed("history") {
					options.History = filepath.Join(home, ".tqdb_history")
				}
				return shell.Terminal(options)
			default:
				return shell.Script(ctx, options, standardInput(ctx))
			}
		},
	}
	targetFlags(cmd, &options.Target)
	flags := cmd.Flags()
	flags.StringArrayVarP(&statements, "execute", "e", nil, "run these `statements` and exit")
	flags.StringVar(&options.Format, "format", "table", "print results as `table`, csv or json")
	flags.BoolVar(&options.Force, "force", false, "go on with a script after an error")
	flags.BoolVar(&options.Timing, "timing", false, "print the rows and time of a script's statements on standard error")
	flags.StringVar(&options.History, "history", "", "`file` that keeps the shell's history (default ~/.tqdb_history)")
	complete(cmd, "format", "table", "csv", "json")
	return cmd
}
