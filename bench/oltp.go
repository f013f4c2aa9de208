package main

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strconv"
)

const (
	sysbenchRows    = 100000
	sysbenchSeconds = 10
)

var transactionRate = regexp.MustCompile(`transactions:\s+\d+\s+\(([\d.]+) per sec`)

// load is one run of sysbench.
type load struct {
	script  string
	threads int
}

// oltp measures ordinary traffic. Both servers sync each commit by default.
func (b *bench) oltp() error {
	if _, err := exec.LookPath("sysbench"); err != nil {
		note("Leaving out the suite oltp: %v.", err)
		return nil
	}
	loads := []load{{"oltp_point_select", 1}, {"oltp_point_select", 8}, {"oltp_read_write", 1}, {"oltp_read_write", 8}}
	rates := map[string]map[load]float64{tqdb: {}, mariaDB: {}}
	for _, name := range []string{tqdb, mariaDB} {
		err := b.with(name, func(e *engine) error {
			_, err := e.sysbench("oltp_read_write", "prepare")
			for i := 0; i < len(loads) && err == nil; i++ {
				rates[name][loads[i]], err = e.rate(loads[i])
			}
			if err != nil {
				return err
			}
			return e.checkSysbenchTable()
		})
		if err != nil {
			return err
		}
	}

	heading("sysbench, transactions a second", "Script", "Threads", tqdb, mariaDB)
	for _, l := range loads {
		line(l.script, strconv.Itoa(l.threads), figure(rates[tqdb][l]), figure(rates[mariaDB][l]))
	}
	targets("Targets for ordinary traffic")
	for _, l := range loads {
		share := math.NaN()
		if theirs := rates[mariaDB][l]; theirs > 0 {
			share = rates[tqdb][l] / theirs
		}
		b.atLeast(fmt.Sprintf("Share of MariaDB's throughput, %s, threads: %d", l.script, l.threads), share, 0.5)
	}
	return nil
}

func (e *engine) sysbench(args ...string) ([]byte, error) {
	output, err := exec.CommandContext(e.ctx, "sysbench", append([]string{
		"--db-driver=mysql", "--mysql-host=127.0.0.1", fmt.Sprint("--mysql-port=", e.server.Port), "--mysql-user=root", "--mysql-db=bench",
		fmt.Sprint("--table-size=", sysbenchRows), "--rand-seed=1",
	}, args...)...).CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("sysbench: %w: %s", err, output)
	}
	return output, nil
}

func (e *engine) rate(l load) (float64, error) {
	note("%s: %s, threads: %d", e.name, l.script, l.threads)
	output, err := e.sysbench(fmt.Sprint("--threads=", l.threads), fmt.Sprint("--time=", sysbenchSeconds), l.script, "run")
	if err != nil {
		return 0, err
	}
	match := transactionRate.FindSubmatch(output)
	if match == nil {
		return 0, fmt.Errorf("sysbench gave no rate: %s", output)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

// checkSysbenchTable counts by the rows and by the index. Each transaction puts back the row that it deletes.
func (e *engine) checkSysbenchTable() error {
	var rows, entries int
	err := e.conn.QueryRowContext(e.ctx, "SELECT (SELECT COUNT(pad) FROM sbtest1), (SELECT COUNT(*) FROM sbtest1 WHERE k >= 0)").Scan(&rows, &entries)
	if err == nil && (rows != sysbenchRows || entries != sysbenchRows) {
		return fmt.Errorf("the table has %d rows and %d index entries, and should have %d", rows, entries, sysbenchRows)
	}
	return err
}
