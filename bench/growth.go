package main

import (
	"fmt"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

// growth times q2 as the hops and the edges grow, each by ten times.
func (b *bench) growth() error {
	return b.with(tqdb, func(e *engine) error {
		hops := []int{3, 10, 30}
		heading("Growth of q2 (ms)", "Graph", "Edges", "3 hops", "10 hops", "30 hops")
		var times [][]float64
		for _, nodes := range []int{10000, 30000, 100000} {
			g := generated(nodes, 10)
			if err := e.load(g); err != nil {
				return err
			}
			var ms []float64
			row := []string{g.name, fmt.Sprint(len(g.edges))}
			for _, h := range hops {
				t, err := e.measure(paths.Q2(h), nil)
				if err != nil {
					return err
				}
				ms, row = append(ms, t.ms), append(row, figure(t.ms))
			}
			times = append(times, ms)
			line(row...)
		}
		peak, err := e.peakMB()
		targets("Targets for growth")
		b.atMost("Growth in time from 3 to 30 hops, on the largest graph", times[2][2]/times[2][0], 15)
		b.atMost("Growth in time with ten times the edges, at 10 hops", times[2][1]/times[0][1], 15)
		b.atMost("Peak resident memory (MB)", peak, 300)
		return err
	})
}
