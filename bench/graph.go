package main

import (
	"fmt"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

type graph struct {
	name  string
	edges []paths.Edge
}

func generated(nodes, perNode int) graph {
	return graph{fmt.Sprintf("ba-%d-%d", nodes, perNode), paths.BarabasiAlbert(nodes, perNode)}
}

// load replaces the table r. Only MariaDB, which has no hash join by default, gets indexes.
func (e *engine) load(g graph) error {
	if err := e.exec("DROP TABLE IF EXISTS r"); err != nil {
		return err
	}
	if err := paths.Load(e.ctx, e.conn, g.edges); err != nil {
		return err
	}
	switch e.name {
	case mariaDB:
		return e.exec("CREATE INDEX r_a ON r (a, b)", "CREATE INDEX r_b ON r (b, a)", "ANALYZE TABLE r")
	case postgres:
		return e.exec("ANALYZE r")
	}
	return nil
}

// successors returns the ends of the edges from each node.
func (g graph) successors() map[int64][]int64 {
	next := map[int64][]int64{}
	for _, edge := range g.edges {
		next[int64(edge.A)] = append(next[int64(edge.A)], int64(edge.B))
	}
	return next
}

func connects(next map[int64][]int64, from, to int64, hops int) bool {
	reached := map[int64]bool{from: true}
	for range hops {
		further := map[int64]bool{}
		for node := range reached {
			for _, successor := range next[node] {
				further[successor] = true
			}
		}
		reached = further
	}
	return reached[to]
}
