package selecttest

import (
	"crypto/rand"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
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

// server is shared by the seeds that run in parallel.
type server struct {
	testdb.Server
	// Queries share the lock. What must not be cut short by another seed's crash holds it alone.
	sync.RWMutex
	restarts int
}

// database is a connection to a database of its own.
type database struct {
	t       *testing.T
	at      *server
	client  *testdb.Client
	name    string
	timeout time.Duration
	objects map[string]object
	// settings are those that the session has now.
	settings []setting
}

func newDatabase(t *testing.T, at *server, timeout time.Duration) *database {
	d := &database{t: t, at: at, name: "selecttest_" + strings.ToLower(rand.Text()[:10]), timeout: timeout, objects: map[string]object{}}
	at.Lock()
	defer at.Unlock()
	d.connect()
	return d
}

func (d *database) drop() { d.alone(func() { d.client.Exec("DROP DATABASE " + d.name) }) }

// longConcat keeps GROUP_CONCAT from cutting its result.
var longConcat = setting{"group_concat_max_len", "1000000"}

// connect first starts a MySQL that has crashed. The caller holds the server's lock alone.
func (d *database) connect() {
	if d.at.Revive(d.t) {
		d.at.restarts++
	}
	d.client, d.settings = d.at.Client(d.t), nil
	d.client.Exec("CREATE DATABASE IF NOT EXISTS "+d.name, "USE "+d.name, longConcat.String(), fmt.Sprint("SET max_execution_time = ", d.timeout.Milliseconds()))
}

// alone calls a function with a live connection, while no other seed uses the server.
func (d *database) alone(use func()) {
	d.at.Lock()
	defer d.at.Unlock()
	if d.client == nil || isLostConnection(d.client.Ask("SELECT 1")) {
		d.connect()
	}
	use()
}

// load changes the tables and views to a schema's, and leaves alone those that are the same. It reports the first statement that failed.
func (d *database) load(s schema) (err error) {
	d.alone(func() { err = d.change(s) })
	return err
}

func (d *database) change(s schema) error {
	require.Zero(d.t, d.apply(nil).Error)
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

// apply returns the answer to the first statement that failed, if any did.
func (d *database) apply(settings []setting) testdb.Answer {
	var changes []setting
	for _, old := range d.settings {
		if !slices.ContainsFunc(settings, func(s setting) bool { return s.name == old.name }) {
			changes = append(changes, setting{old.name, "DEFAULT"})
		}
	}
	for _, s := range slices.Concat(changes, settings) {
		if slices.Contains(d.settings, s) {
			continue
		} else if answer := d.client.Ask(s.String()); answer.Error != 0 {
			require.True(d.t, isLostConnection(answer), "%s: %s", s, answer.Message)
			return answer
		}
	}
	d.settings = settings
	return testdb.Answer{}
}

// ask runs a query under some settings. If MySQL drops the connection, the crash may be due to another seed's query, so it asks again alone.
func (d *database) ask(query string, settings ...setting) (answer testdb.Answer) {
	if d.client == nil {
		d.alone(func() {})
	}
	func() {
		d.at.RLock()
		defer d.at.RUnlock()
		answer = d.askOnce(query, settings)
	}()
	if isLostConnection(answer) && d.at.IsMySQL {
		d.alone(func() { answer = d.askOnce(query, settings) })
	}
	if isLostConnection(answer) {
		d.t.Logf("%s dropped the connection on: %s", d.at.Addr, query)
		d.client = nil
	}
	return answer
}

// askOnce gives up the connection if the server ignores its timeout.
func (d *database) askOnce(query string, settings []setting) testdb.Answer {
	if failure := d.apply(settings); failure.Error != 0 {
		return failure
	}
	client, done := d.client, make(chan testdb.Answer, 1)
	go func() { done <- client.Ask(query) }()
	select {
	case answer := <-done:
		return answer
	case <-time.After(2*d.timeout + 5*time.Second):
		d.client = nil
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

func newDatabases(t *testing.T, tested, mysql *server, s schema) *databases {
	d := &databases{tested: newDatabase(t, tested, *timeout), mysql: newDatabase(t, mysql, *timeout/10)}
	require.NoError(t, d.load(s))
	return d
}

func (d *databases) drop() {
	for _, one := range []*database{d.tested, d.mysql, d.plain} {
		if one != nil {
			one.drop()
		}
	}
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

// checkCrash kills a MySQL that the test has started. Two connections must then go on, with their rows and settings.
func checkCrash(t *testing.T, mysql *server) {
	s, restarts := newSchema(1), mysql.restarts
	on := newDatabases(t, mysql, mysql, s)
	const query = "SELECT COUNT(*) FROM t0"
	want := [][]string{{fmt.Sprint(len(s.tables[0].rows))}}
	require.Equal(t, want, on.mysql.ask(query, usingPlan(firstPlan)).Rows)

	file := on.mysql.ask("SELECT @@pid_file").Rows[0][0]
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))

	require.Equal(t, want, on.mysql.ask(query, usingPlan(firstPlan)).Rows)
	require.Contains(t, on.mysql.ask("SELECT @@optimizer_switch", usingPlan(firstPlan)).Rows[0][0], "hash_set_operations=off")
	require.Equal(t, want, on.tested.ask(query).Rows)
	require.Equal(t, restarts+1, mysql.restarts)
}
