package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tqdb/tqdb/internal/cli/client"
)

// targetFlags adds the flags that say where to connect.
func targetFlags(cmd *cobra.Command, target *client.Target) {
	target.RootPassword = os.Getenv("TQDB_ROOT_PASSWORD")
	cmd.Flags().StringVar(&target.DataDir, "data", "./tqdb-data", "data `directory`, created if it does not exist")
	cmd.Flags().StringVar(&target.DSN, "dsn", "", "running `server`, such as 'user:password@tcp(127.0.0.1:3306)/'")
	cmd.Flags().StringVar(&target.Database, "database", "", "`name` of the database (default: that in --dsn, or \"tqdb\")")
	cmd.MarkFlagsMutuallyExclusive("data", "dsn")
}

// atMost refuses further arguments, and says what to do instead.
func atMost(n int, remedy string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) > n {
			return fmt.Errorf("unexpected argument %q; %s", args[n], remedy)
		}
		return nil
	}
}

// complete offers a flag's values to the shell.
func complete(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// standardInput returns a reader that stops waiting when ctx ends.
func standardInput(ctx context.Context) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, os.Stdin)
		writer.CloseWithError(err)
	}()
	return reader
}
