package conformance

import (
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/enginetest"
	"github.com/dolthub/go-mysql-server/enginetest/queries"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/sqlengine/internal/errcode"
)

// The harness is lenient in four ways, all toward what MySQL does. Each use is traced, and then put to MySQL.

// acceptTypes lets a value stand for an equal one of another Go type.
func acceptTypes(t *testing.T, want []sql.Row, columns []*sql.Column, schema sql.Schema, got []sql.Row) {
	accepted := map[int]string{}
	want = enginetest.WidenRows(t, nil, want)
	for i, col := range schema {
		if class := classOf(col.Type.Type().String()); class != "" && replaceByEqual(t, want, got, i, col.Type) {
			accepted[i] = class
		}
		if i < len(columns) && types.IsDecimal(col.Type) && columns[i].Type == types.Float64 {
			columns[i].Type, accepted[i] = col.Type, "DECIMAL"
		}
	}
	if len(accepted) > 0 {
		trace(newCheck, check{Classes: accepted})
	}
}

// replaceByEqual reports whether it has replaced any value in a column by a wanted one.
func replaceByEqual(t *testing.T, want, got []sql.Row, column int, typ sql.Type) (replaced bool) {
	byText := map[string][]any{}
	for _, row := range want {
		if column < len(row) {
			text := numberText(row[column])
			byText[text] = append(byText[text], row[column])
		}
	}
	for _, row := range got {
		value := enginetest.WidenRow(t, nil, row[column:column+1])[0]
		equal := byText[numberText(value)]
		if d, ok := row[column].(*apd.Decimal); ok && equal == nil {
			nearest, _ := d.Float64()
			equal = slices.DeleteFunc(slices.Clone(byText[numberText(nearest)]), func(v any) bool { return v != nearest })
		}
		if _, ok := value.(time.Time); ok && equal == nil {
			text, err := typ.SQL(sql.NewEmptyContext(), nil, value)
			require.NoError(t, err)
			equal = byText[valueText(text.ToString())]
		}
		if len(equal) > 0 && !slices.ContainsFunc(equal, func(v any) bool { return reflect.TypeOf(v) == reflect.TypeOf(value) }) {
			row[column], replaced = equal[0], true
		}
	}
	return replaced
}

// numberText is valueText without exponents, so that a DOUBLE and an integer can be equal.
func numberText(value any) string {
	if f, ok := value.(float64); ok {
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	return valueText(value)
}

// classOf takes a type's name from vitess or from go-sql-driver. It leaves out the size, and is empty for a type whose values are not replaced.
func classOf(name string) string {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name, part) })
	}
	switch {
	case has("UINT", "UNSIGNED", "YEAR"):
		return "unsigned"
	case has("INT"):
		return "integer"
	case has("FLOAT", "DOUBLE"):
		return "DOUBLE"
	case has("CHAR", "TEXT"):
		return "text"
	case has("BINARY", "BLOB"):
		return "binary"
	case has("DECIMAL", "DATE", "TIME"):
		return name
	}
	return ""
}

// acceptError reports whether an error may stand for one of go-mysql-server's kinds or wordings. It must have a number of its own.
func acceptError(err error) bool {
	own, ok := errors.AsType[*mysql.SQLError](err)
	if ok {
		trace(newCheck, check{ErrorNumber: own.Num})
	}
	return ok
}

// acceptDuplicate reports whether an error differs from the wanted one only in how it words a duplicate key.
func acceptDuplicate(want string, err error) bool {
	kind, _, isDuplicate := strings.Cut(want, " key given: ")
	if !isDuplicate || !strings.HasPrefix(err.Error(), kind+" key given: ") {
		return false
	}
	trace(newCheck, check{Duplicate: errcode.Of(err).Message})
	return true
}

