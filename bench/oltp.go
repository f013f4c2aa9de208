package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

const (
	sysbenchRows = 100000
	// A cell is so many turns of so many seconds on each server.
	sysbenchTurns, sysbenchSeconds = 2, 2

	ormMix = "orm.lua"
)

//go:embed workloads/orm.lua
var ormScript []byte

var transactionRate = regexp.MustCompile(`transactions:\s+\d+\s+\(([\d.]+) per sec`)

// load is one kind of run of sysbench.
type load struct {
	script     string
	isPrepared bool
	threads    int
}

func (l load) protocol() string {
	return map[bool]string{false: "text", true: "prepared"}[l.isPrepared]
}

// oltp measures ordinary traffic, on tqdb and MySQL by turns. Both sync each commit by default.
func (b *bench) oltp() error {
	if _, err := exec.LookPath("sysbench"); err != nil {
		note("Leaving out the suite oltp: %v.", err)
		return nil
	}
	var loads []load
	// The last script adds rows.
	for _, script := range []string{"oltp_point_select", ormMix, "oltp_read_write", "oltp_update_index", "oltp_insert"} {
		loads = append(loads, load{script, false, 1}, load{script, false, 8}, load{script, true, 1}, load{script, true, 8})
	}
	rates := map[string]map[load]float64{tqdb: {}, mySQL: {}}
	err := b.with(tqdb, func(ours *engine) error {
		hasPeer := false
		err := b.with(mySQL, func(theirs *engine) error {
			hasPeer = true
			return runByTurns(loads, rates, ours, theirs)
		})
		if err != nil || hasPeer {
			return err
		}
		return runByTurns(loads, rates, ours)
	})
	if err != nil {
		return err
	}

	heading("sysbench, transactions a second", "Script", "Protocol", "Threads", tqdb, mySQL, "Ratio")
	least := map[string]float64{}
	for _, l := range loads {
		share := math.NaN()
		if theirs := rates[mySQL][l]; theirs > 0 {
			share = rates[tqdb][l] / theirs
		}
		if known, ok := least[l.script]; !ok || share < known {
			least[l.script] = share
		}
		line(l.script, l.protocol(), strconv.Itoa(l.threads), figure(rates[tqdb][l]), figure(rates[mySQL][l]), figure(share))
	}
	targets("Targets for ordinary traffic")
	for cells := range slices.Chunk(loads, 4) {
		b.atLeast("Share of MySQL's throughput, in the worst cell of "+cells[0].script, least[cells[0].script], 0.8)
	}
	return nil
}

func runByTurns(loads []load, rates map[string]map[load]float64, engines ...*engine) error {
	for _, e := range engines {
		err := os.WriteFile(filepath.Join(e.server.Dir, ormMix), ormScript, 0o600)
		for _, script := range []string{"oltp_read_write", ormMix} {
			_, failure := e.sysbench(script, "prepare")
			err = cmp.Or(err, failure)
		}
		if err != nil {
			return err
		}
	}
	for _, l := range loads {
		for turn := range sysbenchTurns * len(engines) {
			e := engines[turn%len(engines)]
			rate, err := e.rate(l)
			if err == nil && l.script != "oltp_insert" {
				err = e.checkSysbenchTable()
			}
			if rates[e.name][l] += rate / sysbenchTurns; err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *engine) sysbench(script string, args ...string) ([]byte, error) {
	if script == ormMix {
		script = filepath.Join(e.server.Dir, ormMix)
	} else {
		args = append([]string{fmt.Sprint("--table-size=", sysbenchRows)}, args...)
	}
	output, err := exec.CommandContext(e.ctx, "sysbench", append([]string{
		"--db-driver=mysql", "--mysql-host=127.0.0.1", fmt.Sprint("--mysql-port=", e.server.Port), "--mysql-user=root", "--mysql-db=bench",
		"--rand-seed=1", script,
	}, args...)...).CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("sysbench: %w: %s", err, output)
	}
	return output, nil
}

func (e *engine) rate(l load) (float64, error) {
	note("%s: %s, %s, threads: %d", e.name, l.script, l.protocol(), l.threads)
	mode := map[bool]string{false: "--db-ps-mode=disable", true: "--db-ps-mode=auto"}[l.isPrepared]
	output, err := e.sysbench(l.script, mode, fmt.Sprint("--threads=", l.threads), fmt.Sprint("--time=", sysbenchSeconds), "run")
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
