package parse

import (
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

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
	case "FROM", "FOR":
		switch {
		case r.holds == substringArguments:
			// The grammar has this form of SUBSTRING only for a column or a string, and only with both words.
			r.replaceToken(t, ",")
		case upper == "FROM":
			r.hasFrom = true
		case last.is("INDEX", "KEY") && (r.accept("JOIN") || r.accept("ORDER", "BY") || r.accept("GROUP", "BY")):
			// The grammar has no scope for an index hint.
			r.replaceFrom(t, "")
		case r.inQuery && r.accept("SHARE"):
			r.forShare(t)
		}
	case "WITH":
		if r.inQuery && !r.last().is("(") && r.accept("ROLLUP") {
			r.replaceFrom(t, ",`"+Rollup+"`()")
		}
	case "GROUPING":
		if r.peek().is("(") {
			r.replaceToken(t, "`grouping`")
		}
	case "PRIMARY":
		// This is the name of an index in a hint.
		if last.is("(", ",") && !r.definesTable() && !r.verb.is("CREATE") && r.peek().is(",", ")") {
			r.replaceToken(t, "`PRIMARY`")
		}
	}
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
