package sqlengine_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// A history is a seeded interleaving of two or three connections' statements, each run on every server.
// The servers must agree on all that is read, and on each a read by index must equal a read by scan.
//
// The servers need not agree on what waits, since InnoDB's gap locks reach further. When a statement
// waits on any of them, the other connections end their transactions on all. A server that has
// wrongly not waited has then missed their writes, and its answer shows it.

var (
	histories    = flag.Int("histories", 24, "how many seeded histories to run")
	firstHistory = flag.Uint64("first-history", 1, "the seed of the first")
)

const historySteps = 60

func TestHistories(t *testing.T) {
	t.Run("alone", func(t *testing.T) { runHistories(t, *histories/4, testdb.Serve(t, sqlengine.Config{})) })
	t.Run("beside MySQL", func(t *testing.T) {
		// Without its binary log, which is on by default, MySQL writes some rows that an UPDATE leaves as they are.
		runHistories(t, *histories, testdb.Serve(t, sqlengine.Config{}), testdb.MySQL(t, "--log-bin", "--sync-binlog=0"))
	})
}

// actor is one connection to each server. tqdb's comes first.
type actor struct {
	name          string
	sessions      []*testdb.Session
	readCommitted bool
	// inTransaction and hasSnapshot say whether a plain read would now take the transaction's snapshot.
	inTransaction, hasSnapshot bool
}

type history struct {
	t *testing.T
	statements
	admin  *actor
	actors []*actor
	log    []string
	waits  int
}

func runHistories(t *testing.T, count int, servers ...testdb.Server) {
	var actors []*actor
	for _, name := range []string{"admin", "A", "B", "C"} {
		a := &actor{name: name}
		for _, server := range servers {
			a.sessions = append(a.sessions, server.Dial(t, "root"))
		}
		actors = append(actors, a)
	}
	h := &history{t: t, admin: actors[0]}
	for _, s := range h.admin.sessions {
		s.Exec(historyTables...)
	}
	for seed := *firstHistory; seed < *firstHistory+uint64(count); seed++ {
		h.statements, h.log = statements{Rand: rand.New(rand.NewPCG(seed, 0))}, []string{fmt.Sprint("-first-history ", seed)}
		h.actors = actors[1 : 3+h.IntN(2)]
		h.play()
	}
	for _, read := range h.readsByIndex() {
		require.Contains(t, h.admin.sessions[0].Text("EXPLAIN "+read.query(read.column)), "IndexScan", read)
		require.NotContains(t, h.admin.sessions[0].Text("EXPLAIN "+read.query(read.hidden)), "IndexScan", read)
	}
	require.Positive(t, h.waits)
	testdb.Check(t, h.admin.sessions[0])
}

func (h *history) play() {
	fill := h.fill()
	h.log = append(h.log, fill...)
	for _, s := range h.admin.sessions {
		s.Exec(fill...)
	}
	for _, a := range h.actors {
		level := "REPEATABLE READ"
		if a.readCommitted = h.IntN(3) == 0; a.readCommitted {
			level = "READ COMMITTED"
		}
		h.run(a, statement{text: "SET SESSION TRANSACTION ISOLATION LEVEL " + level})
	}
	for range historySteps {
		a := h.actors[h.IntN(len(h.actors))]
		h.run(a, h.next(a))
		for _, reader := range []*actor{a, h.actors[h.IntN(len(h.actors))]} {
			// Reading sooner would leave out the transactions that write before they take a snapshot.
			if !reader.inTransaction || reader.readCommitted || reader.hasSnapshot {
				h.compareIndexes(reader)
			}
		}
	}
	h.endOthers(nil, "COMMIT")
	h.compareIndexes(h.admin)
}

// run sends a statement to every server, and requires one outcome.
func (h *history) run(a *actor, s statement) {
	h.log = append(h.log, a.name+": "+s.text)
	outcomes, waits := make([]string, len(a.sessions)), false
	var sent []*pending
	for i, session := range a.sessions {
		p := &pending{done: make(chan struct{})}
		go func() {
			defer close(p.done)
			outcomes[i] = outcome(context.WithoutCancel(h.t.Context()), session, s)
		}()
		sent = append(sent, p)
	}
	for i, p := range sent {
		if p.waits(h.admin.sessions[i]) {
			h.log, waits = append(h.log, fmt.Sprint("-- waits on server ", i)), true
		}
	}
	if waits {
		h.waits++
		if h.IntN(4) == 0 || (a.readCommitted && s.readsSnapshot) {
			h.endOthers(a, "ROLLBACK")
		} else {
			h.endOthers(a, "COMMIT")
		}
	}
	for i, p := range sent {
		<-p.done
		h.require(outcomes[i], outcomes[0], s.text)
	}
	switch {
	case strings.HasPrefix(s.text, "START"):
		a.inTransaction, a.hasSnapshot = true, strings.HasSuffix(s.text, "SNAPSHOT")
	case s.text == "COMMIT" || s.text == "ROLLBACK":
		a.inTransaction = false
	case strings.HasPrefix(s.text, "SELECT") && !strings.Contains(s.text, " FOR "):
		a.hasSnapshot = true
	}
}

func (h *history) endOthers(except *actor, how string) {
	for _, a := range h.actors {
		if a != except {
			h.log, a.inTransaction = append(h.log, a.name+": "+how), false
			for _, s := range a.sessions {
				s.Exec(how)
			}
		}
	}
}

// outcome returns a query's rows in sorted order, a write's count, or an error's number.
func outcome(ctx context.Context, session *testdb.Session, s statement) (text string) {
	var err error
	if strings.HasPrefix(s.text, "SELECT") {
		var rows [][]string
		rows, err = session.Query(ctx, s.text)
		slices.SortFunc(rows, slices.Compare)
		text = fmt.Sprint(rows)
	} else if result, failure := session.ExecContext(ctx, s.text); failure != nil {
		err = failure
	} else if !s.uncounted {
		text = fmt.Sprint(result.RowsAffected())
	}
	const erDuplicate, erNoSavepoint = 1062, 1305
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok && (failure.Number == erDuplicate || failure.Number == erNoSavepoint) {
		return fmt.Sprint("error ", failure.Number)
	} else if err != nil {
		return unexpected + err.Error()
	}
	return text
}

const unexpected = "unexpected: "

// compareIndexes requires that tqdb's read by each index equals every server's read by scan. MySQL's own look-up
// of a unique value is no reference: it stops at one row, where a transaction can see two.
func (h *history) compareIndexes(a *actor) {
	for _, read := range h.readsByIndex() {
		byIndex := outcome(h.t.Context(), a.sessions[0], statement{text: read.query(read.column)})
		for _, session := range a.sessions {
			h.require(outcome(h.t.Context(), session, statement{text: read.query(read.hidden)}), byIndex, a.name+": "+read.query(read.column))
		}
	}
}

func (h *history) require(want, got, what string) {
	if want != got || strings.HasPrefix(got, unexpected) {
		h.t.Fatalf("%s\n%s\nwant %s\ngot  %s", strings.Join(h.log, "\n"), what, want, got)
	}
}
