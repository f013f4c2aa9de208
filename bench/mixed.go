package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
)

const (
	mixedNodes, mixedReaders, writesASecond = 500_000, 16, 200
	mixedTurns, mixedTurn                   = 2, 5 * time.Second
)

// queryMix is what each reader sends, over and over.
type queryMix struct {
	name    string
	queries func(random *rand.Rand) []string
}

var queryMixes = []queryMix{
	{"q1 and q2, at 2 and 3 hops", func(*rand.Rand) []string { return []string{paths.Q1(2), paths.Q2(2), paths.Q1(3), paths.Q2(3)} }},
	{"q1, and q2 for one node, at 3 hops", func(random *rand.Rand) []string {
		return []string{paths.Q1(3), fmt.Sprintf("SELECT r1.a FROM %s WHERE r1.a = %d GROUP BY r1.a HAVING COUNT(DISTINCT r3.b) >= %d", paths.From(3), random.IntN(mixedNodes), paths.Threshold)}
	}},
}

// mixed measures many readers of a large graph, by turns alone and beside a writer that adds edges between its nodes.
func (b *bench) mixed() error {
	g := generated(mixedNodes, 10)
	// Each has the rates without writes and with them, and that of the writes.
	rates := make([][3]float64, len(queryMixes))
	err := b.with(tqdb, func(e *engine) error {
		err := e.load(g)
		for i := 0; i < len(queryMixes) && err == nil; i++ {
			err = e.exec(queryMixes[i].queries(rand.New(rand.NewPCG(0, 0)))...)
			for turn := 0; turn < 2*mixedTurns && err == nil; turn++ {
				var queries, writes float64
				queries, writes, err = e.runMix(queryMixes[i], turn)
				rates[i][turn%2], rates[i][2] = rates[i][turn%2]+queries/mixedTurns, rates[i][2]+writes/mixedTurns
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	heading(fmt.Sprintf("%d readers of %s, statements a second", mixedReaders, g.name), "Queries", "Alone", "Beside writes", "Writes")
	for i, mix := range queryMixes {
		line(mix.name, figure(rates[i][0]), figure(rates[i][1]), figure(rates[i][2]))
	}
	targets("Targets for readers beside writes")
	for i, mix := range queryMixes {
		b.atLeast("Share of the throughput that is kept: "+mix.name, rates[i][1]/rates[i][0], 0.7)
		b.atLeast("Share of the writes that were made on time", rates[i][2]/writesASecond, 0.95)
	}
	return nil
}

// runMix returns how many queries and writes a second are done in a turn. Odd turns have writes.
func (e *engine) runMix(mix queryMix, turn int) (queries, writes float64, err error) {
	// One connection could not keep up the rate while the readers have the cores.
	const writers = 16
	var mu sync.Mutex
	var clients sync.WaitGroup
	start := time.Now()
	client := func(n int, rate *float64, step func(own *engine, random *rand.Rand, done int) (int, error)) {
		own, random, done := *e, rand.New(rand.NewPCG(uint64(turn), uint64(n))), 0
		conn, failure := e.db.Conn(e.ctx)
		if own.conn = conn; failure == nil {
			defer func() { _ = conn.Close() }() // It only goes back to the pool.
			failure = own.exec("USE bench")
		}
		for more := 0; failure == nil && time.Since(start) < mixedTurn; done += more {
			more, failure = step(&own, random, done)
		}
		mu.Lock()
		defer mu.Unlock()
		*rate, err = *rate+float64(done)/time.Since(start).Seconds(), errors.Join(err, failure)
	}
	for n := range mixedReaders {
		clients.Go(func() {
			client(n, &queries, func(own *engine, random *rand.Rand, _ int) (done int, err error) {
				for list := mix.queries(random); done < len(list) && err == nil; done++ {
					err = own.eachRow(context.WithoutCancel(e.ctx), list[done], func([]any) {})
				}
				return done, err
			})
		})
	}
	for n := range writers * (turn % 2) {
		clients.Go(func() {
			client(mixedReaders+n, &writes, func(own *engine, random *rand.Rand, done int) (int, error) {
				time.Sleep(time.Until(start.Add(time.Duration(done*writers+n) * time.Second / writesASecond)))
				return 1, own.exec(fmt.Sprintf("INSERT INTO r VALUES (%d, %d)", random.IntN(mixedNodes), random.IntN(mixedNodes)))
			})
		})
	}
	clients.Wait()
	note("%s, turn %d: %s queries and %s writes a second", mix.name, turn, figure(queries), figure(writes))
	return queries, writes, err
}
