package parse

import (
	"strconv"
	"strings"
)

// definitionWord has the rules for CREATE, ALTER and DROP of tables and indexes.
func (r *respeller) definitionWord(t token, upper string) {
	if t.is("KEY", "INDEX", "UNIQUE") && !r.inQuery && (r.definesTable() || r.verb.is("CREATE")) {
		r.opening.holds = keyParts
	}
	switch last := r.last(); upper {
	case "TABLE", "INDEX":
		// One word may come between, as in CREATE TEMPORARY TABLE or CREATE UNIQUE INDEX.
		if r.verb.is("CREATE", "DROP") && (last.is(r.verb.text) || r.recent[1].is(r.verb.text)) {
			r.verb = t
		}
	case "YEAR":
		if r.definesTable() && r.accept("(", "4", ")") {
			r.replaceFrom(t, t.text+" ")
		}
	case "BLOB":
		if length, ahead, ok := typeLength(r.lexer); ok && r.definesTable() {
			r.lexer = ahead
			r.replaceFrom(t, blobType(length)+" ")
		}
	case "WITH":
		// The query of CREATE TABLE cannot start with WITH, but a derived table can.
		if r.verb.is("TABLE") && last.is("AS") && !r.inWith {
			r.insert(t.start, "SELECT * FROM (")
			r.inWith, r.inQuery = true, true
		}
	case "AS", "DEFAULT":
		// The grammar takes a comparison as a generated column or a default only in a second pair of parentheses.
		inColumn := r.definesTable() && (r.depth() == 1 || r.depth() == 0 && r.verb.is("ALTER"))
		if inColumn && (upper == "AS" || !r.inQuery) && r.peek().is("(") && !opensQuery(r.lexer) {
			r.insert(t.end(), " (")
			r.opening.holds = wrappedOperand
		}
	case "CHARSET":
		if r.verb.is("ALTER") && r.depth() == 0 && (last.is("DEFAULT") || r.peek().is("=")) {
			r.replaceToken(t, "CHARACTER SET")
		}
	case "CONVERT":
		if r.verb.is("ALTER") && !r.laterStatement && r.peek().is("TO") {
			r.clauses.ConvertsCharset = true
		}
	case "FORCE", "ENGINE":
		startsClause := last.is(",") || r.recent[1].is("TABLE", ".")
		r.clauses.Rebuilds = r.clauses.Rebuilds || r.verb.is("ALTER") && !r.laterStatement && r.depth() == 0 && startsClause
	case "ALGORITHM", "LOCK":
		if ahead := r.lexer; r.verb.is("INDEX") && r.depth() == 0 {
			if ahead.accept("="); ahead.next().is("DEFAULT", "INPLACE", "COPY", "NONE", "SHARED", "EXCLUSIVE") {
				r.lexer = ahead
				r.replaceFrom(t, "")
			}
		}
	// MariaDB's default collations become the nearest that there are.
	case "UTF8MB4_UCA1400_AI_CI", "UTF8MB4_UCA1400_AS_CI", "UTF8MB4_UCA1400_AS_CS":
		r.replaceToken(t, strings.Replace(strings.ToLower(t.text), "uca1400", "0900", 1))
	case "UTF8MB3_UCA1400_AI_CI":
		r.replaceToken(t, "utf8mb3_unicode_520_ci")
	}
}

// typeLength reads a number in parentheses, and returns the lexer that is past it.
func typeLength(ahead lexer) (length uint64, after lexer, ok bool) {
	if !ahead.accept("(") {
		return 0, ahead, false
	}
	length, err := strconv.ParseUint(ahead.next().text, 10, 64)
	ok = err == nil && ahead.accept(")")
	return length, ahead, ok
}

// blobType returns the type that BLOB(length) stands for.
func blobType(length uint64) string {
	switch {
	case length < 1<<8:
		return "TINYBLOB"
	case length < 1<<16:
		return "BLOB"
	case length < 1<<24:
		return "MEDIUMBLOB"
	default:
		return "LONGBLOB"
	}
}

// openDefinition is called at each opening parenthesis. It makes an ADD of each column
// in ADD (a INT, b INT), and notes a parenthesis that starts the query of a CREATE TABLE.
func (r *respeller) openDefinition(t token) {
	if r.holds == keyParts && r.last().is("(", ",") {
		// As for a generated column, a comparison needs a second pair.
		r.insert(t.start, "(")
		r.opening.holds = wrappedOperand
	}
	if r.depth() > 0 {
		return
	}
	before := r.lexer
	before.at = t.start
	switch {
	case r.verb.is("ALTER") && (r.last().is("ADD") || r.last().is("COLUMN") && r.recent[1].is("ADD")):
		r.replaceToken(t, " ")
		r.opening.holds = addedColumns
	case r.verb.is("TABLE") && !r.inQuery && opensQuery(before):
		r.opening = level{holds: tableQuery, placeholder: r.reserve(t.start, t.end(), '(')}
	}
}

// closeTableQuery removes the parentheses if they are around the whole query, where the grammar takes none.
func (r *respeller) closeTableQuery(t token) {
	if after := r.peek(); after.kind == endOfText || after.is(";") {
		r.out[r.placeholder] = ' '
		r.replaceToken(t, " ")
	}
}
