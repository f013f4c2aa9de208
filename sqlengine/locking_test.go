package sqlengine_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const (
	jobs = `CREATE TABLE job (id INT PRIMARY KEY, state INT, u INT, n INT, KEY (state), UNIQUE (u));
		INSERT INTO job VALUES (10, 0, 10, 0), (20, 0, 20, 0), (30, 1, 30, 0);
		CREATE TABLE other (id INT PRIMARY KEY, n INT); INSERT INTO other VALUES (10, 0), (20, 0);
		CREATE TABLE bare (a INT, n INT); INSERT INTO bare VALUES (1, 0);
		CREATE TABLE child (id INT PRIMARY KEY, other INT, FOREIGN KEY (other) REFERENCES other (id));
		CREATE VIEW jobs AS SELECT * FROM job`
	readCommitted = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; "
)

// pending is a statement that was sent without waiting for its answer.
type pending struct {
	t    *testing.T
	done chan struct{}
	rows [][]string
	err  error
}

func send(t *testing.T, s *testdb.Session, statement string) *pending {
	p := &pending{t: t, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.rows, p.err = s.Query(context.WithoutCancel(t.Context()), statement)
	}()
	return p
}

// blocked sends a statement that must wait for a lock, and returns once it does.
func blocked(t *testing.T, s, watcher *testdb.Session, statement string) *pending {
	t.Helper()
	p := send(t, s, statement)
	require.True(t, p.waits(watcher), "%s did not wait: %v", statement, p.err)
	return p
}

// waits reports whether the statement comes to wait for a lock before it ends.
func (p *pending) waits(watcher *testdb.Session) bool {
	for {
		select {
		case <-p.done:
			return false
		case <-time.After(time.Millisecond):
			if watcher.Text("SHOW GLOBAL STATUS LIKE 'Innodb_row_lock_current_waits'") != "Innodb_row_lock_current_waits 0" ||
				strings.Contains(watcher.Text("SHOW PROCESSLIST"), "Waiting for table metadata lock") {
				return true
			}
		}
	}
}

func (p *pending) text() string {
	p.t.Helper()
	<-p.done
	require.NoError(p.t, p.err)
	lines := make([]string, len(p.rows))
	for i, row := range p.rows {
		lines[i] = strings.Join(row, " ")
	}
	return strings.Join(lines, "\n")
}

func (p *pending) failure() error {
	<-p.done
	return p.err
}

func TestWhatWaitsForWhat(t *testing.T) { testdb.OnBoth(t, whatWaitsForWhat) }

