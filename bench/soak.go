package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	soakClients = 200
	soakMinutes = 5

	// Each node is an account with the same balance, and has the same number of links.
	// The writes change both tables and keep their totals, so every read has one right answer.
	soakNodes   = 2000
	soakLinks   = 5
	soakBalance = 100
)

// soakAction is one kind of request. Its share is how often it is drawn.
type soakAction struct {
	name  string
	share int
	run   func(soakClient) error
}

var soakActions = []soakAction{
	{"Reads", 8, func(c soakClient) error {
		return c.expect(soakLinks, "SELECT COUNT(*) FROM link WHERE a = ?", c.node())
	}},
	{"Reads", 1, func(c soakClient) error {
		return c.expect(soakNodes*soakBalance, "SELECT SUM(balance) FROM account")
	}},
	{"Write transactions", 3, func(c soakClient) error {
		from := c.IntN(soakNodes - 1)
		// Locking in the order of the keys leaves no deadlock.
		to, amount := from+1+c.IntN(soakNodes-1-from), c.IntN(21)-10
		return c.commit(
			fmt.Sprintf("UPDATE account SET balance = balance - %d WHERE id = %d", amount, from),
			fmt.Sprintf("UPDATE account SET balance = balance + %d WHERE id = %d", amount, to))
	}},
	{"Write transactions", 3, func(c soakClient) error {
		a, slot := c.node(), c.IntN(soakLinks)
		return c.commit(
			fmt.Sprintf("DELETE FROM link WHERE a = %d AND slot = %d", a, slot),
			fmt.Sprintf("INSERT INTO link VALUES (%d, %d, %d)", a, slot, c.node()))
	}},
	{"Threshold queries", 2, func(c soakClient) error {
		return c.expect(soakNodes, fmt.Sprintf(`SELECT COUNT(*) FROM (SELECT x.a FROM link x JOIN link y ON x.b = y.a JOIN link z ON y.b = z.a
			GROUP BY x.a HAVING COUNT(*) = %d) t`, soakLinks*soakLinks*soakLinks))
	}},
	{"Threshold queries", 3, func(c soakClient) error {
		return c.expect(10, "SELECT COUNT(*) FROM (SELECT DISTINCT x.a, y.b FROM link x JOIN link y ON x.b = y.a WHERE x.a >= ? LIMIT 10) t", c.node()/2)
	}},
}

type soakClient struct {
	*rand.Rand
	ctx  context.Context
	conn *sql.Conn
}

func (c soakClient) node() int { return c.IntN(soakNodes) }

func (c soakClient) expect(want int64, query string, args ...any) error {
	var got int64
	if err := c.conn.QueryRowContext(c.ctx, query, args...).Scan(&got); err != nil {
		return fmt.Errorf("%s: %w", query, err)
	} else if got != want {
		return fmt.Errorf("%s gave %d, not %d", query, got, want)
	}
	return nil
}

func (c soakClient) commit(statements ...string) error {
	for _, statement := range slices.Concat([]string{"BEGIN"}, statements, []string{"COMMIT"}) {
		if _, err := c.conn.ExecContext(c.ctx, statement); err != nil {
			return fmt.Errorf("%s: %w", statement, err)
		}
	}
	return nil
}

// soakRun is the state that the clients share.
type soakRun struct {
	*engine
	kinds []string
	done  []atomic.Int64
	over  atomic.Bool
}

// soak holds many busy connections for some minutes, checks each answer, and watches the server's memory.
func (b *bench) soak() error {
	return b.with(tqdb, func(e *engine) error {
		err := e.exec(
			"CREATE TABLE account (id INT PRIMARY KEY, balance BIGINT NOT NULL)",
			"CREATE TABLE link (a INT, slot INT, b INT NOT NULL, PRIMARY KEY (a, slot))",
			fmt.Sprint("SET cte_max_recursion_depth = ", soakNodes),
			fmt.Sprintf("INSERT INTO account WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < %d) SELECT i, %d FROM n", soakNodes, soakBalance),
			fmt.Sprintf("INSERT INTO link SELECT a.id, s.id, (a.id * 31 + s.id * 401) %% %d FROM account a, account s WHERE s.id < %d", soakNodes, soakLinks))
		if err != nil {
			return err
		}
		s := &soakRun{engine: e}
		for _, action := range soakActions {
			s.kinds = append(s.kinds, action.name)
		}
		s.kinds = slices.Compact(s.kinds)
		s.done = make([]atomic.Int64, len(s.kinds))

		ctx, fail := context.WithCancelCause(b.ctx)
		defer fail(nil)
		var clients sync.WaitGroup
		for seed := range uint64(soakClients) {
			clients.Go(func() {
				if err := s.client(ctx, seed); err != nil {
					fail(err)
				}
			})
		}
		err = s.watch(ctx)
		s.over.Store(true)
		clients.Wait()
		return cmp.Or(context.Cause(ctx), err)
	})
}

func (s *soakRun) client(ctx context.Context, seed uint64) (err error) {
	c := soakClient{Rand: rand.New(rand.NewPCG(seed, 0)), ctx: ctx}
	if c.conn, err = s.db.Conn(ctx); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.conn.Close()) }()
	var draws []soakAction
	for _, action := range soakActions {
		draws = append(draws, slices.Repeat([]soakAction{action}, action.share)...)
	}
	for _, err = c.conn.ExecContext(ctx, "USE bench"); err == nil && !s.over.Load(); {
		action := draws[c.IntN(len(draws))]
		err = action.run(c)
		s.done[slices.Index(s.kinds, action.name)].Add(1)
	}
	return err
}

// watch samples the server's memory each second, and prints a line each minute.
func (s *soakRun) watch(ctx context.Context) error {
	heading(fmt.Sprintf("Soak with %d connections", soakClients), slices.Concat([]string{"Minute"}, s.kinds, []string{"Median MB", "Most MB"})...)
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	var medians []float64
	for minute := range soakMinutes {
		samples := make([]float64, 60)
		for i := range samples {
			<-ticker.C
			mb, err := s.residentMB()
			if samples[i] = mb; err != nil || ctx.Err() != nil {
				return err
			}
		}
		slices.Sort(samples)
		medians = append(medians, samples[len(samples)/2])
		cells := []string{fmt.Sprint(minute + 1)}
		for i := range s.done {
			cells = append(cells, fmt.Sprint(s.done[i].Swap(0)))
		}
		line(append(cells, figure(medians[minute]), figure(slices.Max(samples)))...)
	}
	var name string
	var open float64
	err := s.conn.QueryRowContext(ctx, "SHOW GLOBAL STATUS LIKE 'Threads_connected'").Scan(&name, &open)
	targets("Targets for the soak")
	s.atLeast("Connections open at the end", open, soakClients)
	// The caches fill during the first minute.
	s.atMost("Median memory in the last minute, as a percentage of that in the second", 100*medians[soakMinutes-1]/medians[1], 110)
	return err
}

// residentMB needs Linux.
func (s *soakRun) residentMB() (float64, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", s.server.PID()))
	var size, pages int
	if err == nil {
		_, err = fmt.Sscan(string(text), &size, &pages)
	}
	return float64(pages*os.Getpagesize()) / 1e6, err
}
