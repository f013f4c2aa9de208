package conformance

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// The suites' set-up does not run on MySQL as it is. These options, respellSetUp and respell have all the allowances that are made for it.
var mysqlOptions = []string{
	// The suites spell a table's name in either case.
	"--lower-case-table-names=1",
	// Their foreign keys refer to indexes that are not unique, as MySQL allowed by default before 8.4.
	"--restrict-fk-on-non-standard-key=OFF",
	// SHOW CREATE TABLE would name the shared tablespace that other tests use for speed.
	"--innodb-file-per-table",
}

var timeInUTC = regexp.MustCompile(`'(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)Z'`)

// respellSetUp returns a statement of a set-up as MySQL and tqdb both get it.
// Neither takes a Z after a time that is to be stored, or a number for a JSON column.
func respellSetUp(text string) string {
	if text == "insert into t values (4, 0);" {
		return "insert into t values (4, '0');"
	}
	return timeInUTC.ReplaceAllString(text, "'$1 $2'")
}

// respell makes a relative path absolute, since MySQL would look for it in its data directory.
// It also makes a user's variable of one that only go-mysql-server has.
func (r replayer) respell(s statement) string {
	return strings.NewReplacer("'./testdata/", "'"+filepath.Join(r.suitesDir, "testdata")+"/", "@@lock_warnings", "@lock_warnings").Replace(s.SQL)
}

// replayer runs a suite's scripts again, over the wire.
type replayer struct {
	server testdb.Server
	// suitesDir is where the suites run, and so where LOAD DATA's paths start.
	suitesDir string
}

var showsWarnings = regexp.MustCompile(`(?i)^\s*show warnings`)

// replay runs a script on an empty server, and passes on each statement with its answer.
// It leaves the server empty.
func (r replayer) replay(t *testing.T, statements script, visit func(statement, answer)) {
	admin := r.dial(t, "root")
	admin.Exec("SET GLOBAL sql_mode = '"+suitesMode+"'", fmt.Sprint("SET GLOBAL cte_max_recursion_depth = ", suitesRecursion))
	before := stateOf(t, admin)
	sessions := map[uint32]*testdb.Session{}
	defer func() {
		for _, session := range sessions {
			session.Exec("ROLLBACK", "UNLOCK TABLES")
		}
		before.restore(t, admin)
	}()
	for _, s := range statements {
		// A connection can lose its database only by starting again.
		session := sessions[s.Session]
		if session == nil || s.Database == "" && session.Text("SELECT DATABASE()") != testdb.Null {
			session = r.dial(t, s.User)
			sessions[s.Session] = session
		}
		// The suites choose a database without a statement, at times before they create it. USE clears the warnings.
		if s.Database != "" && !showsWarnings.MatchString(s.SQL) {
			_, _ = session.ExecContext(t.Context(), "USE `"+s.Database+"`")
		}
		s.SQL = r.respell(s)
		visit(s, ask(t, session, s))
	}
}

// dial returns a session with the harness's settings.
func (r replayer) dial(t *testing.T, user string) *testdb.Session {
	db, err := sql.Open("mysql", user+"@tcp("+r.server.Addr+")/")
	require.NoError(t, err)
	session := testdb.NewSession(t, db)
	session.Exec("SET collation_server = "+suitesCollation, "SET collation_connection = "+suitesCollation, "SET innodb_lock_wait_timeout = 1, lock_wait_timeout = 1")
	return session
}

// serverState lists what a script can leave behind, under the statement that undoes each.
type serverState []string

func stateOf(t *testing.T, admin *testdb.Session) serverState {
	state := admin.Rows("SELECT CONCAT('DROP DATABASE `', schema_name, '`') FROM information_schema.schemata")
	state = append(state, admin.Rows("SELECT CONCAT('DROP USER `', user, '`@`', host, '`') FROM mysql.user")...)
	variables, err := admin.Query(t.Context(), "SHOW GLOBAL VARIABLES")
	require.NoError(t, err)
	for _, v := range variables {
		state = append(state, "SET GLOBAL "+v[0]+" = DEFAULT /* was "+v[1]+" */")
	}
	return state
}

func (before serverState) restore(t *testing.T, admin *testdb.Session) {
	admin.Exec("SET foreign_key_checks = 0")
	for _, undo := range stateOf(t, admin) {
		if !slices.Contains(before, undo) {
			admin.Exec(undo)
		}
	}
}
