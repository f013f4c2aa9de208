package conformance

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// answer is what a client gets for a statement.
type answer struct {
	// result has the rows, the count of affected rows, or the error's number.
	result string
	// names and types are those of the columns.
	names, types []string
	// warnings has their numbers, and messages their text.
	warnings, messages []string
	err                *mysql.MySQLError
}

// line is the form in which answers are kept and compared.
func (a answer) line(withColumns bool) string {
	line := a.result
	if withColumns {
		line += fmt.Sprintf(" named %q of types %q", a.names, a.types)
	}
	if len(a.warnings) > 0 {
		line += " with warnings " + strings.Join(a.warnings, ", ")
	}
	return line
}

// someError is what a case expects that gives only the words of an error, which are seldom MySQL's.
const someError = "an error"

func errorText(number int) string { return fmt.Sprint("error ", number) }

func okText(affected, insertID uint64) string {
	if insertID != 0 {
		return fmt.Sprintf("%d affected, insert id %d", affected, insertID)
	}
	return fmt.Sprint(affected, " affected")
}

var (
	ordered   = regexp.MustCompile(`(?i)^\s*(show|desc)|order by `)
	plainWord = regexp.MustCompile(`^[\w.:+-]+$`)
)

// valueText returns a value that a case expects, or one that came over the wire.
func valueText(value any) string {
	text := fmt.Sprint(value)
	switch v := value.(type) {
	case nil:
		return testdb.Null
	case bool:
		text = fmt.Sprint(map[bool]int{true: 1}[v])
	case []byte:
		text = string(v)
	case time.Time:
		text = v.Format(time.DateTime + ".999999")
	}
	if text == testdb.Null || !plainWord.MatchString(text) {
		return strconv.Quote(text)
	}
	return text
}

// rowsText returns rows as the result of an answer. It sorts them, unless the query gives them an order.
func rowsText(query string, rows []sql.Row) string {
	if len(rows) == 0 {
		return "no rows"
	}
	if types.IsOkResult(rows[0]) {
		ok := types.GetOkResult(rows[0])
		return okText(ok.RowsAffected, ok.InsertID)
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		values := make([]string, len(row))
		for j, value := range row {
			values[j] = valueText(value)
		}
		lines[i] = "(" + strings.Join(values, ", ") + ")"
	}
	if !ordered.MatchString(query) {
		slices.Sort(lines)
	}
	return strings.Join(lines, " ")
}

// ask runs a statement. Of a CALL's results it keeps the last, as the harness does.
func ask(t *testing.T, session *testdb.Session, s statement) answer {
	read := readRows
	if s.Outcome == gaveOK {
		read = readOK
	}
	a, err := read(t, session, s.SQL)
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return answer{result: errorText(int(failure.Number)), err: failure}
	}
	require.NoError(t, err, s.SQL)
	warnings, err := session.Query(t.Context(), "SHOW WARNINGS")
	require.NoError(t, err)
	for _, warning := range warnings {
		a.warnings, a.messages = append(a.warnings, warning[1]), append(a.messages, warning[2])
	}
	return a
}

func readOK(t *testing.T, session *testdb.Session, text string) (answer, error) {
	result, err := session.ExecContext(t.Context(), text)
	if err != nil {
		return answer{}, err
	}
	affected, countErr := result.RowsAffected()
	insertID, idErr := result.LastInsertId()
	return answer{result: okText(uint64(affected), uint64(insertID))}, errors.Join(countErr, idErr)
}

func readRows(t *testing.T, session *testdb.Session, text string) (answer, error) {
	rows, err := session.QueryContext(t.Context(), text)
	if err != nil {
		return answer{}, err
	}
	a := answer{result: "no result"}
	for more := true; more; more = rows.NextResultSet() {
		columns, err := rows.ColumnTypes()
		if err != nil || len(columns) == 0 {
			continue // Err has the error.
		}
		a = answer{}
		values, targets := make([]*string, len(columns)), make([]any, len(columns))
		for i, column := range columns {
			a.names, a.types, targets[i] = append(a.names, column.Name()), append(a.types, column.DatabaseTypeName()), &values[i]
		}
		var table []sql.Row
		for rows.Next() {
			require.NoError(t, rows.Scan(targets...))
			row := make(sql.Row, len(values))
			for i, value := range values {
				if value != nil {
					row[i] = *value
				}
			}
			table = append(table, row)
		}
		a.result = rowsText(text, table)
	}
	return a, errors.Join(rows.Err(), rows.Close())
}