func whatWaitsForWhat(t *testing.T, server testdb.Server) {
	const rc, twoHops = readCommitted + "BEGIN; ", "SELECT 1 FROM job j JOIN job k ON k.u = j.id WHERE j.id = other.id + 5"
	const copyCrowded = "INSERT INTO bare SELECT j.state, 0 FROM job j JOIN job k ON k.n = j.n GROUP BY j.state HAVING COUNT(*) > 1"
	// This passes on tqdb. InnoDB's gap lock reaches beyond the children that were looked for.
	const inNextGap = "INSERT INTO child VALUES (1, 20)"
	a, b := server.Dial(t, "root"), server.Dial(t, "root")
	if a.Exec(jobs); !server.IsMySQL {
		require.Contains(t, a.Text("EXPLAIN "+copyCrowded), "GroupPrune")
		require.Regexp(t, "ThresholdJoin|CJoin", a.Text("EXPLAIN DELETE FROM other WHERE NOT EXISTS ("+twoHops+")"))
	}
	for _, test := range []struct {
		holder        string
		waits, passes []string
	}{
		{"SELECT * FROM job WHERE id = 10 FOR UPDATE",
			[]string{"SELECT * FROM job WHERE id = 10 FOR UPDATE", "SELECT * FROM job WHERE u = 10 FOR SHARE", "SELECT SUM(n) FROM job LOCK IN SHARE MODE",
				"UPDATE job SET n = 0 WHERE id = 10", "DELETE FROM job WHERE state = 0", "DELETE FROM job", "REPLACE INTO job VALUES (11, 0, 10, 0)",
				"INSERT INTO bare SELECT id, n FROM job", "SELECT * FROM jobs FOR UPDATE", "SELECT n INTO @n FROM job WHERE id = 10 FOR UPDATE",
				"WITH one AS (SELECT * FROM job FOR UPDATE) SELECT * FROM one", "SELECT 1 UNION SELECT id FROM job FOR UPDATE",
				"SELECT j.id FROM job j JOIN job k ON j.state = k.state GROUP BY j.id HAVING COUNT(*) > 1 FOR UPDATE",
				readCommitted + "BEGIN; UPDATE job SET n = 0 WHERE n = 0", readCommitted + "BEGIN; SELECT * FROM other JOIN job USING (id) FOR UPDATE"},
			[]string{"SELECT * FROM job", "UPDATE job SET n = 1 WHERE id = 20", "SELECT * FROM job WHERE id > 10 FOR UPDATE", "DELETE FROM job WHERE state = 1",
				"SELECT * FROM other WHERE id IN (SELECT id FROM job) FOR UPDATE", "SELECT * FROM other o JOIN job ON job.id = o.id FOR SHARE OF o",
				readCommitted + "BEGIN; INSERT INTO bare SELECT id, n FROM job", readCommitted + "BEGIN; UPDATE job SET n = 1 WHERE id + 0 = 20"}},
		{"SELECT * FROM job WHERE id <= 20 FOR SHARE",
			[]string{"UPDATE job SET n = 1 WHERE id = 10", "SELECT * FROM job WHERE u = 20 FOR UPDATE", "INSERT INTO job VALUES (15, 5, 15, 0)"},
			[]string{"SELECT * FROM job FOR SHARE", "SELECT * FROM job WHERE u = 10 LOCK IN SHARE MODE", "INSERT INTO job VALUES (35, 5, 35, 0)"}},
		{"SELECT COUNT(*) FROM job WHERE state = 7 FOR UPDATE",
			[]string{"INSERT INTO job VALUES (1, 7, 1, 0)", "UPDATE job SET state = 7 WHERE id = 10"},
			[]string{"SELECT * FROM job WHERE state = 7 FOR UPDATE", "INSERT INTO job VALUES (1, 0, 1, 0)"}},
		{"SELECT id FROM job ORDER BY id DESC LIMIT 1 FOR UPDATE",
			[]string{"INSERT INTO job VALUES (31, 0, 31, 0)"}, []string{"INSERT INTO job VALUES (15, 0, 15, 0)"}},
		{readCommitted + "BEGIN; SELECT * FROM job WHERE n = 0 AND id + 0 < 30 FOR UPDATE",
			[]string{"DELETE FROM job WHERE id = 20"}, []string{"DELETE FROM job WHERE id = 30", "INSERT INTO job VALUES (15, 0, 15, 0)"}},
		{"INSERT INTO job VALUES (15, 7, 15, 0)",
			[]string{"UPDATE job SET n = 1 WHERE id = 15", "SELECT * FROM job WHERE state = 7 FOR UPDATE", "SELECT * FROM job FOR SHARE", "INSERT INTO job VALUES (16, 0, 15, 0)"},
			[]string{"INSERT INTO job VALUES (16, 7, 16, 0)"}},
		// In READ COMMITTED only an UPDATE that scans its one table, and the queries of UPDATE and INSERT, pass a new row.
		{"INSERT INTO job VALUES (15, 7, 15, 0)",
			[]string{rc + "UPDATE job SET n = 1 WHERE id = 15", rc + "UPDATE job SET n = 1 WHERE state = 7", rc + "UPDATE job SET n = 1 ORDER BY n LIMIT 1",
				rc + "DELETE FROM job WHERE id = 15", rc + "DELETE FROM job WHERE n = 9", rc + "DELETE FROM job", rc + "SELECT * FROM job WHERE u = 15 FOR SHARE",
				rc + "DELETE FROM other WHERE NOT EXISTS (SELECT 1 FROM job WHERE job.id = other.id + 5)",
				rc + "UPDATE other JOIN job ON job.id = other.id + 5 SET other.n = 1", rc + "INSERT INTO bare VALUES (2, (SELECT SUM(n) FROM job))"},
			[]string{rc + "UPDATE job SET n = 1 WHERE n = 0", rc + "UPDATE job SET n = 1 WHERE id BETWEEN 10 AND 20", rc + "DELETE FROM job WHERE id = 16",
				rc + "UPDATE other SET n = 1 WHERE EXISTS (" + twoHops + ")", rc + "INSERT INTO job SELECT id + 100, 0, NULL, 0 FROM job"}},
		// What a threshold plan reads for a write is locked like anything else.
		{"INSERT INTO job VALUES (15, 7, 15, 0)",
			[]string{"DELETE FROM other WHERE NOT EXISTS (" + twoHops + ")", rc + "DELETE FROM other WHERE NOT EXISTS (" + twoHops + ")",
				"INSERT INTO bare SELECT j.state, 0 FROM job j JOIN job k ON k.state = j.state GROUP BY j.state HAVING COUNT(*) > 1"}, nil},
		{"SELECT * FROM job WHERE id > 20 FOR UPDATE", []string{copyCrowded}, nil},
		{"SELECT * FROM job WHERE id > 30 FOR UPDATE", nil, []string{copyCrowded}},
		{copyCrowded,
			[]string{"INSERT INTO job VALUES (15, 7, 15, 0)", "UPDATE job SET n = 1 WHERE id = 30"}, []string{"SELECT * FROM job FOR SHARE"}},
		{"INSERT INTO bare SELECT j.id, 0 FROM job j JOIN job k ON k.u = j.u WHERE j.id = 10 GROUP BY j.id HAVING COUNT(*) < 2",
			[]string{"DELETE FROM job WHERE id = 10"}, []string{"UPDATE job SET n = 1 WHERE id = 30"}},
		{"UPDATE job SET n = n WHERE id = 10", []string{"UPDATE job SET n = n WHERE id = 10"}, nil},
		{"UPDATE job JOIN other USING (id) SET job.n = 1", []string{"UPDATE other SET n = 1 WHERE id = 10"}, []string{"SELECT * FROM other FOR SHARE"}},
		{"UPDATE bare SET n = 1", []string{"DELETE FROM bare WHERE n = 1", "INSERT INTO bare VALUES (2, 0)"}, nil},
		{"INSERT INTO child VALUES (1, 10)",
			[]string{"DELETE FROM other WHERE id = 10", readCommitted + "BEGIN; UPDATE other SET id = 11 WHERE id = 10"},
			[]string{"INSERT INTO child VALUES (2, 10)", "DELETE FROM other WHERE id = 20"}},
		{"DELETE FROM other WHERE id = 10", []string{"INSERT INTO child VALUES (1, 10)"}, []string{inNextGap}},
		{"LOCK TABLES job WRITE", []string{"SELECT * FROM job", "SELECT * FROM jobs", "DELETE FROM job WHERE id = 1", "LOCK TABLES job READ",
			"SELECT j.id FROM job j JOIN job k ON j.state = k.state GROUP BY j.id HAVING COUNT(*) > 1"}, []string{"DELETE FROM bare"}},
		{"LOCK TABLES job READ", []string{"INSERT INTO job VALUES (1, 1, 1, 1)", "SELECT * FROM job FOR UPDATE", "LOCK TABLES job WRITE"},
			[]string{"SELECT * FROM job", "SELECT * FROM job FOR SHARE", "LOCK TABLES job READ"}},
	} {
		begin := func(s *testdb.Session, text string) (last string) {
			if before, after, begins := strings.Cut(text, "BEGIN; "); begins {
				s.Exec(before + "BEGIN")
				return after
			}
			s.Exec("BEGIN")
			return text
		}
		for want, statements := range map[bool][]string{true: test.waits, false: test.passes} {
			for _, statement := range statements {
				a.Exec(begin(a, test.holder))
				p := send(t, b, begin(b, statement))
				if want := want || (server.IsMySQL && statement == inNextGap); p.waits(a) != want {
					t.Errorf("behind %s, %s: waits is not %v", test.holder, statement, want)
				}
				a.Exec("ROLLBACK", "UNLOCK TABLES")
				require.NoError(t, p.failure(), statement)
				b.Exec("ROLLBACK", "UNLOCK TABLES")
			}
		}
	}
}

