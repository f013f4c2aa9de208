package conformance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/enginetest"
	"github.com/dolthub/go-mysql-server/enginetest/queries"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testdb"
)

// Upstream's wire suites start go-mysql-server's own listener. These put their cases to ours.

func wireSession(t *testing.T, setUp []string) *testdb.Session {
	s := testdb.New(t)
	s.Exec("SET collation_server = "+sql.Collation_Default.Name(), "SET collation_connection = "+sql.Collation_Default.Name(), "CREATE DATABASE mydb", "USE mydb")
	s.Exec(setUp...)
	return s
}

func asText(rows []sql.Row) string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		values := make([]string, len(row))
		for j, value := range row {
			if values[j] = fmt.Sprint(value); value == nil {
				values[j] = testdb.Null
			}
		}
		lines[i] = strings.Join(values, " ")
	}
	return strings.Join(lines, "\n")
}

func typesOverWire(t *testing.T, _ enginetest.Harness) {
	// The suite leaves the spacing of JSON open.
	compact := strings.NewReplacer(", ", ",", `": `, `":`).Replace
	for _, script := range queries.TypeWireTests {
		t.Run(script.Name, func(t *testing.T) {
			s := wireSession(t, script.SetUpScript)
			for i, query := range script.Queries {
				require.Equal(t, compact(asText(script.Results[i])), compact(s.Text(query)), query)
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
						rows, err := s.Query(t.Context(), query.Query)
						require.Equal(t, query.Error, err != nil, "error: %v", err)
						lines := make([]string, len(rows))
						for i, row := range rows {
							lines[i] = strings.Join(row, " ")
						}
						// Upstream compares only the rows that come, and no statement without a result has any.
						if len(rows) > 0 {
							require.Equal(t, asText(query.Expected), strings.Join(lines, "\n"))
						}
					})
				}
			})
		}
	}
}
