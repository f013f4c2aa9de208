package main

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

const oneCore, besideAnother = ", one core", ", one core, beside another"

// cores times large sweeps on all cores, and on one. Two servers of one core each, which share
// nothing, show what the machine itself gives up when both its cores are busy.
func (b *bench) cores() error {
	g := generated(100000, 10)
	tasks := []*task{
		{name: "q2 h4, k = 1000", plain: paths.Reaching(4, 1000)},
		{name: "q2 h10, k = 100", plain: paths.Reaching(10, 100)},
		{name: "triangles, k = 10", plain: triangles},
	}
	loaded := func(environment []string, f func(*engine) error) error {
		return b.with(tqdb, func(e *engine) error {
			if err := cmp.Or(e.load(g), e.restart(environment, nil)); err != nil {
				return err
			}
			return f(e)
		})
	}
	single := []string{"GOMAXPROCS=1"}
	err := loaded(nil, func(all *engine) error {
		return loaded(single, func(one *engine) error {
			return loaded(single, func(another *engine) (err error) {
				for i := 0; i < len(tasks) && err == nil; i++ {
					err = timeByTurns(tasks[i], all, one, another)
				}
				return err
			})
		})
	})
	if err != nil {
		return err
	}
	table("Sweeps on "+g.name, tasks, tqdb, tqdb+oneCore, tqdb+besideAnother)
	if runtime.NumCPU() > 1 {
		targets("Targets for sweeps")
		b.atLeast("Times faster than on one core, geometric mean", geometricMean(b.speedUps(tasks, tqdb, tqdb+oneCore)), 1.6)
	}
	return nil
}

// timeByTurns lets noise hit every column alike.
func timeByTurns(t *task, all, one, another *engine) error {
	var runs [3][]timing
	for i := range timedRuns * len(runs) {
		column, beside := i%len(runs), make(chan error, 1)
		if column == 2 {
			go func() { _, err := another.once(t.plain); beside <- err }()
		} else {
			close(beside)
		}
		run, err := []*engine{all, one, one}[column].once(t.plain)
		if err := cmp.Or(err, <-beside); err != nil {
			return err
		}
		if runs[column] = append(runs[column], run); run.digest != runs[0][0].digest {
			return fmt.Errorf("%s: the answer differs between runs", t.name)
		}
	}
	for column, variant := range []string{"", oneCore, besideAnother} {
		t.note(tqdb+variant, median(runs[column]))
	}
	return nil
}
