package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/go-sql-driver/mysql"

	"github.com/tqdb/tqdb/internal/testutil/daemon"
)

// loading times LOAD DATA of TPC-H into tables that have their keys, and the restoring of MySQL's dump of them.
func (b *bench) loading() error {
	const scale = 0.1
	mysqld, err := daemon.FindMySQL()
	if errors.Is(err, daemon.ErrNotInstalled) {
		note("Leaving out loading, which needs MySQL's tools: %v.", err)
		return nil
	} else if err != nil {
		return err
	}
	ms, digests := map[string][2]float64{}, map[uint64]bool{}
	err = b.inDataDirectory(func(dir string) error {
		files, dump := tpchFiles(filepath.Join(dir, fmt.Sprint("tpch-", scale), "csv")), filepath.Join(dir, "tpch.sql")
		err := b.withRequired(duckDB, func(e *engine) error { return files.generateOrRead(e, scale) })
		for _, name := range []string{mySQL, tqdb} {
			if err == nil {
				err = b.withRequired(name, func(e *engine) (err error) {
					ms[name], err = e.loadAndRestore(files, dump, filepath.Dir(mysqld), digests)
					return err
				})
			}
		}
		return errors.Join(err, os.RemoveAll(dump))
	})
	if err != nil {
		return err
	} else if len(digests) > 1 {
		return errors.New("the loaded rows differ")
	}
	ways := []string{"LOAD DATA LOCAL", "Restoring a mysqldump"}
	heading("Loading TPC-H at scale 0.1, with its keys (ms)", "Way", tqdb, mySQL)
	for i, way := range ways {
		line(way, figure(ms[tqdb][i]), figure(ms[mySQL][i]))
	}
	targets("Targets for loading")
	for i, way := range ways {
		b.atMost("Ratio to MySQL's time: "+way, ms[tqdb][i]/ms[mySQL][i], 1.5)
	}
	return nil
}

// loadAndRestore also writes the dump, if the engine is MySQL. It notes the digest of the rows after each load.
func (e *engine) loadAndRestore(files tpchFiles, dump, tools string, digests map[uint64]bool) (ms [2]float64, err error) {
	config, err := mysql.ParseDSN(e.server.DSN)
	if err != nil {
		return ms, err
	}
	host, port, err := net.SplitHostPort(config.Addr)
	tool := func(name string, args ...string) error {
		args = append([]string{"--no-defaults", "--host=" + host, "--port=" + port, "--user=root", "bench"}, args...)
		if output, err := exec.CommandContext(e.ctx, filepath.Join(tools, name), args...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w: %s", name, err, output)
		}
		return nil
	}
	if err == nil {
		err = e.exec(append(slices.Concat(tpchDefinitions()), "SET GLOBAL local_infile = 1")...)
	}
	for i, load := range []func() error{func() error { return e.exec(files.loadStatements()...) }, func() error { return tool("mysql", "--execute=source "+dump) }} {
		if err != nil {
			break
		} else if ms[i], _, err = e.timeWithPeak(load); err != nil {
			break
		}
		var loaded timing
		loaded, err = e.once("SELECT COUNT(*), SUM(l_extendedprice), MAX(l_shipdate), SUM(LENGTH(l_comment) + LENGTH(o_comment)) FROM lineitem JOIN orders ON o_orderkey = l_orderkey")
		if digests[loaded.digest] = true; err == nil && i == 0 && e.name == mySQL {
			err = tool("mysqldump", "--result-file="+dump)
		}
	}
	return ms, err
}