func TestWaiterSeesWhatItWaitedFor(t *testing.T) {
	for _, level := range []string{"REPEATABLE READ", "READ COMMITTED"} {
		a, b := twoSessions(t)
		a.Exec(jobs, "CREATE TRIGGER counts BEFORE UPDATE ON job FOR EACH ROW SET @i = @i + 1", "SET @i = 0")
		b.Exec("SET SESSION TRANSACTION ISOLATION LEVEL " + level)
		for _, test := range []struct{ holder, waiter, check, want string }{
			{"UPDATE job SET n = 5 WHERE id = 10", "UPDATE job SET n = n + 1 WHERE id = 10", "SELECT n FROM job WHERE id = 10", "6"},
			{"UPDATE job SET n = 9 WHERE id = 10", "UPDATE job SET n = 6 WHERE id = 10", "SELECT n FROM job WHERE id = 10", "6"},
			{"UPDATE job SET n = 7 WHERE id = 10", "SELECT n FROM job WHERE id = 10 FOR UPDATE", "", "7"},
			{"UPDATE job SET state = 2 WHERE id = 10", "SELECT id FROM job WHERE state = 0 FOR SHARE", "", "20"},
			{"UPDATE job SET id = 11 WHERE id = 10", "SELECT id FROM job WHERE u = 10 FOR UPDATE", "", "11"},
			{"INSERT INTO job VALUES (1, 1, 1, 1)", "INSERT INTO job VALUES (2, 1, 1, 1) ON DUPLICATE KEY UPDATE n = n + 1", "SELECT id, n FROM job WHERE u = 1", "1 2"},
			{"UPDATE job SET n = 1 WHERE id = 30", "UPDATE job SET n = 50", "SELECT (SELECT SUM(n) FROM job), @i", "200 4"},
			{"UPDATE bare SET n = n + 1", "UPDATE bare SET n = n + 1 ORDER BY n", "SELECT n FROM bare", "2"},
			{"UPDATE other SET n = 3", "DELETE FROM other", "SELECT COUNT(*) FROM other", "0"},
			{"LOCK TABLES bare WRITE; UPDATE bare SET n = 8", "SELECT n FROM bare", "", "8"},
		} {
			a.Exec("BEGIN", test.holder)
			b.Exec("SET @i = 0", "BEGIN")
			p := blocked(t, b, a, test.waiter)
			a.Exec("COMMIT", "UNLOCK TABLES")
			got := p.text()
			if b.Exec("COMMIT"); test.check != "" {
				got = b.Text(test.check)
			}
			require.Equal(t, test.want, got, "%s: %s", level, test.waiter)
		}
	}
}

