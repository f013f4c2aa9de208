package difftest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/daemon"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// TestAgainstMySQL has the tests in which MySQL is the oracle. They share a server, which is slow to start.
func TestAgainstMySQL(t *testing.T) {
	t.Parallel()
	peer := startMySQL(t)
	t.Run("EveryType", func(t *testing.T) { columnsOfEveryType(t, peer) })
	t.Run("Medium", func(t *testing.T) { mediumTables(t, peer) })
	t.Run("TiKV", func(t *testing.T) { mediumTablesOnTiKV(t, peer) })
}

// hasMySQL reports whether MySQL is wanted, and may be installed.
func hasMySQL() bool {
	_, err := daemon.FindMySQL()
	return *useMySQL && !errors.Is(err, daemon.ErrNotInstalled)
}

// startMySQL returns a session on a server that stops when the test ends.
func startMySQL(t *testing.T) *testdb.Session {
	if !*useMySQL {
		t.Skip("MySQL was left out with -mysql=false")
	}
	// An oracle had better be plain than fast, so its cleverer rewrites are off.
	return testdb.MySQL(t, "--performance-schema=OFF", "--optimizer-switch=semijoin=off,materialization=off,derived_merge=off,derived_condition_pushdown=off").Dial(t, "root")
}

var nullSafeEquality = regexp.MustCompile(`\(([\w.]+) <=> ([\w.]+)\)`)

// misleadsMySQL reports whether a query compares two columns with both = and <=>. When MySQL 8.4.2 looks
// one of them up in an index, it drops the =, and so joins NULL to NULL.
func misleadsMySQL(text string) bool {
	return slices.ContainsFunc(nullSafeEquality.FindAllStringSubmatch(text, -1), func(sides []string) bool {
		return strings.Contains(text, "("+sides[1]+" = "+sides[2]+")") || strings.Contains(text, "("+sides[2]+" = "+sides[1]+")")
	})
}

// MySQL may spend this many milliseconds on one query, and return this many rows.
const mostMilliseconds, mostRows = 300, 100_000

// askMySQL returns the answers of the whole selection, unless they take too much work or may be wrong.
func askMySQL(t *testing.T, peer *testdb.Session, q query) (answers []answer, ok bool) {
	whole := q.whole()
	text := fmt.Sprintf("%s LIMIT %d", plain(q.with+whole.sql()), mostRows)
	if misleadsMySQL(text) {
		return nil, false
	}
	peer.Exec(fmt.Sprint("SET max_execution_time = ", mostMilliseconds))
	defer peer.Exec("SET max_execution_time = 0")
	rows, err := peer.Query(t.Context(), text)
	if errors.Is(err, errTimedOut) || len(rows) == mostRows {
		return nil, false
	}
	require.NoError(t, err, text)
	for _, texts := range rows {
		answers = append(answers, answer{parseRow(texts, whole.list)})
	}
	return answers, true
}
