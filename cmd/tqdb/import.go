package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqdb/tqdb/internal/cli/importer"
	"github.com/tqdb/tqdb/internal/cli/importer/delimited"
)

func importCommand() *cobra.Command {
	var options importer.Options
	var skip, footer int
	cmd := &cobra.Command{
		Use:   "import --table NAME [FILE]",
		Short: "Load a CSV file, TSV file or edge list into a table",
		Long: `Load a CSV file, TSV file or edge list into a table: all its rows, or none.

FILE may be gzipped. Without it, or with -, standard input is read. The table and its database
are created if they do not exist. The encoding, delimiter, header and types are worked out
from the file. Where that would be a guess, the error names the flag that settles it.`,
		Example: `  tqdb import --table orders orders.csv
  tqdb import --table link --columns a,b edges.txt.gz
  xzcat log.tsv.xz | tqdb import --dsn 'root@tcp(127.0.0.1:3306)/shop' --table log`,
		Args: atMost(1, "import one file at a time, or join them with cat"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("skip") {
				options.Skip = &skip
			}
			if cmd.Flags().Changed("footer") {
				options.Footer = &footer
			}
			if isTerminal(os.Stderr) {
				options.Progress = os.Stderr
			}
			return runImport(cmd, args, options)
		},
	}
	targetFlags(cmd, &options.Target)
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.Table, "table", "", "`name` of the table")
	flags.StringSliceVar(&options.Columns, "columns", nil, "`names` for the fields, in order; - leaves one out")
	flags.BoolVar(&options.Header, "header", false, "the first row has names")
	flags.BoolVar(&options.NoHeader, "no-header", false, "the first row has values")
	flags.IntVar(&skip, "skip", 0, "leave out this many `lines` at the top")
	flags.IntVar(&footer, "footer", 0, "leave out this many `rows` at the end")
	flags.StringVar(&options.Encoding, "encoding", "", "`name` such as utf-8, windows-1251 or shift_jis")
	flags.StringVar(&options.Delimiter, "delimiter", "", "a `character`, or tab, space or none")
	flags.StringVar(&options.Quotes, "quotes", "doubled", "`style` of a quote within quotes: doubled, backslash or none")
	flags.BoolVar(&options.PadRows, "pad-rows", false, "fill short rows with NULL")
	flags.StringVar(&options.Decimal, "decimal", "", "decimal `mark`: point or comma")
	flags.StringVar(&options.DateOrder, "date-order", "", "`order` of dates such as 01/02/03: dmy, mdy or ymd")
	flags.StringArrayVar(&options.Null, "null", nil, "`text` that stands for NULL; repeatable")
	flags.StringArrayVar(&options.Text, "text", nil, "keep this `column` as text; repeatable")
	cmd.MarkFlagsMutuallyExclusive("header", "no-header")
	complete(cmd, "encoding", "utf-8", "utf-16le", "utf-16be", "windows-1250", "windows-1251", "windows-1252", "shift_jis", "gbk", "euc-kr")
	complete(cmd, "delimiter", "comma", "semicolon", "tab", "space", "none")
	complete(cmd, "quotes", "doubled", "backslash", "none")
	complete(cmd, "decimal", "point", "comma")
	complete(cmd, "date-order", "dmy", "mdy", "ymd")
	return cmd
}

func runImport(cmd *cobra.Command, args []string, options importer.Options) error {
	if err := options.Check(); err != nil {
		return err
	}
	started := time.Now()
	var source *delimited.Source
	var err error
	switch {
	case len(args) == 1 && args[0] != "-":
		source, err = delimited.OpenSource(args[0])
	case len(args) == 0 && isTerminal(os.Stdin):
		err = errors.New("name a file to import, or pipe one in")
	default:
		source, err = delimited.Spool("standard input", standardInput(cmd.Context()))
	}
	if err != nil {
		return err
	}
	defer source.Close() //nolint:errcheck // It was only read.
	result, err := importer.Import(cmd.Context(), source, options)
	if err != nil {
		return err
	}
	for _, note := range result.Notes {
		cmd.PrintErrln("note:", note)
	}
	var report string
	table, rows := result.Database+"."+options.Table, "rows"
	if result.Created != nil {
		report = fmt.Sprintf("created %s (%s)\n", table, strings.Join(result.Created, ", "))
	}
	if result.Rows == 1 {
		rows = "row"
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%simported %d %s into %s in %.2f s\n", report, result.Rows, rows, table, time.Since(started).Seconds())
	return err
}
