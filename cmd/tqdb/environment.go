package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// exclusiveGroups is where cobra notes MarkFlagsMutuallyExclusive.
const exclusiveGroups = "cobra_annotation_mutually_exclusive"

// variableOf returns "" for the flags that cobra adds, such as --help.
func variableOf(flag *pflag.Flag) string {
	if flag.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
		return ""
	}
	return "TQDB_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
}

// showVariables names each flag's variable in the help of a command and those below it.
func showVariables(cmd *cobra.Command) {
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { flag.Usage += " [$" + variableOf(flag) + "]" })
	for _, sub := range cmd.Commands() {
		showVariables(sub)
	}
}

// readVariables sets flags from the environment. The command line wins, also over the
// variable of a flag that excludes one given there.
func readVariables(cmd *cobra.Command, _ []string) (err error) {
	var settled []string
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		settled = append(settled, flag.Name)
		for _, group := range flag.Annotations[exclusiveGroups] {
			settled = append(settled, strings.Fields(group)...)
		}
	})
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if value := os.Getenv(variableOf(flag)); value != "" && err == nil && !slices.Contains(settled, flag.Name) {
			if err = cmd.Flags().Set(flag.Name, value); err != nil {
				err = fmt.Errorf("%s: %w", variableOf(flag), err)
			}
		}
	})
	return err
}
