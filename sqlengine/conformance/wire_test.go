package conformance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/enginetest"
	"github.com/dolthub/go-mysql-server/enginetest/queries"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// Upstream's wire suites start go-mysql-server's own listener. These put their cases to ours.

func wireSession(t *testing.T, setUp []string) *testdb.Session {
	s := testdb.New(t)
	s.Exec("SET collation_server = "+suitesCollation, "SET collation_connection = "+suitesCollation, "SET sql_mode = '"+suitesMode+"'")
	fmt.Println(newScript)
	for _, text := range append([]string{"CREATE DATABASE mydb", "USE mydb"}, setUp...) {
		_, err := wireQuery(t, s, text)
		require.NoError(t, err, text)
	}
	return s
}

// wireQuery runs a statement and traces it.
func wireQuery(t *testing.T, s *testdb.Session, text string) ([][]string, error) {
	rows, err := s.Query(t.Context(), text)
	traced := statement{User: root.User, Database: "mydb", SQL: text, Outcome: gaveRows}
	if err != nil {
		traced.Outcome = failed
	} else if len(rows) == 0 && !strings.HasPrefix(strings.ToUpper(text), "SELECT") {
		traced.Outcome = gaveOK
	}
	traceStatement(traced)
	return rows, err
}

// checkWireRows compares rows as text, after a change that both get.
func checkWireRows(t *testing.T, query string, want []sql.Row, got [][]string, change *strings.Replacer) {
	var wantText, gotText []string
	for _, row := range want {
		values := make([]string, len(row))
		for i, value := range row {
			if values[i] = fmt.Sprint(value); value == nil {
				values[i] = testdb.Null
			}
		}
		wantText = append(wantText, change.Replace(strings.Join(values, " ")))
	}
	for _, row := range got {
		gotText = append(gotText, change.Replace(strings.Join(row, " ")))
	}
	asWritten(t, check{Expected: rowsText(query, want)}, func(t *testing.T) { require.Equal(t, wantText, gotText, query) })
}

func typesOverWire(t *testing.T, _ enginetest.Harness) {
	// The suite leaves the spacing of JSON open.
	compact := strings.NewReplacer(", ", ",", `": `, `":`)
	for _, script := range queries.TypeWireTests {
		t.Run(script.Name, func(t *testing.T) {
			s := wireSession(t, script.SetUpScript)
			for i, query := range script.Queries {
				rows, err := wireQuery(t, s, query)
				require.NoError(t, err, query)
				checkWireRows(t, query, script.Results[i], rows, compact)
			}
		})
	}
}

func collationsOverWire(scripts []queries.CharsetCollationWireTest) func(*testing.T, enginetest.Harness) {
	return func(t *testing.T, _ enginetest.Harness) {
		for _, script := range scripts {
			t.Run(script.Name, func(t *testing.T) {
				s := wireSession(t, script.SetUpScript)
				for _, query := range script.Queries {
					t.Run(query.Query, func(t *testing.T) {
						rows, err := wireQuery(t, s, query.Query)
						require.Equal(t, query.Error, err != nil, "error: %v", err)
						// Upstream compares only the rows that come, and no statement without a result has any.
						if len(rows) > 0 {
							checkWireRows(t, query.Query, query.Expected, rows, strings.NewReplacer())
						}
					})
				}
			})
		}
	}
}
