package main

import "github.com/spf13/cobra"

// adminCommands returns the commands that look after stored data.
func adminCommands() []*cobra.Command { return nil }
