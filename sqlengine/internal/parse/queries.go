package parse

import (
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

const withRollup = ",`" + Rollup + "`()"

// queryWord has the rules for the clauses of a query.
func (r *respeller) queryWord(t token, upper string) {
	switch last := r.last(); upper {
	case "SELECT":
		r.inQuery, r.list = true, selectList{open: true}
		r.readHints(t)
	case "HIGH_PRIORITY", "SQL_BIG_RESULT", "SQL_SMALL_RESULT", "SQL_BUFFER_RESULT":
		// These change no result, and the grammar lacks them.
		if last.is("SELECT") || isSelectOption(last) {
			r.replaceToken(t, "")
		}
	case "DISTINCTROW":
		r.replaceToken(t, "DISTINCT")
	case "VALUES":
		r.valuesQuery(t)
	case "USE", "IGNORE", "FORCE":
		r.dropIndexHint(t)
	case "RESPECT":
		if last.is(")") && r.accept("NULLS") {
			r.replaceFrom(t, "")
		}
	case "FROM", "FOR":
		switch {
		case r.holds == substringArguments:
			// The grammar has this form of SUBSTRING only for a column or a string, and only with both words.
			r.replaceToken(t, ",")
		case upper == "FROM" && last.is(")") && r.acceptFirst():
			r.replaceFrom(t, "")
		case upper == "FROM":
			r.hasFrom = true
		case r.inQuery && r.accept("SHARE"):
			r.forShare(t)
		}
	case "WITH":
		if r.inQuery && !r.last().is("(") && r.accept("ROLLUP") {
			r.replaceFrom(t, withRollup)
		}
	case "GROUPING":
		if r.peek().is("(") {
			r.replaceToken(t, "`grouping`")
		}
	}
}

// acceptFirst moves past the rest of NTH_VALUE's FROM FIRST, if that comes next. It is the default, and the grammar lacks it.
func (r *respeller) acceptFirst() bool {
	ahead := r.lexer
	if !ahead.accept("FIRST", "RESPECT", "NULLS") && !ahead.accept("FIRST") || !ahead.peek().is("OVER") {
		return false
	}
	r.lexer = ahead
	return true
}

// dropIndexHint takes a hint out of the text. The planner would ignore it, and the grammar has few of its forms.
func (r *respeller) dropIndexHint(t token) {
	ahead := r.lexer
	if !ahead.next().is("INDEX", "KEY") {
		return
	}
	_ = ahead.accept("FOR", "JOIN") || ahead.accept("FOR", "ORDER", "BY") || ahead.accept("FOR", "GROUP", "BY")
	if !ahead.accept("(") {
		return
	}
	// Only USE may have an empty list.
	for more := !t.is("USE") || !ahead.peek().is(")"); more; more = ahead.accept(",") {
		if !ahead.next().isName() {
			return
		}
	}
	if ahead.accept(")") {
		r.lexer = ahead
		r.replaceFrom(t, " ")
	}
}

// valuesQuery selects from VALUES ROW(...) where that is a query. The grammar has it only as a derived table or a whole statement.
func (r *respeller) valuesQuery(t token) {
	last := r.last()
	isOperand := last.kind == endOfText || last.is(";", "(", "UNION", "EXCEPT", "INTERSECT", "ALL", "DISTINCT")
	if isOperand && r.peek().is("ROW") {
		r.insert(t.start, "SELECT * FROM (")
		r.inQuery, r.inValues = true, true
	}
}

// closeRow ends what valuesQuery began, after the parenthesis of the last row.
func (r *respeller) closeRow(t token) {
	if !r.peek().is(",") {
		r.insert(t.end(), ") AS `values` ")
		r.inValues = false
	}
}

// openRollup respells GROUP BY ROLLUP (a, b) as WITH ROLLUP is.
func (r *respeller) openRollup(t token) {
	r.replace(r.last().start, t.end(), " ")
	r.opening.holds = rollupKeys
}

// FrameOffset starts the string of an INTERVAL that stands for a number in a frame. The number is the rest.
const FrameOffset = "frame offset "

// frameOffset respells a number with a fraction before PRECEDING or FOLLOWING, which the grammar rejects.
func (r *respeller) frameOffset(t token) {
	if !r.last().is("RANGE", "BETWEEN", "AND") {
		return
	}
	end := t.start
	for end < len(r.text) && strings.IndexByte("0123456789.eE", r.text[end]) >= 0 {
		end++
	}
	ahead := r.lexer
	ahead.at = end
	if number := r.text[t.start:end]; strings.Contains(number, ".") && ahead.peek().is("PRECEDING", "FOLLOWING") {
		r.lexer = ahead
		r.replaceFrom(t, "INTERVAL '"+FrameOffset+number+"' DAY")
	}
}

// shareMark, as the first table of FOR UPDATE OF, spells the forms of FOR SHARE that have no other spelling.
const shareMark = "for share"

func (r *respeller) forShare(t token) {
	const marked = "FOR UPDATE OF `" + shareMark + "`"
	switch {
	case r.accept("OF"):
		r.replaceFrom(t, marked+",")
	case r.peek().is("NOWAIT", "SKIP"):
		r.replaceFrom(t, marked)
	default:
		r.replaceFrom(t, "LOCK IN SHARE MODE")
	}
}

// dropShareMark takes the mark out of a clause's tables. It stays in the clause's Type.
func dropShareMark(lock *ast.Lock) {
	if lock != nil {
		lock.Tables = slices.DeleteFunc(lock.Tables, func(name ast.TableName) bool { return name.Name.String() == shareMark })
	}
}

// LockOptions is what a locking clause says apart from its tables.
type LockOptions struct {
	// Shared is FOR SHARE or LOCK IN SHARE MODE, as opposed to FOR UPDATE.
	Shared             bool
	NoWait, SkipLocked bool
}

// OptionsOf decodes a locking clause, which the grammar keeps as a string.
func OptionsOf(lock *ast.Lock) LockOptions {
	return LockOptions{
		Shared:     lock.Type == ast.ShareModeStr || strings.Contains(lock.Type, shareMark),
		NoWait:     strings.HasSuffix(lock.Type, " nowait"),
		SkipLocked: strings.HasSuffix(lock.Type, " skip locked"),
	}
}
