package conformance

import (
	"regexp"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/enginetest/queries"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// These cases expect a wrong answer of go-mysql-server's. They are held to MySQL 8.4's in its place.

func clock(hours, minutes, seconds time.Duration) types.Timespan {
	return types.Timespan((hours*time.Hour + minutes*time.Minute + seconds*time.Second).Microseconds())
}

var mysqlValues = map[string]any{
	"SELECT STR_TO_DATE('a09:30:17','a%h:%i:%s')":                            clock(9, 30, 17),
	"SELECT STR_TO_DATE('A09:30:17','A%h:%i:%s')":                            clock(9, 30, 17),
	"SELECT STR_TO_DATE('09:30:17a','%h:%i:%s')":                             clock(9, 30, 17),
	"SELECT STR_TO_DATE('09:30:17 pm','%h:%i:%s %p')":                        clock(21, 30, 17),
	"SELECT STR_TO_DATE('9','%s')":                                           clock(0, 0, 9),
	"SELECT STR_TO_DATE('01/02/99 05:14:12 PM', '%m/%e/%y %r')":              time.Date(1999, time.January, 2, 17, 14, 12, 0, time.UTC),
	"SELECT STR_TO_DATE('May 3, 10:23:00 PM 2000', '%b %e, %h:%i:%s %p %Y')": time.Date(2000, time.May, 3, 22, 23, 0, 0, time.UTC),
	`SELECT json_type(json_extract('{"a": 123}', null));`:                    nil,
	`SELECT json_type(json_extract('{"a": 123}', '$.a', null));`:             nil,
}

var twoTargets = regexp.MustCompile(`(?i)\bdelete (from )?\w+, \w+ `)

func amendCases() {
	for _, cases := range [][]queries.QueryTest{queries.QueryTests, queries.DateParseQueries} {
		for i, c := range cases {
			if value, ok := mysqlValues[c.Query]; ok {
				cases[i].Expected = []sql.Row{{value}}
			}
		}
	}
	// A DELETE counts the rows of both its tables, which these join one to one.
	for _, c := range queries.DeleteJoinTests {
		if twoTargets.MatchString(c.WriteQuery) {
			c.ExpectedWriteResult[0][0] = types.NewOkResult(2 * int(c.ExpectedWriteResult[0][0].(types.OkResult).RowsAffected))
		}
	}
	// It is not refused on a table with triggers. These tables have three rows each.
	for _, script := range queries.TriggerTests {
		for i, c := range script.Assertions {
			if strings.Contains(c.ExpectedErrStr, "explicit target tables does not support triggers") {
				rows := 3
				if twoTargets.MatchString(c.Query) {
					rows = 6
				}
				script.Assertions[i] = queries.ScriptTestAssertion{Query: c.Query, Expected: []sql.Row{{types.NewOkResult(rows)}}}
			}
		}
	}
}