func TestNoWaitAndSkipLocked(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec(jobs, "CREATE PROCEDURE peek() SELECT id FROM job FOR SHARE SKIP LOCKED", "BEGIN")
	b.Exec("BEGIN", "INSERT INTO bare VALUES (2, 2)")
	const next = "SELECT id FROM job WHERE state = 0 ORDER BY n, id LIMIT 1 FOR UPDATE SKIP LOCKED"
	require.Equal(t, "10", a.Text(next))
	for _, clause := range []string{"FOR UPDATE", "FOR SHARE", "for share of job"} {
		require.Contains(t, b.Fails("SELECT 'for share' FROM job "+clause+" NOWAIT"), "Error 3572")
		require.Equal(t, "20 for share\n30 for share", b.Text("SELECT id, 'for share' FROM job "+clause+" SKIP LOCKED"))
	}
	require.Contains(t, b.Fails("SELECT * FROM job WHERE id = ? FOR UPDATE NOWAIT", 10), "Error 3572")
	require.Equal(t, "20", b.Text(next))
	require.Equal(t, "20\n30", b.Text("CALL peek()"))
	require.Equal(t, "20", b.Text("SELECT id FROM other JOIN job USING (id) FOR UPDATE SKIP LOCKED"))
	b.Exec("PREPARE p FROM 'SELECT * FROM job FOR SHARE NOWAIT'")
	require.Contains(t, b.Fails("EXECUTE p"), "Error 3572")
	require.Equal(t, "2", b.Text("SELECT COUNT(*) FROM bare"), "the transaction goes on")
}

