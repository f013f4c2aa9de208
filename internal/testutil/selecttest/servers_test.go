package selecttest

import (
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// The numbers of errors that are not answers.
const (
	errUnknown     = 1105
	errInternal    = 1815
	errTimeout     = 3024
	errOutOfMemory = 3170
)

// database is a connection to a database of its own, which is dropped when the test ends.
type database struct {
	t       *testing.T
	at      testdb.Server
	client  *testdb.Client
	name    string
	timeout time.Duration
	objects map[string]object
	// settings are those that the session has now.
	settings []setting
}

func newDatabase(t *testing.T, at testdb.Server, timeout time.Duration) *database {
	d := &database{t: t, at: at, name: "selecttest_" + strings.ToLower(rand.Text()[:10]), timeout: timeout, objects: map[string]object{}}
	owner := at.Client(t)
	owner.Exec("CREATE DATABASE " + d.name)
	t.Cleanup(func() { owner.Exec("DROP DATABASE " + d.name) })
	d.connect()
	return d
}

// longConcat keeps GROUP_CONCAT from cutting its result.
var longConcat = setting{"group_concat_max_len", "1000000"}

func (d *database) connect() {
	d.client, d.settings = d.at.Client(d.t), nil
	d.client.Exec("USE "+d.name, longConcat.String(), fmt.Sprint("SET max_execution_time = ", d.timeout.Milliseconds()))
}

// load changes the tables and views to a schema's, and leaves alone those that are the same. It reports the first statement that failed.
func (d *database) load(s schema) error {
	d.apply(nil)
	wanted := s.objects()
	for name, old := range d.objects {
		if now := wanted[name]; now.create != old.create {
			d.client.Exec(old.drop)
			delete(d.objects, name)
		}
	}
	// The views' names sort after the tables'.
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		old, exists := d.objects[name]
		now := wanted[name]
		if old == now {
			continue
		}
		first := now.create
		if exists {
			first = "DELETE FROM " + name
		}
		if err := d.try(first); err != nil {
			return err
		}
		d.objects[name] = object{create: now.create, drop: now.drop}
		if now.insert != "" {
			if err := d.try(now.insert); err != nil {
				return err
			}
		}
		d.objects[name] = now
	}
	return nil
}

func (d *database) try(statement string) error {
	if answer := d.client.Ask(statement); answer.Error != 0 {
		return fmt.Errorf("%.300s: error %d: %s", statement, answer.Error, answer.Message)
	}
	return nil
}

// setting is a session variable with a value.
type setting struct{ name, value string }

func (s setting) String() string { return "SET " + s.name + " = " + s.value }

func (d *database) apply(settings []setting) {
	for _, old := range d.settings {
		if !slices.ContainsFunc(settings, func(s setting) bool { return s.name == old.name }) {
			d.client.Exec(setting{old.name, "DEFAULT"}.String())
		}
	}
	for _, s := range settings {
		if !slices.Contains(d.settings, s) {
			d.client.Exec(s.String())
		}
	}
	d.settings = settings
}

// ask runs a query under some settings. If the server ignores its timeout or drops the connection, ask makes a new one.
func (d *database) ask(query string, settings ...setting) testdb.Answer {
	client, done := d.client, make(chan testdb.Answer, 1)
	d.apply(settings)
	go func() { done <- client.Ask(query) }()
	select {
	case answer := <-done:
		if isLostConnection(answer) {
			d.t.Logf("%s dropped the connection on: %s", d.at.Addr, query)
			d.connect()
		}
		return answer
	case <-time.After(2*d.timeout + 5*time.Second):
		d.connect()
		return testdb.Answer{Error: errTimeout, Message: "the server ignored max_execution_time"}
	}
}

func isLostConnection(a testdb.Answer) bool { return a.Error >= 2000 && a.Error < 3000 }

// databases hold the same tables on both servers.
type databases struct {
	tested, mysql *database
	loaded        schema
	// plain is on MySQL and has no indexes. It is loaded when it is first wanted.
	plain          *database
	isPlainCurrent bool
}

func newDatabases(t *testing.T, tested, mysql testdb.Server, s schema) *databases {
	d := &databases{tested: newDatabase(t, tested, *timeout), mysql: newDatabase(t, mysql, *timeout/10)}
	require.NoError(t, d.load(s))
	return d
}

func (d *databases) load(s schema) error {
	d.loaded, d.isPlainCurrent = s, false
	if err := d.mysql.load(s); err != nil {
		return err
	}
	return d.tested.load(s)
}

func (d *databases) withoutIndexes() *database {
	if d.plain == nil {
		d.plain = newDatabase(d.mysql.t, d.mysql.at, d.mysql.timeout)
	}
	if !d.isPlainCurrent {
		require.NoError(d.mysql.t, d.plain.load(d.loaded.withoutIndexes()))
		d.isPlainCurrent = true
	}
	return d.plain
}
