package main

import (
	"errors"
	"fmt"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

const (
	prepared = ", prepared"
	// side is how many nodes lead into a hub, and how many it leads to.
	side, firstNode = 1500, 100000
)

// results times a long result of two integers, beside a stock server that has the rows ready.
func (b *bench) results() error {
	g := graph{name: "hub"}
	for i := range int32(side) {
		g.edges = append(g.edges, paths.Edge{A: firstNode + i}, paths.Edge{B: firstNode + side + i})
	}
	t := &task{name: "pairs through a hub"}
	for _, name := range []string{tqdb, stock} {
		err := b.with(name, func(e *engine) error {
			if t.plain = "SELECT a, b FROM pairs"; name == tqdb {
				t.plain = "SELECT x.a, y.b FROM r x JOIN r y ON y.a = x.b GROUP BY x.a, y.b HAVING COUNT(*) >= 1"
				if err := e.load(g); err != nil {
					return err
				}
			}
			err := e.time(t, "", nil)
			e.prepares = true
			return errors.Join(err, e.time(t, prepared, nil))
		})
		if err != nil {
			return err
		}
	}
	table("A long result", []*task{t}, tqdb, stock, tqdb+prepared, stock+prepared)
	targets("Targets for results")
	for _, variant := range []string{"", prepared} {
		b.atLeast(fmt.Sprint("Times as many rows a second as ", stock, variant), b.speedUp(t, tqdb+variant, stock+variant), 4)
	}
	return nil
}