// assertionsByQuery has the cases whose warnings, or whose errors when prepared, the suites check without asking the harness.
var assertionsByQuery = sync.OnceValue(func() map[string][]queries.ScriptTestAssertion {
	all := map[string][]queries.ScriptTestAssertion{}
	for _, script := range slices.Concat(queries.ScriptTests, queries.InsertScripts, queries.InsertErrorScripts, queries.InsertIgnoreScripts) {
		for _, a := range append(slices.Clip(script.Assertions), queries.ScriptTestAssertion{Query: script.Query, ExpectedErr: script.ExpectedErr}) {
			all[a.Query] = append(all[a.Query], a)
		}
	}
	for _, q := range slices.Concat(queries.QueryTests, queries.FunctionQueryTests) {
		all[q.Query] = append(all[q.Query], queries.ScriptTestAssertion{
			ExpectedErr: q.ExpectedErr, ExpectedErrStr: q.ExpectedErrStr, ExpectedWarningMessageSubstring: q.ExpectedWarningMessageSubstring,
		})
	}
	return all
})

// expectedError returns the error that a prepared query's case expects, if err may stand for that. Otherwise it returns err.
func expectedError(query string, err error) error {
	cases := assertionsByQuery()[query]
	// Several scripts may have one query.
	if at := slices.IndexFunc(cases, func(a queries.ScriptTestAssertion) bool { return a.ExpectedErrStr == errcode.Of(err).Message }); at >= 0 {
		cases = cases[at:]
	}
	for _, a := range cases {
		switch {
		case a.ExpectedErrStr == err.Error():
			return err
		case a.ExpectedErr != nil && acceptError(err):
			return a.ExpectedErr.New()
		case a.ExpectedErrStr != "" && acceptError(err):
			return errors.New(a.ExpectedErrStr)
		}
	}
	return err
}

// acceptWarnings adds to a query's warnings the words that its case looks for. Their number and their count are left to the case.
func acceptWarnings(query string, warnings []*sql.Warning) {
	var messages []string
	for _, warning := range warnings {
		message := warning.Message
		for _, a := range assertionsByQuery()[query] {
			if !strings.Contains(warning.Message, a.ExpectedWarningMessageSubstring) {
				warning.Message += "; " + a.ExpectedWarningMessageSubstring
			}
		}
		if warning.Message != message {
			messages = append(messages, message)
		}
	}
	if messages != nil {
		trace(newCheck, check{Warnings: messages})
	}
}

// leniencies counts the uses that MySQL has confirmed, and those in a statement that it refuses.
type leniencies struct{ types, refused, errors, duplicates, warnings int }

// confirm replays the statements with which the harness was lenient. Here a set-up may fail: if that
// matters, MySQL refuses the statement.
func (l *leniencies) confirm(t *testing.T, server replayer, scripts []script) {
	for _, statements := range leadingTo(scripts, func(s statement) bool { return s.check.wasLenient() }) {
		t.Run("lenient", func(t *testing.T) {
			server.replay(t, statements, func(s statement, a answer) { l.confirmOne(t, s, a) })
		})
	}
}

func (l *leniencies) confirmOne(t *testing.T, s statement, a answer) {
	if s.check.Warnings != nil {
		l.warnings++
		assert.Subset(t, a.messages, s.check.Warnings, s.SQL)
	}
	// The suites have syntax of go-mysql-server's own, and tables that are too wide for MySQL to create.
	isUnknown := a.err != nil && (a.err.Number == mysql.ERParseError || a.err.Number == mysql.ERNoSuchTable)
	switch {
	case s.check.Classes != nil && a.err != nil, s.check.ErrorNumber != 0 && isUnknown && int(a.err.Number) != s.check.ErrorNumber:
		l.refused++
		t.Logf("MySQL refuses %s: %v", s.SQL, a.err)
	case s.check.ErrorNumber != 0:
		l.errors++
		assert.Equal(t, a.result, errorText(s.check.ErrorNumber), s.SQL)
	case s.check.Duplicate != "":
		l.duplicates++
		if assert.NotNil(t, a.err, s.SQL) {
			assert.Equal(t, a.err.Message, s.check.Duplicate, s.SQL)
		}
	case s.check.Classes != nil:
		l.types++
		for i, class := range s.check.Classes {
			assert.Equal(t, classOf(a.types[i]), class, "column %d of %s", i+1, s.SQL)
		}
	}
}
