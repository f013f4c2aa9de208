package main

import (
	"runtime"

	"github.com/tqdb/tqdb/internal/paths"
)

// cores times large sweeps on all cores, and then on one.
func (b *bench) cores() error {
	const oneCore, rounds = ", one core", 3
	g := generated(100000, 10)
	tasks := []*task{
		{name: "q2 h4, k = 1000", plain: paths.Reaching(4, 1000)},
		{name: "q2 h10, k = 100", plain: paths.Reaching(10, 100)},
		{name: "triangles, k = 10", plain: triangles},
	}
	err := b.with(tqdb, func(e *engine) error {
		err := e.load(g)
		for i, variant := range []string{"", oneCore} {
			if err == nil {
				err = e.restart([]string{"GOMAXPROCS=1"}[:i], nil)
			}
			// A new process is slow until it has touched its heap, so only the last round is kept.
			for run := 0; run < rounds*len(tasks) && err == nil; run++ {
				err = e.time(tasks[run%len(tasks)], variant, nil)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	table("Sweeps on "+g.name, tasks, tqdb, tqdb+oneCore)
	if runtime.NumCPU() > 1 {
		targets("Targets for sweeps")
		b.atLeast("Times faster than on one core, geometric mean", geometricMean(b.speedUps(tasks, tqdb, tqdb+oneCore)), 1.6)
	}
	return nil
}
