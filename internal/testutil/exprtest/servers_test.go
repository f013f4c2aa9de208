package exprtest

import (
	"crypto/rand"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// server is a database of the run's own, on tqdb or MySQL.
type server struct {
	t *testing.T
	// The writer stays in one transaction and goes back to a savepoint after each case, so that no case waits for the disk.
	reader, writer session
}

type session struct {
	*testdb.Client
	lax bool
}

// newServer makes the tables, and drops them when the test ends. Both sessions then run the settings.
func newServer(t *testing.T, at testdb.Server, data dataset, settings ...string) *server {
	s := &server{t, session{at.Client(t), true}, session{at.Client(t), true}}
	name := "exprtest_" + strings.ToLower(rand.Text()[:10])
	s.reader.Exec("CREATE DATABASE " + name)
	t.Cleanup(func() {
		s.writer.Exec("ROLLBACK")
		s.reader.Exec("DROP DATABASE " + name)
	})
	for _, c := range []session{s.reader, s.writer} {
		// The zone has daylight saving. The tables are loaded in the lax mode, since they hold zero dates.
		c.Exec("USE "+name, "SET time_zone = 'America/New_York'", "SET sql_mode = ''")
		c.Exec(settings...)
	}
	s.reader.Exec(data.statements()...)
	s.writer.Exec("BEGIN", "SAVEPOINT untouched")
	return s
}

func (s *server) ask(c *session, statement string, lax bool) testdb.Answer {
	if c.lax != lax {
		c.lax = lax
		c.Exec(map[bool]string{true: "SET sql_mode = ''", false: "SET sql_mode = DEFAULT"}[lax])
	}
	answer := c.Ask(statement)
	// These are the numbers of the client's own errors, such as a lost connection.
	require.False(s.t, answer.Error >= 2000 && answer.Error < 3000, "%s\n%s", statement, answer.Message)
	slices.SortFunc(answer.Rows, slices.Compare)
	return answer
}

// query returns a query's answer, with its rows sorted.
func (s *server) query(query string, lax bool) testdb.Answer { return s.ask(&s.reader, query, lax) }

// run returns a case's answer. That of an assignment has the value that was stored.
func (s *server) run(c *testCase) testdb.Answer {
	if c.readBack == "" {
		return s.query(c.statement, c.lax)
	}
	answer := s.ask(&s.writer, c.statement, c.lax)
	if answer.Error != 0 {
		return answer
	}
	stored := s.ask(&s.writer, c.readBack, c.lax)
	stored.Warnings = answer.Warnings
	s.writer.Exec("ROLLBACK TO untouched")
	return stored
}
