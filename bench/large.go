package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/go-sql-driver/mysql"
)

// largeStatements run in order on the tables t and u. LOAD DATA gets the path of the rows.
var largeStatements = []struct {
	name, text string
	isInstant  bool
}{
	{"LOAD DATA", "LOAD DATA LOCAL INFILE %s INTO TABLE t", false},
	{"Add a column", "ALTER TABLE t ADD c INT DEFAULT 5 AFTER id", true},
	{"Widen a VARCHAR", "ALTER TABLE t MODIFY s VARCHAR(40)", true},
	{"Drop a column", "ALTER TABLE t DROP c", true},
	{"CREATE INDEX", "CREATE INDEX b ON t (b)", false},
	{"Change a type", "ALTER TABLE t MODIFY b DOUBLE", false},
	{"UPDATE a plain column", "UPDATE t SET s = CONCAT(s, 'x')", false},
	{"UPDATE an indexed column", "UPDATE t SET b = b + 1", false},
	{"INSERT ... SELECT", "INSERT INTO u SELECT * FROM t", false},
	{"DELETE", "DELETE FROM t", false},
}

// largeRun is the statements' times in milliseconds on one engine and size, with the peak memory of each.
type largeRun struct{ ms, peakMB []float64 }

// large times statements that touch every row of a table, beside MySQL.
func (b *bench) large() error {
	sizes := []int{500_000, 5_000_000}
	runs := map[string][]largeRun{}
	err := b.inDataDirectory(func(dir string) error {
		for _, rows := range sizes {
			file, digests := filepath.Join(dir, "large.tsv"), map[uint64]bool{}
			if err := writeNarrowRows(file, rows); err != nil {
				return err
			}
			for _, name := range []string{tqdb, mySQL} {
				err := b.with(name, func(e *engine) error {
					run, err := e.runLarge(file, digests)
					runs[name] = append(runs[name], run)
					return err
				})
				if err != nil {
					return err
				}
			}
			if len(digests) > 1 {
				return errors.New("the servers were left with different rows")
			}
		}
		return nil
	})
	if err == nil {
		b.reportLarge(runs[tqdb], runs[mySQL])
	}
	return err
}

func writeNarrowRows(path string, rows int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, rng := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	for id := 1; id <= rows && err == nil; id++ {
		_, err = fmt.Fprintf(out, "%d\t%d\t%d\tname%d\n", id, rng.IntN(rows/5), rng.IntN(rows/5), id%1000)
	}
	mysql.RegisterLocalFile(path)
	return errors.Join(err, out.Flush(), file.Close())
}

// runLarge notes the digest of the rows that the statements leave.
func (e *engine) runLarge(file string, digests map[uint64]bool) (run largeRun, err error) {
	err = e.exec("SET GLOBAL local_infile = 1", "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, s VARCHAR(20), KEY a (a))", "CREATE TABLE u LIKE t")
	for i := 0; i < len(largeStatements) && err == nil; i++ {
		text := largeStatements[i].text
		if i == 0 {
			text = fmt.Sprintf(text, quoted(file))
		}
		var ms, peak float64
		ms, peak, err = e.timeWithPeak(func() error { return e.exec(text) })
		run.ms, run.peakMB = append(run.ms, ms), append(run.peakMB, peak)
	}
	if err != nil {
		return run, err
	}
	left, err := e.once("SELECT COUNT(*), SUM(a), SUM(b * (id % 7)), SUM(LENGTH(s)), (SELECT COUNT(*) FROM t) FROM u")
	digests[left.digest] = true
	return run, err
}

// timeWithPeak returns the milliseconds of some work, and the most memory that the server had resident meanwhile.
func (e *engine) timeWithPeak(work func() error) (ms, peakMB float64, err error) {
	const resetPeak = "5"
	if err := os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", e.server.PID()), []byte(resetPeak), 0o600); err != nil {
		return 0, 0, err
	}
	began := time.Now()
	if err := work(); err != nil {
		return 0, 0, err
	}
	ms = float64(time.Since(began).Microseconds()) / 1000
	peakMB, err = e.peakMB()
	return ms, peakMB, err
}

func (b *bench) reportLarge(own, peer []largeRun) {
	heading("Statements on every row (ms)", "Statement", "tqdb, 0.5 million rows", "MySQL", "tqdb, 5 million rows", "MySQL", "tqdb's peak memory (MB)")
	var instant, growth, peak float64
	ratio := math.NaN()
	for i, statement := range largeStatements {
		cells := []string{statement.name}
		for size, run := range own {
			cells = append(cells, figure(run.ms[i]), "")
			if peak = max(peak, run.peakMB[i]); size < len(peer) {
				cells[len(cells)-1] = figure(peer[size].ms[i])
			}
			if statement.isInstant {
				instant = max(instant, run.ms[i])
			} else if size < len(peer) && !(run.ms[i]/peer[size].ms[i] <= ratio) {
				ratio = run.ms[i] / peer[size].ms[i]
			}
		}
		if line(append(cells, figure(own[1].peakMB[i]))...); !statement.isInstant {
			growth = max(growth, own[1].ms[i]/own[0].ms[i])
		}
	}
	targets("Targets for statements on every row")
	b.atMost("Slowest change that touches no rows (ms)", instant, 1000)
	b.atMost("Ratio to MySQL's time, in the worst of the others", ratio, 2)
	b.atMost("Growth in time for ten times the rows, at worst", growth, 15)
	b.atMost("Peak resident memory (MB)", peak, 1000)
}
