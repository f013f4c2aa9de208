package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tqdb/tqdb/internal/cluster"
)

// tikvFlags adds the flags that put a cluster in the place of --data, which the command has.
func tikvFlags(cmd *cobra.Command, config *cluster.Config) {
	flags := cmd.Flags()
	flags.StringSliceVar(&config.PD, "tikv", nil, "use a TiKV cluster, at its PD members' `HOST:PORT,...` (experimental)")
	flags.StringVar(&config.Prefix, "tikv-prefix", cluster.DefaultPrefix, "`name` of the database, among those of the cluster")
	flags.StringVar(&config.CA, "tikv-ca", "", "PEM `file` of the cluster's certificate authority")
	flags.StringVar(&config.Cert, "tikv-cert", "", "PEM `file` of the certificate to show the cluster")
	flags.StringVar(&config.Key, "tikv-key", "", "PEM `file` of that certificate's key")
	flags.DurationVar(&config.Timeout, "tikv-timeout", cluster.DefaultTimeout, "`duration` for which the cluster may go without answering")
	flags.BoolVar(&config.ExternalGC, "tikv-external-gc", false, "leave garbage collection to another user of the cluster, such as TiDB")
	cmd.MarkFlagsMutuallyExclusive("data", "tikv")
	// Without this, a mistake would quietly use a data directory.
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		flags.Visit(func(flag *pflag.Flag) {
			if strings.HasPrefix(flag.Name, "tikv") && len(config.PD) == 0 {
				err = fmt.Errorf("--%s needs the cluster's address in --tikv", flag.Name)
			}
		})
		return err
	}
}
