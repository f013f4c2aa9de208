package exprtest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// answers has the replies of the server under test and of MySQL to one statement.
type answers struct{ got, want testdb.Answer }

// The aspects in which answers differ. Only the first that applies is reported.
const (
	internalError = "INTERNAL ERROR"
	wrongError    = "error"
	wrongValue    = "value"
	wrongType     = "type"
	wrongWarning  = "warning"
)

// aspect says how the answers differ, or is empty if they agree.
func (a answers) aspect() string {
	switch {
	case strings.Contains(a.got.Message, "internal error"):
		return internalError
	case a.got.Error != a.want.Error:
		return wrongError
	case !sameRows(a.got.Rows, a.want.Rows):
		return wrongValue
	case resultType(a.got) != resultType(a.want):
		return wrongType
	case warns(a.got) != warns(a.want):
		return wrongWarning
	}
	return ""
}

func sameRows(a, b [][]string) bool { return slices.EqualFunc(a, b, slices.Equal) }

func warns(a testdb.Answer) bool { return a.Warnings > 0 }

// resultType names the class of the last column's type. It leaves out widths and lengths.
func resultType(a testdb.Answer) string {
	if len(a.Columns) == 0 {
		return ""
	}
	const binaryCharset = 63
	switch c := a.Columns[len(a.Columns)-1]; {
	case c.Type == sqltypes.Year || sqltypes.IsUnsigned(c.Type):
		return "unsigned"
	case sqltypes.IsSigned(c.Type):
		return "signed"
	case sqltypes.IsFloat(c.Type):
		return "double"
	case c.Type == sqltypes.Timestamp:
		return fmt.Sprintf("datetime(%d)", c.Decimals)
	case c.Type == sqltypes.Decimal || c.Type == sqltypes.Datetime || c.Type == sqltypes.Time:
		return fmt.Sprintf("%s(%d)", strings.ToLower(c.Type.String()), c.Decimals)
	case c.Type == sqltypes.Date || c.Type == sqltypes.TypeJSON || c.Type == sqltypes.Bit || c.Type == sqltypes.Null:
		return strings.ToLower(c.Type.String())
	case c.Charset == binaryCharset:
		return "binary"
	}
	return "text"
}

// difference is the smallest statement found that shows why a case differs.
type difference struct {
	answers
	// number is the case's.
	number int
	// subject is the operator, or else the place, that is at fault.
	subject string
	// sql is the subexpression, or else the statement.
	sql  string
	rows scope
	lax  bool
}

// judge compares a server with MySQL.
type judge struct{ tested, mysql *server }

func (j judge) query(query string, lax bool) answers {
	return answers{j.tested.query(query, lax), j.mysql.query(query, lax)}
}

// explain shrinks a case whose answers differ. If SQL leaves the difference open, it returns the reason instead.
func (j judge) explain(c *testCase, whole answers) (d *difference, open string) {
	if whole.got.Error != 0 && whole.want.Error != 0 && whole.aspect() == wrongError && j.mysqlCanFail(c, c.rows, whole.got.Error) {
		return nil, "which of several errors comes first"
	}
	if c.isCondition && whole.aspect() != internalError && j.isAnotherPlansAnswer(c, whole) {
		return nil, "a condition on which MySQL's answer depends on its plan"
	}
	inexact := false
	for _, e := range c.expression.subexpressions() {
		found := j.narrow(e, c.rows, c.lax)
		switch {
		case found == nil || whole.aspect() == internalError && found.aspect() != internalError:
		case e.op != nil && inexactPattern.MatchString(e.sql) && found.differInLastDigits():
			inexact = true
		case inexact && found.aspect() == wrongValue:
			// An operand's last digits may be the cause.
		default:
			return found, ""
		}
	}
	if whole.aspect() == wrongValue && (inexact || c.expression.hasAggregate() && whole.differInLastDigits()) {
		return nil, "the last digits of a transcendental function, or of a sum of doubles in another order"
	}
	d = &difference{answers: whole, subject: c.place, sql: c.statement, rows: c.rows, lax: c.lax}
	if c.readBack == "" {
		d.subject = c.expression.name() + ", only in " + c.place
	}
	return d, ""
}

// narrow evaluates a subexpression by itself. If the servers differ, it returns the fewest rows that show it.
func (j judge) narrow(e *expression, rows scope, lax bool) *difference {
	a := j.query(rows.query(e.sql, e.hasAggregate()), lax)
	if a.aspect() == "" {
		return nil
	}
	for _, half := range rows.halves() {
		if d := j.narrow(e, half, lax); d != nil && (a.aspect() != internalError || d.aspect() == internalError) {
			return d
		}
	}
	return &difference{answers: a, subject: e.name(), sql: e.sql, rows: rows, lax: lax}
}

// mysqlCanFail reports whether MySQL gives an error for some subexpression on some of the rows.
func (j judge) mysqlCanFail(c *testCase, rows scope, number int) bool {
	failures := 0
	for _, e := range c.expression.subexpressions() {
		switch j.mysql.query(rows.query(e.sql, e.hasAggregate()), c.lax).Error {
		case number:
			return true
		case 0:
		default:
			failures++
		}
	}
	return failures > 0 && slices.ContainsFunc(rows.halves(), func(half scope) bool { return j.mysqlCanFail(c, half, number) })
}

// isAnotherPlansAnswer reports whether a filter or a join gave an answer that MySQL's own rules allow. The measure is
// MySQL's evaluation of the condition for every row, in a select list, which no index or constant folding shortens.
func (j judge) isAnotherPlansAnswer(c *testCase, whole answers) bool {
	each := j.query(c.rows.query("("+c.expression.sql+") IS TRUE", false), c.lax)
	if each.aspect() != "" {
		return false
	}
	got, want, full := whole.got, whole.want, each.want
	switch {
	case got.Error != 0:
		return got.Error == full.Error
	case full.Error != 0:
		// The rows that fail were skipped. If MySQL skipped them too, the rest must agree.
		return want.Error == 0 && sameRows(got.Rows, want.Rows) || want.Error != 0 && c.maySkipRows
	}
	var kept [][]string
	for _, row := range full.Rows {
		if last := len(row) - 1; row[last] == "1" {
			kept = append(kept, row[:last])
		}
	}
	rowsAllowed := sameRows(got.Rows, kept) || want.Error == 0 && sameRows(got.Rows, want.Rows)
	warningAllowed := warns(got) == warns(want) || warns(got) == warns(full) || !warns(got) && c.maySkipRows
	return rowsAllowed && warningAllowed
}

// differInLastDigits reports whether the answers are doubles that agree to 13 digits, and agree in all else.
func (a answers) differInLastDigits() bool {
	isClose := func(got, want string) bool {
		x, xErr := strconv.ParseFloat(got, 64)
		y, yErr := strconv.ParseFloat(want, 64)
		// Two spellings of one double are a real difference.
		return got == want || xErr == nil && yErr == nil && x != y && math.Abs(x-y) <= 1e-13*math.Abs(y)
	}
	return resultType(a.got) == "double" && resultType(a.want) == "double" && warns(a.got) == warns(a.want) &&
		slices.EqualFunc(a.got.Rows, a.want.Rows, func(got, want []string) bool { return slices.EqualFunc(got, want, isClose) })
}
