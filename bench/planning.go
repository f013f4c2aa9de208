package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

// pattern asks for the nodes at which a graph of variables can be matched in several ways.
func pattern(edges [][2]int) string {
	var tables, conditions []string
	first := map[int]string{}
	for i, edge := range edges {
		tables = append(tables, fmt.Sprint("r e", i))
		for end, node := range edge {
			if column := fmt.Sprintf("e%d.%c", i, 'a'+end); first[node] == "" {
				first[node] = column
			} else {
				conditions = append(conditions, column+" = "+first[node])
			}
		}
	}
	return fmt.Sprintf("SELECT e0.a FROM %s WHERE %s GROUP BY e0.a HAVING COUNT(*) >= 10", strings.Join(tables, ", "), strings.Join(conditions, " AND "))
}

// edgesWhere returns the pairs of nodes below n, the lesser first, that are to be linked.
func edgesWhere(n int, linked func(a, b int) bool) (edges [][2]int) {
	for b := range n {
		for a := range b {
			if linked(a, b) {
				edges = append(edges, [2]int{a, b})
			}
		}
	}
	return edges
}

// planning times EXPLAIN on joins near the rule's limits, and past them.
func (b *bench) planning() error {
	grid := func(width int) func(a, b int) bool {
		return func(a, b int) bool { return b == a+width || (b == a+1 && b%width > 0) }
	}
	all := func(int, int) bool { return true }
	tasks := []*task{
		{name: "chain of 10", plain: paths.Q2(10)},
		{name: "chain of 61", plain: paths.Q2(61)},
		{name: "star of 60", plain: pattern(edgesWhere(61, func(a, _ int) bool { return a == 0 }))},
		{name: "cycle of 12", plain: pattern(edgesWhere(12, func(a, b int) bool { return b == a+1 || b == a+11 }))},
		{name: "cycle of 60", plain: pattern(edgesWhere(60, func(a, b int) bool { return b == a+1 || b == a+59 }))},
		{name: "grid of 3 by 4", plain: pattern(edgesWhere(12, grid(3)))},
		{name: "grid of 6 by 6", plain: pattern(edgesWhere(36, grid(6)))},
		{name: "clique of 8", plain: pattern(edgesWhere(8, all))},
		{name: "clique of 11", plain: pattern(edgesWhere(11, all))},
		{name: "chain of 62", plain: paths.Q2(62)},
	}
	var times []float64
	err := b.with(tqdb, func(e *engine) error {
		err := e.load(generated(3000, 10))
		for i := 0; i < len(tasks) && err == nil; i++ {
			tasks[i].plain = "EXPLAIN " + tasks[i].plain
			err = e.time(tasks[i], "", nil)
			times = append(times, tasks[i].ms(tqdb))
		}
		return err
	})
	if err != nil {
		return err
	}
	table("EXPLAIN of large joins", tasks, tqdb)
	targets("Targets for planning")
	b.atMost("Slowest (ms)", slices.Max(times), 50)
	return nil
}
