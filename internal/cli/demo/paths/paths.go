// Package paths has the path queries of Bonifati et al., "Threshold Queries in
// Theory and in the Wild", and a graph to run them on. The demo, the tests and the
// benchmark share them.
package paths

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Threshold is the k of all three queries.
const Threshold = 10

// Edge is a row of the table r(a, b).
type Edge struct {
	A, B int32
}

// BarabasiAlbert returns a graph in which each new node is linked from perNode
// older ones, chosen in proportion to their degree. It is the same on every run.
func BarabasiAlbert(nodes, perNode int) []Edge {
	rng := rand.New(rand.NewPCG(uint64(nodes), uint64(perNode)))
	edges := make([]Edge, 0, (nodes-perNode)*perNode)
	for older := range int32(perNode) {
		edges = append(edges, Edge{older, int32(perNode)})
	}
	for node := int32(perNode) + 1; node < int32(nodes); node++ {
		earlier := len(edges)
		for len(edges) < earlier+perNode {
			// An end of a random edge is a node drawn by degree.
			drawn := edges[rng.IntN(earlier)]
			edge := Edge{[]int32{drawn.A, drawn.B}[rng.IntN(2)], node}
			if !slices.Contains(edges[earlier:], edge) {
				edges = append(edges, edge)
			}
		}
	}
	return edges
}

// Execer is a database, connection or transaction.
type Execer interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// Load creates r and fills it.
func Load(ctx context.Context, db Execer, edges []Edge) error {
	if _, err := db.ExecContext(ctx, "CREATE TABLE r (a INT, b INT)"); err != nil {
		return err
	}
	for chunk := range slices.Chunk(edges, 5000) {
		rows := make([]string, len(chunk))
		for i, edge := range chunk {
			rows[i] = fmt.Sprintf("(%d,%d)", edge.A, edge.B)
		}
		if _, err := db.ExecContext(ctx, "INSERT INTO r VALUES "+strings.Join(rows, ",")); err != nil {
			return err
		}
	}
	return nil
}

// From joins r to itself as r1 to r<hops>, each starting where the last ended.
func From(hops int) string {
	from := "r r1"
	for i := 2; i <= hops; i++ {
		from += fmt.Sprintf(" JOIN r r%d ON r%d.b = r%d.a", i, i-1, i)
	}
	return from
}

// Q1 asks for some pairs of nodes with a path between them.
func Q1(hops int) string {
	return fmt.Sprintf("SELECT DISTINCT r1.a, r%d.b FROM %s LIMIT %d", hops, From(hops), Threshold)
}

// Q2 asks for the nodes from which paths lead to many nodes.
func Q2(hops int) string { return Reaching(hops, Threshold) }

// Reaching is Q2 with another threshold.
func Reaching(hops int, k int64) string {
	return fmt.Sprintf("SELECT r1.a FROM %s GROUP BY r1.a HAVING COUNT(DISTINCT r%d.b) >= %d", From(hops), hops, k)
}

// Q3 asks for the pairs of nodes with many paths between them.
func Q3(hops int) string {
	nodes := "r1.a AS x0"
	for i := 1; i <= hops; i++ {
		nodes += fmt.Sprintf(", r%d.b AS x%d", i, i)
	}
	return fmt.Sprintf("SELECT x0, x%d FROM (SELECT DISTINCT %s FROM %s) s GROUP BY x0, x%[1]d HAVING COUNT(*) >= %[4]d",
		hops, nodes, From(hops), Threshold)
}