func TestDeadlockRollsBackAndTimeoutDoesNot(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec(jobs, "BEGIN", "UPDATE job SET n = 1 WHERE id = 30")
	b.Exec("SET innodb_lock_wait_timeout = 1", "BEGIN", "UPDATE other SET n = 2")
	require.Contains(t, b.Fails("UPDATE job SET n = 2"), "Error 1205 (HY000)")
	require.Equal(t, "0 4", b.Text("SELECT SUM(n), (SELECT SUM(n) FROM other) FROM job"))

	p := blocked(t, a, b, "UPDATE other SET n = n + 1")
	require.Contains(t, b.Fails("INSERT IGNORE INTO job VALUES (30, 0, 0, 0)"), "Error 1213 (40001)")
	require.NoError(t, p.failure())
	a.Exec("COMMIT")
	require.Equal(t, "1 2", b.Text("SELECT SUM(n), (SELECT SUM(n) FROM other) FROM job"))
}

func TestAutocommitWriteGivesWayInADeadlock(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{Listen: "127.0.0.1:0"})
	alone, middle, last := testdb.Dial(t, engine, "root"), testdb.Dial(t, engine, "root"), testdb.Dial(t, engine, "root")
	middle.Exec(jobs, "BEGIN", "UPDATE job SET n = 1 WHERE id = 20")
	last.Exec("BEGIN", "UPDATE job SET n = 2 WHERE id = 30")
	all := blocked(t, alone, middle, "UPDATE job SET n = n * 10 + 5")
	first := send(t, last, "UPDATE job SET n = 3 WHERE id = 10")
	require.Eventually(t, func() bool {
		return middle.Text("SHOW GLOBAL STATUS LIKE 'Innodb_row_lock_current_waits'") == "Innodb_row_lock_current_waits 2"
	}, time.Minute, time.Millisecond)

	middle.Exec("COMMIT")
	require.NoError(t, first.failure())
	last.Exec("COMMIT")
	require.NoError(t, all.failure())
	require.Equal(t, "35\n15\n25", alone.Text("SELECT n FROM job ORDER BY id"))
}

func TestLockTablesBindsItsOwnSession(t *testing.T) {
	s, _ := twoSessions(t)
	s.Exec(jobs, "LOCK TABLES job READ, bare WRITE", "CREATE TEMPORARY TABLE scratch (a INT)", "INSERT INTO scratch SELECT id FROM job", "DELETE FROM bare")
	require.Contains(t, s.Fails("DELETE FROM job"), "Error 1099")
	require.Contains(t, s.Fails("SELECT * FROM other"), "Error 1100")
	s.Exec("BEGIN", "DELETE FROM job")
}

func TestSchemaChangeMissesNoWrite(t *testing.T) {
	a, b := twoSessions(t)
	a.Exec(jobs)
	for _, test := range []struct{ write, change, failure string }{
		{"INSERT INTO job VALUES (1, 1, 1, 5)", "CREATE INDEX by_n ON job (n)", ""},
		{"INSERT INTO job VALUES (2, 1, 2, 6)", "ALTER TABLE job ADD COLUMN extra INT DEFAULT 7", ""},
		{"INSERT INTO bare VALUES (1, 0)", "CREATE UNIQUE INDEX one ON bare (a)", "Error 1062"},
		{"INSERT INTO bare VALUES (10, 3)", "ALTER TABLE bare ADD CHECK (n < 3)", "violated"},
		{"INSERT INTO bare VALUES (10, NULL)", "ALTER TABLE bare MODIFY n INT NOT NULL", "null"},
		{"UPDATE bare SET a = 10; COMMIT; BEGIN; INSERT INTO bare VALUES (99, 0)", "ALTER TABLE bare ADD FOREIGN KEY (a) REFERENCES other (id)", "Error 1452"},
		{"DELETE FROM bare WHERE a = 99; COMMIT; BEGIN; DELETE FROM other WHERE id = 10", "ALTER TABLE bare ADD FOREIGN KEY (a) REFERENCES other (id)", "Error 1452"},
	} {
		a.Exec("BEGIN", test.write)
		p := blocked(t, b, a, test.change)
		if a.Exec("COMMIT"); test.failure == "" {
			require.NoError(t, p.failure())
		} else {
			require.Error(t, p.failure(), test.change)
			require.Contains(t, strings.ToLower(p.failure().Error()), strings.ToLower(test.failure), test.change)
		}
	}
	require.Equal(t, "1 7\n2 7", a.Text("SELECT id, extra FROM job WHERE n > 4 ORDER BY n"))
}
