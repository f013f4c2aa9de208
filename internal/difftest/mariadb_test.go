package difftest

import (
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/daemon"
	"github.com/tqdb/tqdb/internal/testdb"
)

// startMariaDB returns a session on a server that stops when the test ends, or why there is none.
func startMariaDB(t *testing.T) (_ *testdb.Session, absent error) {
	if !*useMariaDB {
		return nil, errors.New("MariaDB was left out with -mariadb=false")
	}
	// An oracle had better be plain than fast, so its cleverer rewrites are off.
	server, err := daemon.MariaDB(t.Context(), "--innodb-flush-log-at-trx-commit=0", "--skip-innodb-file-per-table", "--skip-sync-frm", "--join-cache-level=0",
		"--optimizer-switch=semijoin=off,materialization=off,derived_with_keys=off,"+
			"exists_to_in=off,subquery_cache=off,split_materialized=off,derived_merge=off,table_elimination=off,"+
			"condition_pushdown_for_derived=off,condition_pushdown_for_subquery=off,condition_pushdown_from_having=off")
	if errors.Is(err, daemon.ErrNotInstalled) {
		return nil, err
	}
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Stop()) })
	db, err := sql.Open(server.Driver, server.DSN)
	require.NoError(t, err)
	return testdb.NewSession(t, db), nil
}

// mostExamined is how many rows MariaDB may read for one query.
const mostExamined = 400_000

// ignoresOffset finds where MariaDB 10.11 may return the one distinct row of a table that it has read by key, whatever the OFFSET.
var ignoresOffset = regexp.MustCompile(`SELECT DISTINCT .* = \d+\).* LIMIT (\d+ OFFSET |\d+, )[1-9]`)

// askMariaDB returns the answers of the whole selection, unless they take too much work or may be wrong.
func askMariaDB(t *testing.T, peer *testdb.Session, q query) (answers []answer, ok bool) {
	const erExaminedLimit, erSortAborted = "1931", 1028
	whole := q.whole()
	text := fmt.Sprintf("%s LIMIT ROWS EXAMINED %d", plain(q.with+whole.sql()), mostExamined)
	if ignoresOffset.MatchString(text) {
		return nil, false
	}
	rows, err := peer.Query(t.Context(), text)
	var failure *mysql.MySQLError
	if errors.As(err, &failure) && failure.Number == erSortAborted {
		return nil, false
	}
	require.NoError(t, err, text)
	if strings.Contains(peer.Text("SHOW WARNINGS"), erExaminedLimit) {
		return nil, false
	}
	for _, texts := range rows {
		answers = append(answers, answer{parseRow(texts, whole.list)})
	}
	return answers, true
}
